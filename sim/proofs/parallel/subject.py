"""Which module of a file is the parallel core that a proof is about."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Subject:
    """The module has its core's ports. The names of its blocks start with that core's `top`."""

    module: str
    limit_bits: int = 0
    """The width of the further port `limit`, whose value is from 1 to the built-in limit."""
