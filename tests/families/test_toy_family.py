"""A family that is defined in this folder alone works in every command."""

import json
import subprocess

import numpy as np
import pytest

from golden.decoders.registry import ALGORITHMS
from hdl.architectures.registry import ARCHITECTURES
from sim.proofs.registry import CHECKS
from tests.families.streamed import Streamed
from tests.families.toy import LATENCY, SignArchitecture, SignSpec

pytestmark = pytest.mark.filterwarnings("ignore:sign.* is poor for")
both_cores = pytest.mark.parametrize("core", [SignArchitecture, Streamed])
SIMULATE = ["simulate", "--code", "hamming_7_4", "--points", 3, "--max-shots", 100, "--workers", 1]


def plain_testbench(folder):
    sources = [f"{folder.core.top}_tb.v", folder.core.file]
    subprocess.run(["iverilog", "-g2005", "-o", "tb", *sources], cwd=folder.path, check=True)
    done = subprocess.run(["vvp", "-n", "tb"], cwd=folder.path, capture_output=True, text=True)
    word = next(line[:4] for line in done.stdout.splitlines() if line.startswith(("PASS", "FAIL")))
    assert (done.returncode == 0) == (word == "PASS")
    return word


def test_it_builds_and_its_folder_describes_its_ports(family, cli, tmp_path):
    assert cli("build", "--code", "hamming_7_4", "--decoder", "sign", "--out", tmp_path).status == 0
    (core,) = json.loads((tmp_path / "design.json").read_text())["cores"]
    ports = {"in_bits": 24, "out_bits": 8, "in_beats": 2, "out_beats": 2, "frames_in_flight": 2}
    assert core.items() >= (ports | {"tlast": True}).items()
    assert "`s_axis_tlast`" in (tmp_path / "datasheet.md").read_text()


def test_it_simulates(family, cli):
    (point,) = cli(*SIMULATE, "--decoder", "sign", "--json").json["points"]
    assert point["shots"] == 100 and 0 < point["errors"] < 60
    assert point["cycles"] == {str(LATENCY): 100}


@both_cores
def test_it_verifies_under_every_kind_of_traffic(build, cli, simulator, core):
    result = cli("verify", build(core()).path, "--simulator", simulator, "--frames", 80, "--json")
    (report,) = result.json["cores"]
    assert (result.status, report["frames"], report["first_mismatch"]) == (0, 80, None)
    assert "gap_in_frame" in report["traffic"]
    assert ("overlap" in report["traffic"]) == (core is SignArchitecture)
    assert min(report["traffic"].values()) > 0 and 20 < report["timed_frames"] < 80


@both_cores
def test_it_passes_its_plain_testbench(build, icarus, core):
    assert plain_testbench(build(core())) == "PASS"


@pytest.mark.tools
@both_cores
def test_it_runs_in_the_harness_and_on_the_virtual_board(build, cli, tmp_path, core):
    path = build(core()).path
    for words in (["verify", "--harness", "--frames", 601], ["hil", "--frames", 41]):
        result = cli(*words, path, "--json")
        assert (result.status, result.json["mismatches"]) == (0, 0), result
    llrs = np.random.default_rng(0).integers(-9, 9, (20, 7))
    np.save(tmp_path / "in.npy", llrs)
    for engine in ("rtl", "board"):
        files = "--in", tmp_path / "in.npy", "--out", tmp_path / f"{engine}.npy"
        assert cli("decode", path, "--engine", engine, *files).status == 0
        assert np.array_equal(np.load(files[-1]), llrs < 0)


@pytest.mark.tools
@both_cores
def test_its_handshake_is_proved(build, cli, core):
    result = cli("prove", build(core()).path)
    assert result.status == 0 and "keeps the handshake" in result.out, result


def wrong_second_beat(folder):
    folder.wrap("", "assign m_axis_tdata = actual ^ m_axis_tlast;", m_axis_tdata="actual")


def missing_tlast(folder):
    folder.wrap("", "assign m_axis_tlast = 0;", m_axis_tlast="actual")


def wrong_when_crowded(folder):
    """The input is garbled only while an earlier answer is on offer."""
    folder.wrap("", "", s_axis_tdata="s_axis_tdata ^ m_axis_tvalid << 5")


FAULTS = {
    wrong_second_beat: "variable 4: the estimate in beat 1",
    missing_tlast: "did not end with m_axis_tlast",
    wrong_when_crowded: " in beat 0",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_bench_and_the_plain_testbench_catch_a_fault(build, cli, icarus, fault):
    fault(folder := build())
    result = cli("verify", folder.path, "--simulator", icarus)
    assert result.status == 1 and FAULTS[fault] in result.out
    assert plain_testbench(folder) == "FAIL"


@pytest.mark.tools
@pytest.mark.parametrize("fault", FAULTS)
def test_the_harness_and_the_board_catch_a_fault(build, cli, fault):
    fault(folder := build())
    result = cli("verify", folder.path, "--harness", "--frames", 20)
    assert result.status == 1 and FAULTS[fault] in result.out
    assert cli("hil", folder.path, "--frames", 20).status == 1


@pytest.mark.tools
def test_the_proof_catches_a_missing_tlast(build, cli):
    missing_tlast(folder := build())
    result = cli("prove", folder.path)
    assert result.status == 1 and "counterexample" in result.out


def test_on_chip_runs_refuse_packets(build, cli):
    result = cli("hil", build().path, "--points", 0.1)
    assert result.refused("takes packets", "simulate --design")


def test_a_core_that_carries_state_is_verified_but_not_put_on_a_board(build, cli, quick_simulator):
    path = build(Streamed(carries_state=True)).path
    result = cli("verify", path, "--simulator", quick_simulator, "--frames", 20, "--json")
    (report,) = result.json["cores"]
    assert (result.status, report["frames"]) == (0, 20)
    assert report["traffic"]["reset_in_frame"] + report["traffic"]["reset_in_stall"] == 3
    assert cli("hil", path).refused("carries state", "--engine rtl")


@pytest.mark.parametrize(
    ("table", "command", "phrase"),
    [
        (ALGORITHMS, "simulate", "register an entry for SignSpec in golden.decoders.registry"),
        (ALGORITHMS, "build", "register an entry for SignSpec in golden.decoders.registry"),
        (ARCHITECTURES, "build", "no architecture is registered"),
        (CHECKS, "prove", "register an entry for SignSpec in sim.proofs.registry"),
    ],
)
def test_a_missing_entry_is_a_clear_error(build, cli, table, command, phrase):
    path = build().path
    table.remove(SignSpec)
    words = {
        "simulate": [*SIMULATE, "--decoder", "sign"],
        "build": ["build", "--code", "hamming_7_4", "--decoder", "sign", "--out", path],
        "prove": ["prove", path],
    }
    assert cli(*words[command]).refused("sign", phrase)
