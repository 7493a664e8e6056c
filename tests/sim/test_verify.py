import shlex
import subprocess
import sys

import numpy as np
import pytest

from golden.catalog.load import load_code
from golden.decoders.factory import golden_decoder
from golden.decoders.min_sum.reference import trace
from golden.decoders.registry import make_spec
from golden.decoders.search import search_stimuli
from hdl.design.generate import build_design
from sim import harness, tools, verify


def test_summary_counts_what_was_reached(cli, hamming, simulator):
    folder = hamming()
    result = cli(
        "verify", folder.path, "--simulator", simulator, "--frames", 64, "--deep", "--json"
    )
    summary = result.json
    assert result.status == 0
    assert (summary["frames"], summary["mismatches"], summary["source"]) == (64, 0, "rtl")
    (core,) = summary["cores"]
    assert min(core["traffic"].values()) > 0
    assert core["parts"]["rows"] == {"matter": 3, "of": 3}
    assert not core["unreached"] and "no frame took" not in result.err
    for state in ("non_convergence", "saturation", "tied_minima", "extreme_llr"):
        assert core["hard_states"][state] > 0
    problem = folder.design.problem(folder.core)
    steps = trace(problem, search_stimuli(problem, 64, 0).values)
    assert core["messages"] == sum(
        step.to_checks.size * (1 + bool(step.iteration)) for step in steps
    )


def test_one_frame_meets_every_kind_of_traffic(cli, hamming, quick_simulator):
    words = hamming("sbms").path, "--simulator", quick_simulator, "--frames", 1, "--json"
    result = cli("verify", *words)
    (core,) = result.json["cores"]
    assert (core["frames"], core["mismatches"]) == (1, 0)
    assert min(core["traffic"].values()) > 0
    # One frame cannot reach every corner case, and this code has no impossible syndrome.
    assert core["unreached"] and "impossible_syndrome" not in core["unreached"]
    assert ", ".join(core["unreached"]) in result.err and "--frames" in result.err


def test_pair_is_checked_core_by_core(cli, tmp_path, quick_simulator):
    build_design(load_code([[1, 1, 1, 1]], hz=[[1, 1, 0, 0]]), make_spec("sbms"), tmp_path / "pair")
    words = "verify", tmp_path / "pair", "--simulator", quick_simulator, "--frames", 5
    both = cli(*words, "--json").json
    assert (both["frames"], [core["sector"] for core in both["cores"]]) == (5, ["hx", "hz"])
    assert len(cli(*words, "--sector", "hz", "--json").json["cores"]) == 1
    assert cli(*words, "--waveform", tmp_path / "out.vcd").refused("--sector")


def test_long_runs_go_in_chunks(cli, hamming, quick_simulator, monkeypatch):
    monkeypatch.setattr(verify, "BENCH_CHUNK_FRAMES", 20)
    monkeypatch.setattr(harness, "CHUNK_FRAMES", 600)
    path = hamming().path
    bench = cli("verify", path, "--simulator", quick_simulator, "--frames", 30, "--json").json
    assert (bench["frames"], bench["mismatches"]) == (30, 0)
    fast = cli("verify", path, "--harness", "--frames", 1500, "--json").json
    assert (fast["frames"], fast["mismatches"]) == (1500, 0)
    assert fast["cores"][0]["hard_state_frames"] == 600


@pytest.mark.parametrize("frames", [0, 1, 1300])
def test_rtl_decoder_equals_the_model(hamming, monkeypatch, frames):
    monkeypatch.setattr(harness, "CHUNK_FRAMES", 600)
    folder = hamming()
    llrs = np.random.default_rng(1).normal(1, 3, (frames, 7))
    rtl = harness.RtlDecoder(folder.design, folder.core).decode_detailed(llrs)
    golden = golden_decoder(folder.design.problem(folder.core)).decode_detailed(llrs)
    for name in ("bits", "converged", "iterations"):
        np.testing.assert_array_equal(getattr(rtl, name), getattr(golden, name))


def test_mismatch_replays_with_a_waveform(cli, hamming, simulator, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = hamming()
    folder.reconnect("vnu_3", "llr", "@ == 0 ? -6'd1 : @")
    found = cli("verify", folder.path, "--simulator", simulator, "--seed", 3, "--json")
    (core,) = found.json["cores"]
    first = core["first_mismatch"]
    assert (first["iteration"], first["node"]) == (0, "variable 3")
    assert (first["rtl"], first["golden"]) == (-1, 0)
    assert np.loadtxt(core["saved_input"])[3] == 0

    replayed = cli(*shlex.split(core["replay"])[1:], "--json")
    again = replayed.json["cores"][0]["first_mismatch"]
    assert (replayed.status, replayed.json["frames"], again["node"]) == (1, 1, "variable 3")
    waveform = (tmp_path / "mismatch.vcd").read_text()
    assert "variable_3" in waveform and "m_axis_tvalid" in waveform and "\n#100" in waveform

    intact = hamming(name="intact").path
    assert (
        cli("verify", intact, "--simulator", simulator, "--replay", core["saved_input"]).status == 0
    )
    files = "--in", core["saved_input"], "--out", tmp_path / "out.01"
    assert cli("decode", intact, *files, "--quantized", "--json").json["frames"] == 1


def test_fault_that_needs_history_repeats_the_run(cli, hamming, quick_simulator):
    folder = hamming()
    body = """
        reg [7:0] seen = 0;
        always @(posedge clk) seen <= seen + (s_axis_tvalid & s_axis_tready);
        assign m_axis_tdata = actual ^ (seen == 25);
    """
    folder.wrap("", body, m_axis_tdata="actual")
    result = cli("verify", folder.path, "--simulator", quick_simulator, "--frames", 40, "--json")
    assert result.status == 1
    assert "--frames 40" in result.json["cores"][0]["replay"]


def test_builds_are_cached_by_content(cli, hamming, simulator, tmp_path, monkeypatch):
    cache = tmp_path / "a cache"
    monkeypatch.setenv("TANNERFORGE_CACHE", str(cache))

    def builds_after(folder):
        assert cli("verify", folder.path, "--simulator", simulator, "--frames", 2).status == 0
        return {file: file.stat().st_mtime_ns for file in (cache / simulator).glob("*/*")}

    first = builds_after(hamming())
    moved = hamming(name="moved")
    assert first and builds_after(moved) == first
    moved.substitute("endmodule", "endmodule // edited")
    assert builds_after(moved).items() > first.items()


def test_users_own_packages_and_settings_do_not_interfere(hamming, quick_simulator, monkeypatch):
    folder = hamming()
    for name in ("sim", "hdl"):
        (folder.path / name).mkdir()
        (folder.path / name / "__init__.py").write_text("raise SystemExit('shadowed')")
    monkeypatch.setenv("COCOTB_TEST_FILTER", "something_else")
    command = [sys.executable, "-m", "tannerforge", "verify", ".", "--simulator", quick_simulator]
    finished = subprocess.run(command, cwd=folder.path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize(("name", "missing"), [("icarus", "iverilog"), ("verilator", "g++")])
def test_missing_tool_says_how_to_get_it(cli, hamming, tmp_path, monkeypatch, name, missing):
    path = hamming().path
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    result = cli("verify", path, "--simulator", name)
    assert result.status == 3 and f"apt install {missing}" in result.err
    assert [tool.name for tool in tools.find_tools() if tool.path] == ["verilator"]


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        ("--frames 0", "'0'"),
        ("--harness --deep", "--deep"),
        ("--harness --simulator icarus", "icarus"),
        ("--waveform out.fst", ".vcd"),
        ("--waveform out.vcd --frames 1e6", "too long"),
        ("--replay absent.txt", "absent.txt"),
        ("--replay empty.txt", "empty.txt"),
        ("--replay loud.txt", "99"),
        ("--replay loud.txt --frames 2", "--frames"),
    ],
)
def test_bad_flags_are_refused(cli, hamming, tmp_path, monkeypatch, words, phrase):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.txt").touch()
    (tmp_path / "loud.txt").write_text("1 2 3 4 5 6 99\n")
    assert cli("verify", hamming().path, *words.split()).refused(phrase)


@pytest.mark.parametrize("decoder", ["sbms", "minsum:iterations=5"])
def test_plain_testbench_tells_good_from_bad(hamming, icarus, decoder):
    folder = hamming(decoder)

    def last_line():
        sources = [f"{folder.core.top}_tb.v", folder.core.file]
        subprocess.run(["iverilog", "-g2005", "-o", "tb", *sources], cwd=folder.path, check=True)
        done = subprocess.run(["vvp", "-n", "tb"], cwd=folder.path, capture_output=True, text=True)
        line = [line for line in done.stdout.splitlines() if line.startswith(("PASS", "FAIL"))][-1]
        assert (done.returncode == 0) == line.startswith("PASS")
        return line

    assert last_line().startswith("PASS")
    folder.reconnect("cnu_1", "syndrome", "!@")
    assert last_line().startswith("FAIL")
