import pytest

from golden.codes.load import load_code


@pytest.mark.parametrize(
    ("name", "n", "k", "rank"),
    [("255_32", 255, 32, 112), ("126_28", 126, 28, 49), ("144_12", 144, 12, 66)],
)
def test_published_parameters(name, n, k, rank):
    code = load_code(name)
    assert (code.n, code.k, code.elimination("hx").rank) == (n, k, rank)


def test_gallager_codes_are_regular_and_seeded():
    first, second = load_code("gallager_3_6_96").h, load_code("gallager_3_6_96_1").h
    assert set(first.getnnz(axis=0)) == {3} and set(first.getnnz(axis=1)) == {6}
    assert (first != second).nnz and not (first != load_code("gallager_3_6_96_0").h).nnz
