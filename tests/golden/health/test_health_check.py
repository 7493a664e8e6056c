"""The health check warns of specs that are poor for their code, and of no others."""

import re
import warnings

import numpy as np
import pytest
import stim

from golden.codes.code_list import CodeList
from golden.health.check import check_health
from tannerforge import Code, TannerforgeWarning, load_code, make_decoder, make_spec, simulate


def memory(p, task="surface_code:rotated_memory_z"):
    return stim.Circuit.generated(
        task,
        distance=3,
        rounds=3,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )


def finding(code, decoder):
    code = load_code(code)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check_health(code, make_spec(decoder).for_code(code), code.sectors)
    assert len(caught) <= 1 and all(each.category is TannerforgeWarning for each in caught)
    return str(caught[0].message) if caught else ""


def rare_fault_beside_common_ones():
    """A rare fault's two detectors can also be explained by two common faults, less well."""
    return load_code(
        stim.DetectorErrorModel(
            "error(0.0005) D0 D1 L0\nerror(0.01) D0\nerror(0.01) D1\nerror(0.01) D2"
        )
    )


@pytest.mark.parametrize(
    ("code", "decoder"),
    [
        ("255_32", "sbms"),
        ("255_32", "relay"),
        ("72_12", "sbms+osd0"),
        ("wimax_576_1_2", "minsum"),
        ("wifi_648_5_6", "minsum:bits=4"),
        ("nr_ldpc_100_300", "minsum"),
        ("nr_ldpc_100_300", "minsum+osd0:bits=5"),
        ("hamming_7_4", "minsum:bits=3"),
        ("wimax_576_1_2", "layered"),
        ("nr_ldpc_100_300", "layered"),
    ],
)
@pytest.mark.slow
def test_sound_defaults_pass_quietly(code, decoder):
    assert not finding(code, decoder)


def test_a_spec_that_falls_behind_floating_point_is_told_what_does_better():
    text = finding("wifi_1944_1_2", "minsum:alpha=0.75")
    assert "floating-point bp" in text and "floor" in text
    assert "the default (alpha=1,offset=1,degree1_limit=24)" in text


@pytest.mark.slow
def test_a_list_is_tried_as_the_code_that_it_stands_as():
    codes = CodeList.of([load_code(name) for name in ("wimax_576_1_2", "wifi_648_5_6")])
    text = finding(codes, "layered:alpha=0.5")
    assert "poor for wimax_576_1_2." in text and "the default (alpha=1,offset=1)" in text


def test_the_floor_of_stuck_llrs_is_the_one_that_a_simulation_finds():
    text = finding("nr_ldpc_100_300", "minsum:alpha=0.75")
    floor = float(re.search(r"floor of up to (\S+) of frames", text)[1])
    (tally,) = simulate(
        "nr_ldpc_100_300", "minsum:alpha=0.75", points=7.7, max_shots=20_000, health_check=False
    )
    assert tally.correct_unconverged / tally.shots == pytest.approx(floor, rel=0.3)


def test_the_floor_of_single_faults_is_their_probability():
    code = rare_fault_beside_common_ones()
    text = finding(code, "sbms:alpha=0.75")
    assert "1 of the 4 single faults" in text and "about 5.0e-04" in text
    advised = re.search(r"With (?:the default \()?([\w=.,]+?)\)?, it gets 0 of", text)[1]
    assert make_decoder(code, f"sbms:{advised}").decode([1, 1, 0]).sum() == 1


def test_both_bases_get_a_remedy_that_was_tried():
    assert "With --one-basis, it gets 0 of the 55" in finding(memory(1e-4), "sbms")
    assert not finding(load_code(memory(1e-4), one_basis=True), "sbms")


def test_a_css_code_is_tried_on_every_single_error():
    """Min-sum cannot choose between two qubits that differ by a stabilizer, but OSD can."""
    pairs = [[1, 1, 0, 0, 0, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0, 0, 0, 0]]
    hz = [np.roll(row, 3 * block) for block in range(3) for row in pairs]
    shor = Code.css([[1] * 6 + [0] * 3, [0] * 3 + [1] * 6], hz)
    text = finding(shor, "sbms")
    assert "of the 18 single faults" in text and "times a column's error probability" in text
    assert not finding(shor, "sbms+osd0")


@pytest.mark.filterwarnings("ignore:.*no detector")
@pytest.mark.parametrize(
    "model",
    [
        "error(0.01) D0 L0\nerror(0.01) D0\nerror(0.01) D1",
        "error(0.001) D0 L0\nerror(0.01) D0\nerror(0.01) L0",
        "error(0.00001) D0 D1 L0\nerror(0.01) D0\nerror(0.01) D1",
    ],
)
def test_it_is_quiet_where_no_decoder_could_do_better(model):
    assert not finding(stim.DetectorErrorModel(model), "sbms")


def test_priors_that_become_one_value_are_noticed():
    code = load_code(memory(1e-4), one_basis=True)
    text = finding(code, "relay:bits=4")
    assert "all become the prior 2" in text and "prior=4" in text
    assert not finding(code, "relay:bits=4,prior=4")


@pytest.mark.slow
def test_the_commands_list_warnings_and_can_skip_the_check(cli, tmp_path):
    poor = ["--code", "nr_ldpc_40_120", "--alpha", 0.75, "--json"]
    run = cli("simulate", *poor, "--points", 3, "--max-shots", 10)
    assert run.err.count("is poor for") == len(run.json["warnings"]) == 1
    assert cli("simulate", *poor, "--max-shots", 10, "--no-health-check").json["warnings"] == []

    poor = ["--code", "hamming_7_4", "--alpha", 0.75, "--json"]
    checked = cli("build", *poor, "--out", tmp_path / "a").json
    unchecked = cli("build", *poor, "--out", tmp_path / "b", "--no-health-check").json
    assert len(checked.pop("warnings")) == 1 and unchecked.pop("warnings") == []
    assert checked == unchecked
