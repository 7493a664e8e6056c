"""Square QAM with the Gray mapping of 3GPP TS 38.211, section 5.1, on any Gaussian channel.

A symbol's even bits choose its real part, and its odd bits its imaginary part. The receiver knows
the phase, so the two parts are separate amplitudes, and each arrives as y = a·x + σ·z. As in BPSK,
the mean energy is 1 for each bit.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.compiled import kernel
from golden.channels.gaussian import Gaussian
from golden.channels.names import BITS_PER_SYMBOL
from golden.channels.normals import fill_normal
from golden.channels.sampling import STEP, below, portable, word
from golden.channels.transmission import Transmission

_TINY = 1e-250
"""A sum of likelihoods below this may have lost terms to underflow."""
_GRID = 1024


def amplitudes(bits: int) -> Array:
    """Return the amplitude of each label of so many bits. The label's first bit is its lowest."""
    signs = 1 - 2 * (np.arange(2**bits)[:, None] >> np.arange(bits) & 1)
    levels = signs[:, -1]
    for bit in reversed(range(bits - 1)):
        levels = signs[:, bit] * (2 ** (bits - 1 - bit) - levels)
    return np.asarray(levels * math.sqrt(3 * bits / (4**bits - 1)))


def seats(uses: int, width: int, interleaver: str) -> Array:
    """Return width · symbol + bit for each sent bit, and then for the last symbols' padding.

    `block` is TS 38.212, section 5.4.2.2: the first sent bits become every symbol's first bit.
    """
    symbols = -(-uses // width)
    places = np.arange(symbols * width)
    return places.reshape(symbols, width).T.ravel() if interleaver == "block" else places


class Qam(Transmission):
    """Takes σ and the symbols' gains from `medium`, and gives the exact LLR of each bit."""

    def __init__(self, medium: Gaussian, *, interleaver: str) -> None:
        super().__init__(medium.code, medium.point, all_zero=False)
        self.medium, self.interleaver = medium, interleaver
        self._width = BITS_PER_SYMBOL[medium.modulation]
        self._amplitudes = amplitudes(self._width // 2)
        self._uses = len(self.code.sent_columns)
        self._seats = seats(self._uses, self._width, interleaver)

    def describe(self) -> dict[str, Any]:
        return self.medium.describe() | {"interleaver": self.interleaver}

    def receive(self, sent: Bits, keys: Array) -> Array:
        shots, symbols = len(sent), len(self._seats) // self._width
        bits = np.empty((shots, len(self._seats)), np.uint8)
        taken = np.tile(self._seats.astype(np.uint32), (shots, 1))
        _seat(keys[3], sent, self.interleaver == "random", taken, bits)
        labels = bits.reshape(shots, symbols, self._width // 2, 2)
        levels = self._amplitudes[sum(labels[:, :, bit] << bit for bit in range(labels.shape[2]))]
        gains, noise = self.medium.gains(shots, symbols, keys[1]), np.empty(levels.shape)
        fill_normal(keys[0], noise.reshape(-1))
        received = gains[:, :, None] * levels + self.medium.sigma * noise
        llrs = demap(received, gains[:, :, None], self.medium.sigma, self._amplitudes)
        return np.take_along_axis(
            llrs.swapaxes(2, 3).reshape(bits.shape), taken[:, : self._uses], axis=1
        )

    def decision_error(self, copies: int) -> float:
        """The mean over a symbol's bits. It is exact for one copy."""
        return float(_combined(copies * _strengths(self._bit_errors.mean())))

    def sent_errors(self) -> Array:
        """A symbol's first bits are safer than its last, so each column has a rate of its own."""
        if self.interleaver == "random":
            return super().sent_errors()
        strengths = _strengths(self._bit_errors)[self._seats[: self._uses] % self._width // 2]
        return _combined(np.bincount(self.code.sent_columns, strengths, self.code.n))

    @cached_property
    def _bit_errors(self) -> Array:
        """How often the LLR of each bit of an amplitude has the wrong sign."""
        gains, shares = self.medium.gain_distribution()
        rates = [_sign_errors(self._amplitudes * gain / self.medium.sigma) for gain in gains]
        return np.asarray(shares @ np.array(rates))


def demap(received: Array, gains: Array, sigma: float, levels: Array) -> Array:
    """Return the exact LLRs of each received amplitude, along a further axis."""
    llrs = np.empty((*received.shape, len(levels).bit_length() - 1))
    flat = received.ravel(), np.broadcast_to(gains, received.shape).flatten()
    _demap(*flat, sigma, levels, np.empty((2, len(levels))), llrs.reshape(-1, llrs.shape[-1]))
    return llrs


def _sign_errors(levels: Array) -> Array:
    """At σ = 1. The LLRs change sign near the levels' midpoints only where the noise is weak."""
    from scipy.special import ndtr

    grid = np.linspace(-1, 1, _GRID) * (levels.max() + 8)
    rates = []
    for bit, llrs in enumerate(demap(grid, np.ones(1), 1.0, levels).T):
        decisions = llrs < 0
        left = np.flatnonzero(decisions[:-1] != decisions[1:])
        roots = grid[left] + (grid[1] - grid[0]) * llrs[left] / (llrs[left] - llrs[left + 1])
        edges = np.concatenate([[-np.inf], roots, [np.inf]]) - levels[:, None]
        low, high = edges[:, :-1], edges[:, 1:]
        # Each interval is measured from its nearer tail, which keeps a small rate's digits.
        chances = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
        wrong = decisions[[0, *(left + 1)]] != (np.arange(len(levels)) >> bit & 1)[:, None]
        rates.append(chances[wrong].sum() / len(levels))
    return np.array(rates)


def _strengths(errors: Array) -> Array:
    """Return 1/σ² of the BPSK channels with these error rates. Copies are taken to add in it."""
    from scipy.special import ndtri

    return np.asarray(ndtri(errors) ** 2)


def _combined(strengths: Array) -> Array:
    from scipy.special import ndtr

    return np.asarray(np.vectorize(portable)(ndtr(-np.sqrt(strengths))))


@kernel
def _seat(state: np.uint64, sent: Array, shuffles: bool, taken: Array, bits: Array) -> None:
    """Put each shot's bits, and random padding, in its row of seats, which may be shuffled."""
    for shot in range(len(sent)):
        row = taken[shot]
        for use in range(len(row) if shuffles else 0):
            state += STEP
            other = below(state, use + 1)
            row[use], row[other] = row[other], row[use]
        for use in range(sent.shape[1]):
            bits[shot, row[use]] = sent[shot, use]
        for use in range(sent.shape[1], len(row)):
            state += STEP
            bits[shot, row[use]] = word(state) & np.uint64(1)


@kernel
def _log_sum(metrics: Array, bit: int, value: int) -> float:
    """Return log Σ exp over the labels whose bit has this value, however small the terms are."""
    best, total = -math.inf, 0.0
    for label in range(len(metrics)):
        if label >> bit & 1 == value:
            best = max(best, metrics[label])
    for label in range(len(metrics)):
        if label >> bit & 1 == value:
            total += math.exp(metrics[label] - best)
    return best + math.log(total)


@kernel
def _demap(
    received: Array, gains: Array, sigma: float, levels: Array, room: Array, llrs: Array
) -> None:
    metrics, weights, scale = room[0], room[1], -0.5 / (sigma * sigma)
    for place in range(len(received)):
        best = -math.inf
        for label in range(len(levels)):
            distance = received[place] - gains[place] * levels[label]
            metrics[label] = scale * distance * distance
            best = max(best, metrics[label])
        for label in range(len(levels)):
            weights[label] = math.exp(metrics[label] - best)
        for bit in range(llrs.shape[1]):
            zeros = ones = 0.0
            for label in range(len(levels)):
                if label >> bit & 1:
                    ones += weights[label]
                else:
                    zeros += weights[label]
            if min(zeros, ones) > _TINY:
                llr = math.log(zeros / ones)
            else:
                llr = _log_sum(metrics, bit, 0) - _log_sum(metrics, bit, 1)
            # Single precision hides the last digits of exp and log.
            llrs[place, bit] = np.float32(llr)
