"""One matrix with one spec: all that a model or a core is built from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from scipy import sparse, special

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.base.llrs import require_signed, warn_if_not_llrs
from golden.base.parallel import for_each
from golden.codes import gf2
from golden.codes.code import Code
from golden.codes.code_list import CodeList, Member
from golden.codes.structure import Rounds, Structure
from golden.decoders.graph import TannerGraph
from golden.decoders.message_spec import FLOAT_LIMIT, MessageSpec
from golden.decoders.spec import Spec

AnySpec = TypeVar("AnySpec", bound=MessageSpec, covariant=True)

_VALUES_PER_THREAD = 2**23


@dataclass(frozen=True, eq=False)
class Problem(Generic[AnySpec]):
    """`probabilities` are the columns' chances of error. Without them all columns are alike."""

    matrix: sparse.csr_matrix
    spec: AnySpec
    probabilities: Array | None = None
    observables: Any = None
    """(observables, n), sparse: which of a circuit's observables each column flips."""
    structure: Structure | None = None
    members: tuple[Member, ...] = field(default=(), kw_only=True)
    """All the codes of a core that serves a list. The matrix is then that of the one at `place`."""
    place: int = field(default=0, kw_only=True)
    name: str = field(default="the code", kw_only=True)
    filler: int = field(default=0, kw_only=True)
    """How many columns are known zeros, and so carry no information."""

    @classmethod
    def of(cls, code: Code, spec: Any, sector: str | None = None) -> "Problem":
        structure = code.structure.get(code.sector(sector))
        problem = cls(
            code.matrix(sector),
            spec,
            code.priors,
            code.observables,
            structure,
            name=code.name,
            filler=len(code.filler),
        )
        if isinstance(code, CodeList):
            return replace(problem, members=code.members, place=code.place)
        return problem

    def __post_init__(self) -> None:
        require_use_for_priors(self.spec, self.probabilities)
        if self.members and not self.spec.serves_lists:
            raise InputError(
                f"{self.spec.decoder} decodes one code, and this is a list of "
                f"{len(self.members)}; use the decoder layered, or name one code"
            )
        if self.spec.outputs_observables and self.observables is None:
            raise InputError(
                "output is observables, but this code has none; give a Stim circuit or error "
                "model that has some, or use output=columns"
            )

    @property
    def m(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def n(self) -> int:
        return int(self.matrix.shape[1])

    @property
    def frame_width(self) -> int:
        if isinstance(rounds := self.structure, Rounds):
            return self.m + rounds.skipped * rounds.width
        return self.m if self.spec.takes_syndromes else self.n

    @property
    def answer_width(self) -> int:
        return int(self.observables.shape[0]) if self.spec.outputs_observables else self.n

    @cached_property
    def graph(self) -> TannerGraph:
        return TannerGraph(self.matrix)

    @cached_property
    def rank(self) -> int:
        return gf2.rank(self.matrix)

    @cached_property
    def prior_limits(self) -> Array:
        """The largest magnitude of each column's prior."""
        degrees, places = np.unique(self.graph.column_degrees, return_inverse=True)
        return np.array([self.spec.prior_limit(degree) for degree in degrees.tolist()])[places]

    @cached_property
    def priors(self) -> Array:
        """Each column's built-in prior, in message units. Only syndrome decoders have them."""
        if self.probabilities is None:
            return quantize(np.full(self.n, self.spec.input_scale), self.spec)
        llrs = log_likelihood_ratios(self.probabilities)
        return quantize(llrs / typical_error_llr(llrs) * self.spec.input_scale, self.spec)

    def port_values(self, frames: Any, *, quantized: bool = False) -> Array:
        """Checked frames, (frames, width), as the decoder's input port takes them.

        Syndromes pass unchanged. LLRs are scaled and rounded unless they are `quantized` already.
        """
        if self.spec.takes_streams:
            return syndrome_frames(frames, _row_length(frames) or self.frame_width)
        if self.spec.takes_syndromes:
            return syndrome_frames(frames, self.m)
        llrs = llr_frames(frames, self.n)
        if not quantized:
            with np.errstate(over="ignore"):
                return quantize(llrs * self.spec.input_scale, self.spec)
        if not self.spec.is_fixed_point:
            raise InputError("a floating-point decoder has no port values; give plain LLRs")
        low, high = -(2 ** (self.spec.port_bits - 1)), 2 ** (self.spec.port_bits - 1) - 1
        usable = (llrs >= low) & (llrs <= high) & (llrs == np.rint(llrs))
        _require(llrs, usable, f"quantized LLRs are whole numbers from {low} to {high}")
        return llrs.astype(message_type(self.spec))


def _row_length(frames: Any) -> int | None:
    try:
        return len(frames[0]) if not sparse.issparse(frames) else int(frames.shape[1])
    except (TypeError, IndexError, KeyError):
        return None


def require_use_for_priors(spec: Spec, probabilities: Array | None) -> None:
    if probabilities is not None and not spec.takes_syndromes:
        raise InputError(
            f"{spec.decoder} takes each column's LLR with the frame, so it has no use for priors; "
            "add them to the LLRs, or use sbms"
        )


def message_type(spec: MessageSpec) -> type:
    if not spec.is_fixed_point:
        return np.float64
    return np.int8 if spec.bits <= 8 else np.int16


def quantize(levels: Array, spec: MessageSpec) -> Array:
    """Real levels as messages: saturated, and in fixed point rounded with ties to even."""
    if not spec.is_fixed_point:
        return np.clip(levels.astype(np.float64, copy=False), -FLOAT_LIMIT, FLOAT_LIMIT)
    return np.rint(np.clip(levels, -spec.limit, spec.limit)).astype(message_type(spec))


def log_likelihood_ratios(probabilities: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(1 - probabilities) - np.log(probabilities))


def typical_error_llr(llrs: Array) -> float:
    """The median magnitude, with each column weighted by how often its likelier value is wrong.

    A circuit has many rare faults. A plain median would leave the common ones no resolution.
    """
    sizes = np.sort(np.abs(llrs[np.isfinite(llrs) & (llrs != 0)]))
    if not len(sizes):
        return 1.0
    chances = np.cumsum(special.expit(-sizes))
    return float(sizes[np.searchsorted(chances, chances[-1] / 2)])


def syndrome_frames(frames: Any, checks: int) -> Array:
    values = _numeric_frames(frames, checks, "syndrome", "check")
    # The maximum alone clears the usual types, at a fraction of the cost.
    if values.dtype.kind not in "bu" or _largest(values) > 1:
        _require(values, (values == 0) | (values == 1), "a syndrome holds only zeros and ones")
    return np.ascontiguousarray(values, np.uint8)


def _largest(values: Array) -> int:
    """On all processors, because this pass alone would be a tenth of a large batch's time."""
    found: list[int] = []
    parts = np.array_split(values, 1 + values.size // _VALUES_PER_THREAD)
    for_each(lambda part: found.append(int(part.max(initial=0))), parts)
    return max(found)


def llr_frames(frames: Any, columns: int) -> Array:
    values = signed_frames(frames, columns).astype(np.float64, copy=False)
    _require(values, ~np.isnan(values), "use 0 for an LLR that is unknown")
    return values


def signed_frames(frames: Any, columns: int) -> Array:
    """Frames of LLRs, in their own type. Bits would all favour 0, and decode to all zeros."""
    values = _numeric_frames(frames, columns, "frame of LLRs", "column")
    require_signed(values)
    warn_if_not_llrs(values)
    return values


def _numeric_frames(frames: Any, width: int, frame_name: str, node_name: str) -> Array:
    remedy = f"give each {frame_name} {width} numbers, one for each {node_name}"
    try:
        values = frames.toarray() if sparse.issparse(frames) else np.asarray(frames)
    except ValueError:
        raise InputError(f"the frames have unequal lengths; {remedy}") from None
    if values.shape == (0,):
        return np.zeros((0, width))
    if values.ndim != 2 or values.shape[1] != width or values.dtype.kind not in "biuf":
        raise InputError(f"the frames have shape {values.shape} and type {values.dtype}; {remedy}")
    return np.asarray(values)


def _require(values: Array, usable: Array, rule: str) -> None:
    if not usable.all():
        frame, place = np.argwhere(~usable)[0]
        raise InputError(f"frame {frame} holds {values[frame, place]:g} at place {place}; {rule}")
