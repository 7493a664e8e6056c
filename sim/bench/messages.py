"""Comparing the messages on the nodes' wires with the reference model's, edge by edge."""

from collections.abc import Iterator, Mapping

import numpy as np

from golden.decoders.problem import Problem
from golden.decoders.reference import trace
from golden.support.arrays import Array
from hdl.design import probes
from sim.bench.plan import is_known
from sim.compare import Mismatch


class MessageJudge:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        checks = probes.check_wires(problem)
        self.wires = checks + probes.variable_wires(problem)
        self._checks, self._variables = slice(len(checks)), slice(len(checks), None)

    def cycles(self, iterations: int) -> tuple[int, ...]:
        """When to record the wires, for a frame that takes this many iterations."""
        checks = [probes.check_cycle(self._problem, k) for k in range(1, iterations + 1)]
        variables = [probes.variable_cycle(self._problem, k) for k in range(iterations + 1)]
        return tuple(sorted({*checks, *variables}))

    def compare(
        self, frame: int, values: Array, recorded: Mapping[int, list[str]]
    ) -> tuple[int, Mismatch | None]:
        """How many messages were compared, and the earliest that is wrong."""
        compared = 0
        for iteration, from_checks, cycle, golden in self._due(values):
            if cycle not in recorded:
                # The frame left too soon, which its cycle count or the stream rules will show.
                break
            compared += len(golden)
            wires = self._checks if from_checks else self._variables
            words = recorded[cycle][wires]
            for name, word in zip(self.wires[wires], words, strict=True):
                if not is_known(word):
                    what, node = (
                        "its wire has a bit that is X or Z",
                        name.split(".")[-1].replace("_", " "),
                    )
                    return compared, Mismatch(
                        frame=frame, what=what, iteration=iteration, node=node
                    )
            read = probes.to_variables if from_checks else probes.to_checks
            rtl = read(self._problem, [int(word, 2) for word in words])
            for edge in np.flatnonzero(rtl != golden)[:1]:
                graph = self._problem.graph
                ends = f"check {graph.edge_rows[edge]}", f"variable {graph.edge_columns[edge]}"
                sender, receiver = ends if from_checks else ends[::-1]
                return compared, Mismatch(
                    frame=frame,
                    what=f"the message to {receiver}",
                    iteration=iteration,
                    node=sender,
                    rtl=int(rtl[edge]),
                    golden=int(golden[edge]),
                )
        return compared, None

    def _due(self, values: Array) -> Iterator[tuple[int, bool, int, Array]]:
        """In order of time: the iteration, whether checks send, the cycle, and the messages."""
        for step in trace(self._problem, values[None]):
            k = step.iteration
            if k:
                yield k, True, probes.check_cycle(self._problem, k), step.to_variables[0]
            yield k, False, probes.variable_cycle(self._problem, k), step.to_checks[0]
