"""Finding circulants in plain matrices, and lists of codes."""

import numpy as np
import pytest

from golden.codes.code_list import CodeList, stored_member
from golden.codes.lifting import quasi_cyclic_form
from tannerforge import InputError, load_code, make_decoder
from tests.golden.layered.forms import form_of, staircase


def found_in(matrix):
    form = quasi_cyclic_form(matrix)
    assert (form.matrix() != matrix).nnz == 0
    return form


@pytest.mark.parametrize(
    ("name", "lift"), [("wifi_648_5_6", 27), ("wimax_576_1_2", 24), ("nr_ldpc_100_301", 18)]
)
def test_a_standards_lifting_size_is_found(name, lift):
    assert found_in(load_code(name).h).lift == lift


@pytest.mark.parametrize("lift", [5, 12, 31])
def test_blocks_may_be_empty_or_hold_several_circulants(lift):
    random = np.random.default_rng(lift)
    counts = np.vstack([np.zeros(6, int), random.integers(4, size=(3, 6))])
    made = form_of(counts, lift, random)
    assert np.array_equal(found_in(made.matrix()).circulants, made.circulants)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_shuffled_matrix_has_lifting_size_one(axis):
    matrix = load_code("wimax_576_1_2").h
    order = np.random.default_rng(1).permutation(matrix.shape[axis])
    assert found_in(load_code(matrix[:, order] if axis else matrix[order]).h).lift == 1


def test_the_interleaved_form_is_found_with_its_missing_corner():
    random = np.random.default_rng(1)
    made = staircase(random.integers(3, size=(4, 5)), 12, random)
    stairs = np.eye(48) + np.eye(48, k=-1)
    assert np.array_equal(made.matrix()[:, -48:].toarray(), stairs)
    form = found_in(made.matrix())
    assert form.interleaved and np.array_equal(form.circulants, made.circulants)


@pytest.mark.parametrize(
    ("path", "lift"),
    [
        ("matrices/aff3ct/WIFI_540_648.alist", 27),
        ("matrices/aff3ct/WIMAX_288_576.alist", 24),
        ("matrices/aff3ct/WIMAX_480_576.alist", 24),
        ("matrices/aff3ct/MACKAY_4000_8000.alist", 1),
        ("matrices/sionna/wimax_576_0.5.alist", 24),
        ("matrices/ku_ecc_ldpc/jpl.1024.4.5_H.alist", 32),
        pytest.param("standards/dvbs2/DVB-S2_64800x32400.alist.gz", 360, marks=pytest.mark.slow),
    ],
)
def test_published_alists(reference_data, path, lift):
    assert found_in(load_code(reference_data / path).h).lift == lift


@pytest.fixture(scope="module")
def codes():
    return CodeList.of([load_code(name) for name in ("wifi_648_1_2", "nr_ldpc_100_500")])


def test_a_list_stands_as_its_first_code_or_as_the_chosen_one(codes):
    assert (codes.n, codes.place, codes.name) == (648, 0, "wifi_648_1_2 and 1 more")
    for name in ("nr_ldpc_100_500", "nr_ldpc_100_301"):
        chosen = codes.choose(code := load_code(name))
        assert (chosen.n, chosen.place, chosen.punctured) == (code.n, 1, code.punctured)
    for name in ("wifi_648_2_3", "nr_ldpc_200_500", "72_12"):
        assert codes.choose(load_code(name)) is None


@pytest.mark.parametrize(
    ("other", "cause"), [("wifi_648_1_2", "list each code once"), ("72_12", "for it alone")]
)
def test_codes_that_cannot_share_a_core_are_refused(other, cause):
    with pytest.raises(InputError, match=cause):
        CodeList.of([load_code("wifi_648_1_2"), load_code(other)])


def test_a_decoder_of_one_code_refuses_a_list(codes):
    with pytest.raises(InputError, match="use the decoder layered"):
        make_decoder(codes, "minsum")


def test_stored_members_give_the_same_matrices(codes):
    for stored, (name, form) in zip(codes.stored_members(), codes.members, strict=True):
        member = stored_member(stored)
        assert member.name == name and (member.form.matrix() != form.matrix()).nnz == 0


@pytest.mark.parametrize(
    "damage", [{"lift": 0}, {"lift": 2.5}, {"rows": ["0:27"]}, {"rows": ["24:0"]}, {"rows": ["1"]}]
)
def test_a_damaged_member_is_refused(codes, damage):
    with pytest.raises(ValueError):
        stored_member(codes.stored_members()[0] | damage)
