"""OSD's entry in the table of algorithms."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.decoders.coverage import Coverage
from golden.decoders.min_sum.algorithm import MinSum
from golden.decoders.min_sum.stimuli import KINDS
from golden.decoders.osd.decoder import OsdDecoded, OsdDecoder, Stage
from golden.decoders.osd.reference import reference_osd
from golden.decoders.osd.stimuli import solved_and_failed
from golden.decoders.problem import Problem
from golden.decoders.protocol import ProblemDecoder
from golden.decoders.window.algorithm import QuantizedWindow


class Osd(MinSum):
    result = OsdDecoded
    prints_cycles = True
    count_titles: ClassVar[Mapping[str, str]] = {
        "osd_reached": "reached OSD",
        "osd_failed": "OSD failed",
    }

    def reference(self, problem: Problem) -> ProblemDecoder:
        return reference_osd(problem)

    def twin(self, problem: Problem) -> OsdDecoder:
        from golden.decoders.osd.fast import solve_quickly

        return OsdDecoder(super().twin(problem), solve_quickly)

    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        values = super().stimuli(problem, frames, random)
        # These places hold plain noise, and the first of them are among a run's deep frames.
        for first, found in zip((0, 2), solved_and_failed(problem, random), strict=True):
            places = np.arange(first, frames, KINDS // 2)[: len(found)]
            values[places] = found[: len(places)]
        return values

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        stage = self.twin(problem).decode_port_values(values).stage
        outcomes = {"osd_solved": stage == Stage.OSD, "osd_failed": stage == Stage.NEITHER}
        return super().corner_cases(problem, values) | outcomes

    def coverage(self, problem: Problem) -> Coverage:
        from golden.decoders.osd.coverage import OsdCoverage

        return OsdCoverage(problem, self)

    def summary(self, frames: int, totals: Mapping[str, int]) -> tuple[dict[str, Any], list[str]]:
        reached, failed = totals.get("osd_reached", 0), totals.get("osd_failed", 0)
        stages = {"min_sum": frames - reached, "osd": reached - failed, "neither": failed}
        line = "min-sum answered {:,}, OSD {:,}, and neither {:,}".format(*stages.values())
        return {"stages": stages}, [line]

    def counts(self, answers: Sequence[Any]) -> dict[str, Array]:
        latest = np.maximum.reduce([answer.stage for answer in answers])
        return {"osd_reached": latest != Stage.MIN_SUM, "osd_failed": latest == Stage.NEITHER}


class WindowedOsd(QuantizedWindow):
    inner = Osd()
