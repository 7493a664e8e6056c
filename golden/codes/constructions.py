"""Families of codes, from their defining polynomials or a seed."""

from collections.abc import Iterable, Sequence
from math import prod

import numpy as np
from scipy import sparse

from golden.codes.code import Code
from golden.support.errors import InputError

Polynomial = Iterable[int | Sequence[int]]
"""The exponents of each term: 1 + x³ is [0, 3], and x³ + y is [(3, 0), (0, 1)]."""


def circulant(orders: int | Sequence[int], polynomial: Polynomial) -> sparse.csr_matrix:
    """The polynomial's matrix over a product of cyclic groups: row g has ones at g + term."""
    shape = tuple(np.atleast_1d(orders))
    size = prod(shape)
    elements = np.indices(shape).reshape(len(shape), size)
    total = sparse.csr_matrix((size, size), dtype=np.uint8)
    for term in polynomial:
        shifted = elements + np.reshape(term, (-1, 1))
        columns = np.ravel_multi_index(tuple(shifted), shape, mode="wrap")
        total += sparse.csr_matrix((np.ones(size, np.uint8), (range(size), columns)), total.shape)
    total.data %= 2
    total.eliminate_zeros()
    return total


def two_block(
    orders: int | Sequence[int], a: Polynomial, b: Polynomial, *, name: str = "two_block"
) -> Code:
    """The CSS code Hx = [A | B], Hz = [Bᵀ | Aᵀ]."""
    left, right = circulant(orders, a), circulant(orders, b)
    return Code.css(sparse.hstack([left, right]), sparse.hstack([right.T, left.T]), name=name)


def gallager(column_degree: int, row_degree: int, n: int, seed: int = 0) -> Code:
    """Gallager's regular ensemble: a band of consecutive ones, and shuffled copies of it."""
    if min(column_degree, row_degree, n) < 1 or n % row_degree:
        raise InputError(
            f"no Gallager code has degrees {column_degree}, {row_degree} and {n} columns; "
            "use positive degrees and a length that is a multiple of the row degree"
        )
    # PCG64's raw stream is fixed for ever, which NumPy does not promise of its shuffles.
    source = np.random.PCG64(seed)
    orders = [np.arange(n)]
    orders += [np.argsort(source.random_raw(n), kind="stable") for _ in range(column_degree - 1)]
    rows = np.arange(n * column_degree) // row_degree
    matrix = sparse.coo_matrix((np.ones(len(rows)), (rows, np.concatenate(orders))))
    suffix = f"_{seed}" if seed else ""
    return Code.classical(matrix, name=f"gallager_{column_degree}_{row_degree}_{n}{suffix}")
