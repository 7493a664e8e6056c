"""`tannerforge decode`."""

import argparse
from pathlib import Path

from golden import options
from golden.support.command import Outcome
from golden.support.errors import InputError

SUMMARY = "Decode a file of frames with a design's golden model or its Verilog."
EXAMPLE = "tannerforge decode build/255_32 --sector hx --in syndromes.01 --out errors.01"

FRAMES_PER_STEP = 16384


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_design_arguments(parser)
    parser.add_argument(
        "--in",
        dest="frames_file",
        type=Path,
        required=True,
        metavar="FILE",
        help="syndromes in Stim's 01 format, LLRs one frame to a line, or .npy",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="the estimates: 01 format, or .npy"
    )
    parser.add_argument(
        "--engine", choices=["golden", "rtl"], default="golden", help="default: %(default)s"
    )
    parser.add_argument(
        "--quantized", action="store_true", help="the LLRs are the port's integers already"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    import numpy as np

    from golden.decoders.base import ProblemDecoder
    from golden.decoders.factory import golden_decoder
    from golden.decoders.osd import OsdDecoded, Stage
    from golden.decoders.spec import OsdSpec
    from golden.formats.frames import read_frames, write_frames
    from golden.support.progress import progress_bar
    from hdl.design.folder import load_design

    design = load_design(arguments.design)
    core = design.one(arguments.sector)
    problem = design.problem(core)
    frames = read_frames(
        arguments.frames_file, problem.frame_width, bits=design.spec.takes_syndromes
    )
    if arguments.out.is_file() and arguments.out.samefile(arguments.frames_file):
        raise InputError(f"--out would overwrite the input {arguments.out}; name another file")
    values = problem.port_values(frames, quantized=arguments.quantized)
    if arguments.engine == "rtl":
        from sim.harness import RtlDecoder

        decoder: ProblemDecoder = RtlDecoder(design, core)
    else:
        decoder = golden_decoder(problem)

    estimates = np.zeros((len(values), problem.n), np.uint8)
    converged = iterations = 0
    stages = np.zeros(len(Stage), np.int64)
    with progress_bar("decoding", len(values), "frames") as bar:
        for start in range(0, len(values), FRAMES_PER_STEP):
            step = slice(start, start + FRAMES_PER_STEP)
            decoded = decoder.decode_port_values(values[step])
            estimates[step] = decoded.bits
            converged += int(decoded.converged.sum())
            iterations += int(decoded.iterations.sum())
            if isinstance(decoded, OsdDecoded):
                stages += [(decoded.stage == stage).sum() for stage in Stage]
            bar.update(len(decoded.bits))
    write_frames(arguments.out, estimates, bits=True)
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
    if isinstance(design.spec, OsdSpec):
        data["stages"] = {stage.name.lower(): int(stages[stage]) for stage in Stage}
        text += "\nmin-sum answered {:,}, OSD {:,}, and neither {:,}".format(*stages)
    return Outcome(data=data, text=text)
