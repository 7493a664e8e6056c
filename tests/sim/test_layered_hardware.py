"""The layered core's Verilog against its model, and its proofs against planted faults."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from sim.proofs.prove import discharge, obligations
from tannerforge import build_design, load_codes, make_spec
from tests.layered_codes import every_kind
from tests.sim.conftest import Folder


def built(folder, codes, **settings):
    spec = make_spec("layered", **settings)
    return build_design(load_codes(codes), spec, folder, health_check=False)


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    codes = every_kind(3)
    return built(tmp_path_factory.mktemp("layered"), codes, lanes=3, beat=3, iterations=2)


def test_every_form_of_code_under_traffic(cli, design, simulator):
    frames = 60 if simulator == "verilator" else 20
    run = cli("verify", design.path, "--simulator", simulator, "--frames", frames, "--json")
    (core,) = run.json["cores"]
    assert (run.status, core["frames"], core["mismatches"]) == (0, frames, 0)
    assert core["timed_frames"] and core["traffic"]["overlap"]
    for case in ("wrong_length", "unknown_code", "not_converged", "sure_posterior"):
        assert core["hard_states"][case]


@pytest.mark.parametrize("seed", range(3))
def test_random_base_matrices_and_settings(tmp_path, icarus, seed):
    random = np.random.default_rng(seed)
    settings = [
        {"bits": 4, "lanes": 0, "beat": 16},
        {"bits": 9, "lanes": 1, "beat": 5, "alpha": 0.75, "offset": 2},
        {"bits": 5, "lanes": 2, "beat": 1},
    ][seed]
    codes = random.permutation(every_kind(seed, lifts=(2, 4)))[:3].tolist()
    core = built(tmp_path, codes, iterations=2, **settings).one(None)
    # The datasheet promises that one edge of reset is enough, even when the ROMs' outputs are X.
    bench = tmp_path / f"{core.top}_tb.v"
    assert "repeat (2) @(negedge clk);" in bench.read_text()
    bench.write_text(bench.read_text().replace("repeat (2) @", "@(posedge clk) @", 1))
    subprocess.run(["iverilog", "-g2005", f"{core.top}_tb.v", core.file], cwd=tmp_path, check=True)
    run = subprocess.run(["vvp", "a.out"], cwd=tmp_path, capture_output=True, text=True)
    assert "PASS" in run.stdout and not run.returncode


def damaged(design, tmp_path, module, pattern, replacement):
    folder = Folder(shutil.copytree(design.path, tmp_path / "copy"))
    start = rf"(module {folder.core.top}_{module}\((?:(?!endmodule).)*?)"
    folder.substitute(start + pattern, lambda found: found[1] + replacement)
    return folder


def test_a_wrong_answer_is_saved_and_replays(cli, design, tmp_path, icarus):
    folder = damaged(design, tmp_path, "equal\\d+", " == ", " != ")
    run = cli("verify", folder.path, "--simulator", "icarus", "--frames", 4, "--json")
    (core,) = run.json["cores"]
    assert run.status == 1 and "--replay" in core["replay"]
    again = "--simulator", "icarus", "--replay", core["saved_input"]
    assert cli("verify", design.path, *again).status == 0


def test_the_core_is_proved(cli, design):
    run = cli("prove", design.path)
    assert run.status == 0 and re.search(r"\b([89]) proved, 0 failed", run.out)


@pytest.mark.filterwarnings("ignore:.*has changed since it was built")
@pytest.mark.parametrize(
    ("module", "pattern", "replacement", "claim"),
    [
        ("magnitude", r" \^ ", " | ", "lane_with_gaps"),
        ("rotator1", "picks <= ", "picks <= ~", "rotator1"),
        ("sequencer", r"layer_table\[1\] = ", "layer_table[1] = ~", "sequencer"),
        ("sender", r"assign flows = ", "assign flows = 1'b1 | ", "sender"),
    ],
)
def test_a_planted_fault_fails_its_proof(design, tmp_path, module, pattern, replacement, claim):
    folder = damaged(design, tmp_path, module, pattern, replacement)
    found = obligations(folder.design, folder.core)
    (obligation,) = (each for each in found if each.module.endswith(f"_{claim}"))
    finding = discharge(obligation, 120)
    assert finding.status == "failed" and (finding.counterexample or "ROM" in finding.detail)
