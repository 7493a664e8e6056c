"""From a design to a board's bitstream, at a clock that it meets."""

import json
import tempfile
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from boards.gateware.top import STATUS_BITS, board_verilog
from boards.link.protocol import DEFAULT_BAUD, design_identity
from boards.montecarlo.registers import RegisterMap, supports
from boards.platforms import clocking
from boards.platforms.catalog import find_board
from boards.platforms.clocking import Clock
from boards.platforms.fit import core_area, larger_boards, why_too_large, why_too_little_memory
from boards.platforms.layout import Job, Layout, TooLargeError
from boards.platforms.pinout import read_pinout
from boards.platforms.shell import TOP, make_shell
from boards.platforms.vivado_output import Settings, note_origin
from golden.base.errors import CheckError, InputError
from golden.base.files import read_bytes, sha256, write_atomically
from golden.base.progress import announce
from golden.base.rendering import render
from hdl.design.folder import Design
from hdl.design.manifest import Core
from hdl.flow.fit import fits, shortfall
from hdl.flow.targets import ICE40

MOST_ROUTES = 3
VIVADO_MEGAHERTZ = 50.0
"""Assumed, where nothing here can route. The project's script checks it."""


@dataclass(frozen=True, kw_only=True)
class Bitstream:
    """With `not_run`, `path` is a Vivado project's script, and no figure is measured."""

    path: Path
    board: str
    device: str
    top: str
    megahertz: float
    baud: int
    cycles_per_bit: int
    baud_error: float
    monte_carlo: bool
    identity: str | None = None
    not_run: bool = False
    outdated: str | None = None
    """What Vivado's bitstream beside this project was made for, if not for this project."""
    sha256: str | None = None
    fmax_mhz: float | None = None
    luts: int | None = None
    ffs: int | None = None
    memories: int | None = None
    logic_cells: int | None = None
    available_logic_cells: int | None = None

    def as_dict(self) -> dict[str, Any]:
        source = "not run" if self.not_run else "routed"
        return asdict(self) | {"path": str(self.path), "source": source}


def build_bitstream(
    design: Design,
    core: Core,
    board_name: str,
    *,
    megahertz: float | None = None,
    baud: int = DEFAULT_BAUD,
    monte_carlo: bool = True,
) -> Bitstream:
    """Write boards/NAME/SECTOR.bit (.bin for iCE40, .tcl for Vivado) and .json in the design.

    The clock is the PLL's fastest up to `megahertz`, or without that one that the route meets.
    `monte_carlo` adds that block if it supports the design.
    """
    build = _Build(design, core, board_name, baud, monte_carlo and supports(design, core))
    clock = None if megahertz is None else clocking.requested_clock(build.clocks, megahertz)
    result = build.project(clock) if build.board.needs_vivado else build.bitstream(clock)
    facts = result.as_dict() | {"path": result.path.name}
    write_atomically(build.file("json"), json.dumps(facts, indent=2) + "\n")
    return result


class _Build:
    def __init__(self, design: Design, core: Core, name: str, baud: int, monte_carlo: bool) -> None:
        self.design, self.core, self.name, self.monte_carlo = design, core, name, monte_carlo
        self.board = find_board(name)
        self.pinout = read_pinout(self.board)
        self.target = self.pinout.target
        self.clocks = clocking.usable_clocks(self.pinout, baud)
        self.board.bridge.require_baud(baud, self.board.title)
        self.identity = design_identity(design, core).hex()

    def file(self, suffix: str) -> Path:
        return self.design.path / "boards" / self.name / f"{self.core.sector}.{suffix}"

    def bitstream(self, requested: Clock | None) -> Bitstream:
        path = self.file("bin" if self.target.family == ICE40 else "bit")
        # First, so that neither a failure nor an interruption leaves an older design's.
        _remove(path, self.file("json"))
        self._require_room()
        clock = requested or self._first_clock()
        for routes in range(1, MOST_ROUTES + 1):
            layout = self._lay_out(clock)
            if layout.bitstream:
                break
            slower = clocking.fastest_within(self.clocks, clocking.MARGIN * layout.fmax_mhz)
            if requested or not slower or routes == MOST_ROUTES:
                raise self._too_slow(clock, layout, slower)
            announce(f"it reached {layout.fmax_mhz:.2f} MHz, so the clock is lowered")
            clock = slower
        assert layout.bitstream
        content = read_bytes(layout.bitstream)
        write_atomically(path, content)
        return replace(
            self._describe(path, clock),
            sha256=sha256(content),
            fmax_mhz=layout.fmax_mhz,
            luts=layout.area.luts,
            ffs=layout.area.ffs,
            memories=layout.area.memories,
            logic_cells=layout.logic_cells,
            available_logic_cells=layout.available_logic_cells,
        )

    def project(self, requested: Clock | None) -> Bitstream:
        origin = note_origin(self.file("bit"), self.design.verilog(self.core), self.identity)
        usual = origin.megahertz if origin else VIVADO_MEGAHERTZ
        clock = requested or clocking.requested_clock(self.clocks, usual)
        job = self._job(clock, self.monte_carlo)
        script = render(
            "boards.platforms",
            "project.tcl.jinja",
            board=self.board,
            part=self.target.device,
            top=TOP,
            stem=self.core.sector,
            megahertz=clock.megahertz,
        )
        contents = {
            self.file("v"): job.gateware + job.shell.verilog,
            self.file("xdc"): job.shell.constraints,
            self.file("tcl"): script,
        }
        for path, text in contents.items():
            if not path.is_file() or read_bytes(path) != text.encode():
                write_atomically(path, text)
        wanted = Settings(
            megahertz=clock.megahertz,
            baud=clock.baud,
            monte_carlo=self.monte_carlo,
            identity=self.identity,
        )
        outdated = origin.difference(wanted) if origin else None
        return replace(self._describe(self.file("tcl"), clock), not_run=True, outdated=outdated)

    def _require_room(self) -> None:
        """Refuses what surely cannot fit, before the gateware is even generated."""
        reason = None
        if not fits(core_area(self.design, self.core, self.target), self.target):
            reason = why_too_large(self.design, self.core, self.name)
        elif self.monte_carlo:
            reason = why_too_little_memory(self.core, self.target)
        if reason:
            raise CheckError(f"no bitstream: {reason}")

    def _first_clock(self) -> Clock:
        verilog = self.design.verilog(self.core)
        likely = clocking.likely_megahertz(verilog, self.core, self.board, self.pinout)
        return clocking.fastest_within(self.clocks, likely) or self.clocks[-1]

    def _job(self, clock: Clock, monte_carlo: bool) -> Job:
        top, gateware = board_verilog(
            self.design,
            self.core,
            cycles_per_bit=clock.cycles_per_bit,
            monte_carlo=monte_carlo,
            hertz=round(clock.pll.hertz),
        )
        shell = make_shell(
            self.board, self.pinout, clock.pll, gateware=top, status_bits=STATUS_BITS
        )
        return Job(
            gateware=gateware,
            shell=shell,
            core_top=self.core.top,
            target=self.target,
            megahertz=clock.megahertz,
        )

    def _lay_out(self, clock: Clock) -> Layout:
        try:
            return self._job(clock, self.monte_carlo).lay_out()
        except TooLargeError as error:
            raise self._too_large(clock, error) from None

    def _describe(self, path: Path, clock: Clock) -> Bitstream:
        return Bitstream(
            path=path,
            board=self.name,
            device=self.target.device,
            top=self.core.top,
            megahertz=clock.megahertz,
            baud=clock.baud,
            cycles_per_bit=clock.cycles_per_bit,
            baud_error=clock.baud_error,
            monte_carlo=self.monte_carlo,
            identity=self.identity,
        )

    def _too_slow(self, clock: Clock, layout: Layout, slower: Clock | None) -> CheckError:
        path = layout.critical_path
        remedy = f"use --clock {slower.megahertz:.2f}" if slower else "lower --baud"
        if self.core.cycles_per_iteration == 1:
            remedy += ", or build with --clocks 2"
        return CheckError(
            f"no bitstream: {self.core.top} reaches {layout.fmax_mhz:.2f} MHz on the "
            f"{self.board.title} (routed), short of {clock.megahertz:.2f} MHz, on a path from "
            f"{path.start} to {path.end}; {remedy}"
        )

    def _too_large(self, clock: Clock, error: TooLargeError) -> CheckError:
        what, area = f"{self.core.top} with the board's gateware", error.area
        others = larger_boards(self.target, RegisterMap(self.core).memory_bits * self.monte_carlo)
        if error.shortage:
            roomy = [f"use {name}" for name, other in others.items() if fits(area, other)]
            smaller = "fewer iterations or legs" if error.is_of_memory else "fewer --bits"
            remedies = ", or ".join([f"build with {smaller}", *roomy[:1]])
            message = f"{what} needs {error.shortage} on {self.target.device}; {remedies}"
        else:
            gateware = area.luts - core_area(self.design, self.core, self.target).luts
            problem = self.design.problem(self.core)
            message = shortfall(what, area, problem, self.target, others, gateware)
        if self.monte_carlo:
            with tempfile.TemporaryDirectory() as folder:
                if self._job(clock, monte_carlo=False).would_fit(Path(folder)):
                    message += "; it fits without the Monte Carlo block (--no-monte-carlo)"
        return CheckError(f"no bitstream: {message}")


def _remove(*paths: Path) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot replace {path}: {error.strerror}; move it away") from None
