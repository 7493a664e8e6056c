"""A board against the golden model: every output bit, and the cycles counted on chip."""

import time
from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from boards.link.driver import Board
from boards.link.protocol import LinkSizes
from golden.base.progress import progress_bar
from golden.decoders.factory import draw_stimuli, golden_decoder
from hdl.design.ports import expected_outputs, pack_inputs
from sim.compare import (
    Mismatch,
    compare_answer,
    depths_to_check,
    warn_of_other_timing,
    wrong_frames,
)
from sim.harness import chunk_frames

_STEP_BYTES = 8192
"""Sent between two updates of the progress bar. Many windows, so that the line stays full."""


@dataclass(frozen=True, kw_only=True)
class BoardCheck:
    frames: int
    mismatches: int
    first: Mismatch | None
    latencies: dict[int, int]
    """How many frames took each number of cycles."""
    seconds: float

    @property
    def mean_cycles(self) -> float:
        return sum(cycles * count for cycles, count in self.latencies.items()) / self.frames

    def as_dict(self) -> dict[str, Any]:
        return {
            "frames": self.frames,
            "mismatches": self.mismatches,
            "first_mismatch": self.first and asdict(self.first),
            "latency": {
                "min_cycles": min(self.latencies),
                "mean_cycles": self.mean_cycles,
                "max_cycles": max(self.latencies),
                "histogram": self.latencies,
            },
            "seconds": self.seconds,
        }


def check_board(board: Board, frames: int, seed: int) -> BoardCheck:
    core, problem = board.core, board.design.problem(board.core)
    golden, chunk = golden_decoder(problem), chunk_frames(core)
    frame_bits = core.in_bits * (core.interface.frames.beats or 1)
    step = max(16, 8 * _STEP_BYTES // max(frame_bits, core.out_bits, 128))
    warn_of_other_timing(core)
    latencies: Counter[int] = Counter()
    mismatches, first, seconds = 0, None, 0.0
    with progress_bar(f"decoding on the {board.source}", frames, "frames") as bar:
        for number, offset in enumerate(range(0, frames, chunk)):
            drawn = draw_stimuli(problem, min(chunk, frames - offset), seed + (number << 64))
            # A board cannot store a packet that is too long, so the first frame takes its place.
            drawn[pack_inputs(core, problem, drawn).counts > LinkSizes.of(core).in_beats] = drawn[0]
            for start in range(0, len(drawn), step):
                values = drawn[start : start + step]
                inputs = pack_inputs(core, problem, values)
                due = expected_outputs(core, problem, values, golden.decode_port_values(values))
                mismatched: set[int] = set()
                for depth in depths_to_check(core):
                    began, timed = time.perf_counter(), depth == 1
                    seen = board.decode(inputs, depth)
                    if timed:
                        seconds += time.perf_counter() - began
                        latencies.update(seen.cycles.tolist())
                    wrong = wrong_frames(core, seen, due, timed=timed)
                    if wrong and first is None:
                        frame = offset + start + wrong[0]
                        pair = seen.only(wrong[0]), due.only(wrong[0])
                        first = compare_answer(core, problem, frame, *pair, timed=timed)
                    mismatched.update(wrong)
                mismatches += len(mismatched)
                bar.update(len(values))
    return BoardCheck(
        frames=frames,
        mismatches=mismatches,
        first=first,
        latencies=dict(sorted(latencies.items())),
        seconds=seconds,
    )
