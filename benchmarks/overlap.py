"""The frames a clock of the `255_32` core with `overlap`, against the default core's."""

import subprocess
from pathlib import Path

import numpy as np

from benchmarks.common import WORK, Scoreboard, build
from golden.channels.factory import make_channel
from golden.decoders.factory import golden_decoder
from hdl.design.folder import load_design
from hdl.design.ports import expected_outputs, pack_inputs
from sim.simulators.source import VerilogSource
from sim.simulators.verilator import build_harness

FRAMES = 50_000
MOST_SECONDS = 600


def cycles_per_frame(board: Scoreboard, decoder: str) -> float:
    """Return the mean, with frames at p = 0.02 always on offer, and every answer taken at once."""
    flags = "--code", "255_32", "--decoder", decoder, "--sector", "hx"
    design = load_design(build(f"255_32-{decoder}", *flags))
    core = design.one("hx")
    problem, answers = design.problem(core), WORK / "answers.bin"
    shots = make_channel(design.code, "depolarizing", 0.02).draw(FRAMES, np.random.SeedSequence(1))
    values = shots.frames("hx", syndromes=True)
    source = VerilogSource(core, design.verilog(core))
    program = build_harness(source, Path(__file__).with_suffix(".cpp"))
    run = subprocess.run(
        [program, str(core.in_bits // 8), str(core.out_bits // 8), answers],
        input=pack_inputs(core, problem, values).data.tobytes(),
        capture_output=True,
        check=True,
        timeout=MOST_SECONDS,
    )
    due = expected_outputs(
        core, problem, values, golden_decoder(problem).decode_port_values(values)
    )
    is_right = answers.read_bytes() == due.beats.data.tobytes()
    board.require(f"{decoder}: all {FRAMES:,} estimates are the golden model's", is_right)
    cycles = int(run.stdout) / FRAMES
    board.note(f"{cycles:.3f} cycles a frame (rtl), at a mean latency of {due.cycles.mean():.3f}")
    return cycles


def main() -> None:
    board = Scoreboard("verilator")
    usual, overlapped = (cycles_per_frame(board, each) for each in ("sbms", "sbms:overlap=true"))
    board.at_least("frames a clock with overlap, against without", usual / overlapped, 1.4)
    board.finish()


if __name__ == "__main__":
    main()
