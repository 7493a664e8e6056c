import numpy as np
import pytest
from scipy import sparse

from golden.codes.code import Code
from golden.codes.load import load_code
from golden.support.errors import InputError

STEANE = load_code("hamming_7_4").h


@pytest.mark.parametrize(
    ("source", "phrase"),
    [
        ([[1, 2]], "row 0, column 1 holds 2"),
        ([[1, 256]], "holds 256"),
        ([[0.5, 1]], "holds 0.5"),
        ([[np.nan, 1]], "holds nan"),
        (sparse.coo_matrix(([1, 1], ([0, 0], [1, 1]))), "holds 2"),
        ([1, 0, 1], "shape"),
        (np.zeros((0, 3)), "at least one row"),
        ([[1, 0], [1]], "unequal length"),
        ([["1", "0"]], "zeros and ones"),
        (None, "zeros and ones"),
    ],
)
def test_what_is_not_a_binary_matrix_is_refused(source, phrase):
    with pytest.raises(InputError, match=phrase):
        load_code(source)


def test_stored_zeros_are_not_edges_and_the_callers_matrix_is_untouched():
    given = sparse.csr_matrix(([1, 0, 1], [2, 1, 0], [0, 3]), (1, 3))
    assert load_code(given).h.indices.tolist() == [0, 2]
    assert given.indices.tolist() == [2, 1, 0]


def test_a_css_pair_must_commute():
    assert load_code(STEANE, hz=STEANE).k == 1
    with pytest.raises(InputError, match="row 1 of hx and row 0 of hz"):
        load_code([[1, 1, 0], [0, 1, 1]], hz=[[1, 1, 0]])
    with pytest.raises(InputError, match="7 columns and hz has 2"):
        load_code(STEANE, hz=[[1, 1]])


@pytest.mark.parametrize("priors", [[0.1] * 6, -0.1, 1.5, float("nan"), "low"])
def test_priors_must_be_probabilities(priors):
    with pytest.raises(InputError, match="prior"):
        load_code(STEANE, priors=priors)


def test_a_sector_is_needed_exactly_for_a_pair():
    with pytest.raises(InputError, match="choose the sector"):
        load_code("144_12").matrix()
    with pytest.raises(InputError, match="leave the sector out"):
        load_code("hamming_7_4").matrix("hx")


@pytest.mark.parametrize("filler", [(), (0,), (1, 3), (6,), (2, 4, 5, 6)])
def test_filler_columns_are_zero_and_count_out_of_the_rate(filler):
    code = Code.classical(STEANE, filler=filler)
    words = np.arange(128)[:, None] >> np.arange(7) & 1
    valid = words[~(words @ STEANE.T % 2).any(axis=1) & ~words[:, list(filler)].any(axis=1)]
    assert 2**code.message_bits == len(valid)
    assert code.rate == code.message_bits / (7 - len(filler))
    encoded = code.encode(valid[:, code.message_columns])
    assert np.array_equal(encoded, valid)


def test_transmitted_columns_may_repeat_but_must_match_the_puncturing():
    code = Code.classical(STEANE, punctured=[0], transmitted=[6, 5, 4, 3, 2, 1, 6, 5])
    assert code.rate == 4 / 8
    with pytest.raises(InputError, match="neither punctured"):
        Code.classical(STEANE, punctured=[0], transmitted=range(7))
