"""The model of a core with narrow ports: each frame has its own iteration limit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.decoders.narrow.packets import Packets, limited_problem, wide_problem
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded, ProblemDecoder


class NarrowDecoder(ProblemDecoder):
    """Every field of the answer to a packet of the wrong length is zero."""

    def __init__(self, problem: Problem, model: Callable[[Problem], ProblemDecoder]) -> None:
        super().__init__(problem)
        self._new_model = model
        self._plain = model(wide_problem(problem))

    def decode_port_values(self, values: Array, *, posteriors: bool = False) -> Decoded:
        problem, packets = self.problem, Packets.of(self.problem, values)
        frames = packets.saturated(problem)
        if values.shape[1] == problem.frame_width:
            return self._plain.decode_port_values(frames, posteriors=posteriors)
        empty = self._plain.decode_port_values(frames[:0], posteriors=posteriors)
        fields: dict[str, Any] = {
            name: np.zeros((len(values), *part.shape[1:]), part.dtype)
            for name, part in vars(empty).items()
            if isinstance(part, np.ndarray)
        }
        is_sound = ~packets.wrong_length
        for limit in np.unique(packets.limit[is_sound]).tolist():
            chosen = is_sound & (packets.limit == limit)
            model = self._new_model(limited_problem(problem, limit))
            decoded = model.decode_port_values(frames[chosen], posteriors=posteriors)
            for name, whole in fields.items():
                whole[chosen] = getattr(decoded, name)
        return replace(empty, **fields, surplus_beats=packets.surplus_beats)
