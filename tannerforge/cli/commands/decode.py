"""`tannerforge decode`."""

import argparse
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from golden.base.errors import InputError, TannerforgeWarning
from tannerforge.cli.command import Outcome
from tannerforge.cli.input_options import CODE_HELP, add_design_arguments, add_numbering_argument
from tannerforge.cli.port_options import (
    add_engine_argument,
    add_port_arguments,
    baud_from,
    engine_from,
)
from tannerforge.cli.run_options import add_rounds_argument
from tannerforge.on_board import board_decoder

if TYPE_CHECKING:
    from golden.base.arrays import Array
    from golden.decoders.problem import Problem
    from golden.decoders.protocol import ProblemDecoder
    from hdl.design.folder import Design
    from hdl.design.manifest import Core

SUMMARY = "Decode a file of frames with a design's golden model, its Verilog or a board."
EXAMPLE = "tannerforge decode build/255_32 --sector hx --in syndromes.01 --out errors.01"

FIRST_STEP, LONGEST_STEP = 1024, 16384
BRIEF_SECONDS = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    parser.add_argument(
        "--in",
        dest="frames_file",
        type=Path,
        required=True,
        metavar="FILE",
        help="syndromes in Stim's 01, b8, dets or hits format, LLRs as text, or .npy or .mat",
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="the answers: 01 format, .b8 or .npy",
    )
    parser.add_argument(
        "--syndromes",
        type=Path,
        metavar="FILE",
        help="for layered's golden model: the syndrome that each frame's answer should have",
    )
    parser.add_argument(
        "--in-format",
        choices=["01", "b8", "dets", "hits"],
        help="default: b8 or hits if the name ends so, and otherwise the content decides",
    )
    parser.add_argument(
        "--out-format", choices=["01", "b8"], help="default: b8 if the name ends in .b8"
    )
    parser.add_argument("--variable", metavar="NAME", help="the array in a file that holds several")
    add_numbering_argument(parser)
    parser.add_argument(
        "--detectors",
        choices=["all", "kept"],
        help="for a core of one basis: whether --in has all the circuit's detectors, as Stim "
        "samples them, or only the core's (default, except for b8, dets and hits: kept)",
    )
    parser.add_argument(
        "--code",
        help=f"{CODE_HELP}: that of the frames, if the core has several (default: its first)",
    )
    add_rounds_argument(parser, "those of each one in --in, for a streaming core")
    add_engine_argument(parser, "golden, or board with --port")
    add_port_arguments(parser, "the default of --engine board")
    parser.add_argument(
        "--quantized", action="store_true", help="the LLRs are the port's integers already"
    )
    parser.add_argument(
        "--negate-llrs",
        action="store_true",
        help="the LLRs are positive for 1, as Sionna's are (default: positive for 0)",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    import numpy as np

    from golden.base.progress import progress_bar
    from golden.decoders.registry import ALGORITHMS
    from golden.formats.frames import write_frames
    from hdl.design.folder import load_design

    engine = engine_from(arguments, default="golden")
    design = load_design(arguments.design)
    if arguments.code:
        if design.code.is_css or not design.spec.serves_lists:
            raise InputError(
                f"{design.path} decodes one code, so there is none to choose; leave out --code"
            )
        design = design.serving(arguments.code)
    core = design.one(arguments.sector)
    problem = design.problem(core)
    layout = _frame_layout(design, problem, arguments)
    try:
        frames = _frames(arguments, design, *layout)
    except InputError as error:
        if problem.members and not arguments.code and arguments.frames_file.exists():
            raise InputError(f"{error}; for another code than the first, add --code") from None
        if (
            design.spec.takes_streams
            and arguments.rounds is None
            and arguments.frames_file.exists()
        ):
            raise InputError(
                f"{error}; for another length than that of the design's circuit, add --rounds R"
            ) from None
        raise
    for path in filter(None, (arguments.frames_file, arguments.syndromes)):
        if arguments.out.is_file() and path.exists() and arguments.out.samefile(path):
            raise InputError(f"--out would overwrite the input {arguments.out}; name another file")
    if arguments.negate_llrs:
        frames = _negated(frames, problem, quantized=arguments.quantized)
    # The reader has already said what is odd about these frames.
    with warnings.catch_warnings(action="ignore", category=TannerforgeWarning):
        values = problem.port_values(frames, quantized=arguments.quantized)
    syndromes = _syndromes(arguments, engine, problem, len(values))

    answers = []
    converged = iterations = 0
    algorithm = ALGORITHMS.of(design.spec)
    totals: Counter[str] = Counter()
    # Each batch starts from a reset, so frames that depend on earlier ones stay in one.
    steps = [slice(None)] if core.interface.carries_state else _steps(len(values))
    with ExitStack() as stack:
        decoder = _decoder(engine, design, core, arguments, stack)
        bar = stack.enter_context(progress_bar("decoding", len(values), "frames"))
        for step in steps:
            if syndromes is None:
                decoded = decoder.decode_port_values(values[step])
            else:
                with warnings.catch_warnings(action="ignore", category=TannerforgeWarning):
                    decoded = decoder.decode_with_syndromes(
                        frames[step],
                        syndromes[step],
                        posteriors=False,
                        quantized=arguments.quantized,
                    )
            answers.append(decoded.bits)
            converged += int(decoded.converged.sum())
            iterations += int(decoded.iterations.sum())
            for name, counts in algorithm.counts([decoded]).items():
                totals[name] += int(counts.sum())
            bar.update(len(decoded.bits))
    bits = np.concatenate(answers) if answers else np.zeros((0, problem.answer_width), np.uint8)
    write_frames(arguments.out, bits, bits=True, format=arguments.out_format)
    mean = iterations / max(len(values), 1)
    data = {
        "source": decoder.source,
        "spec": design.spec.as_dict(),
        "frames": len(values),
        "converged": converged,
        "mean_iterations": mean,
    }
    text = (
        f"{converged:,} of {len(values):,} frames converged, in {mean:.2f} iterations on "
        f"average ({decoder.source}); wrote {arguments.out}"
    )
    facts, lines = algorithm.summary(len(values), totals)
    return Outcome(data=data | facts, text="\n".join([text, *lines]))


def _syndromes(
    arguments: argparse.Namespace, engine: str, problem: "Problem", frames: int
) -> "Array | None":
    from golden.formats.frames import read_frames

    if arguments.syndromes is None:
        return None
    if problem.spec.takes_syndromes:
        raise InputError(
            f"{problem.spec.decoder} takes its syndromes from --in; leave out --syndromes"
        )
    if engine != "golden":
        raise InputError("no core takes a syndrome beside its LLRs; use --engine golden")
    syndromes = read_frames(
        arguments.syndromes, problem.m, bits=True, numbering=arguments.numbering
    )
    if len(syndromes) != frames:
        raise InputError(
            f"{arguments.frames_file} has {frames:,} frames and {arguments.syndromes} has "
            f"{len(syndromes):,} syndromes; give one syndrome for each frame"
        )
    return syndromes


def _negated(llrs: "Array", problem: "Problem", *, quantized: bool) -> "Array":
    if problem.spec.takes_syndromes:
        raise InputError(f"{problem.spec.decoder} takes syndromes; leave out --negate-llrs")
    negated = -llrs
    if quantized and problem.spec.is_fixed_point:
        # Two's complement has no opposite of its lowest value, which saturates anyway.
        top = 2 ** (problem.spec.port_bits - 1)
        negated[negated == top] = top - 1
    return negated


def _steps(frames: int) -> Iterator[slice]:
    """Runs of frames that grow while they are quick, so that progress shows for any decoder."""
    start, size = 0, FIRST_STEP
    while start < frames:
        began = time.monotonic()
        yield slice(start, start + size)
        start += size
        if time.monotonic() - began < BRIEF_SECONDS:
            size = min(2 * size, LONGEST_STEP)


def _frame_layout(
    design: "Design", problem: "Problem", arguments: argparse.Namespace
) -> tuple[int, "Array | None"]:
    """Return a frame's width, and which of the circuit's detectors it has."""
    from golden.circuits.folding import MAX_ROUNDS, Fold
    from golden.formats.frames import format_without_width

    rounds, path = arguments.rounds, arguments.frames_file
    if not design.spec.takes_streams:
        if rounds is not None:
            raise InputError(f"{design.path} decodes frames of one length; leave out --rounds")
        return problem.frame_width, design.code.detectors
    silent = format_without_width(path, arguments.in_format)
    if silent and rounds is None:
        raise InputError(
            f"the core takes experiments of any length, and {silent} does not say how many rounds "
            f"those in {path} have; add --rounds R"
        )
    fold = Fold.of(design.code)
    beats = (rounds or fold.rounds.count) + 1
    if beats > MAX_ROUNDS + 1:
        raise InputError(f"{rounds:,} rounds are too many; use at most {MAX_ROUNDS:,}")
    kept = fold.kept_detectors(beats)
    drops_some = design.code.detectors is not None and not design.code.detectors.all()
    may_have_all = arguments.detectors == "all" or (silent and not arguments.detectors)
    if kept is None and drops_some and may_have_all:
        raise InputError(
            "the core reads one basis, and its circuit does not show which detectors of "
            f"{beats - 1:,} rounds are in that basis; give only those, with --detectors kept"
        )
    return fold.detectors(beats), kept


def _frames(
    arguments: argparse.Namespace, design: "Design", width: int, kept: "Array | None"
) -> "Array":
    from golden.formats.frames import format_without_width, read_frames

    path, given = arguments.frames_file, arguments.in_format
    read = partial(
        read_frames, path, format=given, variable=arguments.variable, numbering=arguments.numbering
    )
    if kept is None or kept.all():
        return read(width, bits=design.spec.takes_syndromes)
    if arguments.detectors == "all":
        return read(len(kept), bits=True)[:, kept]
    choice = f"the core reads {width:,} of its circuit's {len(kept):,} detectors"
    if not arguments.detectors and (silent := format_without_width(path, given)):
        raise InputError(
            f"{choice}, and {silent} does not say which {path} has; add --detectors all or kept"
        )
    try:
        return read(width, bits=True)
    except InputError as error:
        raise InputError(f"{error} ({choice}; --detectors all picks them out)") from None


def _decoder(
    engine: str, design: "Design", core: "Core", arguments: argparse.Namespace, stack: ExitStack
) -> "ProblemDecoder":
    if engine == "rtl":
        from sim.harness import RtlDecoder

        return RtlDecoder(design, core)
    if engine == "board":
        baud = baud_from(arguments)
        opening = board_decoder(design, arguments.port, sector=core.sector, baud=baud)
        return stack.enter_context(opening)

    from golden.decoders.factory import golden_decoder

    return golden_decoder(design.problem(core))
