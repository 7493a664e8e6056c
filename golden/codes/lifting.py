"""Finding the circulants in a matrix that came without them, as from an alist file."""

import math

import numpy as np
from scipy import sparse

from golden.codes.code import matrix_digest
from golden.codes.structure import QuasiCyclic, Structure

_TRIED_ONES = 16
_last_found: dict[str, QuasiCyclic] = {}
"""By the matrix's digest. The health check makes a dozen decoders of one matrix in a row."""


def quasi_cyclic_form(matrix: sparse.csr_matrix, known: Structure | None = None) -> QuasiCyclic:
    """Return the `known` form, or else the one with the largest lifting size. That may be 1."""
    if isinstance(known, QuasiCyclic):
        return known
    digest = matrix_digest(matrix)
    form = _last_found.get(digest) or _search(matrix)
    _last_found.clear()
    _last_found[digest] = form
    return form


def _search(matrix: sparse.csr_matrix) -> QuasiCyclic:
    plain = (QuasiCyclic.find(matrix, lift) for lift in _plain_lifts(matrix))
    best = next(filter(None, plain))
    for lift in _interleaved_lifts(matrix):
        if lift > best.lift and (found := QuasiCyclic.find_interleaved(matrix, lift)):
            return found
    return best


def _plain_lifts(matrix: sparse.csr_matrix) -> list[int]:
    """Return, largest first, the sizes at which the first rows look like those of circulants."""
    m, n = matrix.shape
    lifts = np.arange(min(m, n), 1, -1)
    first = int(np.diff(matrix.indptr).astype(bool).argmax())
    for column in matrix[first].indices[:_TRIED_ONES].tolist():
        for step in (1, -1):
            if len(lifts):
                rows, columns = (at - at % lifts + (at + step) % lifts for at in (first, column))
                found = matrix[np.minimum(rows, m - 1), np.minimum(columns, n - 1)]
                lifts = lifts[np.ravel(found).astype(bool) | (rows >= m) | (columns >= n)]
    return [*lifts.tolist(), 1]


def _interleaved_lifts(matrix: sparse.csr_matrix) -> list[int]:
    """Return, largest first, the sizes at which each block's information bits have one degree."""
    m, n = matrix.shape
    degrees, most = matrix.getnnz(axis=0)[: max(n - m, 0)], math.gcd(m, n)
    lifts = [lift for lift in range(most, 1, -1) if most % lift == 0 and len(degrees)]
    return [lift for lift in lifts if not np.ptp(degrees.reshape(-1, lift), axis=1).any()]
