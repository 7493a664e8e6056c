"""Frames streaming through the lanes. A lane takes a new frame as soon as its own has finished.

One bit for each lane is kept as a word. Frames enter and leave through "planes": the same bits as
rows of bytes, one row for each eight lanes, so that a frame moves 64 bits at a time.
"""

from typing import Any

import numpy as np

from golden.base.compiled import kernel
from golden.decoders.lanes.checks import min_sum_pass, sum_product_pass
from golden.decoders.lanes.vectors import (
    VECTOR_BYTES,
    load,
    load_at,
    lowest_bit,
    mask_of,
    maximum,
    minimum,
    splat,
    store,
    store_at,
    where,
    word_of,
)


@kernel
def decode_frames(
    min_sum: Any,
    sum_product: Any,
    graph: Any,
    state: Any,
    limit: int,
    syndromes: Any,
    llrs: Any,
    answers: Any,
) -> None:
    """Fill `answers`. One of the two rules is None, and so is one of `syndromes` and `llrs`.

    Numba compiles away whatever depends on an argument that is None.
    Rows of `syndromes` and of the answers' bits are at least a vector long.
    """
    lanes, neutral = state.sums.shape[1], 1 if min_sum is None else 0
    waiting = busy = turn = 0
    while True:
        waiting, fresh = admit(graph, state, syndromes, llrs, answers, waiting, busy, turn)
        busy |= fresh
        if not busy:
            return

        if llrs is not None:  # noqa: SIM102 (Numba prunes only a plain test for None)
            if min_sum is not None:
                _to_start_values(min_sum, graph.prior_limits, state.priors, fresh)
        _begin_iteration(state, fresh)
        if sum_product is not None:
            sum_product_pass(sum_product, graph, state, fresh)
        if min_sum is not None:
            min_sum_pass(min_sum, graph, state, fresh)
        turn += 1
        violated = violations(graph, state, neutral)

        finished = ~violated
        if turn >= limit:
            for lane in range(lanes):
                finished |= np.int64(turn - state.entered[lane] == limit) << lane
        finished &= busy
        if finished:
            # An iteration never changes a codeword, so an unchanged answer was one from the start.
            at_once = 0 if llrs is None else fresh & ~violated & ~_changes(state, neutral)
            deliver(state, answers, finished, violated, at_once, turn)
            busy &= ~finished


@kernel
def admit(
    graph: Any,
    state: Any,
    syndromes: Any,
    llrs: Any,
    answers: Any,
    waiting: int,
    busy: int,
    turn: int,
) -> tuple[int, int]:
    """Put frames from `waiting` on into the free lanes. Returns the next frame, and those lanes."""
    frames, lanes = len(answers.converged), state.sums.shape[1]
    fresh, free = 0, (-1 if lanes == 64 else (1 << lanes) - 1) & ~busy
    while free and waiting < frames:
        lane = lowest_bit(free)
        if syndromes is not None:
            if _needs_no_iteration(syndromes, waiting, graph, answers):
                waiting += 1
                continue
            enter_bits(syndromes, waiting, state.syndrome_planes, lane)
        if llrs is not None:
            for column in range(llrs.shape[1]):
                state.priors[column, lane] = llrs[waiting, column]
        state.frames[lane], state.entered[lane] = waiting, turn
        waiting += 1
        fresh |= 1 << lane
        free &= free - 1
    if syndromes is not None:
        planes_to_words(state.syndrome_planes, state.syndromes)
    return waiting, fresh


@kernel
def _needs_no_iteration(syndromes: Any, frame: int, graph: Any, answers: Any) -> bool:
    """Answer a frame whose syndrome is the priors' own. At low noise most are."""
    width = syndromes.shape[1]
    for start in range(0, width, VECTOR_BYTES):
        at = min(start, width - VECTOR_BYTES)
        same = load_at(syndromes, frame * width + at) == load_at(graph.prior_syndrome, at)
        if word_of(same) != -1:
            return False
    width = answers.bits.shape[1]
    for start in range(0, width, VECTOR_BYTES):
        at = min(start, width - VECTOR_BYTES)
        store_at(answers.bits, frame * width + at, load_at(graph.prior_bits, at))
    answers.converged[frame], answers.iterations[frame] = True, 0
    return True


@kernel
def enter_bits(rows: Any, frame: int, planes: Any, lane: int) -> None:
    width = rows.shape[1]
    zero, bit = splat(planes, 0), splat(planes, 1 << (lane & 7))
    for start in range(0, width, VECTOR_BYTES):
        # The last vector overlaps the one before it, so that nothing is read past the row.
        at = min(start, width - VECTOR_BYTES)
        plane_at = (lane >> 3) * planes.shape[1] + at
        old = load_at(planes, plane_at)
        cleared = old ^ (old & bit)
        new = where(load_at(rows, frame * width + at) == zero, cleared, cleared ^ bit)
        store_at(planes, plane_at, new)


@kernel
def _leave_bits(planes: Any, lane: int, rows: Any, frame: int) -> None:
    width = rows.shape[1]
    zero, one, bit = splat(planes, 0), splat(planes, 1), splat(planes, 1 << (lane & 7))
    for start in range(0, width, VECTOR_BYTES):
        at = min(start, width - VECTOR_BYTES)
        chosen = load_at(planes, (lane >> 3) * planes.shape[1] + at) & bit
        store_at(rows, frame * width + at, where(chosen == zero, zero, one))


@kernel
def planes_to_words(planes: Any, words: Any) -> None:
    for index in range(len(words)):
        word = np.int64(0)
        for plane in range(8):
            word |= np.int64(planes[plane, index]) << 8 * plane
        words[index] = word


@kernel
def _to_start_values(rule: Any, limits: Any, priors: Any, fresh: int) -> None:
    """Saturate the fresh lanes' LLRs, and apply `MinSumSpec.start_value`."""
    zero = splat(priors, 0)
    step, is_fresh = splat(priors, rule.negated_zero), mask_of(priors, fresh)
    for column in range(len(priors) if fresh else 0):
        llr = load(priors, column)
        limit = splat(priors, limits[column])
        start = where(llr < zero, maximum(llr, zero - limit) + step, minimum(llr, limit))
        store(priors, column, where(is_fresh, start, llr))


@kernel
def _begin_iteration(state: Any, fresh: int) -> None:
    priors, posteriors, sums = state.priors, state.posteriors, state.sums
    is_fresh = mask_of(sums, fresh)
    for column in range(len(sums)):
        prior = load(priors, column)
        store(posteriors, column, where(is_fresh, prior, load(sums, column)))
        store(sums, column, prior)


@kernel
def violations(graph: Any, state: Any, neutral: int) -> int:
    """Take the estimates, and return the lanes in which they break some check."""
    sums, estimates, syndromes = state.sums, state.estimates, state.syndromes
    starts, columns = graph.row_starts, graph.edge_columns
    threshold = splat(sums, neutral)
    for column in range(len(sums)):
        estimates[column] = word_of(load(sums, column) < threshold)
    violated = 0
    for row in range(len(starts) - 1):
        parity = syndromes[row]
        for edge in range(starts[row], starts[row + 1]):
            parity ^= estimates[columns[edge]]
        violated |= parity
    return violated


@kernel
def _changes(state: Any, neutral: int) -> int:
    """The lanes whose estimate is not their priors' own decision."""
    priors, estimates = state.priors, state.estimates
    threshold = splat(priors, neutral)
    changed = 0
    for column in range(len(priors)):
        changed |= estimates[column] ^ word_of(load(priors, column) < threshold)
    return changed


@kernel
def deliver(state: Any, answers: Any, lanes: int, violated: int, at_once: int, turn: int) -> None:
    planes, estimates, sums = state.estimate_planes, state.estimates, state.sums
    for plane in range((sums.shape[1] + 7) >> 3):
        if lanes >> 8 * plane & 255:
            for column in range(len(estimates)):
                planes[plane, column] = estimates[column] >> 8 * plane
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        frame = state.frames[lane]
        _leave_bits(planes, lane, answers.bits, frame)
        answers.converged[frame] = not violated >> lane & 1
        answers.iterations[frame] = 0 if at_once >> lane & 1 else turn - state.entered[lane]
        if len(answers.posteriors):
            source = state.priors if at_once >> lane & 1 else sums
            for column in range(len(sums)):
                answers.posteriors[frame, column] = source.flat[column * sums.shape[1] + lane]
