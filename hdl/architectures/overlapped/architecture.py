# amaranth: UnusedElaboratable=no
"""The min-sum architecture, adapted to the setting `overlap`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from golden.decoders.problem import Problem
from hdl.architectures.interface import Interface
from hdl.architectures.parallel.architecture import Parallel

FRAMES_IN_FLIGHT = 3
"""One in each bank of syndromes, and one answer."""


class Overlapped(Parallel):
    def __init__(self, plain: Parallel) -> None:
        """Only `sbms` can overlap, so `plain` has nothing that this class does not inherit."""

    def component(self, problem: Problem, *, limited: bool = False) -> Any:
        from hdl.architectures.overlapped.core import OverlappedCore

        return OverlappedCore(problem)

    def interface(self, problem: Problem) -> Interface:
        return replace(super().interface(problem), frames_in_flight=FRAMES_IN_FLIGHT)

    def usual_timing(self, spec: Any) -> Any:
        return super().usual_timing(replace(spec, overlap=False))

    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        return self._section("hdl.architectures.overlapped", problems)
