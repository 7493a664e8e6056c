"""Full-size cores against the golden model, in both simulators and in the C++ harness."""

from pathlib import Path

from benchmarks.common import Scoreboard, build, reference_data, tannerforge


def check(board: Scoreboard, design: Path, frames: int, *words: str) -> None:
    run = tannerforge("verify", design, "--frames", frames, "--seed", 0, *words)
    board.require(
        f"{design.name} {' '.join(words)}: {run.data['mismatches']} mismatches in "
        f"{run.data['frames']:,} frames for each core (rtl, {run.seconds:.0f} s)",
        run.data["mismatches"] == 0 and run.data["frames"] >= frames,
    )


def main() -> None:
    board = Scoreboard("verilator", "cocotb")
    wimax = reference_data() / "matrices" / "aff3ct" / "WIMAX_288_576.alist"
    quantum = build("255_32", "--code", "255_32")
    classical = [build(f"wimax_{bits}", "--code", wimax, "--bits", bits) for bits in (6, 8)]
    for design in [quantum, *classical]:
        check(board, design, 2000, "--simulator", "verilator")
        check(board, design, 50, "--simulator", "icarus")
    check(board, quantum, 1_000_000, "--harness")
    board.finish()


if __name__ == "__main__":
    main()
