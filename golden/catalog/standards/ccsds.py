"""The near-Earth LDPC code of CCSDS 131.0-B, known as C2."""

from golden.codes.code import Code
from golden.codes.constructions import quasi_cyclic

_LIFT = 511
_SHIFTS = (
    "0,176 12,239 0,352 24,431 0,392 151,409 0,351 9,359 "
    "0,307 53,329 0,207 18,281 0,399 202,457 0,247 36,261",
    "99,471 130,473 198,435 260,478 215,420 282,481 48,396 193,445 "
    "273,430 302,451 96,379 191,386 244,467 364,470 51,382 192,414",
)
"""Each block is the sum of two circulants."""


def c2() -> Code:
    """The basic (8176, 7156) code, without the shortening to (8160, 7136)."""
    base = [[list(map(int, block.split(","))) for block in row.split()] for row in _SHIFTS]
    return Code.classical(quasi_cyclic(base, _LIFT)).with_lift(_LIFT)
