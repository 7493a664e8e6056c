"""When things happen in the adapters. Cycle 0 follows the handshake of a frame's first beat."""

from typing import Any

SETUP, DELAY = 1, 0
"""The least that the receiver and the sender allow, because no memory lies behind them."""


def start_cycle(beats: Any) -> Any:
    """Return the cycle that is cycle 0 of the core inside, after a packet of so many beats."""
    return SETUP + beats + 2


def latency(beats_in: Any, inside: Any, beats_out: Any) -> Any:
    """Return the latency of a frame for which the core takes `inside` cycles."""
    return start_cycle(beats_in) + inside + SETUP + DELAY + 1 + beats_out
