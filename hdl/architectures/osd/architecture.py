# amaranth: UnusedElaboratable=no
"""The entry of the core with OSD in the table of architectures."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.decoders.osd.decoder import Reach, Stage
from golden.decoders.problem import Problem
from hdl.architectures.osd import limits, timing
from hdl.architectures.osd.stages import FIRST_STAGE, STAGE_BITS
from hdl.architectures.parallel.architecture import Parallel
from hdl.architectures.parallel.area import narrower_word, two_digits
from hdl.architectures.parallel.timing import min_sum_cycles
from hdl.architectures.protocol import Budget, Probes

LUTS_PER_COLUMN = 35
EARLY_LUTS_PER_ROW_AND_PIVOT = 1.8
SYSTOLIC_LUTS_PER_CELL = 1.2


class ParallelWithOsd(Parallel):
    status_meanings: ClassVar[Mapping[str, str]] = {
        **Parallel.status_meanings,
        "stage": "0 min-sum answered, 1 OSD answered, 2 both failed and the estimate is min-sum's",
    }
    status_titles: ClassVar[Mapping[str, str]] = {**Parallel.status_titles, "stage": "the stage"}
    on_chip_counts: ClassVar[Mapping[str, tuple[str, Sequence[int]]]] = {
        "osd_reached": ("stage", (Stage.OSD, Stage.NEITHER)),
        "osd_failed": ("stage", (Stage.NEITHER,)),
    }
    busy_stage = "osd"
    clock_settings = (*Parallel.clock_settings, "eliminator")

    def component(self, problem: Problem, *, limited: bool = False) -> Any:
        from hdl.architectures.osd.core import OsdCore

        return OsdCore(problem, limited=limited)

    def require_buildable(self, problem: Problem) -> None:
        limits.require_buildable(problem)

    def status_bits(self, problem: Problem) -> dict[str, int]:
        return super().status_bits(problem) | {"stage": STAGE_BITS}

    def cycle_counts(self, problem: Problem) -> dict[str, int]:
        return super().cycle_counts(problem) | {"worst_cycles": timing.worst_cycles(problem)}

    def _varying_latencies(self, problem: Problem, decoded: Any) -> Array | None:
        if decoded.columns is None:
            return None  # A core's ports do not say how many columns OSD took.
        taken = timing.osd_cycles(problem, decoded.columns, decoded.flips)
        in_osd = decoded.stage != Stage.MIN_SUM
        return np.asarray(super()._varying_latencies(problem, decoded) + in_osd * taken)

    def busy_cycles(self, problem: Problem, decoded: Any) -> dict[int, range]:
        starts: Any = super()._varying_latencies(problem, decoded)
        taken = timing.osd_cycles(problem, decoded.columns, decoded.flips)
        ends = starts + taken
        return {int(at): range(starts[at], ends[at] - 1) for at in np.flatnonzero(decoded.stage)}

    def rough_luts(self, problem: Problem) -> int:
        # Rounding the sum would hide a cap's effect on the eliminator.
        osd = LUTS_PER_COLUMN * problem.n + _eliminator_luts(problem)
        return super().rough_luts(problem) + two_digits(osd)

    def smaller_cores(self, problem: Problem, luts: int, room: float) -> Iterator[str]:
        scale = luts / self.rough_luts(problem)
        eliminator = scale * _eliminator_luts(problem)
        per_pivot = scale * EARLY_LUTS_PER_ROW_AND_PIVOT * problem.m
        if (pivots := int((room - luts + eliminator) / per_pivot)) >= 1:
            yield f"--eliminator early --max-pivots {min(pivots, Reach.of(problem).pivots)}"
        yield from narrower_word(problem.spec.bits, luts - eliminator, room - eliminator)

    def within_budget(self, problem: Problem, cycles: int) -> Budget:
        in_osd = timing.worst_cycles(problem) - min_sum_cycles(problem.spec)
        caps = _caps_within(problem, cycles)
        return Budget(
            iterations=super().within_budget(problem, cycles - in_osd).iterations,
            facts={"osd_worst_cycles": in_osd, "caps_for_budget": caps},
            remark=f", beside OSD's {in_osd} cycles at worst"
            + (f"; to keep every iteration, build with {caps}" if caps else ""),
        )

    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        cores = [
            {
                "top": top,
                "reach": (reach := Reach.of(problem)),
                "capped": reach.columns < problem.n or reach.pivots < problem.rank,
                "fixed_cycles": timing.osd_cycles(problem, 0, 0),
                "worst_cycles": timing.worst_cycles(problem),
            }
            for top, problem in problems.items()
        ]
        first = min_sum_cycles(next(iter(problems.values())).spec)
        return self._section("hdl.architectures.osd", problems, cores=cores, min_sum_cycles=first)

    def probes(self, problem: Problem) -> Probes:
        from hdl.architectures.parallel.probes import ArrayProbes

        return ArrayProbes(problem, f"{FIRST_STAGE}.")


def _eliminator_luts(problem: Problem) -> float:
    if problem.spec.eliminator == "systolic":
        return SYSTOLIC_LUTS_PER_CELL * problem.m**2
    return EARLY_LUTS_PER_ROW_AND_PIVOT * problem.m * Reach.of(problem).pivots


def _caps_within(problem: Problem, cycles: int) -> str | None:
    """Flags for caps with which an OSD core that is too slow would be in time."""
    spec = problem.spec
    if timing.worst_cycles(problem) <= cycles:
        return None
    reach = Reach.of(problem)
    # Each column and each pivot of the early eliminator is a cycle.
    spare = cycles - min_sum_cycles(spec) - timing.early_cycles(0, 0)
    spare -= timing.ordering_cycles(problem)
    pivots = min(reach.pivots, spare // 2)
    columns = min(reach.columns, spare - pivots)
    if pivots < 1:
        return None
    flags = ["--eliminator early"] if spec.eliminator != "early" else []
    flags += [f"--max-columns {columns}"] if columns < reach.columns else []
    flags += [f"--max-pivots {pivots}"] if pivots < reach.pivots else []
    return " ".join(flags)
