"""The streaming core's Verilog against the golden model."""

import re
import subprocess

import pytest

import tannerforge
from tests.streams import memory, surface

BRIEF = "relay:legs=2,iterations=4,leg_iterations=3"
USUAL = f"{BRIEF},bits=5,window=8,commit=3,queue=16,load_priors=classes"


def repetition():
    return tannerforge.load_code(memory("repetition_code:memory", noise=0.05))


def built(folder, spec, code=None):
    return tannerforge.build_design(
        code or surface(), tannerforge.make_spec(spec), folder, health_check=False
    )


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    return built(tmp_path_factory.mktemp("stream"), USUAL)


def verified(cli, folder, *flags):
    checked = cli("verify", folder, *flags, "--json")
    assert (checked.status, checked.json["mismatches"]) == (0, 0)
    return checked.json["cores"][0]


def test_streams_of_every_awkward_length_under_traffic(cli, design, simulator):
    core = verified(cli, design.path, "--simulator", simulator, "--frames", 10)
    for case in ("later_leg", "shorter_than_window", "exactly_one_window", "longer_than_queue"):
        assert core["hard_states"][case], case
    for case in ("output_stall", "reset_in_frame", "gap_in_frame", "overlap", "reloaded_priors"):
        assert core["traffic"][case], case


@pytest.mark.parametrize(
    "settings",
    [
        "bits=4,window=2,commit=1,queue=4,negation=twos,gamma_bits=1,load_priors=columns",
        "bits=7,window=6,commit=5,queue=16,alpha=0.875,offset=1,gamma_bits=3,gamma0=0",
    ],
)
def test_other_widths_and_pipelines(cli, tmp_path, quick_simulator, settings):
    built(tmp_path, f"{BRIEF},{settings}", repetition())
    verified(cli, tmp_path, "--simulator", quick_simulator, "--frames", 5)


def test_the_harness_agrees_on_many_experiments(cli, design):
    core = verified(cli, design.path, "--harness", "--frames", 300)
    assert core["frames"] == 300


def test_a_core_that_forgets_what_it_committed_is_caught(cli, tmp_path, quick_simulator):
    design = built(tmp_path, f"{BRIEF},bits=4,window=3,commit=2,queue=8")
    path = tmp_path / design.cores[0].file
    text = path.read_text()
    assert "kept_carry <= " in text
    path.write_text(text.replace("kept_carry <= ", "kept_carry <= 0 & "))
    assert cli("verify", tmp_path, "--simulator", quick_simulator, "--frames", 16).status == 1


def test_the_plain_testbench_and_the_lint_pass(tmp_path, icarus, lint):
    design = built(tmp_path, f"{BRIEF},bits=4,window=3,queue=8,load_priors=classes", repetition())
    core = design.cores[0]
    compiling = ["iverilog", "-g2005", "-o", "tb", f"{core.top}_tb.v", core.file]
    subprocess.run(compiling, cwd=design.path, check=True)
    run = subprocess.run(["vvp", "tb"], cwd=design.path, capture_output=True, text=True, check=True)
    assert "PASS" in run.stdout and lint(design) == ""


@pytest.mark.parametrize("setting", ["solutions=2", "clocks=1", "bits=9,load_priors=classes"])
def test_what_the_core_cannot_do_is_refused(tmp_path, setting):
    with pytest.raises(tannerforge.InputError):
        built(tmp_path, f"relay:window=4,{setting}")


def test_no_wire_is_named_like_a_bit_of_another(design):
    """nextpnr would take the wire `a[1][0]` for bit 0 of the wire `a[1]`, and join the two."""
    assert not re.findall(r"\\\w+\[\d+\]\[\d+\] ", design.verilog(design.cores[0]).decode())
