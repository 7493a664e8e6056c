"""The layered decoder's entry in the table of algorithms."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.decoders.algorithm import MessageAlgorithm
from golden.decoders.layered import stimuli
from golden.decoders.layered.decoder import LayeredDecoded, LayeredDecoder
from golden.decoders.layered.reference import Reference
from golden.decoders.problem import Problem
from golden.decoders.protocol import ProblemDecoder


class Layered(MessageAlgorithm):
    result = LayeredDecoded
    sweep: ClassVar[Mapping[str, Sequence[Any]]] = {"bits": (4, 5, 6), "iterations": (5, 10)}

    def reference(self, problem: Problem) -> ProblemDecoder:
        return LayeredDecoder(problem, Reference)

    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        return stimuli.packets(problem, frames, random)

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        decoded = self.twin(problem).decode_port_values(values, posteriors=True)
        return stimuli.reached_cases(problem, values, decoded)
