"""`tannerforge verify`: the folder's Verilog against the golden model, bit for bit."""

import argparse
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from golden.base.errors import InputError
from golden.base.text import printable
from hdl.flow.targets import TARGETS
from sim.tools import SIMULATORS
from tannerforge.cli.command import Outcome
from tannerforge.cli.input_options import add_design_arguments
from tannerforge.cli.run_options import add_seed_argument
from tannerforge.cli.values import positive_integer

if TYPE_CHECKING:
    from golden.base.arrays import Array
    from golden.decoders.problem import Problem
    from hdl.design.manifest import Core
    from sim.verify import Settings, Verdict

SUMMARY = "Check a design's Verilog against the golden model, bit for bit."
EXAMPLE = "tannerforge verify build/255_32 --frames 2000"

DEFAULT_FRAMES = {"verilator": 200, "icarus": 32, "harness": 10_000, "waveform": 8}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    parser.add_argument(
        "--simulator", choices=SIMULATORS, default="verilator", help="default: verilator"
    )
    defaults = ", ".join(f"{frames} with {name}" for name, frames in DEFAULT_FRAMES.items())
    parser.add_argument(
        "--frames",
        type=positive_integer,
        metavar="N",
        help=f"frames for each core (default: {defaults})",
    )
    add_seed_argument(parser, "the frames and the traffic")
    parser.add_argument(
        "--deep", action="store_true", help="compare every message of every frame, not of a few"
    )
    parser.add_argument(
        "--replay",
        type=Path,
        metavar="FILE",
        help="run these port values, as a mismatch saves them",
    )
    parser.add_argument("--waveform", type=Path, metavar="FILE", help="write the run as a .vcd")
    parser.add_argument(
        "--harness",
        action="store_true",
        help="use the C++ harness: far faster, but ports only and no back-pressure or resets",
    )
    parser.add_argument(
        "--netlist",
        choices=TARGETS,
        metavar="TARGET",
        help=f"run the netlist that Yosys synthesizes for one of {', '.join(TARGETS)}",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    from hdl.design.folder import load_design
    from sim.verify import BENCH_CHUNK_FRAMES, Settings, verify_core

    _check_flags(arguments)
    design = load_design(arguments.design)
    single = arguments.replay or arguments.waveform
    cores = [design.one(arguments.sector)] if single else design.select(arguments.sector)
    replay = _read_replay(arguments.replay, design.problem(cores[0])) if arguments.replay else None
    mode = "harness" if arguments.harness else "waveform" if single else arguments.simulator
    frames = (arguments.frames or DEFAULT_FRAMES[mode]) if replay is None else len(replay)
    if arguments.waveform and frames > BENCH_CHUNK_FRAMES:
        raise InputError(
            f"a waveform of {frames} frames is too long; use {BENCH_CHUNK_FRAMES} or fewer"
        )
    settings = Settings(
        simulator=arguments.simulator,
        frames=frames,
        seed=arguments.seed,
        deep=arguments.deep or replay is not None,
        harness=arguments.harness,
        waveform=arguments.waveform,
        netlist=arguments.netlist,
    )

    reports, lines = [], []
    for core in cores:
        verdict = verify_core(design, core, settings, replay)
        command = _replay_command(arguments, core, settings, verdict, len(design.cores) > 1)
        reports.append(_data(core, verdict, command))
        lines += _text(core, settings, verdict, command)
    if arguments.waveform:
        lines.append(f"waveform: {arguments.waveform}")
    mismatches = sum(report["mismatches"] for report in reports)
    data = {
        "source": "synthesis" if settings.netlist else "rtl",
        "netlist": settings.netlist,
        "simulator": settings.simulator,
        "bench": "harness" if settings.harness else "cocotb",
        "spec": design.spec.as_dict(),
        "seed": settings.seed,
        "frames": min(report["frames"] for report in reports),
        "mismatches": mismatches,
        "cores": reports,
        "waveform": str(arguments.waveform) if arguments.waveform else None,
    }
    return Outcome(data=data, text="\n".join(map(printable, lines)), passed=not mismatches)


def _check_flags(arguments: argparse.Namespace) -> None:
    bench_only = {
        "--simulator icarus": arguments.simulator == "icarus",
        "--deep": arguments.deep,
        "--waveform": arguments.waveform,
        "--netlist": arguments.netlist,
    }
    for flag, given in bench_only.items():
        if given and arguments.harness:
            raise InputError(f"{flag} needs the cocotb bench; leave out either it or --harness")
    if arguments.netlist and arguments.deep:
        raise InputError("synthesis does not keep the messages' wires; leave out --deep")
    if arguments.replay and arguments.frames:
        raise InputError("--replay runs all the frames in its file; leave out --frames")
    if arguments.waveform and (arguments.waveform.suffix != ".vcd" or arguments.waveform.is_dir()):
        raise InputError(f"cannot write a waveform to {arguments.waveform}; name a .vcd file")


def _read_replay(path: Path, problem: "Problem") -> "Array":
    from golden.decoders.factory import message_algorithm
    from golden.formats.frames import read_frames

    def read(width: int) -> "Array":
        frames = read_frames(path, width, bits=problem.spec.takes_syndromes)
        if not len(frames):
            raise InputError(f"{path} holds no frames; give a file that `verify` saved")
        return frames

    return message_algorithm(problem.spec).replayed(problem, read)


def _replay_command(
    arguments: argparse.Namespace,
    core: "Core",
    settings: "Settings",
    verdict: "Verdict",
    name_sector: bool,
) -> str | None:
    from sim.verify import BENCH_CHUNK_FRAMES

    if not verdict.saved_input:
        return None
    words = ["tannerforge", "verify", str(arguments.design)]
    words += ["--sector", core.sector] if name_sector else []
    words += ["--simulator", "icarus"] if settings.simulator == "icarus" else []
    words += ["--netlist", settings.netlist] if settings.netlist else []
    words += ["--seed", str(settings.seed)] if settings.seed else []
    if verdict.replays:
        words += ["--replay", str(verdict.saved_input)]
    else:
        # The fault needs the frames or the traffic before it, so only the whole run shows it.
        words += ["--frames", str(settings.frames)]
        words += ["--harness"] if settings.harness else ["--deep"] if settings.deep else []
        if settings.harness or settings.frames > BENCH_CHUNK_FRAMES:
            return shlex.join(words)
    return shlex.join([*words, "--waveform", "mismatch.vcd"])


def _data(core: "Core", verdict: "Verdict", command: str | None) -> dict[str, Any]:
    mismatch = verdict.first_mismatch
    return {
        "top": core.top,
        "sector": core.sector,
        "frames": verdict.frames,
        "mismatches": verdict.mismatches,
        "deep_frames": verdict.deep_frames,
        "messages": verdict.messages,
        "timed_frames": verdict.timed_frames,
        "cycles_compared": "exactly" if core.has_current_timing else "with stored bounds",
        "hard_states": dict(verdict.corner_cases),
        "hard_state_frames": verdict.corner_case_frames,
        "unreached": verdict.unreached,
        "parts": {kind: {"matter": hit, "of": of} for kind, (hit, of) in verdict.parts.items()},
        "traffic": dict(verdict.traffic),
        "first_mismatch": asdict(mismatch) | {"text": str(mismatch)} if mismatch else None,
        "saved_input": str(verdict.saved_input) if verdict.saved_input else None,
        "replay": command,
    }


def _text(core: "Core", settings: "Settings", verdict: "Verdict", command: str | None) -> list[str]:
    def counts(named: dict[str, int]) -> str:
        return ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in named.items())

    def frames(count: int) -> str:
        return "1 frame" if count == 1 else f"{count:,} frames"

    bench = "C++ harness" if settings.harness else "cocotb"
    source = f"{settings.netlist} netlist" if settings.netlist else "rtl"
    sample = f" (first {verdict.corner_case_frames:,} frames)"
    partial = verdict.corner_case_frames < verdict.frames
    bounds = "" if core.has_current_timing else ", only with the bounds in design.json"
    details = {
        "latency": (bounds or not core.interface.is_plain)
        and f"compared in {frames(verdict.timed_frames)}{bounds}",
        "messages": verdict.messages
        and f"{verdict.messages:,} compared, in {frames(verdict.deep_frames)}",
        "corner cases": counts(verdict.corner_cases) + (sample if partial else ""),
        "parts": ", ".join(
            f"{kind.replace('_', ' ')} {hit:,} of {of:,}"
            for kind, (hit, of) in verdict.parts.items()
        ),
        "traffic": counts(verdict.traffic),
        "mismatch": verdict.first_mismatch,
        "input": verdict.saved_input,
        "replay": command,
    }
    mismatches = "1 mismatch" if verdict.mismatches == 1 else f"{verdict.mismatches:,} mismatches"
    return [
        f"{core.top}: {mismatches} in {frames(verdict.frames)} "
        f"({source}, {settings.simulator}, {bench})",
        *(f"  {label:<12} {detail}" for label, detail in details.items() if detail),
    ]
