"""Linear algebra over GF(2), for sparse matrices of any rank.

A sparse matrix is first peeled into a triangle, which costs no fill-in. Only the rows left over
are eliminated densely, as Python integers with one bit for each column.
"""

import heapq
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from golden.base.arrays import Array, Bits, Indices
from golden.base.errors import InputError

MAX_DENSE_BITS = 2**31
"""Bounds the memory of an elimination, and its time to about a minute."""


def multiply(matrix: sparse.csr_matrix, words: Array) -> Bits:
    """matrix · word for each row of `words`: (frames, n) in, (frames, m) out."""
    # Sums wrap at 256, which keeps their parity.
    sums = matrix.astype(np.uint8, copy=False) @ np.asarray(words, np.uint8).T
    return np.ascontiguousarray(sums.T & 1)


def supports(matrix: sparse.spmatrix) -> list[list[int]]:
    """The columns in which each row has a one."""
    rows = sparse.csr_matrix(matrix)
    columns, starts = rows.indices.tolist(), rows.indptr.tolist()
    return [columns[starts[row] : starts[row + 1]] for row in range(rows.shape[0])]


def column_integers(matrix: sparse.spmatrix) -> list[int]:
    """Each column as an integer, with row i in bit i."""
    return [sum(1 << row for row in rows) for rows in supports(matrix.T)]


class Elimination:
    """A matrix reduced far enough to give its rank, its null space and an encoder.

    When the last m columns are invertible, as in the standards' codes, the information columns
    are the first n − m. `zero_columns` are held at zero, as if each had a check of its own.

    The encoder is Richardson and Urbanke's. It passes at most twice over the matrix's ones, and
    once over a dense square of the gap: the dependent columns that peeling could not reach.
    """

    def __init__(
        self, matrix: sparse.spmatrix, zero_columns: Sequence[int] = (), *, first: int = 0
    ) -> None:
        """As many as possible of the `first` columns become information columns."""
        leading = np.arange(matrix.shape[1]) < max(first, matrix.shape[1] - matrix.shape[0])
        if zero_columns:
            pins = sparse.identity(matrix.shape[1], np.uint8, "csr")[list(zero_columns)]
            matrix = sparse.vstack([matrix, pins])
            leading[list(zero_columns)] = False
        self._matrix = sparse.csr_matrix(matrix)
        self._m, self._n = matrix.shape
        self._triangle = _peel(self._matrix, leading)
        self._leftover = np.delete(np.arange(self._m), self._triangle[:, 0])
        self._open_columns = np.delete(np.arange(self._n), self._triangle[:, 1])
        self._users, self._feeding = self._rewritten_leftover()
        basis = _echelon(_transpose(self._users, len(self._leftover)))
        self._gap = {pivot: row for pivot, (row, _) in basis.items()}

    @property
    def rank(self) -> int:
        return len(self._triangle) + len(self._gap)

    @property
    def encoding_work(self) -> int:
        """The number of exclusive-or operations that make one codeword."""
        return len(self._steps[2])

    @cached_property
    def information_columns(self) -> Indices:
        """n − rank columns that can be chosen freely, and that fix the rest of a codeword."""
        return np.delete(self._open_columns, list(self._gap))

    def encode(self, messages: Array) -> Bits:
        """The codewords (frames, n) that hold `messages` (frames, k) in the information columns."""
        return self.encode_packed(_pack_frames(messages), len(messages))

    def encode_packed(self, messages: Array, frames: int) -> Bits:
        """`encode`, for (⌈frames/64⌉, k) words, each of which holds one bit of 64 frames."""
        from golden.codes.substitution import substitute  # Loads Numba, which a rank does not need.

        codewords = np.empty((frames, self._n), np.uint8)
        word, octets = np.empty(self._n + len(self._gap), np.uint64), np.empty(self._n, np.uint8)
        substitute(messages, self.information_columns, *self._steps, word, octets, codewords)
        return codewords

    def null_space(self) -> Bits:
        """A basis of the codewords, (k, n)."""
        return self.encode(np.eye(self._n - self.rank, dtype=np.uint8))

    @cached_property
    def _steps(self) -> tuple[Array, Array, Array]:
        """The column that each step changes, and the checks that the steps satisfy, as sparse rows.

        With the gap at zero, a first pass finds what each leftover row lacks, and keeps that in a
        spare column after the codeword. Those sums give the gap, and a second pass gives the rest.
        """
        size, pivots = len(self._gap), sorted(self._gap)
        rows = [self._gap[pivot] for pivot in pivots]
        gap, spare = self._open_columns[pivots], self._n + np.arange(size)
        square = _transpose([self._users[pivot] for pivot in pivots], len(self._leftover))
        solved = _echelon(square[row] << size | 1 << place for place, row in enumerate(rows))
        equations = [solved[size + place][1] for place in range(size)]
        dense = sparse.csr_matrix(_bits_of(equations, 2 * size))
        first_pass = self._triangle[self._feeding]
        sums = sparse.hstack([self._matrix[self._leftover[rows]], sparse.identity(size)], "csr")
        before, after = self._matrix[first_pass[:, 0]], self._matrix[self._triangle[:, 0]]
        lengths = [np.diff(part.indptr) for part in (before, sums, dense, after)]
        terms = np.concatenate([spare, gap])[dense.indices]
        # Unsigned, so that Numba does not test each index for a negative value.
        return (
            np.concatenate([first_pass[:, 1], spare, gap, self._triangle[:, 1]]).astype(np.uint32),
            np.concatenate([[0], *lengths]).cumsum().astype(np.uint64),
            np.concatenate([before.indices, sums.indices, terms, after.indices]).astype(np.uint32),
        )

    def _rewritten_leftover(self) -> tuple[list[int], list[int]]:
        """Rewrite the rows outside the triangle in terms of the open columns alone.

        Return each open column, with leftover row r in bit r, and the places in the triangle of
        the rows that had to be added.
        """
        if len(self._leftover) * self._n > MAX_DENSE_BITS:
            raise InputError(
                f"eliminating this {self._m:,} × {self._n:,} matrix leaves {len(self._leftover):,} "
                f"dense rows, and the limit at this length is {MAX_DENSE_BITS // self._n:,}; "
                "use a shorter code"
            )
        users, feeding = [0] * self._n, []
        columns, starts = self._matrix.indices, self._matrix.indptr.tolist()
        for position, row in enumerate(self._leftover.tolist()):
            for column in columns[starts[row] : starts[row + 1]].tolist():
                users[column] |= 1 << position
        rows, pivots = self._triangle.T.tolist()
        for place in reversed(range(len(rows))):
            if affected := users[pivots[place]]:
                feeding.append(place)
                for column in columns[starts[rows[place]] : starts[rows[place] + 1]].tolist():
                    users[column] ^= affected
        return [users[column] for column in self._open_columns.tolist()], feeding[::-1]


class Solver:
    """Solves matrix · x = s, as the words (s, x) of the null space of [I | matrix]."""

    def __init__(self, matrix: sparse.csr_matrix) -> None:
        self._m = matrix.shape[0]
        joined = sparse.hstack([sparse.identity(self._m, np.uint8), matrix])
        self._words = Elimination(joined, first=self._m)

    def solve(self, syndromes: Array) -> tuple[Bits, Array]:
        """One x for each syndrome, (frames, n), and whether it is a solution. Not all have one."""
        columns = self._words.information_columns
        given = columns[columns < self._m]
        messages = np.zeros((len(syndromes), len(columns)), np.uint8)
        messages[:, : len(given)] = syndromes[:, given]
        words = self._words.encode(messages)
        return words[:, self._m :].copy(), (words[:, : self._m] == syndromes).all(axis=1)


def rank(matrix: sparse.spmatrix) -> int:
    return Elimination(matrix).rank


def null_space(matrix: sparse.spmatrix) -> Bits:
    return Elimination(matrix).null_space()


def logical_operators(checks: sparse.csr_matrix, dual: sparse.csr_matrix) -> Bits:
    """A basis (k, n) of the words that commute with `dual`, modulo the rows of `checks`.

    An error that `checks` cannot see is harmless exactly when it commutes with all of them.
    """
    words = Elimination(dual)
    # A word of the null space is fixed by its information columns, so the quotient is taken there.
    free = words.information_columns
    unspanned = Elimination(checks[:, free]).information_columns
    messages = np.zeros((len(unspanned), len(free)), np.uint8)
    messages[np.arange(len(unspanned)), unspanned] = 1
    return words.encode(messages)


def _pack_frames(words: Array) -> Array:
    """(frames, k) bits as (⌈frames/64⌉, k) words."""
    octets = np.packbits(np.asarray(words, np.uint8), 0, bitorder="little")
    octets = np.pad(octets, [(0, -len(octets) % 8), (0, 0)])
    return np.ascontiguousarray(np.ascontiguousarray(octets.T).view("<u8").T)


def _peel(matrix: sparse.csr_matrix, leading: Array) -> Indices:
    """(row, column) pairs in which each row's other columns are open or come earlier.

    The `leading` columns are open from the start. When peeling sticks, the first of the rows with
    the fewest unknown columns opens all but its last. That rule fixes the information columns,
    and so the codeword of every message.
    """
    others = np.flatnonzero(~leading)
    rest = matrix[:, others]
    by_column = rest.tocsc()
    columns, row_starts = rest.indices.tolist(), rest.indptr.tolist()
    rows, column_starts = by_column.indices.tolist(), by_column.indptr.tolist()
    unknowns, known = np.diff(rest.indptr).tolist(), [False] * len(others)
    # A row with one unknown column needs no choice, so only the others wait in a heap.
    ready = [row for row, count in enumerate(unknowns) if count == 1]
    changed = [row for row, count in enumerate(unknowns) if count > 1]
    queue: list[tuple[int, int]] = []

    def next_row() -> int | None:
        for row in set(changed):
            if unknowns[row]:
                heapq.heappush(queue, (unknowns[row], row))
        changed.clear()
        while queue:
            count, row = heapq.heappop(queue)
            if count == unknowns[row]:
                return row
        return None

    triangle = []
    while (row := ready.pop() if ready else next_row()) is not None:
        last = -1
        for column in columns[row_starts[row] : row_starts[row + 1]]:
            if not known[column]:
                known[column] = True
                if column > last:
                    last = column
                for other in rows[column_starts[column] : column_starts[column + 1]]:
                    unknowns[other] = count = unknowns[other] - 1
                    if count:
                        (ready if count == 1 else changed).append(other)
        if last >= 0:
            triangle += [row, last]
    pairs = np.array(triangle, np.intp).reshape(-1, 2)
    pairs[:, 1] = others[pairs[:, 1]]
    return pairs


def _echelon(rows: Iterable[int]) -> dict[int, tuple[int, int]]:
    """A basis of the rows' span: under each highest bit, a row's place and what is left of it."""
    basis: dict[int, tuple[int, int]] = {}
    for place, row in enumerate(rows):
        while row:
            pivot = row.bit_length() - 1
            if pivot not in basis:
                basis[pivot] = place, row
                break
            row ^= basis[pivot][1]
    return basis


def _bytes_of(numbers: list[int], width: int) -> Array:
    size = (width + 7) // 8
    joined = b"".join(number.to_bytes(size, "little") for number in numbers)
    return np.frombuffer(joined, np.uint8).reshape(len(numbers), size)


def _bits_of(numbers: list[int], width: int) -> Bits:
    return np.unpackbits(_bytes_of(numbers, width), axis=1, count=width, bitorder="little")


def _transpose(numbers: list[int], width: int) -> list[int]:
    """Bit i of result j is bit j of number i. Eight results at a time, to bound the memory."""
    transposed = []
    for byte in _bytes_of(numbers, width).T:
        bits = np.unpackbits(byte[None], axis=0, bitorder="little")
        for row in np.packbits(bits, axis=1, bitorder="little"):
            transposed.append(int.from_bytes(row.tobytes(), "little"))
    return transposed[:width]
