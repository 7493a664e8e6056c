"""A short run of a decoder of LLRs on Gaussian noise, against floating point."""

import math

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.channels.base import Shots
from golden.channels.factory import make_channel
from golden.codes.code import SINGLE, Code
from golden.decoders.factory import decoder_for
from golden.decoders.message_spec import MessageSpec
from golden.decoders.registry import make_spec
from golden.decoders.spec import Spec
from golden.health.trials import MESSAGES_PER_TRIAL, SEED, alternatives, iteration_cost, shortened

_LOWEST_SNR, _HIGHEST_SNR, _HALVINGS = -1.0, 11.8, 7
_WATERFALL_RATE = 1 / 8
_MARGIN, _FURTHER = 0.25, 0.75
"""In dB. The margin keeps a long code's steep waterfall from magnifying a small loss."""
_FEWEST_FRAMES, _MOST_FRAMES = 32, 4096
_FLOAT_COST = 16
"""Floating-point sum-product takes about this many times as long as the fast twin."""
_CLEARLY = 3
_DEVIATIONS = 4


def poor_error_rate(code: Code, spec: MessageSpec) -> str | None:
    """Return a finding if floating point and another setting both fail far less often."""
    try:
        if not code.message_bits:
            return None
    except InputError:
        return None  # The matrix is too large to encode.
    # OSD is far too slow for a trial, and min-sum's settings decide what reaches it.
    spec = shortened(code, spec.first_stage())
    others = list(alternatives(code, spec))
    count = MESSAGES_PER_TRIAL // (iteration_cost(code) * spec.most_iterations)
    count = min(max(count, _FEWEST_FRAMES), _MOST_FRAMES)
    default = spec.varied(**spec.alternatives()[0])
    waterfall = round(_waterfall(code, default, max(_FEWEST_FRAMES, count // 16)) + _MARGIN, 2)

    points = {snr: _draw(code, snr, count) for snr in (waterfall, round(waterfall + _FURTHER, 2))}
    failed = {snr: _failures(code, spec, shots) for snr, shots in points.items()}
    for snr, shots in points.items():
        ours = int(failed[snr].sum())
        if not _is_clearly_more(ours, 0):
            continue
        tried, rescued = _rescues(code, spec, shots, failed[snr])
        if _CLEARLY * (tried - rescued) > tried:
            continue
        for words, other in others:
            theirs = int(_failures(code, other, shots).sum())
            if _is_clearly_more(ours, theirs):
                further = max(points)
                return (
                    f"At Eb/N0 = {snr:g} dB it fails {ours:,} of {count:,} frames, and "
                    f"floating-point bp decodes {rescued:,} of the first {tried:,} of them. "
                    f"{_floor(further, int(failed[further].sum()), count)} "
                    f"With {words}, {theirs:,} frames fail at {snr:g} dB."
                )
    return None


def _floor(snr: float, failures: int, frames: int) -> str:
    if not failures:
        return f"None fails at {snr:g} dB, so any floor is below about {3 / frames:.0e}."
    return f"At {snr:g} dB, {failures:,} fail: expect a floor of up to {failures / frames:.1e}."


def _is_clearly_more(ours: int, theirs: int) -> bool:
    return ours >= _CLEARLY * theirs and ours - theirs > _DEVIATIONS * math.sqrt(ours + theirs)


def _waterfall(code: Code, spec: Spec, frames: int) -> float:
    """Return the Eb/N0 from which the spec decodes most frames, to a tenth of a decibel."""
    low, high = _LOWEST_SNR, _HIGHEST_SNR
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if _failures(code, spec, _draw(code, middle, frames)).mean() > _WATERFALL_RATE:
            low = middle
        else:
            high = middle
    return high


def _rescues(code: Code, spec: MessageSpec, shots: Shots, failed: Array) -> tuple[int, int]:
    """Return how many of the failed frames floating point was given, and how many it decoded."""
    most = max(8, min(len(shots) // _FLOAT_COST, 64))
    parts = [shots.part(at, at + 1) for at in np.flatnonzero(failed)[:most].tolist()]
    frames = np.concatenate([part.frames(SINGLE, syndromes=False) for part in parts])
    exact = decoder_for(code, make_spec("bp", iterations=spec.flooding_iterations))
    answers = exact.decode_detailed(frames, posteriors=False)
    verdicts = [
        part.judge({SINGLE: answers.part(at, at + 1)}, syndromes=False).failed[0]
        for at, part in enumerate(parts)
    ]
    return len(parts), verdicts.count(False)


def _draw(code: Code, snr: float, frames: int) -> Shots:
    return make_channel(code, "awgn", snr).draw(frames, np.random.SeedSequence(SEED))


def _failures(code: Code, spec: Spec, shots: Shots) -> Array:
    frames = shots.frames(SINGLE, syndromes=False)
    answers = decoder_for(code, spec).decode_detailed(frames, posteriors=False)
    return shots.judge({SINGLE: answers}, syndromes=False).failed
