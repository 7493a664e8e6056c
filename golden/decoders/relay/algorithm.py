"""Relay's entry in the table of algorithms."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.codes.code import Code
from golden.decoders.algorithm import VECTOR_FRAMES, flooding_seconds, with_output
from golden.decoders.coverage import Coverage
from golden.decoders.min_sum.algorithm import MinSum
from golden.decoders.min_sum.corner_cases import reached_cases
from golden.decoders.min_sum.stimuli import noisy_frames
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoder, ProblemDecoder
from golden.decoders.relay.reference import ReferenceRelay, RelayDecoded, Run
from golden.decoders.relay.strengths import WithStrengths

_SPARE_STIMULI = 256
_SEARCHED_STEPS = 8
"""Of a frame's thousands of iterations, only so many are searched for corner cases."""
_UNSOLVED_SHARE = 0.02
"""The share of frames that run through every leg, for planning."""
_FRAMES_PER_LANE = 64
"""One frame can outlast a thousand others, and the other lanes need work meanwhile."""
_WORST_FRAMES = 4
"""The work of so many of the worst frames keeps a lane as busy, and at high noise that is few."""


class Relay(MinSum):
    result = RelayDecoded
    extra_inputs = ("strengths",)
    prints_cycles = True
    has_long_tail = True
    sweep: ClassVar[Mapping[str, Sequence[Any]]] = {"bits": (3, 4, 5, 6), "legs": (3, 30, 300)}
    """Its latency is in the legs, and the memories do the work of α."""
    tuning = (*MinSum.tuning, "gamma0", "gamma_low", "gamma_high", "gamma_seed")
    _TIME_LIMITS = (0, 1, 3, 10, 30, 100)

    def reference(self, problem: Problem) -> ProblemDecoder:
        return ReferenceRelay(problem)

    def twin(self, problem: Problem) -> ProblemDecoder:
        from golden.decoders.relay.fast import FastRelay

        return FastRelay(problem)

    def decoder_with(self, code: Code, spec: Any, sector: str | None, **inputs: Any) -> Decoder:
        if set(inputs) != set(self.extra_inputs):
            return super().decoder_with(code, spec, sector, **inputs)
        problem = WithStrengths(code.matrix(sector), spec, code.priors, code.observables, **inputs)
        return with_output(self.twin(problem))

    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        from golden.decoders.relay.stimuli import within_reach

        values = super().stimuli(problem, frames, random)
        spares = noisy_frames(problem, np.zeros(_SPARE_STIMULI, int), random)
        return within_reach(problem, values, spares)

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        from golden.decoders.relay.stimuli import with_legs

        decoded = self.twin(problem).decode_port_values(values)
        assert isinstance(decoded, RelayDecoded)
        spec, first = problem.spec, with_legs(problem, 0, values)
        # No leg ended early, so a solution came in the last iteration of one.
        in_full = decoded.iterations == spec.iterations + decoded.legs * spec.leg_iterations
        reached = reached_cases(
            problem, values, lambda some: islice(Run(problem, some).steps(), _SEARCHED_STEPS)
        )
        return reached | {
            "non_convergence": ~decoded.converged,
            "converged_at_limit": first.converged & (first.iterations == spec.iterations),
            "converged_at_leg_limit": decoded.converged & in_full & (decoded.legs > 0),
            "later_leg": decoded.converged & (decoded.legs > 0),
        }

    def coverage(self, problem: Problem) -> Coverage:
        from golden.decoders.relay.coverage import RelayCoverage

        return RelayCoverage(problem, self)

    def least_batch(self, spec: Any, mean_iterations: float | None) -> int:
        lanes = VECTOR_FRAMES if spec.is_fixed_point else VECTOR_FRAMES // 8
        if mean_iterations is None:
            return _WORST_FRAMES * lanes
        frames = int(_WORST_FRAMES * spec.most_iterations / max(mean_iterations, 1))
        return min(frames, _FRAMES_PER_LANE) * lanes

    def setting_label(self, name: str, value: Any, text: str) -> str | None:
        if name in ("legs", "solutions"):
            return f"{text} {name.removesuffix('s') if value == 1 else name}"
        return super().setting_label(name, value, text)

    def time_setting(self, spec: Any) -> str:
        return "legs"

    def seconds_per_shot(self, spec: Any, code: Code, sectors: Sequence[str]) -> float:
        unsolved = _UNSOLVED_SHARE * spec.most_iterations
        return flooding_seconds(code, sectors, spec.iterations, unsolved)
