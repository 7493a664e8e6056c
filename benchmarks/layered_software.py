"""The layered decoder's golden model: its error rates, and the speed of its twin.

It has its default 10 iterations, and `bp` and `minsum` have 20. Name parts to run only those.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import defaults
from benchmarks.common import Scoreboard, reference_data, run_parts
from benchmarks.defaults import counts, run
from benchmarks.panel import classical
from golden.base.parallel import one_processor
from golden.channels.factory import make_channel
from golden.decoders.factory import golden_decoder
from golden.decoders.problem import Problem
from golden.decoders.registry import make_spec

CURVES = {
    "N576_K288_hlayered_NMS_i100_WiMAX": ("wimax_576_1_2", "alpha=0.825,iterations=100"),
    "N648_K540_hlayered_NMS_i10_Wi-Fi": ("wifi_648_5_6", "alpha=1"),
    "N16200_K11880_hlayered_NMS_i10_DVB-S2": ("dvbs2_16200_3_4", "alpha=0.75"),
    "N16200_K14400_hlayered_NMS_i10_DVB-S2": ("dvbs2_16200_8_9", "alpha=0.75"),
}
"""AFF3CT's reference files on Gaussian noise, each with its code and settings."""
HIGHEST_RATE, LOWEST_RATE = 0.3, 1e-4
"""Of the points that are replayed. Above it a curve is too flat to give a gap."""
MOST_COLUMNS = 1.5e9
"""In all the frames of one point."""
TIMED = {
    "wimax_576_1_2": (2.5, 20_000),
    "wifi_1944_1_2": (2.0, 8192),
    "nr_ldpc_8448_25344": (1.6, 1024),
}
"""Each code's Eb/N0 and frames."""
REPEATS = 7


def gaps(board: Scoreboard) -> None:
    defaults.gaps(board, "layered")


def floors(board: Scoreboard) -> None:
    tally = run(classical("wifi_1944_1_2"), "layered", 3.5, 1e7, 100)
    board.at_most(f"wifi_1944_1_2 at 3.5 dB ({counts(tally)})", tally.errors / tally.shots, 1e-6)
    spec = make_spec("layered").as_dict()
    doubled = f"layered:offset={spec['offset']:g},llr_scale={2 * spec['llr_scale']:g}"
    defaults.past_the_waterfall(board, {"default": "layered", "doubled": doubled})


def widths(board: Scoreboard) -> None:
    defaults.widths(board, "layered")


def published_points(name: str) -> list[tuple[float, int, int]]:
    """Return each point's Eb/N0, frames and frame errors."""
    lines = (reference_data() / "curves/aff3ct/ldpc" / f"LDPC_{name}.txt").read_text().splitlines()
    rows = [line.replace("|", " ").split() for line in lines if "||" in line and line[0] != "#"]
    return [(float(row[1]), int(row[2]), int(row[4])) for row in rows]


def curves(board: Scoreboard) -> None:
    """A point's gap is how much less Eb/N0 the published curve needs for our error rate."""
    for name, (code_name, settings) in CURVES.items():
        code, points = classical(code_name), published_points(name)
        snrs, all_frames, all_errors = np.array(points).T
        falls = np.maximum.accumulate(np.log(all_frames / all_errors))
        found = []
        for snr, frames, errors in points:
            if LOWEST_RATE <= errors / frames <= HIGHEST_RATE and frames * code.n <= MOST_COLUMNS:
                tally = run(
                    code, f"layered:bits=float,{settings}", snr, MOST_COLUMNS // code.n, 400
                )
                fall = np.log(tally.shots / max(tally.errors, 0.5))
                found.append(snr - float(np.interp(fall, falls, snrs)))
                board.note(
                    f"{code_name} at {snr} dB: {counts(tally)}, published {errors:,} in "
                    f"{frames:,}; gap {found[-1]:+.3f} dB"
                )
        what = f"{code_name}, largest gap in dB of {len(found)} points"
        board.at_most(what, round(max(map(abs, found)), 3), 0.05)


def speed(board: Scoreboard) -> None:
    """In processor time on one core. The decoders take turns, so that a busy host slows both."""
    for name, (snr, count) in TIMED.items():
        code = classical(name)
        shots = make_channel(code, "awgn", snr).draw(count, np.random.SeedSequence(1))
        llrs = shots.frames("h", syndromes=False)
        specs = map(make_spec, ("layered", defaults.FORMER))
        decoders = [golden_decoder(Problem.of(code, spec)) for spec in specs]
        inputs: dict[str, list[Callable[[], object]]] = {
            "LLRs": [partial(each.decode_batch, llrs) for each in decoders],
            "port values": [
                partial(each.decode_port_values, each.port_values(llrs)) for each in decoders
            ],
        }
        for kind, calls in inputs.items():
            seconds = np.zeros((REPEATS, len(calls)))
            for repeat, turn in np.ndindex(seconds.shape):
                start = time.process_time()
                with one_processor():
                    calls[turn]()
                seconds[repeat, turn] = time.process_time() - start
            ours, flooding = np.median(seconds, axis=0) / count * 1e6
            what = f"{name} from {kind}, {ours:.3g} µs against {flooding:.3g} µs, times as fast"
            board.at_least(what, round(flooding / ours, 2), 3)


if __name__ == "__main__":
    run_parts([gaps, floors, widths, curves, speed], "numba")
