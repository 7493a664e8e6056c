# amaranth: UnusedElaboratable=no
"""The min-sum core's entry in the table of architectures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.base.rendering import render
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded
from hdl.architectures.parallel import area, limits, timing
from hdl.architectures.protocol import Architecture, Probes

_ONE_AT_A_TIME = (
    "- One frame is in the core at a time. `s_axis_tready` rises in the cycle after the result is "
    "taken, so frames can follow each other every latency + 2 cycles."
)


class Parallel(Architecture):
    status_meanings: ClassVar[Mapping[str, str]] = {
        **Architecture.status_meanings,
        "iterations": "min-sum iterations used; 0 when the priors alone satisfy every check",
    }
    clock_settings: ClassVar[Sequence[str]] = ("clocks", "comparators")

    def component(self, problem: Problem, *, limited: bool = False) -> Any:
        """If `limited`, the core also has the port `limit`, for each frame's iteration limit."""
        from hdl.architectures.parallel.core import MinSumCore

        return MinSumCore(problem, limited=limited)

    def require_buildable(self, problem: Problem) -> None:
        limits.require_buildable(problem)

    def cycle_counts(self, problem: Problem) -> dict[str, int]:
        return {
            "base_cycles": timing.base_cycles(problem.spec),
            "cycles_per_iteration": timing.cycles_per_iteration(problem.spec),
            "worst_cycles": timing.min_sum_cycles(problem.spec),
        }

    def latencies(self, problem: Problem, decoded: Decoded) -> Array | None:
        if problem.spec.fixed_latency:
            return np.full(len(decoded.iterations), self.cycle_counts(problem)["worst_cycles"])
        return self._varying_latencies(problem, decoded)

    def _varying_latencies(self, problem: Problem, decoded: Any) -> Array | None:
        spec, iterations = problem.spec, decoded.iterations.astype(np.int64)
        return np.asarray(timing.base_cycles(spec) + timing.cycles_per_iteration(spec) * iterations)

    def has_fixed_latency(self, spec: Any) -> bool:
        return bool(spec.fixed_latency)

    def usual_timing(self, spec: Any) -> Any:
        return replace(spec, clocks=2, comparators="carry", fixed_latency=False)

    def extra_cycles(self, spec: Any, iterations: float) -> float:
        own, usual = (
            timing.base_cycles(each) + timing.cycles_per_iteration(each) * iterations
            for each in (spec, self.usual_timing(spec))
        )
        return own - usual

    def rough_luts(self, problem: Problem) -> int:
        return area.rough_array_luts(problem.matrix.nnz, problem.spec.bits)

    def smaller_cores(self, problem: Problem, luts: int, room: float) -> Iterator[str]:
        return area.narrower_word(problem.spec.bits, luts, room)

    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        return self._section("hdl.architectures.parallel", problems)

    def _section(self, package: str, problems: Mapping[str, Problem], **values: Any) -> str:
        """The cores of a design share a spec, so the first one's counts stand for all."""
        first = next(iter(problems.values()))
        counts = self.cycle_counts(first)
        return render(
            package,
            "datasheet.md.jinja",
            spec=first.spec,
            one_at_a_time=_ONE_AT_A_TIME,
            **counts,
            **values,
        )

    def probes(self, problem: Problem) -> Probes:
        from hdl.architectures.parallel.probes import ArrayProbes

        return ArrayProbes(problem)
