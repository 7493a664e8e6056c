import pytest

from hdl.flow.targets import TARGETS
from sim.netlist import netlist_verilog

SMALL = "sbms:bits=4,iterations=3"


@pytest.mark.parametrize(
    ("target", "cell"), [("xcu", "FDRE"), ("ecp5-25f", "TRELLIS_FF"), ("ice40-hx8k", "SB_LUT4")]
)
def test_the_netlist_matches_the_model(cli, hamming, quick_simulator, target, cell):
    folder = hamming(SMALL)
    flags = ["--netlist", target, "--simulator", quick_simulator, "--frames", 16, "--json"]
    result = cli("verify", folder.path, *flags).json
    assert (result["source"], result["frames"], result["mismatches"]) == ("synthesis", 16, 0)
    netlist = netlist_verilog(folder.file.read_bytes(), folder.core.top, TARGETS[target].family)
    assert cell.encode() in netlist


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
