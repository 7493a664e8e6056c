"""Standard normal numbers from a ziggurat, with their whole tail.

A word of the stream picks a layer and a point in it. About 98.5% of those points are accepted at
once, so a whole chunk of words is tried in vectors, and the few doubtful points are then settled
in order. The numbers are exactly those of a loop that takes one word at a time.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from golden.base.arrays import Array
from golden.base.compiled import compiled, kernel
from golden.channels.sampling import STEP, fill_words, portable, uniform
from golden.decoders.lanes.vectors import (
    VECTOR_BYTES,
    Vector,
    intrinsic,
    load_at,
    lowest_bit,
    maximum,
    splat,
    store,
    store_at,
    word_of,
)

CHUNK = 256
_LANES = VECTOR_BYTES // 8
_SPAN = 32
"""So many points are moved together."""
_TOP_BIT = -(2**63)
_LAYERS = 256
_TAIL = 3.6541528853610088
_LAYER_AREA = 4.92867323399e-3


def _layer_widths() -> Array:
    widths = [portable(_LAYER_AREA / math.exp(-(_TAIL**2) / 2)), _TAIL]
    while len(widths) < _LAYERS:
        height = _LAYER_AREA / widths[-1] + math.exp(-(widths[-1] ** 2) / 2)
        widths.append(portable(math.sqrt(-2 * math.log(height))))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.array([portable(math.exp(-width * width / 2)) for width in _WIDTHS])


@intrinsic
def _points(typing: Any, words: Any, first: Any, widths: Any) -> Any:
    """Return the points of a vector of words, and the widths of the layers above theirs.

    The two widths are neighbours in the table. Loading them as pairs is faster than two gathers.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def shuffled(left: Any, right: Any, order: Any) -> Any:
            indices = ir.VectorType(ir.IntType(32), len(order))(list(order))
            return builder.shuffle_vector(left, right, indices)

        def joined(parts: list[Any]) -> Any:
            if len(parts) == 1:
                return parts[0]
            left, right = joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])
            return shuffled(left, right, range(2 * left.type.count))

        def loaded(address: Any, kind: Any) -> Any:
            return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)

        whole, pair = ir.IntType(64), ir.VectorType(ir.DoubleType(), 2)
        start = builder.gep(
            context.make_array(words)(context, builder, values[0]).data, values[1:2]
        )
        table, pairs = context.make_array(widths)(context, builder, values[2]).data, []
        for lane in range(_LANES):
            layer = builder.and_(
                builder.load(builder.gep(start, [whole(lane)])), whole(_LAYERS - 1)
            )
            pairs.append(loaded(builder.gep(table, [layer]), pair))
        even, odd = joined(pairs[::2]), joined(pairs[1::2])
        order = [lane + (_LANES - 1) * (lane % 2) for lane in range(_LANES)]
        own, above = shuffled(even, odd, order), shuffled(even, odd, [each + 1 for each in order])
        bits = loaded(start, ir.VectorType(whole, _LANES))
        signed = builder.sitofp(builder.ashr(bits, bits.type([11] * _LANES)), own.type)
        points = builder.fmul(builder.fmul(signed, own.type([2.0**-52] * _LANES)), own)
        return context.make_tuple(builder, signature.return_type, [points, above])

    return types.UniTuple(Vector(types.float64, _LANES), 2)(words, types.int64, widths), emit


@compiled
def workspace() -> tuple[Array, ...]:
    """Return room for `next_normals`, which leaves its numbers in the first of these arrays."""
    size = CHUNK + 2 * _SPAN
    memory = np.zeros(5 * size + _LANES)
    # A vector that straddles two cache lines takes twice as long.
    memory = memory[(VECTOR_BYTES - np.int64(memory.ctypes.data) % VECTOR_BYTES) // 8 :]
    rows = memory[: 5 * size].reshape(5, size)
    return rows[0], rows[1], rows[2].view(np.uint64), rows[3].view(np.uint8), rows[4].view(np.int64)


@kernel
def _from_tail(state: np.uint64) -> tuple[float, int]:
    """Return the size of a number beyond the lowest layer, and how many words that took."""
    used = 0
    while True:
        excess = -math.log(uniform(state + np.uint64(used + 1) * STEP)) / _TAIL
        used += 2
        if -2 * math.log(uniform(state + np.uint64(used) * STEP)) > excess * excess:
            # Single precision hides the logarithm's last digits.
            return _TAIL + float(np.float32(excess)), used


@kernel
def _list_doubts(doubts: Array, tried: int, places: Array) -> int:
    """List the ones of `doubts`. Writing a few places too many spares unforeseeable branches."""
    count = 0
    for index in range((tried + 63) // 64):
        rest = doubts[index]
        while True:
            for _ in range(3):
                places[count] = 64 * index + lowest_bit(rest | _TOP_BIT)
                count += rest != 0
                rest &= rest - 1
            if not rest:
                break
    return count


@kernel
def _move(points: Array, start: int, stop: int, normals: Array, target: int) -> None:
    """Move whole spans, since an excess costs less than a loop of unforeseeable length."""
    while True:
        for lane in range(0, _SPAN, _LANES):
            store_at(normals, 8 * (target + lane), load_at(points, 8 * (start + lane)))
        start, target = start + _SPAN, target + _SPAN
        if start >= stop:
            return


@kernel
def next_normals(state: np.uint64, most: int, room: Any) -> tuple[np.uint64, int]:
    """Make up to `most` numbers in a `workspace`. Return the stream's state, and their count."""
    normals, points, words, doubts, places = room
    tried = min(most, CHUNK)
    vectors = (tried + _LANES - 1) // _LANES
    fill_words(state, words[: vectors * _LANES])
    for vector in range(vectors):
        values, above = _points(words, vector * _LANES, _WIDTHS)
        store(points, vector, values)
        doubts[vector] = ~word_of(maximum(values, splat(points, 0) - values) < above)

    # The point of word `used` is the next to be taken, and becomes number `count`.
    used = count = 0
    for doubt in range(_list_doubts(doubts.view(np.int64), tried, places)):
        place = places[doubt]
        if not used <= place < tried:
            continue
        _move(points, used, place + 1, normals, count)
        count += place - used
        value, layer = points[place], words[place] & np.uint64(_LAYERS - 1)
        at = state + np.uint64(place + 1) * STEP
        if layer:
            low, high = _HEIGHTS[layer], _HEIGHTS[layer + np.uint64(1)]
            count += low + uniform(at + STEP) * (high - low) < math.exp(-value * value / 2)
            used = place + 2
        else:
            size, extra = _from_tail(at)
            normals[count] = math.copysign(size, value)
            count, used = count + 1, place + 1 + extra
    if used < tried:
        _move(points, used, tried, normals, count)
        count, used = count + tried - used, tried
    return state + np.uint64(used) * STEP, count


@compiled
def fill_normal(state: np.uint64, out: Array) -> np.uint64:
    """Fill `out` with the stream's next numbers, and return its new state."""
    room, done = workspace(), 0
    while done < len(out):
        state, count = next_normals(state, len(out) - done, room)
        part = out[done:]
        for place in range(count):
            part[place] = room[0][place]
        done += count
    return state
