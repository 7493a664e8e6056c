"""A rough area from the matrix's size alone, for when synthesis is more than is needed."""

from golden.decoders.spec import MinSumSpec

LUTS_PER_EDGE_AND_BIT = 7.4
"""Fitted to Yosys's UltraScale counts. A test keeps it honest."""


def rough_luts(edges: int, spec: MinSumSpec) -> int:
    """Six-input LUTs, to two significant digits."""
    return int(float(f"{edges * (spec.bits - 1) * LUTS_PER_EDGE_AND_BIT:.2g}"))
