"""The layered decoder's entry in the table of algorithms."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.codes.code import Code
from golden.decoders.algorithm import VECTOR_FRAMES, flooding_seconds
from golden.decoders.coverage import Coverage
from golden.decoders.layered import stimuli
from golden.decoders.layered.decoder import LayeredDecoded, LayeredDecoder
from golden.decoders.layered.reference import Reference
from golden.decoders.problem import Problem
from golden.decoders.protocol import ProblemDecoder
from golden.decoders.scaled_algorithm import ScaledAlgorithm

_LANE_REFILLS = 4
"""In a batch. With fewer, the lanes that idle beside its last frames would be a large share."""


class Layered(ScaledAlgorithm):
    result = LayeredDecoded
    sweep: ClassVar[Mapping[str, Sequence[Any]]] = {
        "bits": (4, 5, 6),
        "iterations": (5, 10),
        "alpha": (None, 0.75, 0.875, 1),
    }
    has_long_tail = True

    def reference(self, problem: Problem) -> ProblemDecoder:
        return LayeredDecoder(problem, Reference)

    def twin(self, problem: Problem) -> ProblemDecoder:
        from golden.decoders.layered.fast import FastLayered

        return FastLayered(problem)

    def seconds_per_shot(self, spec: Any, code: Code, sectors: Sequence[str]) -> float:
        # Its 8-bit lanes are twice as many as flooding usually has.
        return flooding_seconds(code, sectors, spec.iterations) / 2

    def least_batch(self, spec: Any, mean_iterations: float | None) -> int:
        return _LANE_REFILLS * VECTOR_FRAMES

    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        return stimuli.packets(problem, frames, random)

    def coverage(self, problem: Problem) -> Coverage:
        from golden.decoders.layered.coverage import LayeredCoverage

        return LayeredCoverage(problem, self.stimuli, self.corner_cases)

    def replayed(self, problem: Problem, read: Callable[[int], Array]) -> Array:
        try:
            return super().replayed(problem, read)
        except InputError:
            return stimuli.saved_packets(problem, read)

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        decoded = self.twin(problem).decode_port_values(values, posteriors=True)
        return stimuli.reached_cases(problem, values, decoded)
