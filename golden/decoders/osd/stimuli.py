"""Frames that get past min-sum to OSD, which noise alone seldom gives."""

import numpy as np

from golden.base.arrays import Array
from golden.codes import gf2
from golden.decoders.min_sum.stimuli import KINDS, noisy_frames
from golden.decoders.osd.decoder import Reach, Stage
from golden.decoders.osd.reference import reference_osd
from golden.decoders.problem import Problem

_SEARCHES, _SEARCH_FRAMES = 4, 48


def can_fail(problem: Problem) -> bool:
    capped = Reach.of(problem) != (problem.n, max(1, problem.rank))
    return capped or (problem.spec.takes_syndromes and problem.rank < problem.m)


def heavy_frames(problem: Problem, count: int, random: np.random.Generator) -> Array:
    """Return frames that mostly defeat min-sum, and yet have a solution."""
    if not problem.spec.takes_syndromes:
        return noisy_frames(problem, np.full(count, 3), random)
    errors = random.random((count, problem.n)) < random.uniform(0, 0.5, (count, 1))
    return gf2.multiply(problem.matrix, errors)


def solved_and_failed(problem: Problem, random: np.random.Generator) -> tuple[Array, Array]:
    """Frames that OSD solves, and frames that it fails on, as far as a short search finds them."""
    decoder = reference_osd(problem)
    kinds = np.arange(_SEARCH_FRAMES) % KINDS
    tried, stages = [], []
    for _ in range(_SEARCHES):
        values = noisy_frames(problem, kinds, random)
        values[::2] = heavy_frames(problem, len(values[::2]), random)
        decoded = decoder.decode_port_values(values)
        tried.append(values)
        stages += decoded.stage.tolist()
        if Stage.OSD in stages and (Stage.NEITHER in stages or not can_fail(problem)):
            break
    pool, reached = np.concatenate(tried), np.array(stages)
    return pool[reached == Stage.OSD], pool[reached == Stage.NEITHER]
