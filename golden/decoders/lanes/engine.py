"""The buffers and the threads around the compiled loop."""

import threading
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from golden.base.arrays import Array
from golden.base.parallel import for_each, usable_processors
from golden.codes import gf2
from golden.decoders.lanes.checks import MinSumRule, SumProductRule
from golden.decoders.lanes.stream import decode_frames
from golden.decoders.lanes.vectors import VECTOR_BYTES
from golden.decoders.protocol import Decoded

EDGES_PER_CALL = 2**24
"""Frames × edges in one compiled call, which Ctrl-C cannot interrupt."""
FRAMES_PER_LANE = 16
"""With fewer, the lanes that idle beside a call's last slow frames would be a large share."""


class Graph(NamedTuple):
    row_starts: Array
    edge_columns: Array
    prior_bits: Array
    prior_syndrome: Array
    prior_limits: Array


class State(NamedTuple):
    """Rows are vectors, with one lane for each frame, unless they are words or planes."""

    priors: Array
    posteriors: Array
    sums: Array
    messages: Array
    scratch: Array
    syndromes: Array
    estimates: Array
    syndrome_planes: Array
    estimate_planes: Array
    frames: Array
    entered: Array


class Answers(NamedTuple):
    bits: Array
    converged: Array
    iterations: Array
    posteriors: Array

    @classmethod
    def blank(cls, count: int, n: int, lane_type: Any, *, posteriors: bool) -> "Answers":
        return cls(
            bits=np.empty((count, max(n, VECTOR_BYTES)), np.uint8),
            converged=np.empty(count, bool),
            iterations=np.empty(count, np.int32),
            posteriors=np.empty((count if posteriors else 0, n), lane_type),
        )


class Engine:
    """Flooding on lanes of `lane_type`, which hold LLRs for min-sum and ratios for sum-product.

    With `priors` the frames are syndromes. Otherwise each frame is its own priors, which min-sum
    saturates to each column's `prior_limits`.
    """

    def __init__(
        self,
        matrix: sparse.csr_matrix,
        *,
        rule: MinSumRule | SumProductRule,
        lane_type: type,
        iterations: int,
        priors: Array | None,
        prior_limits: Array | None = None,
        half_rows: bool = False,
    ) -> None:
        self._matrix, self._iterations = matrix, iterations
        self._rules = (rule, None) if isinstance(rule, MinSumRule) else (None, rule)
        self._lane_type, self._priors = np.dtype(lane_type), priors
        self._neutral = 0 if isinstance(rule, MinSumRule) else 1
        self._row_bytes = VECTOR_BYTES // 2 if half_rows else VECTOR_BYTES
        self._lanes = self._row_bytes // self._lane_type.itemsize
        prior_bits = np.zeros(matrix.shape[1]) if priors is None else priors < self._neutral
        self._graph = Graph(
            row_starts=matrix.indptr.astype(np.uint32),
            edge_columns=matrix.indices.astype(np.uint32),
            prior_bits=at_least_a_vector(prior_bits[None])[0],
            prior_syndrome=at_least_a_vector(gf2.multiply(matrix, prior_bits[None]))[0],
            prior_limits=np.array([] if prior_limits is None else prior_limits, lane_type),
        )
        self._local = threading.local()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_local": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _local=threading.local())

    def decode(self, frames: Array, *, posteriors: bool) -> Decoded:
        answers = self._blank_answers(len(frames), posteriors)

        def decode_part(part: slice) -> None:
            if self._priors is None:
                inputs: Any = None, np.require(frames[part], None, ["C", "W"])
            else:
                inputs = at_least_a_vector(frames[part]), None
            own = Answers(*(array[part] for array in answers))
            decode_frames(*self._rules, self._graph, self._state(), self._iterations, *inputs, own)

        for_each(decode_part, call_parts(len(frames), self._matrix.nnz, self._lanes))
        return self._decoded(answers, posteriors)

    def _blank_answers(self, count: int, posteriors: bool) -> Answers:
        return Answers.blank(count, self._matrix.shape[1], self._lane_type, posteriors=posteriors)

    def _decoded(self, answers: Answers, posteriors: bool) -> Decoded:
        if posteriors and self._priors is not None:
            answers.posteriors[answers.iterations == 0] = self._priors
        return Decoded(
            bits=np.ascontiguousarray(answers.bits[:, : self._matrix.shape[1]]),
            converged=answers.converged,
            iterations=answers.iterations,
            posteriors=answers.posteriors if posteriors else None,
        )

    def _state(self) -> State:
        """This thread's buffers."""
        if not hasattr(self._local, "state"):
            self._local.state = self._new_state()
        state: State = self._local.state
        return state

    def _new_state(self) -> State:
        m, n = self._matrix.shape
        state = State(
            priors=self._vectors(n),
            posteriors=self._vectors(n),
            sums=self._vectors(n),
            messages=self._vectors(self._matrix.nnz),
            scratch=self._vectors(2 * self._matrix.getnnz(axis=1).max()),
            syndromes=np.zeros(m, np.int64),
            estimates=np.zeros(n, np.int64),
            syndrome_planes=np.zeros((8, max(m, VECTOR_BYTES)), np.uint8),
            estimate_planes=np.zeros((8, max(n, VECTOR_BYTES)), np.uint8),
            frames=np.zeros(self._lanes, np.int64),
            entered=np.zeros(self._lanes, np.int64),
        )
        if self._priors is not None:
            state.priors.reshape(n, -1)[:] = self._priors[:, None]
        return state

    def _vectors(self, rows: int) -> Array:
        """Rows that each fill a cache line, or half of one."""
        vectors = aligned_vectors(self._lane_type, rows, self._row_bytes)
        vectors[:] = self._neutral
        return vectors if self._row_bytes == VECTOR_BYTES else vectors.reshape(rows, self._lanes, 1)


def call_parts(count: int, edges: int, lanes: int) -> list[slice]:
    """Cut so many frames into compiled calls."""
    shared = -(-count // (4 * usable_processors())) if usable_processors() > 1 else count
    size = max(min(shared, EDGES_PER_CALL // max(edges, 1)), FRAMES_PER_LANE * lanes)
    return [slice(start, start + size) for start in range(0, count, size)]


def aligned_vectors(lane_type: np.dtype[Any], rows: int, row_bytes: int = VECTOR_BYTES) -> Array:
    """Return (rows, lanes) of unset values, starting at a cache line."""
    memory = np.empty(rows * row_bytes + VECTOR_BYTES, np.uint8)
    aligned = memory[-memory.ctypes.data % VECTOR_BYTES :][: rows * row_bytes]
    return aligned.view(lane_type).reshape(rows, row_bytes // lane_type.itemsize)


def at_least_a_vector(bits: Array) -> Array:
    if bits.shape[1] < VECTOR_BYTES:
        bits = np.pad(bits, [(0, 0), (0, VECTOR_BYTES - bits.shape[1])])
    return np.require(bits, np.uint8, ["C", "W"])
