# amaranth: UnusedElaboratable=no
"""The Relay core's entry in the table of architectures."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.decoders.problem import Problem
from golden.decoders.relay.strengths import strengths_of
from hdl.architectures.parallel.architecture import Parallel
from hdl.architectures.parallel.area import two_digits
from hdl.architectures.protocol import LIMIT_MEANING, Budget, Probes
from hdl.architectures.relay import timing

MEMORY_LUTS_PER_COLUMN_AND_BIT = 4.2


class ParallelRelay(Parallel):
    status_meanings: ClassVar[Mapping[str, str]] = {
        **Parallel.status_meanings,
        "legs": "how many legs followed the first",
    }
    input_meanings: ClassVar[Mapping[str, str]] = {
        "iterations": f"{LIMIT_MEANING}. The limit counts all legs together, and a later leg "
        "starts only if the limits of all legs up to it fit"
    }
    status_titles: ClassVar[Mapping[str, str]] = {**Parallel.status_titles, "legs": "the leg count"}

    def component(self, problem: Problem, *, limited: bool = False) -> Any:
        from hdl.architectures.relay.core import RelayCore

        return RelayCore(problem, limited=limited)

    def status_bits(self, problem: Problem) -> dict[str, int]:
        return super().status_bits(problem) | {"legs": problem.spec.leg_bits}

    def cycle_counts(self, problem: Problem) -> dict[str, int]:
        return super().cycle_counts(problem) | {
            "base_cycles": timing.relay_cycles(problem, 0, 0),
            "worst_cycles": timing.worst_cycles(problem),
            "cycles_per_leg": timing.leg_cycles(problem),
        }

    def _varying_latencies(self, problem: Problem, decoded: Any) -> Array:
        counts = (each.astype(np.int64) for each in (decoded.legs, decoded.iterations))
        return np.asarray(timing.relay_cycles(problem, *counts))

    def usual_timing(self, spec: Any) -> Any:
        # The legs cost cycles too, which depend on `clocks` and are in no histogram.
        return replace(super().usual_timing(spec), clocks=spec.clocks)

    def constants(self, problem: Problem) -> list[Array]:
        first = np.full(problem.n, problem.spec.first_strength)
        return [*super().constants(problem), first, *strengths_of(problem)]

    def rough_luts(self, problem: Problem) -> int:
        memories = MEMORY_LUTS_PER_COLUMN_AND_BIT * problem.n * problem.spec.bits
        return super().rough_luts(problem) + two_digits(memories)

    def within_budget(self, problem: Problem, cycles: int) -> Budget:
        """The iterations are those of a first leg alone."""
        spec = problem.spec
        first = timing.relay_cycles(problem, 0, spec.iterations)
        each = timing.relay_cycles(problem, 1, spec.iterations + spec.leg_iterations) - first
        legs = None if first > cycles else int((cycles - first) // each)
        return Budget(
            iterations=super().within_budget(problem, cycles).iterations,
            facts={"legs_in_budget": legs},
            remark=" as one leg"
            + ("" if legs is None else f"; to keep the legs' limits, build with --legs {legs}"),
        )

    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        return self._section("hdl.architectures.relay", problems)

    def probes(self, problem: Problem) -> Probes:
        from hdl.architectures.relay.probes import LegProbes

        return LegProbes(problem)
