"""The layered twin's compiled loop. A lane takes a new frame as soon as its own has finished.

The posteriors are the state's `sums`. Lanes that are `fresh` have no old messages.
"""

from typing import Any, NamedTuple

import numpy as np

from golden.base.compiled import kernel
from golden.decoders.lanes.checks import scale_minima
from golden.decoders.lanes.stream import deliver, enter_bits, planes_to_words, violations
from golden.decoders.lanes.transpose import TILE_BYTES, transpose_tile
from golden.decoders.lanes.vectors import (
    VECTOR_BYTES,
    load,
    load_at,
    lowest_bit,
    mask_of,
    maximum,
    minimum,
    saturated_difference,
    sign_bits,
    splat,
    store,
    store_at,
    where,
)


class Limits(NamedTuple):
    """The largest magnitudes of an LLR, of a Q that takes every message, and of any Q."""

    llr: float
    unsure: float
    extrinsic: float
    is_narrow: bool
    """Whether a posterior is narrower than its lane, whose own saturation then does not do."""


@kernel
def decode_frames(
    rule: Any,
    limits: Any,
    steps: Any,
    state: Any,
    limit: int,
    llrs: Any,
    syndromes: Any,
    answers: Any,
) -> None:
    """Fill `answers`. Every frame gets an iteration, even if it was a codeword already.

    `syndromes` has no rows if they are all zero. Every row is at least a vector long.
    """
    lanes = state.sums.shape[1]
    waiting = busy = turn = np.int64(0)
    while True:
        fresh, free = np.int64(0), (-1 if lanes == 64 else (1 << lanes) - 1) & ~busy
        first = waiting
        # The other lanes read a row that is needed anyway, which spares the cache.
        for lane in range(lanes):
            state.starts[lane] = 0
        while free and waiting < len(llrs):
            lane = lowest_bit(free)
            if len(syndromes):
                enter_bits(syndromes, waiting, state.syndrome_planes, lane)
            state.frames[lane], state.entered[lane] = waiting, turn
            state.starts[lane] = (waiting - first) * llrs.shape[1]
            waiting += 1
            fresh |= 1 << lane
            free &= free - 1
        busy |= fresh
        if not busy:
            return
        if not turn:
            # Idle lanes copy the first frame, so that none computes on stale memory.
            fresh = np.int64(-1)
        if fresh:
            _enter_llrs(rule, limits, llrs, first, waiting, state, fresh)
            if len(syndromes):
                planes_to_words(state.syndrome_planes, state.syndromes)

        _iterate(rule, limits, steps, state, fresh)
        turn += 1
        violated = violations(steps, state, np.int64(0))
        finished = ~violated
        for lane in range(lanes):
            finished |= np.int64(turn - state.entered[lane] == limit) << lane
        if finished := finished & busy:
            deliver(state, answers, finished, violated, np.int64(0), turn)
            busy &= ~finished


@kernel
def _enter_llrs(
    rule: Any, limits: Any, llrs: Any, first: int, stop: int, state: Any, fresh: int
) -> None:
    """Give the fresh lanes the start values of frames `first` to `stop`."""
    sums, arrivals, starts = state.sums, state.arrivals, state.starts
    zero, top, bottom = splat(sums, 0), splat(sums, limits.llr), splat(sums, -limits.llr)
    step, is_fresh = splat(sums, rule.negated_zero), mask_of(sums, fresh)
    width = llrs.shape[1]
    size = (stop - first) * width * llrs.itemsize
    # The last vector, or tile, overlaps the one before it, so that nothing is read past the end.
    for start in range(0, size, VECTOR_BYTES):
        at = min(start, size - VECTOR_BYTES)
        llr = load_at(llrs, first * width * llrs.itemsize + at)
        store_at(arrivals, at, where(llr < zero, maximum(llr, bottom) + step, minimum(llr, top)))
    side = TILE_BYTES // llrs.itemsize
    for column in range(0, width, side):
        transpose_tile(arrivals, starts, min(column, width - side), is_fresh, sums)


@kernel
def _iterate(rule: Any, limits: Any, steps: Any, state: Any, fresh: int) -> None:
    """`update` of the reference model, for every step."""
    sums, messages, scratch, pending = state.sums, state.messages, state.scratch, state.pending
    starts, columns, syndromes = steps.row_starts, steps.edge_columns, state.syndromes
    zero, minus, limit = splat(sums, 0), splat(sums, -1), splat(sums, rule.limit)
    negated_zero, is_fresh = splat(sums, rule.negated_zero), mask_of(sums, fresh)
    unsure, top = splat(sums, limits.unsure), splat(sums, limits.extrinsic)

    def extrinsic(edge: Any) -> Any:
        posterior = load(sums, columns[np.uint64(edge)])
        value = where(is_fresh, posterior, saturated_difference(posterior, load(messages, edge)))
        if limits.is_narrow:
            value = maximum(minimum(value, top), negated_zero - top)
        return value, maximum(value, negated_zero - value)

    def accept(edge: Any, value: Any, size: Any, message: Any, largest: Any) -> None:
        message = where(largest < size, zero, message)
        store(messages, edge, message)
        store(sums, columns[np.uint64(edge)], value + message)

    for step in range(len(steps.first_rows) - 1):
        first_edge = np.int64(starts[steps.first_rows[step]])
        first_turn, last_turn = steps.first_turns[step], steps.first_turns[step + 1]
        for row in range(steps.first_rows[step], steps.first_rows[step + 1]):
            first = second = limit
            signs = where(mask_of(sums, syndromes[np.uint64(row)]), minus, zero)
            start, stop = np.int64(starts[np.uint64(row)]), np.int64(starts[np.uint64(row + 1)])
            for edge in range(start, stop):
                value, size = extrinsic(edge)
                store(scratch, edge - start, value)
                second = minimum(second, maximum(first, size))
                first = minimum(first, size)
                signs = signs ^ value
            for_others, for_owner = scale_minima(rule, first, second, sums)
            for_others = where(sign_bits(signs), zero - for_others, for_others)
            for_owner = where(sign_bits(signs), zero - for_owner, for_owner)
            # A check that is satisfied agrees with all its columns, and any other with none.
            largest = where(sign_bits(signs), top, unsure)
            for edge in range(start, stop):
                value = load(scratch, edge - start)
                size = maximum(value, negated_zero - value)
                message = where(size == first, for_owner, for_others)
                message = where(sign_bits(value), zero - message, message)
                if first_turn == last_turn:
                    accept(edge, value, size, message, largest)
                else:
                    store(pending, edge - first_edge, message)
        for turn in range(first_turn, last_turn):
            edge = steps.turns[turn]
            value, size = extrinsic(edge)
            message = load(pending, edge - first_edge)
            accept(edge, value, size, message, where(sign_bits(message ^ value), top, unsure))
