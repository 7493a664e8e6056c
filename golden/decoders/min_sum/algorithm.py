"""Min-sum's entry in the table of algorithms."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.codes.code import Code
from golden.decoders.algorithm import flooding_seconds
from golden.decoders.coverage import Coverage
from golden.decoders.min_sum.corner_cases import reached_cases
from golden.decoders.min_sum.reference import ReferenceDecoder, trace
from golden.decoders.min_sum.stimuli import KINDS, noisy_frames
from golden.decoders.problem import Problem
from golden.decoders.protocol import ProblemDecoder
from golden.decoders.scaled_algorithm import ScaledAlgorithm
from golden.decoders.window.algorithm import QuantizedWindow


class MinSum(ScaledAlgorithm):
    sweep: ClassVar[Mapping[str, Sequence[Any]]] = {
        "bits": (3, 4, 5, 6),
        "iterations": (10, 20),
        "alpha": (None, 0.625, 0.75, 0.875, 1),
    }
    # A uniform prior is rounded to an integer, so fractions would only repeat one another.
    levels: ClassVar[Mapping[str, int]] = {"prior": 1, "llr_scale": 8}
    tuning: ClassVar[Sequence[str]] = ("alpha", "offset", "rounding", *levels)

    def reference(self, problem: Problem) -> ProblemDecoder:
        return ReferenceDecoder(problem)

    def twin(self, problem: Problem) -> ProblemDecoder:
        from golden.decoders.min_sum.fast import FastMinSum

        return FastMinSum(problem)

    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        return noisy_frames(problem, np.arange(frames) % KINDS, random)

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        return reached_cases(problem, values, partial(trace, problem))

    def coverage(self, problem: Problem) -> Coverage:
        from golden.decoders.min_sum.coverage import MinSumCoverage

        return MinSumCoverage(problem, self)

    def setting_label(self, name: str, value: Any, text: str) -> str | None:
        if name == "fixed_latency":
            return "fixed latency" if value else "early stop"
        return super().setting_label(name, value, text)

    def seconds_per_shot(self, spec: Any, code: Code, sectors: Sequence[str]) -> float:
        return flooding_seconds(code, sectors, spec.iterations)


class WindowedMinSum(QuantizedWindow):
    inner = MinSum()
