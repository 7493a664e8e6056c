"""Turning frames, which are rows in memory, into vectors with one frame in each lane."""

from typing import Any

from llvmlite import ir
from numba import types

from golden.decoders.lanes.vectors import VECTOR_BYTES, intrinsic

TILE_BYTES = 16
"""Processors interleave within pieces of this size in one instruction."""
_PIECES = VECTOR_BYTES // TILE_BYTES
_WORD = ir.IntType(64)


@intrinsic
def transpose_tile(typing: Any, rows: Any, starts: Any, column: Any, mask: Any, to: Any) -> Any:
    """Set to[c, lane] = rows.flat[starts[lane] + c] in the lanes of `mask`.

    It does so for `TILE_BYTES` of columns c, from `column` on.
    """
    side = TILE_BYTES * 8 // rows.dtype.bitwidth

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source, offsets, target = (
            context.make_array(signature.args[at])(context, builder, values[at]).data
            for at in (0, 1, 4)
        )
        piece = ir.VectorType(context.get_value_type(rows.dtype), side)
        source = builder.gep(source, [values[2]])

        def shuffle(left: Any, right: Any, picks: list[int]) -> Any:
            indices = ir.VectorType(ir.IntType(32), len(picks))(picks)
            return builder.shuffle_vector(left, right, indices)

        def gather(lanes: range) -> Any:
            if len(lanes) == 1:
                start = builder.load(builder.gep(offsets, [_WORD(lanes[0])]))
                address = builder.bitcast(builder.gep(source, [start]), piece.as_pointer())
                return builder.load(address, align=1)
            halves = gather(lanes[: len(lanes) // 2]), gather(lanes[len(lanes) // 2 :])
            return shuffle(*halves, list(range(len(lanes) * side)))

        vectors = [gather(range(first, _PIECES * side, side)) for first in range(side)]
        # Each round rotates the bits of (vector, place) by one, until the two have swapped.
        for _ in range(side.bit_length() - 1):
            vectors = [
                shuffle(vectors[at], vectors[at + side // 2], _interleaved(side, half))
                for at in range(side // 2)
                for half in (0, 1)
            ]
        target = builder.bitcast(target, vectors[0].type.as_pointer())
        for at, vector in enumerate(vectors):
            row = builder.gep(target, [builder.add(values[2], _WORD(at))])
            builder.store(builder.select(values[3], vector, builder.load(row, align=1)), row, 1)

    return types.void(rows, starts, types.int64, mask, to), emit


def _interleaved(side: int, half: int) -> list[int]:
    """Return the picks that interleave the lower or upper halves of two vectors' pieces."""
    return [
        (source * _PIECES + piece) * side + half * side // 2 + place
        for piece in range(_PIECES)
        for place in range(side // 2)
        for source in (0, 1)
    ]
