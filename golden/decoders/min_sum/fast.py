"""The reference model's twin: the same answers, bit for bit, for every spec."""

from dataclasses import replace
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.decoders.lanes.checks import MinSumRule
from golden.decoders.lanes.engine import Engine
from golden.decoders.lanes.quantizer import fast_port_values
from golden.decoders.min_sum.reference import posterior_reach
from golden.decoders.min_sum.spec import MinSumSpec
from golden.decoders.problem import Problem, message_type
from golden.decoders.protocol import Decoded, ProblemDecoder


def lane_type(problem: Problem[MinSumSpec], further_reach: int = 0) -> type:
    """Return the narrowest type that holds every posterior, and so gives the most lanes."""
    if not problem.spec.is_fixed_point:
        return np.float64
    reach = max(posterior_reach(problem), further_reach)
    return next(
        kind for kind in (np.int8, np.int16, np.int32, np.int64) if reach <= np.iinfo(kind).max
    )


class FastMinSum(ProblemDecoder):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._engine = self._new_engine()

    def _new_engine(self) -> Engine:
        problem, spec = self.problem, self.problem.spec
        return Engine(
            problem.matrix,
            rule=MinSumRule.of(spec),
            lane_type=lane_type(problem),
            iterations=spec.iterations,
            priors=spec.start_value(problem.priors) if spec.takes_syndromes else None,
            prior_limits=problem.prior_limits,
        )

    def port_values(self, frames: Any, *, quantized: bool = False) -> Array:
        return fast_port_values(self.problem, frames, quantized=quantized)

    def decode_port_values(self, values: Array, *, posteriors: bool = False) -> Decoded:
        spec = self.problem.spec
        if not spec.takes_syndromes:
            values = values.astype(message_type(spec), copy=False)
        decoded = self._engine.decode(values, posteriors=posteriors)
        if decoded.posteriors is None or not spec.is_fixed_point:
            return decoded
        return replace(decoded, posteriors=decoded.posteriors.astype(np.int32))
