"""The flags that choose a channel and its points."""

import argparse
import math
import re
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from golden.channels.names import CHOICES, SETTINGS

if TYPE_CHECKING:
    from golden.channels.base import Channel
    from golden.codes.code import Code

MAX_POINTS = 1000


def points(text: str) -> list[float]:
    """Numbers and START:STOP:STEP ranges, between commas. A repeated point is kept once."""
    values = [float(value) for item in text.split(",") for value in _expand(item)]
    if len(values) > MAX_POINTS:
        raise argparse.ArgumentTypeError(f"{len(values):,} points are given; use {MAX_POINTS:,}")
    return list(dict.fromkeys(values))


def _expand(item: str) -> list[Decimal]:
    """In decimal, so that 0:0.3:0.1 ends at the very number that 0.3 means."""
    try:
        numbers = [float(part) for part in item.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
        raise argparse.ArgumentTypeError(
            f"{item!r} is not a point; use numbers or START:STOP:STEP, as in 1,1.5,2:3:0.25"
        )
    if len(numbers) == 1:
        return [Decimal(numbers[0])]
    start, stop, step = (Decimal(repr(number)) for number in numbers)
    if not step or not 0 <= (stop - start) / step < MAX_POINTS or abs(step) > abs(stop - start) > 0:
        raise argparse.ArgumentTypeError(
            f"steps of {step} do not lead from {start} to {stop} in 2 to {MAX_POINTS:,} points; "
            "write START:STOP:STEP"
        )
    return [start + index * step for index in range(int((stop - start) / step) + 1)]


def add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    # Before Python 3.14, argparse takes -1,0 and -2:2:1 for flags.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    group = parser.add_argument_group("channel")
    group.add_argument(
        "--channel",
        choices=list(SETTINGS),
        help="default: circuit for a circuit, depolarizing for a CSS pair, otherwise awgn",
    )
    group.add_argument(
        "--points",
        type=points,
        metavar="X,Y",
        help="values of p, or SNRs in dB; START:STOP:STEP is a range that includes STOP",
    )
    group.add_argument(
        "--snr",
        choices=CHOICES["snr"],
        help="what a point of awgn or rayleigh is: Eb/N0 (default), Es/N0 or 1/σ²",
    )
    group.add_argument(
        "--modulation", choices=CHOICES["modulation"], help="for awgn and rayleigh (default: bpsk)"
    )
    group.add_argument(
        "--interleaver",
        choices=CHOICES["interleaver"],
        help="how QAM deals bits to symbols: as 5G does (default), in order, or anew for each shot",
    )
    group.add_argument(
        "--knowledge",
        choices=CHOICES["knowledge"],
        help="what the receiver knows of rayleigh's gains (default: full)",
    )
    group.add_argument(
        "--trace",
        type=Path,
        metavar="FILE",
        help="for awgn: SNRs in dB, a column for each subcarrier and a line for each measurement",
    )
    group.add_argument(
        "--all-zero", action="store_true", help="send the all-zero codeword, not random ones"
    )


def channels_from(arguments: argparse.Namespace, code: "Code") -> list["Channel"]:
    """One channel for each point, in order."""
    from golden.channels.factory import make_channels

    settings = {key: getattr(arguments, key) for keys in SETTINGS.values() for key in keys}
    sector = getattr(arguments, "sector", None)
    return make_channels(code, arguments.channel, arguments.points, sector=sector, **settings)
