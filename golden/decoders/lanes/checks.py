"""One flooding iteration over all checks, for every lane at once.

Each pass reads the last posteriors and messages, writes the new messages over the old, and
gathers them into `sums`, which start as the priors. `fresh` lanes have no old messages.
"""

from typing import Any, NamedTuple

import numpy as np

from golden.base.compiled import inlined, kernel
from golden.decoders.lanes.vectors import (
    load,
    mask_of,
    maximum,
    minimum,
    shift_down,
    sign_bits,
    splat,
    store,
    where,
)


class SumProductRule(NamedTuple):
    sure: float = 1 - 2.0**-50
    """The largest tanh that a check passes on. It is an LLR of about 35."""
    ratio_limit: float = 1e280


class MinSumRule(NamedTuple):
    """A spec's check rule, in numbers. α is numerator / 2^shift."""

    limit: float
    alpha: float
    offset: float
    numerator: int
    shift: int
    bias: int
    by_terms: bool
    negated_zero: int

    @classmethod
    def of(cls, spec: Any) -> "MinSumRule":
        numerator, shift = spec.alpha_fraction if spec.is_fixed_point else (0, 0)
        return cls(
            limit=float(spec.limit),
            alpha=spec.alpha,
            offset=spec.offset,
            numerator=numerator,
            shift=shift,
            bias=spec.rounding_bias if spec.is_fixed_point else 0,
            by_terms=spec.rounding == "terms",
            negated_zero=-1 if spec.ones_complement else 0,
        )


@inlined
def scale_minima(rule: Any, first: Any, second: Any, like: Any) -> Any:
    """max(α · x − offset, 0) of both minima, rounded as `MinSumSpec.scale` does it."""
    a = b = zero = splat(like, 0)
    if isinstance(like.flat[0], np.float64):
        a, b = first * splat(like, rule.alpha), second * splat(like, rule.alpha)
    elif rule.shift == 0:
        a, b = first, second
    elif rule.by_terms:
        for bit in range(rule.shift - 1, -1, -1):
            first, second = shift_down(first, 1), shift_down(second, 1)
            if rule.numerator >> bit & 1:
                a, b = a + first, b + second
    else:
        # Long multiplication that drops a bit of the product at each step, so as to fit the lane.
        for bit in range(rule.shift):
            if rule.numerator >> bit & 1:
                a, b = a + first, b + second
            if rule.bias >> bit & 1:
                a, b = a + splat(like, 1), b + splat(like, 1)
            a, b = shift_down(a, 1), shift_down(b, 1)
    if rule.offset:
        offset = splat(like, rule.offset)
        a, b = maximum(a - offset, zero), maximum(b - offset, zero)
    return a, b


@kernel
def min_sum_pass(rule: Any, graph: Any, state: Any, fresh: int) -> None:
    messages, posteriors, sums = state.messages, state.posteriors, state.sums
    starts, columns, syndromes = graph.row_starts, graph.edge_columns, state.syndromes
    zero, minus, limit = splat(sums, 0), splat(sums, -1), splat(sums, rule.limit)
    negated_zero = splat(sums, rule.negated_zero)
    is_fresh, scratch = mask_of(sums, fresh), state.scratch
    for row in range(len(starts) - 1):
        # Starting the minima at the limit saturates every message.
        first = second = limit
        signs = where(mask_of(sums, syndromes[row]), minus, zero)
        start, stop = np.int64(starts[row]), np.int64(starts[row + 1])
        for edge in range(start, stop):
            value = load(posteriors, columns[np.uint64(edge)]) - where(
                is_fresh, zero, load(messages, edge)
            )
            size = maximum(value, negated_zero - value)
            store(scratch, 2 * (edge - start), value)
            store(scratch, 2 * (edge - start) + 1, size)
            second = minimum(second, maximum(first, size))
            first = minimum(first, size)
            signs = signs ^ value
        for_others, for_owner = scale_minima(rule, first, second, sums)
        for_others = where(sign_bits(signs), zero - for_others, for_others)
        for_owner = where(sign_bits(signs), zero - for_owner, for_owner)
        for edge in range(start, stop):
            value, size = load(scratch, 2 * (edge - start)), load(scratch, 2 * (edge - start) + 1)
            message = where(size == first, for_owner, for_others)
            message = where(sign_bits(value), zero - message, message)
            store(messages, edge, message)
            column = columns[np.uint64(edge)]
            store(sums, column, load(sums, column) + message)


@kernel
def sum_product_pass(rule: Any, graph: Any, state: Any, fresh: int) -> None:
    """The exact rule on likelihood ratios e^LLR, which needs no exponential or logarithm."""
    messages, posteriors, sums = state.messages, state.posteriors, state.sums
    starts, columns, before = graph.row_starts, graph.edge_columns, state.scratch
    one, minus_one = splat(sums, 1), splat(sums, -1)
    sure, surely_not = splat(sums, rule.sure), splat(sums, -rule.sure)
    largest, smallest = splat(sums, rule.ratio_limit), splat(sums, 1 / rule.ratio_limit)
    is_fresh = mask_of(sums, fresh)
    for row in range(len(starts) - 1):
        start, stop = np.int64(starts[row]), np.int64(starts[row + 1])
        # Products before and after each edge, since dividing its own tanh out could be 0 / 0.
        product = where(mask_of(sums, state.syndromes[row]), minus_one, one)
        for edge in range(start, stop):
            total, own = load(posteriors, columns[edge]), where(is_fresh, one, load(messages, edge))
            tanh = (total - own) / (total + own)
            store(messages, edge, tanh)
            store(before, edge - start, product)
            product = product * tanh
        product = one
        for edge in range(stop - 1, start - 1, -1):
            others = maximum(minimum(load(before, edge - start) * product, sure), surely_not)
            product = product * load(messages, edge)
            message = (one + others) / (one - others)
            store(messages, edge, message)
            gathered = load(sums, columns[edge]) * message
            store(sums, columns[edge], maximum(minimum(gathered, largest), smallest))
