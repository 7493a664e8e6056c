"""From a family's stimuli to packets with tags, iteration limits and wrong lengths."""

from collections.abc import Callable

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.decoders.narrow.packets import frame_beats, header_bits, user_bits, with_header
from golden.decoders.packets import TAG_BITS, faulty_stimuli
from golden.decoders.problem import Problem

_LIMITED_SHARE = 0.3
_OVERDRIVEN_SHARE = 0.5
"""Of the LLRs that are saturated anyway."""


def as_packets(problem: Problem, frames: Array, random: np.random.Generator) -> Array:
    count, spec = len(frames), problem.spec
    limits = random.choice(_telling_limits(problem), count)
    header = {
        "iterations": limits * (random.random(count) < _LIMITED_SHARE),
        "tag": random.integers(2**TAG_BITS, size=count),
        "beats": np.zeros(count, np.int64),
    }
    is_faulty, due = faulty_stimuli(count), frame_beats(problem)
    lengths = [each for each in (due - 1, due + 1, 1, due + 2) if 0 < each != due]
    header["beats"][is_faulty] = np.resize(lengths, is_faulty.sum())
    if not spec.takes_syndromes:
        frames = frames.astype(np.int16)
        sizes = random.integers(spec.limit, 2 ** (spec.port_bits - 1), frames.shape, np.int16)
        is_free = np.abs(frames.astype(np.int32)) >= spec.limit
        is_free &= random.random(frames.shape) < _OVERDRIVEN_SHARE
        frames = np.where(is_free, np.where(frames < 0, ~sizes, sizes), frames)
    return with_header(problem, header, frames)


def _telling_limits(problem: Problem) -> list[int]:
    """Return small limits, and those on either side of where the decoder's stages end."""
    spec, widest = problem.spec, 2 ** user_bits(problem)["iterations"] - 1
    cuts = [spec.most_iterations >> halvings for halvings in range(widest.bit_length())]
    ends = {spec.within(cut).most_iterations for cut in cuts if cut}
    limits = {2, 3, widest} | {end + step for end in ends for step in (-1, 0, 1)}
    return sorted(limit for limit in limits if 0 < limit <= widest)


def saved_packets(problem: Problem, read: Callable[[int], Array]) -> Array:
    """Return the packets in a file, each as `as_packets` lays it out."""
    start = sum(header_bits(problem).values())
    values = read(start + problem.frame_width)
    if not np.isin(values[:, :start], (0, 1)).all():
        raise InputError(
            f"the first {start} values of a packet must be bits; give a file that `verify` saved"
        )
    frames = problem.port_values(values[:, start:], quantized=True)
    return np.hstack([values[:, :start].astype(frames.dtype), frames])
