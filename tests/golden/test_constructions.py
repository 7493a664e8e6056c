import numpy as np
import pytest

from tannerforge import (
    InputError,
    bivariate_bicycle,
    circulant,
    gallager,
    hypergraph_product,
    lifted_product,
    load_code,
    peg,
    quasi_cyclic,
    two_block,
)


def shifted(size, by):
    return np.roll(np.eye(size, dtype=int), by, axis=1)


def test_quasi_cyclic_shifts_right_and_adds_over_gf2():
    expected = np.block([[shifted(5, 1), np.zeros((5, 5))], [shifted(5, 0), shifted(5, 2)]])
    table = [[1, -1], [0, 7]]
    sums = [[[1], []], [[0, 3, 3], "x^2"]]
    for base in table, np.array(table), np.array(table, float), sums:
        assert np.array_equal(quasi_cyclic(base, 5).toarray(), expected)


def test_polynomials_as_text_or_exponents():
    expected = np.kron(shifted(4, 3), shifted(3, 0)) + np.kron(shifted(4, 1), shifted(3, 2))
    for polynomial in [(3, 0), (1, 2)], "x^3 + xy^2", "x**-1 + x * y * y + 1 + 1":
        assert np.array_equal(circulant((4, 3), polynomial).toarray(), expected)


def test_product_of_repetition_codes_is_a_surface_code():
    code = hypergraph_product(load_code("repetition_3"), load_code("repetition_5").h)
    assert (code.n, code.k) == (3 * 5 + 2 * 4, 1)


def test_lifted_product_without_a_lift_is_a_hypergraph_product():
    a, b = load_code("hamming_7_4").h.toarray(), load_code("repetition_3").h.toarray()
    lifted = lifted_product(np.where(a, 0, -1), np.where(b.T, 0, -1), 1)
    plain = hypergraph_product(a, b)
    assert not (lifted.hx != plain.hx).nnz and not (lifted.hz != plain.hz).nnz


def test_lifted_product_of_tanners_code_has_the_published_parameters():
    base = np.array([[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]])
    code = lifted_product(base, -base.T % 31, 31)
    assert (code.n, code.k) == (1054, 140)


@pytest.mark.parametrize("construct", [gallager, peg])
def test_seeds_give_different_codes(construct):
    first, again, second = (construct(3, 6, 96, seed).h for seed in (0, 0, 1))
    assert (first != second).nnz and not (first != again).nnz


@pytest.mark.parametrize("construct", [gallager, peg])
def test_exactly_regular_however_crowded(construct):
    for dv in range(1, 7):
        for dc in range(max(dv, 2), 9):
            for n in range(dc, 30):
                if (n * dv if construct is peg else n) % dc == 0:
                    h = construct(dv, dc, n, seed=n).h
                    assert set(h.getnnz(axis=0)) == {dv} and set(h.getnnz(axis=1)) == {dc}


@pytest.mark.parametrize("seed", range(5))
def test_peg_has_no_cycles_of_four_or_six(seed):
    h = peg(3, 6, 504, seed).h.toarray().astype(float)
    overlaps = h @ h.T - 6 * np.eye(252)
    # Without longer triangles, the only ones are the three rows of each column.
    assert overlaps.max() == 1 and np.trace(overlaps @ overlaps @ overlaps) == 6 * 504


@pytest.mark.parametrize(
    ("construct", "arguments", "phrase"),
    [
        (quasi_cyclic, ([[0, 1], [2]], 3), "not rectangular"),
        (quasi_cyclic, ([0, 1], 3), "not rectangular"),
        (quasi_cyclic, (None, 3), "not rectangular"),
        (quasi_cyclic, ([[0, 1.5]], 3), "row 0, column 1"),
        (quasi_cyclic, ([[float("nan")]], 3), "whole number"),
        (quasi_cyclic, ([[0]], 0), "at least 1"),
        (quasi_cyclic, ([[0]], 10**30), "limit"),
        (circulant, ((), [0]), "no group orders"),
        (two_block, (7, 3, [0]), "not a polynomial"),
        (two_block, (7, "1 + y", [0]), "polynomial in x;"),
        (two_block, (7, "1 + x3", [0]), "'x3'"),
        (two_block, ((10**6, 10**6), "x", "y"), "limit"),
        (bivariate_bicycle, (6, 6, [0, 1], "y"), "one exponent for each order"),
        (hypergraph_product, ([[1, 2]],), "not binary"),
        (hypergraph_product, (np.ones((1, 5000)),), "limit"),
        (lifted_product, ([[0] * 200], [[0]] * 200, 100), "limit"),
        (gallager, (3, 6, 96, -1), "seed"),
        (peg, (3, 6, "96"), "whole number"),
    ],
)
def test_bad_arguments(construct, arguments, phrase):
    with pytest.raises(InputError, match=phrase):
        construct(*arguments)
