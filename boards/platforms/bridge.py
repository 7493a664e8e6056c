"""The USB chip between a board's UART and the host, and the baud rates that it can make."""

import math
from dataclasses import dataclass

from golden.base.errors import InputError

TOLERANCE = 0.03
"""How far FTDI's drivers let a rate be from the one asked for."""


@dataclass(frozen=True)
class Bridge:
    """An FTDI chip divides its fastest rate by 1, by 1.5, or by any number of eighths from 2 up."""

    name: str
    fastest_baud: int

    def require_baud(self, baud: int, board_title: str) -> None:
        rates = self._rates_around(baud)
        if all(abs(rate / baud - 1) > TOLERANCE for rate in rates):
            fault = (
                f"stops at {self.fastest_baud:,} baud"
                if baud > self.fastest_baud
                else f"cannot make {baud:,} baud"
            )
            remedies = " or ".join(f"--baud {rate}" for rate in rates)
            raise InputError(f"the {board_title}'s {self.name} {fault}; use {remedies}")

    def _rates_around(self, baud: int) -> list[int]:
        wanted = max(self.fastest_baud / baud, 1)
        steps = 8 if wanted >= 2 else 2
        divisors = {math.floor(wanted * steps) / steps, math.ceil(wanted * steps) / steps}
        return sorted(round(self.fastest_baud / divisor) for divisor in divisors)


FT231X = Bridge("FT231X", 3_000_000)
HI_SPEED_FTDI = Bridge("USB bridge", 12_000_000)
"""The FT2232H and the FT4232H."""
