"""The verifier must catch faults. They are made at module boundaries, so nodes may be retuned."""

import pytest

from golden.catalog.load import load_code
from golden.decoders.registry import make_spec
from hdl.design.generate import build_design
from sim.simulators import watchdog
from tests.sim.conftest import Folder

CHECK = r"_cnu4"
WIDEST_VARIABLE = r"_vnu3"


def swapped_minima(folder):
    body = "assign outputs = {real_outputs[17:10], real_outputs[4:0], real_outputs[9:5]};"
    folder.wrap(CHECK, body, outputs="real_outputs")


def dropped_sign(folder):
    folder.reconnect("cnu_1", "inputs", "@ & ~24'h20")


def early_saturation(folder):
    body = "assign outputs = &real_outputs[4:0] ? real_outputs - 1 : real_outputs;"
    folder.wrap(WIDEST_VARIABLE, body, outputs="real_outputs")


def miswired_edge(folder):
    folder.substitute(r"( cnu_0 \([^;]*?)variable_0\[", r"\1variable_1[")


def stuck_llr_bit(folder):
    folder.reconnect("vnu_3", "llr", "@ | 6'd1")


def stale_checks(folder):
    folder.reconnect(r"cnu_\d+", "clear", "1'b0")


def never_converges(folder):
    folder.reconnect("controller", "satisfied", "1'b0")


def output(port, value, body=""):
    return lambda folder: folder.wrap("", f"{body} assign {port} = {value};", **{port: "actual"})


def inputs(**connections):
    return lambda folder: folder.wrap("", "", **connections)


def late_answer(folder):
    body = """
        reg seen = 0;
        always @(posedge clk) seen <= !rst && actual && !(seen && m_axis_tready);
        assign m_axis_tvalid = seen;
    """
    folder.wrap("", body, m_axis_tvalid="actual", m_axis_tready="m_axis_tready & seen")


def reset_ignored(when):
    body = "reg used = 0; always @(posedge clk) if (s_axis_tvalid) used <= 1;"
    return lambda folder: folder.wrap("", body, rst=f"rst & !(used & {when})")


def after_two_stalls(port):
    body = """
        reg [1:0] held = 0;
        always @(posedge clk) held <= m_axis_tvalid && !m_axis_tready ? {held[0], 1'b1} : 0;
    """
    return output(port, "actual ^ held[1]", body)


def counter(condition):
    return f"reg [6:0] run = 0; always @(posedge clk) run <= {condition} ? run + 1 : 0;"


STALLED = counter("actual && !m_axis_tready")
SULK = counter("rst") + "reg sulk = 0; always @(posedge clk) if (run == 15) sulk <= 1;"
ECHO = "reg echo = 0; always @(posedge clk) echo <= actual & m_axis_tready;"

FAULTS = {
    "swapped minima": (swapped_minima, "iteration 1, check"),
    "dropped sign": (dropped_sign, "check 1: the message to variable"),
    "wrong saturation": (early_saturation, "variable 6: the message to check 0"),
    "miswired edge": (miswired_edge, "check 0: the message to variable"),
    "stuck LLR bit": (stuck_llr_bit, "iteration 0, variable 3"),
    "checks never cleared": (stale_checks, "frame"),
    "never converges": (never_converges, "the iteration count"),
    "wrong estimate": (output("m_axis_tdata", "actual ^ 4"), "variable 2: the estimate"),
    "output padding": (output("m_axis_tdata", "actual | 128"), "padding bit 7"),
    "wrong flag": (output("m_axis_tuser", "actual | 1"), "the convergence flag is 1"),
    "wrong count": (output("m_axis_tuser", "actual ^ 2"), "the iteration count"),
    "one cycle late": (late_answer, "the cycle count"),
    "valid waits for ready": (output("m_axis_tvalid", "actual & m_axis_tready"), "cycle"),
    "ignores back-pressure": (inputs(m_axis_tready="1'b1"), "m_axis_tvalid fell"),
    "data not held": (after_two_stalls("m_axis_tdata"), "m_axis_tdata changed"),
    "user not held": (after_two_stalls("m_axis_tuser"), "m_axis_tuser changed"),
    "answers twice": (output("m_axis_tvalid", "actual | echo", ECHO), "no frame in the core"),
    "never answers": (output("m_axis_tvalid", "0"), "frame 0"),
    "never ready": (lambda folder: folder.wrap("", "", rst="1'b1"), "did not take the frame"),
    "always ready": (output("s_axis_tready", "actual | !m_axis_tvalid"), "frame"),
    "reads input padding": (inputs(s_axis_tdata="s_axis_tdata ^ s_axis_tdata[47] << 5"), "frame"),
    "gives up in a long stall": (output("m_axis_tvalid", "actual & run < 32", STALLED), "fell"),
    "hurt by a long reset": (output("m_axis_tuser", "actual ^ sulk", SULK), "convergence flag"),
    "valid in a long reset": (
        output("m_axis_tvalid", "actual | rst & run == 8", counter("rst")),
        "while rst is held",
    ),
    "no reset in a frame": (reset_ignored("!m_axis_tvalid"), "frame"),
    "no reset in a stall": (reset_ignored("m_axis_tvalid"), "no frame in the core"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_is_caught_and_named(cli, hamming, quick_simulator, fault):
    damage, phrase = FAULTS[fault]
    folder = hamming()
    damage(folder)
    result = cli("verify", folder.path, "--simulator", quick_simulator, "--frames", 48, "--json")
    assert result.status == 1
    assert result.json["mismatches"] > 0
    assert phrase in result.json["cores"][0]["first_mismatch"]["text"]
    assert "has changed since it was built" in result.err


def test_wrong_flag_at_the_limit_is_caught(cli, hamming, quick_simulator):
    """No frame that is merely drawn converges in iteration 20."""
    folder = hamming("minsum")
    output("m_axis_tuser", "actual & ~{5'd0, actual[5:1] == 20}")(folder)
    result = cli("verify", folder.path, "--simulator", quick_simulator, "--frames", 24)
    assert result.status == 1 and "iteration 20: the convergence flag is 0" in result.out


@pytest.mark.parametrize("decoder", ["sbms", "relay:iterations=4,leg_iterations=2,legs=9"])
def test_row_left_out_of_the_convergence_check(cli, tmp_path, quick_simulator, decoder):
    """The checks of a ring are dependent, so only an impossible syndrome shows the fault."""
    ring = [[int(column in (row, (row + 1) % 9)) for column in range(9)] for row in range(9)]
    build_design(load_code(ring), make_spec(decoder), tmp_path / "ring")
    folder = Folder(tmp_path / "ring")
    folder.substitute(r"= \^ \{ variable[^}]*, syndrome_4 \};", "= 1'b0;")
    result = cli("verify", folder.path, "--simulator", quick_simulator, "--frames", 24, "--json")
    (core,) = result.json["cores"]
    assert (result.status, core["frames"]) == (1, 24)
    assert "--replay" in core["replay"]


def test_dead_osd_slot_is_caught(cli, hamming, quick_simulator):
    folder = hamming("minsum+osd0:iterations=2")
    folder.reconnect("slot_1", "is_next", "1'b0")
    assert cli("verify", folder.path, "--simulator", quick_simulator, "--frames", 24).status == 1


def test_wrapping_alone_is_no_fault(cli, hamming, simulator):
    folder = hamming()
    folder.wrap(CHECK, "assign outputs = real_outputs;", outputs="real_outputs")
    folder.wrap("", "")
    result = cli("verify", folder.path, "--simulator", simulator, "--deep", "--json")
    assert (result.status, result.json["cores"][0]["messages"]) == (0, 0)
    assert "only its ports are compared" in result.err


def test_harness_mismatch_is_traced_to_its_message(cli, hamming):
    folder = hamming()
    swapped_minima(folder)
    result = cli("verify", folder.path, "--harness", "--frames", 600, "--json")
    first = result.json["cores"][0]["first_mismatch"]
    assert (result.status, first["iteration"], first["node"]) == (1, 1, "check 0")
    assert first["rtl"] != first["golden"]


def test_harness_gives_up_on_a_silent_core(cli, hamming, tmp_path):
    folder = hamming("sbms")
    output("m_axis_tvalid", "0")(folder)
    result = cli("verify", folder.path, "--harness", "--frames", 20, "--json")
    assert (result.status, result.json["mismatches"]) == (1, 20)
    (tmp_path / "in.01").write_text("101\n")
    files = "--in", tmp_path / "in.01", "--out", tmp_path / "out.01"
    result = cli("decode", folder.path, "--engine", "rtl", *files)
    assert result.status == 1 and "no answer came" in result.err


def test_unknown_bits_are_caught(cli, hamming, icarus):
    folder = hamming()
    output("m_axis_tdata", "{1'bx, actual[6:0]}")(folder)
    result = cli("verify", folder.path, "--simulator", icarus)
    assert result.status == 1 and "m_axis_tdata has a bit that is X or Z" in result.out


def test_stopped_clock_does_not_hang(cli, hamming, icarus, monkeypatch):
    monkeypatch.setattr(watchdog, "PATIENCE_SECONDS", 2)
    folder = hamming()
    folder.wrap("", "reg spin = 0; always @(posedge m_axis_tvalid) forever spin = !spin;")
    (folder.path / "in.txt").write_text("1 2 3 4 5 6 7\n")
    result = cli("verify", folder.path, "--simulator", icarus, "--replay", folder.path / "in.txt")
    assert result.status == 1 and "made no progress" in result.out + result.err


def test_early_finish_is_no_pass(cli, hamming, simulator):
    folder = hamming()
    folder.wrap("", "always @(posedge m_axis_tvalid) $finish;")
    assert cli("verify", folder.path, "--simulator", simulator).status == 1


def test_broken_syntax_names_the_file(cli, hamming, simulator):
    folder = hamming()
    folder.substitute("endmodule", "wire wire; endmodule")
    result = cli("verify", folder.path, "--simulator", simulator)
    assert result.status == 1
    assert "does not compile" in result.err and f"{folder.core.file}:" in result.err


def test_wrong_port_width_is_named(cli, hamming, simulator):
    folder = hamming()
    folder.wrap("", "")
    folder.substitute(r"\ninput \[47:0\] s_axis_tdata", "\ninput [39:0] s_axis_tdata")
    result = cli("verify", folder.path, "--simulator", simulator)
    assert result.status == 1 and "s_axis_tdata" in result.err and "has 40 bits" in result.err
