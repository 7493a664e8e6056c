"""That the ROM from which OSD fetches its columns holds the matrix."""

import json

from golden.codes import gf2
from golden.decoders.problem import Problem
from hdl.architectures.osd.stages import FIRST_STAGE
from hdl.design.manifest import Core
from hdl.lib.logic import index_bits
from sim.proofs.obligation import Finding
from sim.proofs.parallel.subject import Subject
from sim.proofs.ports import core_ports, json_ports, require_ports
from sim.proofs.solver import run_cached


def check_rom(
    verilog: bytes, subject: Subject, core: Core, problem: Problem, seconds: float
) -> Finding:
    """The top module's one memory is never written, and its word j is column j.

    No other proof reads a large core's top module, so this one also checks its ports and blocks.
    """
    top = subject.module
    commands = [
        "read_verilog -defer -nomem2reg core.v",
        f"hierarchy -check -top {top}",
        f"blackbox * {top} %d",
        "proc -norom",
        "opt_clean",
        "memory_collect",
        f"json -o top.json {top}",
    ]
    folder = run_cached({"core.v": verilog}, commands, seconds)
    module = json.loads((folder / "top.json").read_text())["modules"][top]
    require_ports(top, json_ports(module), core_ports(core, subject.limit_bits))
    cells = module["cells"].values()
    for block in (FIRST_STAGE, "selector", problem.spec.eliminator):
        if (uses := sum(cell["type"] == f"{core.top}_{block}" for cell in cells)) != 1:
            return Finding("failed", f"there are {uses} instances of {block}, not one")
    memories = [cell["parameters"] for cell in cells if cell["type"] == "$mem_v2"]
    if len(memories) != 1:
        return Finding("failed", f"the top module has {len(memories)} memories in use, not one")
    (rom,) = memories
    width, depth = problem.m, 2 ** index_bits(problem.n)
    if int(rom["WR_PORTS"], 2):
        return Finding("failed", "the ROM has a write port")
    if [int(rom[name], 2) for name in ("WIDTH", "SIZE", "OFFSET")] != [width, depth, 0]:
        return Finding("failed", f"the ROM is not {depth} words of {width} bits, from address 0")
    contents = rom["INIT"][::-1]
    for column, rows in enumerate(map(set, gf2.supports(problem.matrix.T))):
        expected = "".join("01"[row in rows] for row in range(width))
        if contents[column * width : (column + 1) * width] != expected:
            return Finding("failed", f"word {column} of the ROM is not column {column}")
    return Finding("proved", f"{problem.n:,} columns")
