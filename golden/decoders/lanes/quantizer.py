"""LLRs as port values, in one pass over memory."""

from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.compiled import compiled
from golden.base.parallel import for_each
from golden.decoders.problem import Problem, message_type, signed_frames

_LLRS_PER_CALL = 2**21


def fast_port_values(problem: Problem, frames: Any, *, quantized: bool) -> Array:
    """Return what `Problem.port_values` does. That also reports whatever is wrong with a frame."""
    spec = problem.spec
    if not spec.takes_syndromes and spec.is_fixed_point and not quantized:
        llrs = signed_frames(frames, problem.n)
        values: Array = np.empty(llrs.shape, message_type(spec))
        size, usable = max(1, _LLRS_PER_CALL // problem.n), []

        def convert(start: int) -> None:
            part = np.require(llrs[start : start + size], np.float64, ["C", "W"]).reshape(-1)
            out = values[start : start + size].reshape(-1)
            usable.append(_quantize(part, spec.input_scale, float(spec.limit), out))

        for_each(convert, range(0, len(llrs), size))
        if all(usable):
            return values
    return problem.port_values(frames, quantized=quantized)


@compiled
def _quantize(llrs: Array, scale: float, limit: float, values: Array) -> bool:
    """Scale, saturate and round. Return False if there is a NaN."""
    unknown = 0
    for index in range(len(llrs)):
        level = llrs[index] * scale
        unknown += level != level
        level = level if level > -limit else -limit
        values[index] = np.int32(np.rint(level if level < limit else limit))
    return unknown == 0
