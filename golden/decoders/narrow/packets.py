"""What a packet says besides its frame, and how port values carry that.

A row of port values is either a plain frame, or a header and then a frame. The header is single
bits, so that a packet of a syndrome can be saved in any format that holds syndromes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from golden.base.arrays import Array
from golden.decoders.packets import TAG_BITS, granted_limit
from golden.decoders.problem import Problem


@lru_cache(maxsize=8)
def wide_problem(problem: Problem) -> Problem:
    """Return the problem of the core inside the adapters, which also keep any fixed latency."""
    return replace(problem, spec=replace(problem.spec, beat=0, fixed_latency=False))


def limited_problem(problem: Problem, limit: int) -> Problem:
    """Return the problem that the core inside solves for a frame with this iteration limit."""
    wide = wide_problem(problem)
    spec = wide.spec.within(limit)
    return wide if spec is wide.spec else replace(wide, spec=spec)


def frame_beats(problem: Problem) -> int:
    return int(-(-problem.frame_width // problem.spec.beat))


def answer_beats(problem: Problem) -> int:
    return int(-(-problem.answer_width // problem.spec.beat))


def user_bits(problem: Problem) -> dict[str, int]:
    """Return the width of each field of s_axis_tuser."""
    return {"iterations": problem.spec.most_iterations.bit_length(), "tag": TAG_BITS}


def header_bits(problem: Problem) -> dict[str, int]:
    """`beats` is the packet's length, or 0 for the right one."""
    return user_bits(problem) | {"beats": frame_beats(problem).bit_length() + 1}


def with_header(problem: Problem, header: Mapping[str, Array], frames: Array) -> Array:
    """Return the port values of these packets. A field that is missing is 0."""
    zeros = np.zeros(len(frames), np.int64)
    fields = [
        header.get(name, zeros)[:, None] >> np.arange(bits) & 1
        for name, bits in header_bits(problem).items()
    ]
    return np.hstack([np.hstack(fields).astype(frames.dtype), frames])


@dataclass(frozen=True, kw_only=True, eq=False)
class Packets:
    """For each packet: what it holds, and what the core makes of that."""

    header: dict[str, Array]
    frames: Array
    limit: Array
    surplus_beats: Array

    @classmethod
    def of(cls, problem: Problem, values: Array) -> "Packets":
        start, header = 0, {}
        for name, bits in header_bits(problem).items():
            header[name] = np.zeros(len(values), np.int64)
            if values.shape[1] > problem.frame_width:
                header[name] += values[:, start : start + bits].astype(np.int64) @ (
                    1 << np.arange(bits)
                )
                start += bits
        return cls(
            header=header,
            frames=values[:, start:],
            limit=granted_limit(header["iterations"], problem.spec.most_iterations),
            surplus_beats=np.where(header["beats"], header["beats"] - frame_beats(problem), 0),
        )

    @property
    def wrong_length(self) -> Array:
        return np.asarray(self.surplus_beats != 0)

    def saturated(self, problem: Problem) -> Array:
        """Return the frames, cut down to what the port of the core inside can carry."""
        if problem.spec.takes_syndromes:
            return np.ascontiguousarray(self.frames)
        return np.asarray(np.clip(self.frames, -problem.spec.limit - 1, problem.spec.limit))
