"""Gaussian noise: alone, over Rayleigh fading, or over a measured trace.

Each bit arrives as y = a·x + σ·z, where x is +1 for 0 and −1 for 1, z is standard normal, and the
gain a has mean square 1. QPSK is Gray-coded: two such bits that share one gain. `qam` sends
larger symbols through the same gains.
"""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.compiled import compiled, kernel
from golden.base.errors import InputError
from golden.channels.names import AXES, BITS_PER_SYMBOL
from golden.channels.normals import fill_normal
from golden.channels.runs import consecutive_runs, receive_runs
from golden.channels.sampling import STEP, below, portable
from golden.channels.traces import Trace
from golden.channels.transmission import Transmission
from golden.codes.code import Code

_ROOT_PI = math.sqrt(math.pi)
_RAYLEIGH_MEAN = _ROOT_PI / 2
_RAYLEIGH_VARIANCE = 1 - math.pi / 4


def snr_at_unit_noise(code: Code, snr: str, modulation: str) -> float:
    """The SNR in this convention, not in dB, when σ = 1."""
    if snr == "ebn0":
        if not code.message_bits:
            raise InputError(f"{code.name} carries no message, so it has no Eb/N0; use --snr esn0")
        return 1 / (2 * code.rate)
    return BITS_PER_SYMBOL[modulation] / 2 if snr == "esn0" else 1.0


class Gaussian(Transmission):
    """A subclass says what the symbols' gains are."""

    name = "awgn"

    def __init__(
        self, code: Code, point: float, *, snr: str, modulation: str, all_zero: bool
    ) -> None:
        super().__init__(code, point, all_zero=all_zero)
        self.snr, self.modulation = snr, modulation
        variance = snr_at_unit_noise(code, snr, modulation) / 10 ** (point / 10)
        self.sigma = portable(math.sqrt(variance))

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "axis": AXES[self.snr],
            "modulation": self.modulation,
            "all_zero": self.all_zero,
        }

    @abstractmethod
    def gains(self, shots: int, symbols: int, key: np.uint64) -> Array:
        """Draw the (shots, symbols) gains."""

    @abstractmethod
    def gain_distribution(self) -> tuple[Array, Array]:
        """Return gains and their shares, over which a smooth function can be averaged."""

    def receive(self, sent: Bits, keys: Array) -> Array:
        return self._arrivals(sent, keys, known=True)

    def _arrivals(self, sent: Bits, keys: Array, *, known: bool) -> Array:
        """Return the LLRs if the gains are `known`, and otherwise y."""
        width, out = BITS_PER_SYMBOL[self.modulation], np.empty(sent.shape)
        gains = self.gains(len(sent), -(-sent.shape[1] // width), keys[1])
        fill_normal(keys[0], out.reshape(-1))
        _modulate(sent, gains, width, self.sigma, known, out)
        return out


class Awgn(Gaussian):
    def __init__(self, code: Code, point: float, **settings: Any) -> None:
        super().__init__(code, point, **settings)
        self._runs = consecutive_runs(code.sent_columns)
        self._unsent = np.array(code.punctured, np.intp), np.array(code.filler, np.intp)

    def gains(self, shots: int, symbols: int, key: np.uint64) -> Array:
        return np.ones((shots, symbols))

    def gain_distribution(self) -> tuple[Array, Array]:
        return np.ones(1), np.ones(1)

    def column_llrs(self, codewords: Bits, keys: Array) -> Array:
        """The same numbers in one pass over memory, for a fast decoder waits on this channel."""
        llrs = np.empty(codewords.shape)
        receive_runs(keys[0], codewords, self._runs, *self._unsent, self.sigma, llrs)
        return llrs

    def decision_error(self, copies: int) -> float:
        return math.erfc(math.sqrt(copies / 2) / self.sigma) / 2


class Rayleigh(Gaussian):
    """Each symbol has its own gain. The receiver always knows the phase and σ."""

    name = "rayleigh"

    def __init__(self, code: Code, point: float, *, knowledge: str, **settings: Any) -> None:
        super().__init__(code, point, **settings)
        self.knowledge = knowledge

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"knowledge": self.knowledge}

    def gains(self, shots: int, symbols: int, key: np.uint64) -> Array:
        gains = np.empty((shots, symbols))
        _fade(key, gains)
        return gains

    def gain_distribution(self) -> tuple[Array, Array]:
        # Even steps in the logarithm reach the deep fades, which make a high SNR's errors.
        powers = np.exp(np.arange(3.5, min(2 * math.log(self.sigma), 0) - 16, -0.25))
        shares = powers * np.exp(-powers)
        return np.sqrt(powers), shares / shares.sum()

    def receive(self, sent: Bits, keys: Array) -> Array:
        llrs = self._arrivals(sent, keys, known=self.knowledge == "full")
        variance = self.sigma * self.sigma
        if self.knowledge == "statistical":
            llrs *= 2 * _RAYLEIGH_MEAN / (variance + _RAYLEIGH_VARIANCE)
        elif self.knowledge == "none":
            _average_over_gains(llrs.reshape(-1), variance)
        return llrs

    def decision_error(self, copies: int) -> float:
        """That of maximal-ratio combining: exact for one copy, and for full knowledge."""
        from scipy.special import bdtrc

        single = (1 - 1 / math.sqrt(1 + 2 * self.sigma**2)) / 2
        return float(bdtrc(copies - 1, 2 * copies - 1, single))


class Traced(Gaussian):
    """Each shot takes a line of the trace, and its symbols are interleaved over the subcarriers."""

    def __init__(self, code: Code, point: float, *, trace: Trace, **settings: Any) -> None:
        super().__init__(code, point, **settings)
        self.trace = trace

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"trace": self.trace.digest}

    def gains(self, shots: int, symbols: int, key: np.uint64) -> Array:
        gains = np.zeros((shots, symbols))
        _deal_subcarriers(key, self.trace.gains, gains)
        return gains

    def gain_distribution(self) -> tuple[Array, Array]:
        """A trace can be long, so gains within about 0.1 dB are replaced by their mean."""
        gains = self.trace.gains.ravel()
        steps = np.rint(200 * np.log10(np.maximum(gains, 1e-30)))
        _, bins, counts = np.unique(steps, return_inverse=True, return_counts=True)
        return np.bincount(bins, gains) / counts, counts / len(gains)

    def decision_error(self, copies: int) -> float:
        """Exact for one copy. Several are taken to share a subcarrier."""
        from scipy.special import ndtr

        return float(ndtr(-self.trace.gains * math.sqrt(copies) / self.sigma).mean())


@kernel
def _modulate(sent: Array, gains: Array, width: int, sigma: float, known: bool, out: Array) -> None:
    """Turn each z of `out` into an LLR if the gains are `known`, and otherwise into y."""
    scale = 2 / (sigma * sigma)
    for shot in range(len(sent)):
        bits, own, row = sent[shot], gains[shot], out[shot]
        for use in range(len(row)):
            gain = own[use >> (width - 1)]
            received = gain * (1.0 - 2.0 * bits[use]) + sigma * row[use]
            row[use] = scale * gain * received if known else received


@compiled
def _fade(fading: np.uint64, gains: Array) -> None:
    shots, symbols = gains.shape
    parts = np.empty(2 * symbols)
    for shot in range(shots):
        fading = fill_normal(fading, parts)
        real, imaginary, row = parts[:symbols], parts[symbols:], gains[shot]
        for symbol in range(symbols):
            power = real[symbol] * real[symbol] + imaginary[symbol] * imaginary[symbol]
            row[symbol] = math.sqrt(power / 2)


@kernel
def _deal_subcarriers(choices: np.uint64, trace: Array, out: Array) -> None:
    lines, subcarriers = trace.shape
    for shot in range(len(out)):
        gains = out[shot]
        choices += STEP
        line = below(choices, lines)
        choices += STEP
        subcarrier = below(choices, subcarriers)
        for symbol in range(len(gains)):
            choices += STEP
            other = below(choices, symbol + 1)
            gains[symbol] = gains[other]
            gains[other] = trace[line, subcarrier]
            subcarrier = subcarrier + 1 if subcarrier + 1 < subcarriers else 0


@kernel
def _average_over_gains(received: Array, variance: float) -> None:
    """Replace y by its exact LLR, log ψ(t)/ψ(−t), where ψ(t) = 1 + √π·t·exp(t²)·erfc(−t).

    It is rearranged, with ψ(t) = ψ(−t) + 2√π·t·exp(t²), so that nothing overflows.
    """
    scale = 1 / math.sqrt(2 * variance * (1 + 2 * variance))
    for place in range(len(received)):
        t = abs(received[place]) * scale
        square = t * t
        decay = math.exp(-square)
        if t < 20:
            against = 1 - _ROOT_PI * t * math.erfc(t) / decay
        else:
            against = (1 - 1.5 / square) / (2 * square)
        llr = square + math.log(decay + 2 * _ROOT_PI * t / against)
        received[place] = math.copysign(np.float32(llr), received[place])
