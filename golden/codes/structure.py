"""Regularity in a matrix that a decoder can use. It adds nothing to a code's identity or hash."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.codes.polynomials import whole


class Structure(ABC):
    """What is known of one matrix. A new kind is a subclass, and an entry in `_KINDS`."""

    kind: ClassVar[str]
    """The name under which it is stored."""

    @abstractmethod
    def fitted_to(self, matrix: sparse.csr_matrix) -> Self | None:
        """Return this structure as it is true of `matrix`, or None if the matrix lacks it."""

    @abstractmethod
    def summary(self) -> str:
        """Return one line for a reader."""

    @abstractmethod
    def as_dict(self) -> dict[str, Any]:
        """Return the JSON form, which includes `kind`."""

    @classmethod
    @abstractmethod
    def from_dict(cls, stored: Mapping[str, Any], matrix: sparse.csr_matrix) -> Self:
        """Invert `as_dict`. Raise ValueError if what is stored is not true of `matrix`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class QuasiCyclic(Structure):
    """A matrix of square blocks, each a sum of identities that are shifted to the right.

    The matrix may end inside its last block row and block column, as a rate-matched 5G code does.

    DVB-S2's matrices are `interleaved`. With q block rows, row a·q + r is row a of block row r,
    and the last m columns are numbered in the same way. The circulant that closes their staircase
    lacks its one in row 0.
    """

    kind: ClassVar[str] = "quasi_cyclic"

    lift: int
    """The lifting size Z: the side of a block."""
    shape: tuple[int, int]
    """The numbers of block rows and block columns."""
    circulants: Array = field(repr=False)
    """(count, 3), sorted: each shifted identity's block row, block column and shift."""
    size: tuple[int, int]
    """The numbers of rows and columns."""
    interleaved: bool = False

    @classmethod
    def find(cls, matrix: sparse.csr_matrix, lift: int) -> Self | None:
        """Read the base matrix off `matrix`. Return None unless every block is circulant."""
        m, n = matrix.shape
        if lift > min(m, n):
            return None
        shape = -(-m // lift), -(-n // lift)
        rows = np.repeat(np.arange(m), np.diff(matrix.indptr))
        blocks = rows // lift * shape[1] + matrix.indices // lift
        diagonals, ones = np.unique(
            blocks * lift + (matrix.indices - rows) % lift, return_counts=True
        )
        row, column, shift = np.unravel_index(diagonals, (*shape, lift))
        # Every diagonal that has a one must be full, both before and after it wraps round.
        height, width = np.minimum(m - row * lift, lift), np.minimum(n - column * lift, lift)
        before = np.clip(width - shift, 0, height)
        after = np.clip(height - (lift - shift), 0, width)
        if (ones != before + after).any():
            return None
        circulants = np.stack([row, column, shift], axis=1)
        circulants.flags.writeable = False
        return cls(lift=lift, shape=shape, circulants=circulants, size=(m, n))

    @classmethod
    def find_interleaved(cls, matrix: sparse.csr_matrix, lift: int) -> Self | None:
        """Like `find`, for a matrix in DVB-S2's form."""
        m, n = matrix.shape
        if not 1 < lift < m <= n or m % lift or n % lift or matrix[0, n - 1]:
            return None
        if matrix[:, n - m :].nnz != 2 * m - 1 or not matrix[1:, n - m :].diagonal().all():
            return None
        closed = matrix + sparse.csr_matrix(([1], ([0], [n - 1])), (m, n), matrix.dtype)
        rows = np.arange(m).reshape(lift, -1).T.ravel()
        found = cls.find(closed[rows][:, np.r_[: n - m, n - m + rows]], lift)
        return found and replace(found, interleaved=True)

    @classmethod
    def of(cls, matrix: sparse.csr_matrix, lift: Any, name: str) -> Self:
        """Like `find`, but refuse a wrong lifting size. `name` names the matrix in the error."""
        found = cls.find(matrix, whole(lift, "the lifting size", 1))
        if found is None:
            raise InputError(
                f"{name} is not made of circulant blocks of size {lift}; give the lifting size "
                "that it was built with"
            )
        return found

    @property
    def base(self) -> list[list[list[int]]]:
        """The shifts in each block, as `quasi_cyclic` takes them."""
        table: list[list[list[int]]] = [
            [[] for _ in range(self.shape[1])] for _ in range(self.shape[0])
        ]
        for row, column, shift in self.circulants.tolist():
            table[row][column].append(shift)
        return table

    @property
    def rows(self) -> Array:
        """(block rows, lift): the matrix's row at each place. Past its end there is a −1."""
        rows = np.arange(self.shape[0] * self.lift)
        rows[self.size[0] :] = -1
        return rows.reshape(self.lift, -1).T if self.interleaved else rows.reshape(-1, self.lift)

    @property
    def columns(self) -> Array:
        """(block columns, lift): the matrix's column at each place. Past its end there is a −1."""
        m, n = self.size
        columns = np.arange(self.shape[1] * self.lift).reshape(-1, self.lift)
        if self.interleaved:
            columns[-self.shape[0] :] = n - m + self.rows
        return np.where(columns < n, columns, -1)

    @property
    def edges(self) -> Array:
        """(circulants, lift): the column of the one in each row of a circulant, or −1 for none."""
        row, column, shift = self.circulants.T
        rows = self.rows[row]
        columns = self.columns[column[:, None], (np.arange(self.lift) + shift[:, None]) % self.lift]
        is_corner = self.interleaved & (rows == 0) & (columns == self.size[1] - 1)
        return np.where((rows < 0) | is_corner, -1, columns)

    def matrix(self) -> sparse.csr_matrix:
        rows, columns = self.rows[self.circulants[:, 0]], self.edges
        ones = rows[columns >= 0], columns[columns >= 0]
        return sparse.csr_matrix((np.ones(len(ones[0]), np.uint8), ones), self.size)

    def fitted_to(self, matrix: sparse.csr_matrix) -> Self | None:
        return (self.find_interleaved if self.interleaved else self.find)(matrix, self.lift)

    def summary(self) -> str:
        form = ", once its rows and parity bits are interleaved" if self.interleaved else ""
        return (
            f"quasi-cyclic with lifting size {self.lift:,}{form}: {len(self.circulants):,} "
            f"circulants in {self.shape[0]:,} x {self.shape[1]:,} blocks"
        )

    def as_dict(self) -> dict[str, Any]:
        # Text, because indented JSON would take five lines for each circulant.
        rows: list[list[str]] = [[] for _ in range(self.shape[0])]
        for row, column, shift in self.circulants.tolist():
            rows[row].append(f"{column}:{shift}")
        return {
            "kind": self.kind,
            "lift": self.lift,
            "shape": list(self.shape),
            "rows": [" ".join(row) for row in rows],
            **({"interleaved": True} if self.interleaved else {}),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], matrix: sparse.csr_matrix) -> Self:
        lift = stored.get("lift")
        find = cls.find_interleaved if stored.get("interleaved") else cls.find
        found = find(matrix, lift) if isinstance(lift, int) and lift >= 1 else None
        if found is None:
            raise ValueError(f"the structure's lifting size, {lift!r:.40}, does not fit the matrix")
        if any(stored.get(key) != value for key, value in found.as_dict().items()):
            raise ValueError("the structure's base matrix does not give the matrix")
        return found


@dataclass(frozen=True, kw_only=True, eq=False)
class Rounds(Structure):
    """A circuit's detectors in time. No fault flips detectors of more than two successive rounds.

    A memory experiment of R rounds has R + 1 rounds of detectors, because its readout adds one.
    """

    kind: ClassVar[str] = "rounds"

    of_rows: Array = field(repr=False)
    """The round of each row, from 0."""
    places: Array = field(repr=False)
    """Each row's place in its round. Rows that watch the same check have the same place."""
    skipped: int = 0
    """How many repetitions of the middle round the experiment has beyond those in the matrix."""

    @property
    def width(self) -> int:
        """The detectors in a full round."""
        return int(self.places.max()) + 1

    @property
    def in_matrix(self) -> int:
        """The rounds of detectors that the matrix holds."""
        return int(self.of_rows.max()) + 1

    @property
    def count(self) -> int:
        """The experiment's rounds, R."""
        return self.in_matrix - 1 + self.skipped

    def of_columns(self, matrix: sparse.spmatrix) -> tuple[Array, Array]:
        """Return the first and the last round that each column flips. An empty one has −1."""
        columns = sparse.csc_matrix(matrix)
        used = np.diff(columns.indptr) > 0
        first, last = np.full((2, len(used)), -1)
        rounds, starts = self.of_rows[columns.indices], columns.indptr[:-1][used]
        if len(starts):
            first[used] = np.minimum.reduceat(rounds, starts)
            last[used] = np.maximum.reduceat(rounds, starts)
        return first, last

    def fitted_to(self, matrix: sparse.csr_matrix) -> Self | None:
        if not len(self.of_rows) == len(self.places) == matrix.shape[0]:
            return None
        first, last = self.of_columns(matrix)
        return self if (last - first <= 1).all() else None

    def summary(self) -> str:
        text = f"{self.count:,} rounds of {self.width:,} detectors, and the readout"
        return f"{text}; the matrix holds {self.in_matrix - 1} rounds" if self.skipped else text

    def as_dict(self) -> dict[str, Any]:
        # Text, because indented JSON would take a line for each row.
        return {
            "kind": self.kind,
            "rounds": self.count,
            "round_of_rows": " ".join(map(str, self.of_rows.tolist())),
            "place_of_rows": " ".join(map(str, self.places.tolist())),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], matrix: sparse.csr_matrix) -> Self:
        of_rows, places = (
            np.array(str(stored.get(key)).split(), np.int64)
            for key in ("round_of_rows", "place_of_rows")
        )
        count, m = stored.get("rounds"), matrix.shape[0]
        is_sound = (
            len(of_rows) == len(places) == m == len(set(zip(of_rows, places, strict=True)))
            and 0 <= min(of_rows.min(), places.min()) <= max(of_rows.max(), places.max()) < m
            and type(count) is int
            and count >= of_rows.max()
        )
        skipped = stored["rounds"] - int(of_rows.max()) if is_sound else 0
        found = cls(of_rows=of_rows, places=places, skipped=skipped)
        if not (is_sound and found.fitted_to(matrix)):
            raise ValueError("the structure's rounds do not fit the matrix")
        return found


_KINDS: dict[str, type[Structure]] = {each.kind: each for each in (QuasiCyclic, Rounds)}


def fitted_structure(
    structure: Any, matrices: Mapping[str, sparse.csr_matrix]
) -> dict[str, Structure]:
    """Return, by sector, what of `structure` is true of the matrices.

    The rest is dropped and not refused, because `dataclasses.replace` hands a code's old structure
    to its new matrices.
    """
    if not (
        isinstance(structure, Mapping)
        and all(isinstance(each, Structure) for each in structure.values())
    ):
        raise InputError(
            f"the structure is {structure!r:.40}; give another code's, or call with_lift(Z)"
        )
    return {
        sector: fitted
        for sector, matrix in matrices.items()
        if sector in structure and (fitted := structure[sector].fitted_to(matrix))
    }


def stored_structure(
    stored: Any, matrices: Mapping[str, sparse.csr_matrix]
) -> dict[str, Structure]:
    """Read each sector's `as_dict`. A ValueError gives the cause, for the caller to report."""
    if not (isinstance(stored, dict) and stored.keys() <= matrices.keys()):
        raise ValueError(f"the structure is not a table of the sectors {', '.join(matrices)}")
    structure = {}
    for sector, entry in stored.items():
        kind = entry.get("kind") if isinstance(entry, dict) else None
        if not isinstance(kind, str) or kind not in _KINDS:
            raise ValueError(f"the structure's kind is {kind!r:.40}, not {' or '.join(_KINDS)}")
        structure[sector] = _KINDS[kind].from_dict(entry, matrices[sector])
    return structure
