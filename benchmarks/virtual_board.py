"""A full-size core on the virtual board, through the UART and the driver."""

from benchmarks.common import Scoreboard, build, tannerforge

FRAMES = 1000


def main() -> None:
    board = Scoreboard("verilator", "pyserial")
    design = build("144_12", "--code", "144_12")
    for sector in ("hx", "hz"):
        run = tannerforge("hil", design, "--sector", sector, "--frames", FRAMES)
        (core,) = run.data["cores"]
        board.require(
            f"144_12 {sector}: {core['mismatches']} mismatches in {core['frames']:,} frames "
            f"({core['source']}, {run.seconds:.0f} s)",
            core["mismatches"] == 0 and core["frames"] == FRAMES,
        )
        latency = core["latency"]
        board.note(
            f"{latency['min_cycles']} to {latency['max_cycles']} cycles; "
            f"{FRAMES / core['seconds']:.0f} frames a second; {core['repeats']} sent again"
        )
    board.finish()


if __name__ == "__main__":
    main()
