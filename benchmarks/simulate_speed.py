"""A whole `simulate` against the decoding in it: `python -m benchmarks.simulate_speed`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import Run, Scoreboard, run_parts, tannerforge
from golden.base.parallel import usable_processors

SHOTS = 10_000_000
LAYERED_SHOTS = 100_000
QUANTUM = ("--code", "255_32", "--channel", "depolarizing", "--points", 0.02)
WIRELESS = ("--code", "nr_ldpc_8448_25344", "--decoder", "layered", "--points", 1.6)


def simulate(shots: int, workers: int, task: Sequence[object] = QUANTUM) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return tannerforge(
            *("simulate", *task),
            *("--max-shots", shots, "--workers", workers, "--out", Path(folder) / "stats.csv"),
        )


def quantum(board: Scoreboard) -> None:
    simulate(1000, 1)  # Fills the cache of compiled code.
    start_up = simulate(1, 1)
    board.note(f"start-up: {start_up.seconds:.2f} s, {start_up.megabytes:.0f} MB")
    errors = set()
    for workers in sorted({1, usable_processors()}):
        short, run = simulate(SHOTS // 10, workers), simulate(SHOTS, workers)
        (point,) = run.data["points"]
        errors.add(point["errors"])
        # A decoder's first call loads its compiled code, which belongs to start-up.
        decoding = (point["seconds"] - start_up.data["points"][0]["seconds"]) / workers
        board.note(
            f"--workers {workers}: {point['errors']:,} errors in {point['shots']:,} shots (golden) "
            f"in {run.seconds:.2f} s, of which {decoding:.2f} s is decoding"
        )
        board.at_most(
            "time after start-up, over decoding", (run.seconds - start_up.seconds) / decoding, 2
        )
        board.at_most("peak memory, MB", run.megabytes, 1000)
        board.at_most(
            "memory, over that of a tenth of the shots", run.megabytes / short.megabytes, 1.2
        )
    board.require("the counts do not depend on the workers", len(errors) == 1)


def layered(board: Scoreboard) -> None:
    simulate(1000, 1, WIRELESS)  # Fills the caches of compiled code and of the health check.
    start_up, run = simulate(1, 1, WIRELESS), simulate(LAYERED_SHOTS, 1, WIRELESS)
    (point,) = run.data["points"]
    decoding = point["seconds"] - start_up.data["points"][0]["seconds"]
    rest = run.seconds - start_up.seconds - decoding
    board.note(
        f"{point['shots']:,} shots (golden) in {run.seconds:.2f} s and {run.megabytes:.0f} MB, of "
        f"which {start_up.seconds:.2f} s is start-up; a shot takes "
        f"{1e6 * decoding / point['shots']:.1f} µs to decode, and "
        f"{1e6 * rest / point['shots']:.1f} µs for all else"
    )
    board.at_most("time after start-up, over decoding", 1 + rest / decoding, 2)


if __name__ == "__main__":
    run_parts([quantum, layered], "numba", "numpy")
