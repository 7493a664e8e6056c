import numpy as np
import pytest

import tannerforge
from boards.platforms import fit
from boards.platforms.bitstream import Bitstream
from golden.decoders.factory import draw_stimuli
from golden.formats.frames import write_frames
from sim import board_check
from sim.virtual_board.board import VirtualBoard, build_program

pytestmark = pytest.mark.tools

OSD = "sbms+osd0:iterations=2"


@pytest.fixture
def port(rig):
    with VirtualBoard(rig.program) as virtual:
        yield virtual.port


@pytest.mark.parametrize("decoder", ["sbms", "minsum:iterations=5", OSD])
def test_the_virtual_board_is_the_default_and_matches(cli, small_design, decoder):
    result = cli("hil", small_design(decoder).path, "--frames", 200, "--json")
    found = result.json
    assert (result.status, found["frames"], found["mismatches"]) == (0, 200, 0)
    assert (found["source"], found["bitstream"]) == ("virtual board", None)
    assert len(found["cores"][0]["latency"]["histogram"]) > 1


def test_a_run_on_the_chip_follows_the_vectors(cli, small_design):
    words = ["--frames", 16, "--points", 0.1, "--shots", 500, "--audit"]
    (point,) = cli("hil", small_design("sbms").path, *words, "--json").json["points"]
    assert (point["shots"], point["audited"], point["source"]) == (500, 500, "virtual board")
    assert point["errors"] > 0


@pytest.mark.parametrize(
    ("place", "named"), [(0, "the estimate"), (1, "convergence flag"), (2, "the cycle count")]
)
def test_each_kind_of_wrong_answer_is_found(cli, rig, port, monkeypatch, place, named):
    decode = board_check.Board.decode

    def spoilt(board, frames, in_flight):
        answers = decode(board, frames, in_flight)
        (answers.beats.data, answers.beats.user, answers.cycles)[place][7] ^= 1
        return answers

    monkeypatch.setattr(board_check.Board, "decode", spoilt)
    result = cli("hil", rig.design.path, "--port", port, "--frames", 20)
    assert result.status == 1
    assert "1 mismatches in 20" in result.out and "frame 7" in result.out and named in result.out


def test_a_design_that_cannot_fit_is_said_to(cli, rig, monkeypatch):
    words = ["hil", rig.design.path, "--board", "icebreaker", "--frames", 1]
    assert "none was built; --bitstream" in cli(*words).out
    monkeypatch.setattr(fit, "LINK_LUTS", 5000)
    result = cli(*words)
    assert "too large for the iCEBreaker" in result.out and "iCE40UP5K has 5,280" in result.err


@pytest.fixture
def flow(monkeypatch, tmp_path):
    """Stands in for the router and the programmer, and lists what they were asked to do."""
    built = Bitstream(
        path=tmp_path / "h.bit",
        board="ulx3s-85f",
        device="",
        top="",
        megahertz=50.0,
        baud=1_000_000,
        cycles_per_bit=50,
        baud_error=0,
        monte_carlo=False,
        fmax_mhz=60.0,
        luts=1,
    )
    steps = []

    def build(*_, **__):
        steps.append("route")
        return built

    def load(*what):
        assert what == (built, "ulx3s-85f")
        steps.append("load")

    monkeypatch.setattr("boards.platforms.bitstream.build_bitstream", build)
    monkeypatch.setattr("boards.platforms.programming.require_programmer", lambda _: None)
    monkeypatch.setattr("boards.platforms.programming.program", load)
    return steps


@pytest.mark.parametrize(
    ("flags", "steps"),
    [
        ([], []),
        (["--clock", 50], []),
        (["--bitstream"], ["route"]),
        (["--program"], ["route", "load"]),
    ],
)
def test_a_board_is_routed_for_and_programmed_only_when_asked(cli, rig, port, flow, flags, steps):
    """The rig greets as the first release's bitstreams do, which do not tell their clock."""
    result = cli(
        "hil", rig.design.path, "--board", "ulx3s-85f", "--port", port, "--frames", 5, *flags
    )
    assert result.status == 0 and flow == steps and ("h.bit" in result.out) == bool(steps)
    assert " ns " not in result.out and "does not tell its clock" in result.out
    assert ("--clock has no effect" in result.err) == ("--clock" in flags)


def test_times_are_at_the_clock_that_the_board_tells(cli, small_design, flow):
    design = small_design("sbms")
    with VirtualBoard(build_program(design, design.cores[0], hertz=26_250_000)) as virtual:
        words = ["hil", design.path, "--port", virtual.port, "--frames", 5]
        (core,) = cli(*words, "--json").json["cores"]
        beside_another = cli(*words, "--board", "ulx3s-85f", "--bitstream")
    assert (core["megahertz"], core["clock_source"], core["mismatches"]) == (26.25, "board", 0)
    nanoseconds = core["latency"]["mean_cycles"] / 0.02625
    assert f"{nanoseconds:,.0f} ns at the board's clock" in beside_another.out
    assert "runs at 26.25 MHz" in beside_another.err and "--program" in beside_another.err


def test_decode_gives_the_golden_file(cli, rig, port, tmp_path):
    values = draw_stimuli(rig.design.problem(rig.core), 50, seed=2)
    write_frames(tmp_path / "in.npy", values.astype(np.float64), bits=False)
    words = ["decode", rig.design.path, "--in", tmp_path / "in.npy", "--quantized", "--out"]
    assert cli(*words, tmp_path / "golden.01").status == 0
    assert cli(*words, tmp_path / "board.01", "--port", port, "--json").json["source"] == "board"
    assert (tmp_path / "board.01").read_text() == (tmp_path / "golden.01").read_text()


def test_the_library_gives_a_board_as_a_decoder(rig, port):
    llrs = np.random.default_rng(0).normal(2, 3, (30, 7))
    golden = tannerforge.make_decoder("hamming_7_4", rig.design.spec)
    with tannerforge.board_decoder(rig.design.path, port) as decoder:
        np.testing.assert_array_equal(decoder.decode_batch(llrs), golden.decode_batch(llrs))
        assert decoder.decode_batch(llrs[:0]).shape == (0, 7)


def test_simulate_counts_osd_cycles_on_the_chip(cli, small_design):
    words = ["--code", "hamming_7_4", "--channel", "bsc", "--points", 0.2, "--max-shots", 200]
    result = cli("simulate", *words, "--design", small_design(OSD).path, "--decoder", OSD, "--json")
    board, golden = result.json["points"]
    assert (board["source"], golden["source"]) == ("virtual board", "golden")
    assert golden["osd_reached"] > 0
    for count in ("errors", "cycles", "osd_reached"):
        assert board[count] == golden[count]


def test_compare_takes_a_board(cli, rig, port, tmp_path):
    result = cli(
        *["compare", "--code", "hamming_7_4", "--points", 1, "--max-shots", 100, "--json"],
        *["--design", rig.design.path, "--port", port, "--decoder", "minsum:iterations=5"],
        *["--hardware", "never", "--out", tmp_path / "out"],
    )
    board, golden = result.json["points"]
    assert board["source"] == "board" and board["errors"] == golden["errors"] > 0
    (timing,) = (each for each in result.json["latency"] if each["decoder"] == board["decoder"])
    assert timing["source"].startswith("board cycles")
    assert "counted by the board" in (tmp_path / "out" / "report.html").read_text()


def test_bad_flags_are_refused(cli, rig, small_design, tmp_path):
    hil, simulate = ["hil", rig.design.path], ["simulate", "--points", 0.1, "--code"]
    assert cli(*hil, "--board", "ulx3s-85f", "--program").refused("--port")
    assert cli(*hil, "--bitstream").refused("--board")
    assert cli(*hil, "--baud", 0).refused("--baud")
    assert cli(*hil, "--board", "ulx3s-85f", "--baud", 12_000_000).refused("FT231X", "3000000")
    assert cli(*hil, "--shots", 5).refused("--points")
    assert cli(*hil, "--port", "loop://?nonsense").refused("--port")
    missing = cli(*hil, "--board", "ulx3s-85f", "--port", tmp_path / "absent")
    assert missing.status == 3 and "cannot open" in missing.err
    design = ["--design", rig.design.path]
    assert cli(*simulate, "hamming_7_4", "--port", "virtual").refused("--design")
    assert cli(*simulate, "hamming_7_4", *design, "--bits", 4).refused("cannot change")
    assert cli(*simulate, "144_12", *design).refused("--sector")
    assert cli(*simulate, "gallager_2_3_105", *design).refused("same --code")
    (tmp_path / "priors.txt").write_text("0.1\n0.001\n0.1\n0.1\n0.1\n0.3\n0.1\n")
    priors = ["--priors", tmp_path / "priors.txt", "--channel", "bsc"]
    other = cli(*simulate, "hamming_7_4", "--design", small_design("sbms").path, *priors)
    assert other.refused("other priors")
