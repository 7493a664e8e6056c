"""Channels that send a classical codeword, with its puncturing, filler and repetition."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.compiled import kernel
from golden.channels.base import Channel, Judgement, Shots
from golden.channels.flips import flip_llr
from golden.channels.judging import Judge
from golden.channels.sampling import Flips, random_codewords, stream_keys
from golden.codes.code import SINGLE, Code
from golden.decoders.protocol import Decoded


def sends_each_column_once(code: Code) -> bool:
    return np.array_equal(code.sent_columns, np.arange(code.n))


class Transmission(Channel):
    """A punctured column's LLR is 0, a filler's is +∞, and the copies of a column add up."""

    sectors = (SINGLE,)
    prefers_syndromes = False

    def __init__(self, code: Code, point: float, *, all_zero: bool) -> None:
        self.code, self.point, self.all_zero = code, point, all_zero
        self.judge = Judge(code, SINGLE)
        self.bits_per_shot = self.judge.bits
        self._sent_columns = None if sends_each_column_once(code) else code.sent_columns

    @abstractmethod
    def receive(self, sent: Bits, keys: Array) -> Array:
        """The LLRs of (shots, channel uses) bits, with noise from `stream_keys`."""

    @abstractmethod
    def decision_error(self, copies: int) -> float:
        """How often the hard decision is wrong on a column that is sent so many times."""

    def sent_errors(self) -> Array:
        """Return how often each column's hard decision is wrong. An unsent one is a coin toss."""
        copies = np.bincount(self.code.sent_columns, minlength=self.code.n)
        errors = np.full(self.code.n, 0.5)
        for count in np.unique(copies[copies > 0]):
            errors[copies == count] = self.decision_error(int(count))
        return errors

    def priors(self) -> Array:
        priors = self.sent_errors()
        priors[list(self.code.filler)] = 0
        return priors

    def draw(self, shots: int, seed: np.random.SeedSequence) -> Shots:
        keys = stream_keys(seed)
        if self.all_zero:
            codewords = np.zeros((shots, self.code.n), np.uint8)
        else:
            codewords = random_codewords(self.code.encoder, shots, keys[2])
        return ReceivedShots(self.judge, codewords, self.column_llrs(codewords, keys))

    def column_llrs(self, codewords: Bits, keys: Array) -> Array:
        """Return the (shots, n) LLRs of these codewords, with the rate matching undone."""
        if self._sent_columns is None:
            return self.receive(codewords, keys)
        llrs = np.zeros(codewords.shape)
        llrs[:, list(self.code.filler)] = np.inf
        received = self.receive(codewords.take(self._sent_columns, axis=1), keys)
        _combine(received, self._sent_columns, llrs)
        return llrs


class RateMatchedBsc(Transmission):
    """The binary symmetric channel, for a code that does not send each column once."""

    def __init__(self, code: Code, point: float, *, all_zero: bool) -> None:
        super().__init__(code, point, all_zero=all_zero)
        self._flips = Flips(point)
        # In single precision the copies' LLRs add without rounding, so a tie is exactly 0.
        self._llr = float(np.float32(flip_llr(point)))

    def describe(self) -> dict[str, Any]:
        return {"name": "bsc", "axis": "p", "sectors": [SINGLE], "all_zero": self.all_zero}

    def receive(self, sent: Bits, keys: Array) -> Array:
        received = sent.copy()
        received.reshape(-1)[self._flips.draw(sent.size, keys[0])] ^= 1
        return np.where(received, -self._llr, self._llr)

    def decision_error(self, copies: int) -> float:
        from scipy.special import bdtrc

        # With ties split evenly, an even number of votes does as well as one fewer.
        votes = copies - 1 + copies % 2
        return float(bdtrc(votes // 2, votes, min(self.point, 1 - self.point)))


class ReceivedShots(Shots):
    """A decoder of syndromes gets that of the hard decisions, and must find their errors."""

    def __init__(self, judge: Judge, codewords: Bits, llrs: Array) -> None:
        self._judge, self.codewords, self._llrs = judge, codewords, llrs

    def __len__(self) -> int:
        return len(self._llrs)

    def part(self, start: int, stop: int) -> Shots:
        return ReceivedShots(self._judge, self.codewords[start:stop], self._llrs[start:stop])

    def frames(self, sector: str, *, syndromes: bool) -> Array:
        return self._judge.syndromes(self._places, len(self)) if syndromes else self._llrs

    def judge(self, answers: Mapping[str, Decoded], *, syndromes: bool) -> Judgement:
        if syndromes:
            return self._judge.against_errors(answers[SINGLE], self._places, len(self))
        return self._judge.against_codewords(answers[SINGLE], self.codewords)

    @cached_property
    def _places(self) -> Array:
        return np.flatnonzero((self._llrs < 0) != self.codewords.view(bool))


@kernel
def _combine(received: Array, columns: Array, llrs: Array) -> None:
    for shot in range(len(llrs)):
        for use in range(len(columns)):
            llrs[shot, columns[use]] += received[shot, use]
