"""Relay's goals, met by frames that end within a few legs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.decoders.coverage import Lacking
from golden.decoders.min_sum.coverage import MinSumCoverage
from golden.decoders.problem import Problem
from golden.decoders.relay.stimuli import briefly, with_legs

_LEG_LIMIT = "converged_at_leg_limit"
_TELLING_LEGS = 8


class RelayCoverage(MinSumCoverage):
    """A frame with one unsatisfied check may run through every leg, so those stay unfinished."""

    def _parts(self, values: Array, decoded: Any) -> dict[str, Array]:
        return {"columns": super()._parts(values, decoded)["columns"]}

    def strain(self, values: Array) -> Array:
        """Count the legs first: a wrong strength shows only in a leg that draws another value."""
        legs = with_legs(self.problem, min(self.problem.spec.legs, _TELLING_LEGS), values).legs
        return np.asarray(legs * (self.problem.n + 1) + super().strain(values))

    def candidates(self, lacking: Lacking, count: int, random: np.random.Generator) -> Array:
        pool = super().candidates(lacking, count, random)
        return np.asarray(pool[briefly(self.problem, pool)[1]])

    def unfinished(self, count: int, random: np.random.Generator) -> Array:
        return self._lone_rows(random.permutation(self.problem.m)[:count], random)

    def _possible(self, problem: Problem, spec: Any) -> dict[str, bool]:
        # The memory lets a bias outgrow its prior, so min-sum's bound on messages does not hold.
        later = dict.fromkeys(("later_leg", _LEG_LIMIT), spec.legs > 0)
        return super()._possible(problem, spec) | later | {"saturation": True}

    def _pools(self, lacking: Lacking, count: int, random: np.random.Generator) -> Iterator[Array]:
        others = {name: which for name, which in lacking.items() if name != _LEG_LIMIT}
        yield from super()._pools(others, count, random)
        if _LEG_LIMIT in lacking:
            spec = self.problem.spec
            most = spec.iterations + spec.leg_iterations
            yield self._bred(lambda values: self._lateness(values, 1), most, count, random)

    def _lateness(self, values: Array, legs: int = 0) -> Array:
        first = replace(self.problem, spec=replace(self.problem.spec, solutions=1))
        decoded = with_legs(first, legs, values)
        return np.where(decoded.converged, decoded.iterations, -1)
