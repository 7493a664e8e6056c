"""Frames for Relay, on which hopeless noise would cost thousands of iterations each."""

from dataclasses import replace

import numpy as np

from golden.base.arrays import Array
from golden.decoders.problem import Problem
from golden.decoders.relay.fast import FastRelay
from golden.decoders.relay.reference import RelayDecoded
from golden.decoders.relay.spec import RelaySpec

SPARE_LEGS = 4
"""A brief frame ends within this many legs more than the fewest."""
FIRST_LONG_FRAME, LONG_FRAME_EVERY = 100, 256
RELAYED_EVERY = 8


def with_legs(problem: Problem[RelaySpec], legs: int, values: Array) -> RelayDecoded:
    """Return the answers of the same decoder with only so many later legs."""
    spec = replace(problem.spec, legs=legs, solutions=min(problem.spec.solutions, legs + 1))
    decoded = FastRelay(replace(problem, spec=spec)).decode_port_values(values)
    assert isinstance(decoded, RelayDecoded)
    return decoded


def briefly(problem: Problem[RelaySpec], values: Array) -> tuple[RelayDecoded, Array]:
    """Return the answers after a few legs, and whether each frame has ended by then."""
    spec = problem.spec
    legs = min(spec.legs, spec.solutions + SPARE_LEGS)
    decoded = with_legs(problem, legs, values)
    return decoded, (decoded.legs < legs) | (legs == spec.legs)


def within_reach(problem: Problem[RelaySpec], values: Array, spares: Array) -> Array:
    """`values`, with most long frames replaced by brief ones that still need a later leg."""
    spec = problem.spec
    pool = np.concatenate([values, spares])
    decoded, brief = briefly(problem, pool)
    relayed = brief & decoded.converged & (decoded.legs >= spec.solutions)
    stand_ins = pool[relayed if relayed.any() else brief]

    replaced = ~brief[: len(values)]
    for start in range(FIRST_LONG_FRAME, len(values), LONG_FRAME_EVERY):
        replaced[start + np.flatnonzero(replaced[start:])[:1]] = False
    # This place holds plain noise, and is among a run's deep frames.
    replaced[2::RELAYED_EVERY] |= relayed.any() & brief[2 : len(values) : RELAYED_EVERY]
    result = values.copy()
    result[replaced] = np.resize(stand_ins, (replaced.sum(), problem.m))
    return result
