"""Sound designs are proved and damaged ones are not. Damage is done at module boundaries."""

import pytest

from sim.proofs.dialect import require_one_reading
from sim.proofs.obligation import VACUOUS
from sim.proofs.solver import prove_bounded
from sim.proofs.states import prove_reachable

LLRS = "minsum:bits=4,iterations=2"
SYNDROMES = "sbms:bits=4,iterations=2"


def unproved(cli, folder, kind):
    finished = cli("prove", folder.path, "--only", kind, "--json")
    assert finished.status == 1, finished
    found = [proof for proof in finished.json["proofs"] if proof["status"] != "proved"]
    assert finished.json["failed"] == len(found)
    assert {proof["status"] for proof in found} == {"failed"}
    return found


@pytest.mark.parametrize(
    "decoder",
    [
        LLRS,
        "sbms:bits=5,iterations=2,rounding=terms,negation=twos,alpha=0.875,fixed_latency=true",
        "minsum:bits=3,iterations=2,clocks=1,negation=twos,offset=1,fixed_latency=true",
        "sbms:bits=8,iterations=1,clocks=1,rounding=floor,alpha=0.8125,offset=2",
    ],
)
def test_a_sound_design_is_proved(cli, hamming, decoder):
    finished = cli("prove", hamming(decoder).path, "--json")
    assert (finished.status, finished.json["failed"]) == (0, 0), finished.out
    kinds = [proof["kind"] for proof in finished.json["proofs"]]
    assert set(kinds) == {"wiring", "node", "controller", "stream"}
    assert finished.json["proved"] == len(kinds)


def test_empty_and_repeated_rows_and_priors_of_both_signs(cli, tmp_path):
    (tmp_path / "h.txt").write_text("1 1 0 0\n0 0 0 0\n0 0 1 0\n1 1 0 0\n")
    (tmp_path / "p.txt").write_text("0.1\n0.9\n0.5\n0.01\n")
    flags = ["--priors", tmp_path / "p.txt", "--decoder", SYNDROMES, "--out", tmp_path / "d"]
    assert cli("build", "--code", tmp_path / "h.txt", *flags).status == 0
    finished = cli("prove", tmp_path / "d")
    assert finished.status == 0, finished.out
    assert all(kind in finished.out for kind in ["_cnu1 ", "_vnu0_p", "_vnu2_m", "_vnu1_p0 "])


def test_a_fault_on_one_input_of_each_node_is_found(cli, hamming):
    folder = hamming(LLRS)
    folder.wrap("_cnu4", "", syndrome="syndrome ^ (inputs == 16'hbeef)")
    folder.wrap("_vnu3", "", llr="inputs == 24'h49d2e4 ? ~llr : llr")
    folder.wrap("_llr_input", "assign start = llr == 4'h9 ? 0 : actual;", start="actual")
    found = {p["module"].split("_")[-1]: p["counterexample"] for p in unproved(cli, folder, "node")}
    assert set(found) == {"cnu4", "vnu3", "input"}
    assert int(found["cnu4"][0]["inputs"], 2) == 0xBEEF
    assert int(found["vnu3"][0]["inputs"], 2) == 0x49D2E4
    assert found["input"][-1]["llr"] == "1001"


def test_faults_that_a_solver_could_overlook(cli, hamming):
    folder = hamming(LLRS)
    dormant = "reg awake = 0; always @(posedge clk) awake <= awake;"
    folder.wrap("_cnu4", dormant, clear="clear | awake")
    folder.wrap("_vnu1", "", clk="~clk")
    folder.wrap("_vnu2", "assign outputs[0] = capture;")
    folder.wrap("_vnu3", "", capture="llr == 5 ? 1'bx : capture")
    details = [proof["detail"] for proof in unproved(cli, folder, "node")]
    causes = ["counterexample", "rising edge", "driver", "counterexample"]
    assert all(cause in detail for cause, detail in zip(causes, details, strict=True)), details


@pytest.mark.parametrize(
    ("decoder", "instance", "port", "expression", "phrase"),
    [
        (LLRS, "cnu_1", "inputs", "{@, 4'h0}", "input 0 of cnu_1"),
        (LLRS, "vnu_6", "inputs", "{@, 1'h0}", "column 6 does not get"),
        (LLRS, "vnu_3", "llr", "llr_2", "llr of vnu_3"),
        (LLRS, "vnu_3", "capture", "clear", "capture of vnu_3"),
        (LLRS, "cnu_2", "clk", "~clk", "clk of cnu_2"),
        (LLRS, "input_1", "llr", "s_axis_tdata[3:0]", "LLR 1"),
        (LLRS, "controller", "satisfied", "~@", "parity check"),
        (LLRS, "controller", "out_ready", "1'b1", "out_ready"),
        (SYNDROMES, "cnu_0", "syndrome", "syndrome_1", "row 0"),
        (SYNDROMES, "controller", "satisfied", "@ & syndrome_0", "parity check"),
    ],
)
def test_a_wrong_connection_is_named(cli, hamming, decoder, instance, port, expression, phrase):
    folder = hamming(decoder)
    folder.reconnect(instance, port, expression)
    (proof,) = unproved(cli, folder, "wiring")
    assert phrase in proof["detail"]


def test_a_node_of_another_kind_is_found(cli, hamming):
    folder = hamming(SYNDROMES)
    folder.substitute(r"_vnu1(_p\d+ vnu_0 )", r"_vnu2\1")
    unproved(cli, folder, "wiring")


@pytest.mark.parametrize("kind", ["controller", "stream"])
@pytest.mark.parametrize(
    "damage", [{"out_ready": "1'b1"}, {"in_valid": "in_valid & out_ready"}, {"rst": "1'b1"}]
)
def test_a_broken_handshake_is_refuted(cli, hamming, kind, damage):
    folder = hamming(SYNDROMES)
    folder.wrap("_controller", "", **damage)
    (proof,) = unproved(cli, folder, kind)
    assert proof["counterexample"][-1]["holds"] == "0"


@pytest.mark.parametrize("kind", ["controller", "stream"])
def test_a_core_slower_than_worst_cycles_is_refuted(cli, hamming, kind):
    fixed = "sbms:bits=4,fixed_latency=true,iterations="
    folder, slower = hamming(f"{fixed}2"), hamming(f"{fixed}3", "slower")
    folder.file.write_text(slower.file.read_text().replace(slower.core.top, folder.core.top))
    (proof,) = unproved(cli, folder, kind)
    assert len(proof["counterexample"]) > folder.core.worst_cycles


def test_a_claim_that_meets_no_answer_is_not_proved():
    claim = """
        module claim (input clk, a, output holds, output reg witness = 0);
          always @(posedge clk) witness <= witness & a;
          assign holds = !witness;
        endmodule
    """
    assert prove_reachable(b"", claim, 300) == VACUOUS
    assert prove_bounded(b"", claim, 300, cycles=3) == VACUOUS


def test_running_out_of_time_is_not_a_proof(cli, hamming):
    folder = hamming("sbms:iterations=65535,fixed_latency=true")
    finished = cli("prove", folder.path, "--only", "controller", "--time-limit", 1, "--json")
    counts = [finished.json[name] for name in ("proved", "failed", "timed_out")]
    assert (finished.status, counts) == (1, [0, 1, 1])
    assert cli("prove", folder.path, "--only", "stream").refused("too large")


def widen(folder, kind, port, body, **inner):
    """Wrap a module, and give one port of the wrapper one more bit."""
    folder.wrap(kind, body, **inner)
    folder.substitute(
        rf"(module {folder.core.top}{kind}\(.*?put \[)(\d+)(:0\] {port};)",
        lambda found: f"{found[1]}{int(found[2]) + 1}{found[3]}",
    )


def test_a_bit_that_only_the_core_drives_is_found(cli, hamming):
    """Each part alone is sound: the node's proof would tie the bit to 0."""
    folder = hamming(SYNDROMES)
    widen(folder, "_cnu4", "inputs", "", syndrome="syndrome ^ inputs[16]")
    folder.reconnect("cnu_0", "inputs", "{syndrome_1 & syndrome_2, @}")
    (node,), (wiring,) = unproved(cli, folder, "node"), unproved(cli, folder, "wiring")
    assert "an input of 17 bits, and must be an input of 16 bits" in node["detail"]
    assert "inputs of cnu_0 has 17 bits" in wiring["detail"]


def test_ports_that_no_claim_expects_are_found(cli, hamming):
    folder = hamming(SYNDROMES)
    widen(folder, "_controller", "iterations", "")
    folder.substitute(r"(module \w+_cnu4\()(.*?\);)", r"\1hidden, \2 input hidden;")
    folder.substitute(
        r"input \[7:0\] s_axis_tdata;\s+wire \[7:0\]", "input [8:0] s_axis_tdata; wire [8:0]"
    )
    for kind, port in {
        "controller": "iterations",
        "node": "hidden",
        "wiring": "s_axis_tdata",
    }.items():
        (proof,) = unproved(cli, folder, kind)
        assert proof["detail"].startswith(f"port {port} of")


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("assign cnu_0.syndrome = 0;", "implicitly declared"),
        ("assign s_axis_tdata[7] = s_axis_tdata[0];", "driven from inside"),
    ],
)
def test_a_driver_from_outside_the_wiring_is_found(cli, hamming, line, phrase):
    folder = hamming(SYNDROMES)
    folder.substitute(rf"(module {folder.core.top}\(.*?)endmodule", rf"\1{line}\nendmodule")
    assert phrase in unproved(cli, folder, "wiring")[0]["detail"]


def test_a_node_that_drives_its_own_input_is_refused(cli, hamming):
    folder = hamming(SYNDROMES)
    folder.wrap("_cnu4", "assign syndrome = 0;")
    assert "driver" in unproved(cli, folder, "node")[0]["detail"]


def test_a_controller_that_reads_its_clock_is_refused(cli, hamming):
    folder = hamming(SYNDROMES)
    folder.wrap("_controller", "", out_ready="out_ready & clk")
    assert "clock as data" in unproved(cli, folder, "controller")[0]["detail"]


@pytest.mark.parametrize(
    "body",
    [
        "`ifdef YOSYS\nwire seen = syndrome;\n`else\nwire seen = 0;\n`endif",
        "wire seen = syndrome\n// synthesis translate_off\n& 0\n// synthesis translate_on\n;",
        "wire seen = syndrome; (* keep, hierconn *) wire other;",
        "wire seen = syndrome; defparam inner.BROKEN = 1;",
        "wire seen = syndrome; TOP_cnu4_inner /* as */ #(1) other ();",
    ],
)
def test_text_that_other_tools_could_read_differently_is_refused(cli, hamming, body):
    folder = hamming(SYNDROMES)
    folder.wrap("_cnu4", body.replace("TOP", folder.core.top), syndrome="seen")
    finished = cli("prove", folder.path, "--json")
    assert (finished.status, finished.json["proved"]) == (1, 0)
    assert finished.json["proofs"][0]["detail"].startswith("line ")


def test_remarks_and_harmless_attributes_are_allowed():
    text = b"""`timescale 1ns / 1ps
        // `ifdef, defparam and synthesis are only words here.
        // synopsys parallel_case
        module core_node #(parameter WIDTH = 1) ();
        (* keep *) reg r; always @(*) r = blackbox; endmodule
    """
    require_one_reading(text, "core")
