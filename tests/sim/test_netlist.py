import pytest

from golden.base.errors import CheckError
from hdl.flow.targets import TARGETS
from hdl.flow.yowasp import run_yosys
from sim.netlist import netlist_verilog

SMALL = "sbms:bits=4,iterations=3"
# The core gets its syndromes only while a ROM and a RAM, both in block RAM, give the right words.
# The ROM's words do not fill the iCE40's cells, whose padding once destroyed their other bits.
MEMORIES = """
  (* ram_style = "block" *) reg [35:0] rom [0:15];
  (* ram_style = "block" *) reg [3:0] ram [0:4095];
  integer at;
  initial for (at = 0; at < 16; at = at + 1) rom[at] = {9{at[3:0]}} ^ 36'h123456789;
  reg [11:0] now = 0, earlier = 0;
  reg [35:0] fetched;
  reg [3:0] recalled;
  reg [1:0] age = 0;
  always @(posedge clk) begin
    {now, earlier, age} <= {now + 12'd1237, now, age[0], 1'b1};
    ram[now] <= now[7:4];
    {fetched, recalled} <= {rom[now[3:0]], ram[earlier]};
  end
  wire [11:0] earliest = earlier - 12'd1237;
  wire sound = !age[1]
    || fetched == ({9{earlier[3:0]}} ^ 36'h123456789) && recalled == earliest[7:4];
"""


@pytest.mark.parametrize(
    ("target", "cells"),
    [
        ("xcu", "FDRE RAMB18E2"),
        ("ecp5-25f", "TRELLIS_FF DP16KD"),
        ("ice40-hx8k", "SB_LUT4 SB_RAM40_4K"),
    ],
)
def test_the_netlist_matches_the_model(cli, hamming, quick_simulator, target, cells):
    folder = hamming(SMALL)
    folder.wrap("", MEMORIES, s_axis_tdata="sound ? s_axis_tdata : 8'd0")
    flags = ["--netlist", target, "--simulator", quick_simulator, "--frames", 16, "--json"]
    result = cli("verify", folder.path, *flags).json
    assert (result["source"], result["frames"], result["mismatches"]) == ("synthesis", 16, 0)
    netlist = netlist_verilog(folder.file.read_bytes(), folder.core.top, TARGETS[target].family)
    assert all(cell.encode() in netlist for cell in cells.split())


def test_an_error_after_abc_has_run_is_reported_as_it_is(tmp_path):
    (tmp_path / "core.v").write_text(
        "module top(input a, b, output y); assign y = a & b; endmodule"
    )
    commands = ["read_verilog core.v", "techmap", "abc -g AND", "hierarchy -top absent"]
    with pytest.raises(CheckError, match=r"yosys failed: ERROR: Module `absent' not found"):
        run_yosys(commands, tmp_path)


def test_a_fault_that_only_synthesis_sees_is_found(cli, hamming, quick_simulator):
    folder = hamming(SMALL)
    body = "`ifdef SYNTHESIS\nwire seen = 0;\n`else\nwire seen = syndrome;\n`endif"
    folder.wrap("_cnu4", body, syndrome="seen")
    words = ["verify", folder.path, "--simulator", quick_simulator, "--frames", 16]
    assert cli(*words).status == 0
    finished = cli(*words, "--netlist", "ice40-hx8k", "--json")
    assert finished.status == 1
    assert "--netlist ice40-hx8k" in finished.json["cores"][0]["replay"]


@pytest.mark.parametrize("flag", ["--deep", "--harness"])
def test_flags_that_do_not_suit_a_netlist(cli, hamming, flag):
    assert cli("verify", hamming(SMALL).path, "--netlist", "xcu", flag).refused(flag)
