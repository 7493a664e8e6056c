"""`tannerforge hil`."""

import argparse
from typing import TYPE_CHECKING, Any

from boards.platforms.catalog import BOARDS
from golden.base.errors import InputError, warn
from golden.base.progress import announce, resumable
from golden.base.text import printable
from sim.virtual_board.port_name import VIRTUAL
from tannerforge.cli import on_chip_options
from tannerforge.cli.command import Outcome
from tannerforge.cli.input_options import add_design_arguments
from tannerforge.cli.port_options import add_port_arguments, baud_from
from tannerforge.cli.run_options import add_clock_argument, add_seed_argument
from tannerforge.cli.values import positive_integer

if TYPE_CHECKING:
    from boards.link.driver import Board
    from boards.platforms.bitstream import Bitstream
    from golden.channels.on_chip import OnChipChannel
    from hdl.design.folder import Design
    from hdl.design.manifest import Core

SUMMARY = "Run a design on an FPGA board, or on a virtual one, against the golden model."
EXAMPLE = "tannerforge hil build/144_12 --sector hx --board ulx3s-85f --port /dev/ttyUSB0 --program"

_REAPPEARING_SECONDS = 5.0
"""A programmer that shares the UART's USB chip takes the port away for a moment."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    add = parser.add_argument
    add("--board", choices=BOARDS, help="the board that the bitstream is for")
    add_port_arguments(parser, "the default")
    add("--program", action="store_true", help="load the bitstream into the board's SRAM")
    add("--bitstream", action="store_true", help="build it without loading it")
    add_clock_argument(parser, "the bitstream's clock (default: one that its route meets)")
    add("--no-monte-carlo", action="store_true", help="leave that block out, to save area")
    count = positive_integer
    add("--frames", type=count, default=1000, metavar="N", help="for each core (default: 1000)")
    add_seed_argument(parser, "the frames")
    on_chip_options.add_arguments(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    from hdl.design.folder import load_design

    _check(arguments)
    design = load_design(arguments.design)
    # Virtual boards are free, so a pair's cores get one each.
    each_core = _is_virtual(arguments) and not (arguments.bitstream or arguments.points)
    cores = design.select(arguments.sector) if each_core else (design.one(arguments.sector),)
    results = [_run_core(arguments, design, core) for core in cores]
    records = [result.data for result in results]
    data = {
        "source": records[0]["source"],
        "board": arguments.board,
        "port": arguments.port or VIRTUAL,
        "spec": design.spec.as_dict(),
        "seed": arguments.seed,
        "frames": arguments.frames,
        "mismatches": sum(record["mismatches"] for record in records),
        "bitstream": records[0].pop("bitstream"),
        "programmed": arguments.program,
        "points": records[0].pop("points"),
        "cores": [
            {key: value for key, value in record.items() if key not in ("bitstream", "points")}
            for record in records
        ],
    }
    text = "\n\n".join(result.text for result in results)
    return Outcome(data=data, text=text, passed=data["mismatches"] == 0)


def _is_virtual(arguments: argparse.Namespace) -> bool:
    return arguments.port in (None, VIRTUAL)


def _builds(arguments: argparse.Namespace) -> bool:
    return bool(arguments.bitstream or arguments.program)


def _check(arguments: argparse.Namespace) -> None:
    """What would otherwise be refused only after a route."""
    from boards.link.driver import open_port
    from boards.platforms.programming import require_programmer

    baud = baud_from(arguments)
    for flag in ("program", "bitstream"):
        if getattr(arguments, flag) and not arguments.board:
            raise InputError(f"--{flag} needs --board; choose from {', '.join(BOARDS)}")
    if arguments.program and _is_virtual(arguments):
        raise InputError("--program is for a physical board; add its --port, such as /dev/ttyUSB0")
    if arguments.clock and not _builds(arguments):
        if not arguments.board or _is_virtual(arguments):
            raise InputError("--clock is for a bitstream; add --board NAME --bitstream")
        warn("--clock has no effect without --program, because the board keeps its bitstream")
    if arguments.board:
        entry = BOARDS[arguments.board]
        entry.bridge.require_baud(baud, entry.title)
    if on_chip_options.wanted(arguments) and arguments.no_monte_carlo:
        raise InputError("--points runs on the Monte Carlo block; leave out --no-monte-carlo")
    if arguments.program:
        require_programmer(arguments.board)
    # A server behind a URL may accept only one connection.
    if _builds(arguments) and not _is_virtual(arguments) and "://" not in arguments.port:
        open_port(arguments.port, baud).close()


def _run_core(arguments: argparse.Namespace, design: "Design", core: "Core") -> Outcome:
    from sim.board_check import check_board
    from sim.virtual_board.ports import open_board
    from tannerforge.experiments.on_chip import on_chip_channels

    channels = []
    if arguments.points:
        channels = on_chip_channels(design, core, arguments.channel, arguments.points)
    bitstream, fits, about = _prepare(arguments, design, core)
    with open_board(
        design,
        core,
        arguments.port,
        baud=baud_from(arguments),
        # So that a virtual board holds what the bitstream does.
        monte_carlo=bitstream.monte_carlo if bitstream else bool(channels),
        wait=_REAPPEARING_SECONDS if arguments.program else 0,
    ) as board:
        megahertz, clock_source = _clock(arguments, board, bitstream)
        found = check_board(board, arguments.frames, arguments.seed)
        points: list[dict[str, Any]] = []
        table: list[str] = []
        if channels and not found.mismatches:
            points, table = _measure(arguments, board, channels, megahertz)

    least, most = min(found.latencies), max(found.latencies)
    latency = f"{least} to {most} cycles, {found.mean_cycles:.1f} on average ({board.source})"
    if megahertz:
        nanoseconds = 1000 * found.mean_cycles / megahertz
        latency += f"; {nanoseconds:,.0f} ns at the {clock_source}'s clock, {megahertz:.4g} MHz"
    elif not _is_virtual(arguments):
        latency += "; no time is given, because the board's bitstream does not tell its clock"
    lines = [
        f"{core.top}: {found.mismatches:,} mismatches in {found.frames:,} frames ({board.source})",
        *([f"  first      {found.first}"] if found.first else []),
        f"  latency    {latency}",
        f"  link       {found.frames / found.seconds:,.0f} frames a second, "
        f"{board.repeats:,} sent again, {board.resets:,} resets",
        f"  bitstream  {printable(about)}",
        *table,
    ]
    data = {
        "top": core.top,
        "sector": core.sector,
        "source": board.source,
        "identity": board.identity.hex(),
        "bitstream": bitstream and bitstream.as_dict(),
        "megahertz": megahertz,
        "clock_source": clock_source,
        "fits": fits,
        "repeats": board.repeats,
        "resets": board.resets,
        "points": points,
    }
    return Outcome(data=data | found.as_dict(), text="\n".join(lines))


def _clock(
    arguments: argparse.Namespace, board: "Board", bitstream: "Bitstream | None"
) -> tuple[float | None, str | None]:
    """Return the clock that turns cycles into times, and whether it is a board's or a bitstream's.

    A physical board may hold any bitstream of the design, so only its own word counts.
    """
    if _is_virtual(arguments):
        if bitstream and not bitstream.not_run:
            return bitstream.megahertz, "bitstream"
        return None, None
    if board.megahertz is None:
        return None, None
    if bitstream and abs(board.megahertz - bitstream.megahertz) > 1e-5:
        remedy = (
            "check that --port is the programmed board"
            if arguments.program
            else "add --program to load it"
        )
        warn(
            f"the board runs at {board.megahertz:.4g} MHz, so it does not hold {bitstream.path}, "
            f"which is for {bitstream.megahertz:.4g} MHz; {remedy}"
        )
    return board.megahertz, "board"


def _prepare(
    arguments: argparse.Namespace, design: "Design", core: "Core"
) -> tuple["Bitstream | None", bool | None, str]:
    """The bitstream if one is built, whether the design fits if that is known, and a remark."""
    from boards.platforms.bitstream import build_bitstream
    from boards.platforms.fit import why_too_large
    from boards.platforms.programming import program

    if not _builds(arguments) and not _is_virtual(arguments):
        return None, None, "the one that the board already holds; --program loads a new one"
    if not arguments.board:
        return None, None, "none was built; add --board NAME --bitstream"
    title = BOARDS[arguments.board].title
    if not _builds(arguments):
        if reason := why_too_large(design, core, arguments.board):
            warn(f"only the virtual board can hold this design: {reason}")
            return None, False, f"none was built, and the design is too large for the {title}"
        return None, None, f"none was built; --bitstream routes one for the {title}"
    built = build_bitstream(
        design,
        core,
        arguments.board,
        megahertz=arguments.clock,
        baud=baud_from(arguments),
        monte_carlo=not arguments.no_monte_carlo,
    )
    if built.not_run:
        about = f"{built.path} is a Vivado project for the {title}, not run here"
    else:
        about = (
            f"{built.path}, for the {title} at {built.megahertz:.4g} MHz and {built.baud:,} baud; "
            f"it reaches {built.fmax_mhz:.4g} MHz with {built.luts:,} LUTs (routed)"
        )
    if built.outdated:
        about += f"; the bitstream beside it was made for {built.outdated}"
    announce(f"wrote {built.path}")
    if arguments.program:
        program(built, arguments.board)
    return built, None if built.not_run else True, about


def _measure(
    arguments: argparse.Namespace,
    board: "Board",
    channels: list["OnChipChannel"],
    megahertz: float | None,
) -> tuple[list[dict[str, Any]], list[str]]:
    from tannerforge.experiments.on_chip import run_on_chip, shots_per_second
    from tannerforge.experiments.schedule import Limits
    from tannerforge.reports.terminal import point_lines, point_record

    shots = arguments.shots or on_chip_options.DEFAULT_SHOTS
    with resumable(arguments.out):
        tallies = run_on_chip(
            board,
            channels,
            Limits(shots=shots, errors=arguments.max_errors),
            seed=arguments.seed,
            out=arguments.out,
            failures=arguments.save_failures,
            audit=arguments.audit,
            command=arguments.command_line,
        )
    points = [
        point_record(tally)
        | {
            "audited": tally.counts.get("audited", 0),
            "clock_cycles": tally.counts["clock_cycles"],
            "shots_per_second": megahertz and shots_per_second(tally, megahertz),
        }
        for tally in tallies
    ]
    lines = ["", *point_lines(board.design.code.name, points)]
    if audited := sum(tally.counts.get("audited", 0) for tally in tallies):
        lines.append(f"the golden model gave the same counts for {audited:,} shots")
    if arguments.out:
        lines.append(printable(f"statistics: {arguments.out}"))
    return points, lines
