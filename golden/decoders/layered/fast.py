"""The reference model's twin: the same answers, bit for bit, with a frame in each vector lane."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.parallel import for_each
from golden.decoders.lanes.checks import MinSumRule
from golden.decoders.lanes.engine import Answers, aligned_vectors, at_least_a_vector, call_parts
from golden.decoders.lanes.quantizer import fast_port_values
from golden.decoders.lanes.vectors import VECTOR_BYTES
from golden.decoders.layered.decoder import LayeredDecoder
from golden.decoders.layered.kernel import Limits, decode_frames
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.reference import start_values
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.layered.steps import Steps
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded


class State(NamedTuple):
    """As the flooding loop's state, of which the shared kernels use the same names."""

    sums: Array
    priors: Array
    """The same array as `sums`. No start values are kept."""
    messages: Array
    scratch: Array
    pending: Array
    syndromes: Array
    estimates: Array
    syndrome_planes: Array
    estimate_planes: Array
    frames: Array
    entered: Array
    arrivals: Array
    """The start values of the frames that are entering, a frame after another."""
    starts: Array
    """Where each lane's frame is among the arrivals."""


class FastLayered(LayeredDecoder):
    def __init__(self, problem: Problem[LayeredSpec]) -> None:
        super().__init__(problem, Twin)

    def port_values(self, frames: Any, *, quantized: bool = False) -> Array:
        return fast_port_values(self.problem, frames, quantized=quantized)


class Twin:
    """The `Model` of one code. It keeps no buffers, because a core may have a hundred codes."""

    def __init__(self, code: Layers, spec: LayeredSpec) -> None:
        self._code, self._spec, self._rule = code, spec, MinSumRule.of(spec)
        self._lane_type: np.dtype[Any] = np.dtype(np.float64)
        self._limits = Limits(spec.llr_limit, np.inf, np.inf, is_narrow=False)
        if spec.is_fixed_point:
            top = 2 ** (spec.posterior_bits - 1)
            self._lane_type = np.min_scalar_type(-top)
            is_narrow = spec.posterior_bits < 8 * self._lane_type.itemsize
            self._limits = Limits(float(spec.llr_limit), top / 2 - 1, top - 1.0, is_narrow)
        self._lanes = VECTOR_BYTES // self._lane_type.itemsize

    def decode(
        self, llrs: Array, syndromes: Bits | None, layers: int, limit: int, *, posteriors: bool
    ) -> Decoded:
        steps, (count, n) = _steps(self._code, layers), llrs.shape
        width = max(n, VECTOR_BYTES)
        answers = Answers.blank(count, width, self._lane_type, posteriors=posteriors)

        def decode_part(part: slice) -> None:
            targets = np.zeros((0, 0)) if syndromes is None else syndromes[part][:, steps.rows]
            inputs = self._in_lane_type(llrs[part]), at_least_a_vector(targets)
            own = Answers(*(array[part] for array in answers))
            state = self._new_state(steps, width)
            decode_frames(self._rule, self._limits, steps, state, limit, *inputs, own)

        for_each(decode_part, call_parts(count, len(steps.edge_columns), self._lanes))
        bits, sums = np.ascontiguousarray(answers.bits[:, :n]), None
        # An iteration never changes a codeword, so an unchanged answer was one from the start.
        quick = np.flatnonzero(answers.converged & (answers.iterations == 1))
        at_once = quick[((llrs[quick] < 0) == bits[quick].view(bool)).all(axis=1)]
        answers.iterations[at_once] = 0
        if posteriors:
            starts = start_values(llrs[at_once], self._spec)
            sums = answers.posteriors[:, :n].astype(starts.dtype)
            sums[at_once] = starts
        return Decoded(
            bits=bits, converged=answers.converged, iterations=answers.iterations, posteriors=sums
        )

    def _in_lane_type(self, llrs: Array) -> Array:
        if not np.can_cast(llrs.dtype, self._lane_type):
            llrs = np.clip(llrs, -self._spec.llr_limit, self._spec.llr_limit)
        if llrs.shape[1] < VECTOR_BYTES:
            llrs = np.pad(llrs, [(0, 0), (0, VECTOR_BYTES - llrs.shape[1])])
        return np.require(llrs, self._lane_type, ["C", "W"])

    def _new_state(self, steps: Steps, n: int) -> State:
        vectors = partial(aligned_vectors, self._lane_type)
        m, sums = len(steps.rows), vectors(n)
        return State(
            sums=sums,
            priors=sums,
            messages=vectors(len(steps.edge_columns)),
            scratch=vectors(int(np.diff(steps.row_starts).max())),
            pending=vectors(np.diff(steps.first_turns).max()),
            syndromes=np.zeros(m, np.int64),
            estimates=np.empty(n, np.int64),
            syndrome_planes=np.zeros((8, max(m, VECTOR_BYTES)), np.uint8),
            estimate_planes=np.zeros((8, n), np.uint8),
            frames=np.zeros(self._lanes, np.int64),
            entered=np.zeros(self._lanes, np.int64),
            arrivals=vectors(n),
            starts=np.zeros(self._lanes, np.int64),
        )


_steps = lru_cache(maxsize=16)(Steps.of)
