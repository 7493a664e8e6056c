"""A family's algorithm, adapted to the packets that its core takes with `beat`."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.decoders.algorithm import MessageAlgorithm
from golden.decoders.coverage import Coverage
from golden.decoders.narrow.coverage import NarrowCoverage
from golden.decoders.narrow.decoder import NarrowDecoder
from golden.decoders.narrow.packets import wide_problem
from golden.decoders.narrow.stimuli import as_packets, saved_packets
from golden.decoders.problem import Problem
from golden.decoders.protocol import ProblemDecoder


class NarrowAlgorithm(MessageAlgorithm):
    def __init__(self, wide: MessageAlgorithm) -> None:
        self._wide = wide
        vars(self).update(sweep=wide.sweep, levels=wide.levels, tuning=wide.tuning)

    def reference(self, problem: Problem) -> ProblemDecoder:
        return NarrowDecoder(problem, self._wide.reference)

    def twin(self, problem: Problem) -> ProblemDecoder:
        return NarrowDecoder(problem, self._wide.twin)

    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        return as_packets(
            problem, self._wide.stimuli(wide_problem(problem), frames, random), random
        )

    def coverage(self, problem: Problem) -> Coverage:
        return NarrowCoverage(problem, self, self._wide.coverage(wide_problem(problem)))

    def replayed(self, problem: Problem, read: Callable[[int], Array]) -> Array:
        try:
            return super().replayed(problem, read)
        except InputError:
            return saved_packets(problem, read)

    def answer_key(self, spec: Any) -> Hashable:
        return self._wide.answer_key(spec)

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        return self.coverage(problem).cases(values)
