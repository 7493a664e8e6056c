"""A design folder as a user's project meets it, through FuseSoC and the datasheet."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from hdl.design.integration import fusesoc_name
from hdl.design.roms import SWITCH
from sim import tools

OSD = "sbms+osd0:bits=3,iterations=1"


@pytest.fixture
def fusesoc(tmp_path):
    """Runs the real program, with the Verilator that is installed with Tannerforge."""
    programs = tools.verilator().require().parent
    environment = os.environ | {
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "VERILATOR_ROOT": str(programs.parent),
        "MAKEFLAGS": "",
        **dict.fromkeys(["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"], str(tmp_path)),
    }

    def run(folder, target, *flags, setup_only=False):
        words = ["--cores-root", folder.path, "run", "--clean", "--target", target]
        words += ["--setup"] * setup_only
        command = [sys.executable, "-m", "fusesoc.main", *words, fusesoc_name(folder.core), *flags]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_fusesoc_lints_and_simulates_a_core_and_fails_a_damaged_one(hamming, fusesoc, icarus):
    folder = hamming(OSD)
    assert fusesoc(folder, "lint").returncode == 0
    simulated = fusesoc(folder, "sim")
    assert simulated.returncode == 0 and "PASS" in simulated.stdout, simulated

    folder.reconnect("cnu_1", "syndrome", "{@, 1'b1}")
    linted, simulated = fusesoc(folder, "lint"), fusesoc(folder, "sim")
    assert linted.returncode != 0 and "WIDTHTRUNC" in linted.stdout + linted.stderr
    assert simulated.returncode != 0 and "FAIL" in simulated.stdout


def test_fusesoc_sets_up_synthesis(hamming, fusesoc, tmp_path):
    """FuseSoC drives Yosys by Tcl, which only a native Yosys has."""
    folder, native = hamming(OSD), shutil.which("yosys")
    assert fusesoc(folder, "synth", setup_only=not native).returncode == 0
    (script,) = tmp_path.glob("build/*/synth/edalize_yosys_procs.tcl")
    assert f"set top {folder.core.top}\n" in script.read_text()
    assert folder.core.file in script.read_text() and "_tb" not in script.read_text()
    assert bool(native) == any(script.parent.glob("*.json"))


def test_a_rom_needs_no_initial_block(hamming, fusesoc, icarus):
    folder = hamming(OSD)
    folder.substitute("`define ROM_WORD initial", "`define ROM_WORD initial if (0)")
    assert fusesoc(folder, "sim").returncode != 0
    simulated = fusesoc(folder, "sim", f"--{SWITCH}")
    assert simulated.returncode == 0 and "PASS" in simulated.stdout, simulated


def test_the_datasheet_s_instance_and_diagram_are_true(hamming, icarus):
    """The bench drives the instance as the diagram shows, and waits for the answer at the dots."""
    folder = hamming(OSD)
    sheet = (folder.path / "datasheet.md").read_text()
    instance = re.search(r"```verilog\n(.*?)```", sheet, re.DOTALL)[1]
    drawn = dict(re.findall(r"^([sm]_axis_t(?:valid|ready)) +(.*)$", sheet, re.MULTILINE))
    # A cycle is eight characters wide.
    levels = {port: line[2::8].translate(str.maketrans("_‾", "01")) for port, line in drawn.items()}
    steps = []
    for cycle, offered in enumerate(levels["m_axis_tvalid"]):
        now = {port: values[cycle] for port, values in levels.items()}
        if offered == ".":
            steps.append("while (!m_axis_tvalid) @(negedge clk);")
            continue
        steps.append(f"inputs = 2'b{now['s_axis_tvalid']}{now['m_axis_tready']};".replace("x", "0"))
        due = f"2'b{now['s_axis_tready']}{offered}"
        steps.append(f"if ({{s_axis_tready, m_axis_tvalid}} !== {due}) $fatal(1); @(negedge clk);")
    (folder.path / "user.v").write_text(
        f"""`default_nettype none
        module user; reg clk = 0, rst = 1; reg [1:0] inputs = 0; always #1 clk = !clk;
        {instance}
        assign {{s_axis_tvalid, m_axis_tready}} = inputs, s_axis_tdata = 5;
        initial begin #4 rst = 0; #1 @(negedge clk); {" ".join(steps)} $finish; end
        initial #1000 $fatal(1);
        endmodule
        """
    )
    command = ["iverilog", "-g2005", "-o", "user", folder.core.file, "user.v"]
    compiled = subprocess.run(command, cwd=folder.path, capture_output=True, text=True)
    assert (compiled.returncode, compiled.stderr, len(levels)) == (0, "", 4)
    subprocess.run(["vvp", "user"], cwd=folder.path, check=True)
