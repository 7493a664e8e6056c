"""Frames that converge in the last iteration, and frames that make each row and column matter."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array, Indices
from golden.codes import gf2
from golden.decoders.algorithm import MessageAlgorithm
from golden.decoders.coverage import Coverage, Lacking
from golden.decoders.min_sum.fast import FastMinSum
from golden.decoders.min_sum.reference import posterior_reach
from golden.decoders.min_sum.stimuli import KINDS, noisy_frames
from golden.decoders.problem import Problem, message_type

_PARTS = {"rows", "columns"}
_LISTED_CHECKS = 8
"""With no more checks, every syndrome can be tried."""
_GENERATIONS, _PARENTS, _BRED_FRAMES = 12, 32, 4
_CHILDREN, _MOST_CHILDREN = 16, 2048
"""In a generation: for each frame that is asked for, and in all."""
_CHECKS_PER_ERROR = 16
"""Errors so sparse are nearly always corrected."""


class MinSumCoverage(Coverage):
    """A row matters if it alone is unsatisfied, at the start or the end of a frame.

    A column matters if it is a one in an answer that satisfies the checks.
    """

    repeats: ClassVar[Mapping[str, int]] = {"converged_at_limit": 2}

    def __init__(self, problem: Problem, algorithm: MessageAlgorithm) -> None:
        super().__init__(problem, algorithm.stimuli, algorithm.corner_cases)
        self._model = algorithm.twin(problem)

    def parts(self, values: Array) -> dict[str, Array]:
        return self._parts(values, self._model.decode_port_values(values))

    def _parts(self, values: Array, decoded: Any) -> dict[str, Array]:
        problem = self.problem
        syndromes = problem.spec.takes_syndromes
        rows = np.zeros((len(values), problem.m), bool)
        for estimates in ((problem.priors[None] if syndromes else values) < 0, decoded.bits):
            unsatisfied = gf2.multiply(problem.matrix, estimates) != (values if syndromes else 0)
            rows |= unsatisfied & (unsatisfied.sum(axis=1, keepdims=True) == 1)
        return {"rows": rows, "columns": (decoded.bits == 1) & decoded.converged[:, None]}

    def strain(self, values: Array) -> Array:
        """Count the posteriors past full scale: a wrong clip seldom changes an answer."""
        spec = self.problem.spec
        decoded: Any = self._model.decode_port_values(values, posteriors=True)
        is_usual = (decoded.iterations > 1) & (decoded.iterations <= spec.iterations)
        return np.asarray((np.abs(decoded.posteriors) > spec.limit).sum(axis=1) * is_usual)

    def candidates(self, lacking: Lacking, count: int, random: np.random.Generator) -> Array:
        if self._all_frames is not None:
            return self._all_frames
        return np.concatenate([*self._pools(lacking, count, random)])

    def unreachable(self) -> set[str]:
        problem, spec = self.problem, self.problem.spec
        if self._all_frames is not None:
            return {case for case, hits in self.cases(self._all_frames).items() if not hits.any()}
        return {case for case, can in self._possible(problem, spec).items() if not can}

    def _possible(self, problem: Problem, spec: Any) -> dict[str, bool]:
        return {
            "impossible_syndrome": spec.takes_syndromes and problem.rank < problem.m,
            "saturation": posterior_reach(problem) > spec.limit,
        }

    @cached_property
    def _all_frames(self) -> Array | None:
        m = self.problem.m
        if not self.problem.spec.takes_syndromes or m > _LISTED_CHECKS:
            return None
        return (np.arange(2**m)[:, None] >> np.arange(m) & 1).astype(np.uint8)

    def _pools(self, lacking: Lacking, count: int, random: np.random.Generator) -> Iterator[Array]:
        problem = self.problem
        is_general = bool(lacking.keys() - _PARTS - {"converged_at_limit"})
        yield noisy_frames(problem, np.arange(count if is_general else 1) % KINDS, random)
        if "rows" in lacking:
            yield self._lone_rows(random.permutation(lacking["rows"])[:count], random)
        if "columns" in lacking:
            yield self._with_columns(random.permutation(lacking["columns"]), count, random)
        if "converged_at_limit" in lacking:
            yield self._bred(self._lateness, problem.spec.iterations, count, random)

    def _lone_rows(self, rows: Indices, random: np.random.Generator) -> Array:
        """Return frames whose first estimate fails only one of these checks."""
        problem = self.problem
        lone = (rows[:, None] == np.arange(problem.m)).astype(np.uint8)
        if problem.spec.takes_syndromes:
            return np.asarray(lone ^ gf2.multiply(problem.matrix, problem.priors[None] < 0))
        words, exists = gf2.Solver(problem.matrix).solve(lone)
        return self._llrs_of(words[exists], random)

    def _with_columns(self, columns: Indices, count: int, random: np.random.Generator) -> Array:
        problem = self.problem
        if not problem.spec.takes_syndromes:  # Random codewords have ones everywhere.
            return noisy_frames(problem, np.zeros(count, int), random)
        columns = columns[: count * max(1, problem.m // _CHECKS_PER_ERROR)]
        errors = np.zeros((min(count, len(columns)), problem.n), np.uint8)
        errors[np.arange(len(columns)) % len(errors), columns] = 1
        return gf2.multiply(problem.matrix, errors)

    def _llrs_of(self, words: Array, random: np.random.Generator) -> Array:
        spec = self.problem.spec
        sizes = random.integers(1, int(spec.limit) + 1, words.shape)
        return np.where(words, -sizes, sizes).astype(message_type(spec))

    def _lateness(self, values: Array) -> Array:
        decoded = FastMinSum(self.problem).decode_port_values(values)
        return np.where(decoded.converged, decoded.iterations, -1)

    def _bred(
        self, score: Callable[[Array], Array], aim: int, count: int, random: np.random.Generator
    ) -> Array:
        """Return the frames that came nearest to a score. High scores are common near others."""
        size = min(_CHILDREN * count, _MOST_CHILDREN)
        frames = noisy_frames(self.problem, np.zeros(size, int), random)
        for _ in range(_GENERATIONS):
            scores = score(frames)
            best = np.argsort(-scores, kind="stable")[: size // 2].tolist()
            best = [*{frames[at].tobytes(): at for at in best}.values()][:_PARENTS]
            parents = frames[best]
            if (scores[best] >= aim).sum() >= _BRED_FRAMES:
                break
            children = self._varied(parents[random.integers(len(parents), size=size)], random)
            frames = np.concatenate([parents, children])
        return parents[:_BRED_FRAMES]

    def _varied(self, frames: Array, random: np.random.Generator) -> Array:
        """Return the frames, each with other noise in two columns."""
        problem, each = self.problem, np.arange(len(frames))[:, None]
        columns = random.integers(problem.n, size=(len(frames), 2))
        if problem.spec.takes_syndromes:
            errors = np.zeros((len(frames), problem.n), np.uint8)
            errors[each, columns] = 1
            return np.asarray(frames ^ gf2.multiply(problem.matrix, errors))
        frames[each, columns] = self._llrs_of(random.integers(2, size=columns.shape) > 0, random)
        return frames
