"""Port values of every kind: noise from light to hopeless, and corner cases."""

from functools import lru_cache

import numpy as np

from golden.base.arrays import Array, Bits
from golden.codes import gf2
from golden.decoders.message_spec import MessageSpec
from golden.decoders.problem import Problem, message_type, quantize

KINDS = 16
"""Frames take turns among this many kinds, so that even a short run has them all."""


def noisy_frames(problem: Problem, kinds: Array, random: np.random.Generator) -> Array:
    """One frame of each of these kinds."""
    return (_syndromes if problem.spec.takes_syndromes else _llrs)(problem, kinds, random)


@lru_cache(maxsize=2)
def _encoder(problem: Problem) -> gf2.Elimination:
    return gf2.Elimination(problem.matrix)


def _syndromes(problem: Problem, kinds: Array, random: np.random.Generator) -> Array:
    frames, m, n = len(kinds), problem.m, problem.n
    # Min-sum gives up at about one error for every six checks; the weights straddle that.
    weights = 0.5 + random.random((frames, 1)) ** 2 * max(2, 0.3 * min(m, n))
    syndromes = gf2.multiply(problem.matrix, random.random((frames, n), np.float32) < weights / n)
    # A faulty check keeps a frame running while the rest of the graph saturates.
    faulty = np.flatnonzero((kinds == 1) | (kinds == 9))
    syndromes[faulty, random.integers(m, size=len(faulty))] ^= 1
    syndromes[kinds == 3] = random.integers(2, size=((kinds == 3).sum(), m))
    corners = np.flatnonzero(kinds == 5)
    syndromes[corners[0::2]] = 0
    syndromes[corners[1::2]] = 1
    return syndromes


def _llrs(problem: Problem, kinds: Array, random: np.random.Generator) -> Array:
    encoder = _encoder(problem)
    words = encoder.encode(random.integers(2, size=(len(kinds), problem.n - encoder.rank)))
    return noisy_llrs(words, problem.spec, kinds, random)


def noisy_llrs(
    words: Bits,
    spec: MessageSpec,
    kinds: Array,
    random: np.random.Generator,
    most_noise: Array | float = 1.0,
) -> Array:
    """Return port values of these kinds for the codewords. `most_noise` is a deviation."""
    (frames, n), limit, signs = words.shape, spec.limit, 1.0 - 2 * words
    noise = (
        most_noise * random.uniform(0.25, 1.0, (frames, 1)) * random.standard_normal(words.shape)
    )
    gain = limit * 2 ** random.uniform(-3, 0, (frames, 1))
    levels = gain * (signs + noise)
    hard = np.sign(signs + noise)
    levels[kinds == 1] = (hard * limit)[kinds == 1]
    levels[kinds == 7] = (hard * np.ceil(gain / 2))[kinds == 7]
    levels[kinds == 9] *= random.random(((kinds == 9).sum(), n)) < 0.7
    values = quantize(levels, spec)
    # The port also takes −limit − 1, which no quantizer of ours produces.
    values[(values == -limit) & (random.random(values.shape) < 0.5)] = -limit - 1
    values[kinds == 3] = random.integers(-limit - 1, limit + 1, ((kinds == 3).sum(), n))
    corners = np.flatnonzero(kinds == 5)
    values[corners] = np.resize([-limit - 1, 0, limit, -1], len(corners))[:, None]
    return values.astype(message_type(spec))
