"""Random numbers that depend on the seed alone.

NumPy may change its distributions between versions, so only its SeedSequence is used. Words come
from SplitMix64, and flips from integer thresholds. `normals` turns words into normal numbers.
"""

import math

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.compiled import kernel
from golden.codes.gf2 import Elimination

STEP = np.uint64(0x9E3779B97F4A7C15)
"""A stream's state advances by this for each word."""

_GAP_BITS = 62
_LONGEST_GAP = 2048
_GUIDE_BITS = 12
_LEAST_POWER = -12


def stream_keys(seed: np.random.SeedSequence) -> Array:
    """The first states of four streams: two for noise, then two for what is sent."""
    return seed.generate_state(4, np.uint64)


def portable(number: float) -> float:
    """A result of exp, log or pow without the last digits, on which maths libraries differ."""
    return float(f"{number:.11e}")


@kernel
def word(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel
def below(state: np.uint64, bound: int) -> np.int64:
    """A whole number from 0 up to, but not including, a `bound` under 2^24."""
    return np.int64(((word(state) >> np.uint64(24)) * np.uint64(bound)) >> np.uint64(40))


class Flips:
    """Independent events of probability p. It draws the gaps between them, so few cost little."""

    def __init__(self, p: float) -> None:
        self._p = p
        numerator, denominator = p.as_integer_ratio()
        tails = [1 << _GAP_BITS]
        for _ in range(_LONGEST_GAP):
            tails.append(tails[-1] * (denominator - numerator) // denominator)
        # A gap is at least g when a uniform number is below tails[g].
        self._tails = np.array([*tails, 0], np.int64)
        tops = np.arange(1, 2**_GUIDE_BITS + 1, dtype=np.int64) << (_GAP_BITS - _GUIDE_BITS)
        self._guide = (np.searchsorted(-self._tails, -tops, "right") - 1).astype(np.int16)

    def draw(self, trials: int, key: np.uint64) -> Array:
        """The trials that have an event, in rising order."""
        room = int(trials * self._p + 4 * math.sqrt(trials * self._p)) + 1
        while True:
            places = np.empty(room, np.int64)
            count = _draw_places(key, self._tails, self._guide, trials, places)
            if count < room:
                return places[:count]
            room *= 2


class UnequalFlips:
    """Independent events in each shot, one for each probability.

    Those within a factor of two are drawn together at the power of two above them, and thinned.
    """

    def __init__(self, probabilities: Array) -> None:
        self._n = len(probabilities)
        powers = np.clip(np.frexp(probabilities)[1], _LEAST_POWER, 0)
        self._classes = []
        for power in np.unique(powers).tolist():
            columns = np.flatnonzero(powers == power)
            self._classes.append((Flips(2.0**power), columns, probabilities[columns] / 2.0**power))

    def draw(self, shots: int, seed: np.random.SeedSequence) -> Array:
        """shot · n + index for each event, in rising order."""
        keys = seed.generate_state(2 * len(self._classes), np.uint64).reshape(-1, 2)
        parts = []
        for (flips, columns, shares), (first, second) in zip(self._classes, keys, strict=True):
            places = flips.draw(shots * len(columns), first)
            parts.append(places[: _thin(second, places, columns, shares, self._n)])
        return np.sort(np.concatenate(parts))


@kernel
def _thin(state: np.uint64, places: Array, columns: Array, shares: Array, n: int) -> int:
    count = 0
    for place in places:
        state += STEP
        shot, member = divmod(place, len(columns))
        places[count] = shot * n + columns[member]
        count += uniform(state) <= shares[member]
    return count


@kernel
def _draw_places(state: np.uint64, tails: Array, guide: Array, trials: int, places: Array) -> int:
    place = count = 0
    while count < len(places):
        state += STEP
        number = np.int64(word(state) >> np.uint64(64 - _GAP_BITS))
        gap = guide[number >> (_GAP_BITS - _GUIDE_BITS)]
        while number < tails[gap + 1]:
            gap += 1
        place += gap
        if place >= trials:
            break
        if gap < _LONGEST_GAP:
            places[count] = place
            count += 1
            place += 1
    return count


@kernel
def uniform(state: np.uint64) -> float:
    """Above 0, and at most 1."""
    return float(np.int64(word(state) >> np.uint64(11)) + 1) * 2.0**-53


def random_codewords(encoder: Elimination, shots: int, key: np.uint64) -> Bits:
    """(shots, n) uniform codewords, encoded 64 at a time."""
    messages = np.empty((-(-shots // 64), len(encoder.information_columns)), np.uint64)
    fill_words(key, messages.reshape(-1))
    return encoder.encode_packed(messages, shots)


@kernel
def fill_words(state: np.uint64, out: Array) -> None:
    for place in range(len(out)):
        state += STEP
        out[place] = word(state)
