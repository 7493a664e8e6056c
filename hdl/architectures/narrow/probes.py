"""Where and when the messages of the core inside the adapters can be read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from golden.base.arrays import Array
from golden.decoders.narrow.packets import Packets, frame_beats, limited_problem, wide_problem
from golden.decoders.problem import Problem
from hdl.architectures.narrow.timing import start_cycle
from hdl.architectures.parallel.architecture import Parallel
from hdl.architectures.protocol import Probe, Probes

INSIDE = "wide"
"""The name of that core's instance, and the end of its module's name."""


class NarrowProbes(Probes):
    def __init__(self, problem: Problem, wide: Parallel) -> None:
        self._problem, self._wide = problem, wide
        self._inside = wide.probes(wide_problem(problem))
        self.check_wires = [f"{INSIDE}.{name}" for name in self._inside.check_wires]
        self.variable_wires = [f"{INSIDE}.{name}" for name in self._inside.variable_wires]

    def due(self, values: Array) -> Iterator[Probe]:
        problem, packet = self._problem, Packets.of(self._problem, values[None])
        if packet.wrong_length[0]:
            return
        probes = self._wide.probes(limited_problem(problem, int(packet.limit[0])))
        for probe in probes.due(packet.saturated(problem)[0]):
            yield replace(probe, cycle=start_cycle(frame_beats(problem)) + probe.cycle)

    def read(self, words: Sequence[int], *, from_checks: bool) -> Array:
        return self._inside.read(words, from_checks=from_checks)
