"""A family's goals behind narrow ports, and the goals of the packets themselves."""

import numpy as np

from golden.base.arrays import Array
from golden.decoders.algorithm import MessageAlgorithm
from golden.decoders.coverage import Coverage, Lacking
from golden.decoders.narrow.packets import Packets, with_header
from golden.decoders.problem import Problem

_OWN_REPEATS = {"own_iteration_limit": 8, "wrong_length": 8}
"""So many packets hold several limits, and every kind of wrong length."""


class NarrowCoverage(Coverage):
    """A packet reaches the family's goals only if it is sound, and has the built-in limit."""

    def __init__(self, problem: Problem, algorithm: MessageAlgorithm, wide: Coverage) -> None:
        super().__init__(problem, algorithm.stimuli, algorithm.corner_cases)
        self._algorithm, self._wide = algorithm, wide
        vars(self).update(repeats={**wide.repeats, **_OWN_REPEATS})

    def cases(self, values: Array) -> dict[str, Array]:
        problem, packets = self.problem, Packets.of(self.problem, values)
        usual, in_full = self._wide.cases(packets.saturated(problem)), self._in_full(packets)
        cases = {name: hits & in_full for name, hits in usual.items()}
        if problem.spec.most_iterations > 1:
            taken = self._algorithm.twin(problem).decode_port_values(values).iterations
            cases["own_iteration_limit"] = ~in_full & (taken == packets.limit)
        return cases | {"wrong_length": packets.wrong_length}

    def parts(self, values: Array) -> dict[str, Array]:
        packets = Packets.of(self.problem, values)
        parts = self._wide.parts(packets.saturated(self.problem))
        return {kind: hits & self._in_full(packets)[:, None] for kind, hits in parts.items()}

    def strain(self, values: Array) -> Array:
        packets = Packets.of(self.problem, values)
        strain = self._wide.strain(packets.saturated(self.problem))
        return np.asarray(strain * self._in_full(packets))

    def candidates(self, lacking: Lacking, count: int, random: np.random.Generator) -> Array:
        found = [super().candidates(lacking, count, random)]
        if usual := {goal: lacking[goal] for goal in lacking if goal not in _OWN_REPEATS}:
            found.append(with_header(self.problem, {}, self._wide.candidates(usual, count, random)))
        return np.concatenate(found)

    def unfinished(self, count: int, random: np.random.Generator) -> Array | None:
        frames = self._wide.unfinished(count, random)
        return None if frames is None else with_header(self.problem, {}, frames)

    def unreachable(self) -> set[str]:
        return self._wide.unreachable()

    def _in_full(self, packets: Packets) -> Array:
        has_built_in_limit = packets.limit == self.problem.spec.most_iterations
        return np.asarray(has_built_in_limit & ~packets.wrong_length)
