"""Brackets, dots and headers whose meaning depends on what stands around them."""

import numpy as np
import pytest

from golden.base.errors import InputError, TannerforgeWarning
from golden.catalog.load import load_code
from golden.formats.frames import read_frames, read_priors
from tests.golden.formats.dresses import lines

pytestmark = pytest.mark.filterwarnings("ignore::golden.base.errors.TannerforgeWarning")

H = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])
TITLES = ["(3,6)-regular LDPC", "Matrix H [3x7]:", "From ref. [12]", "[12] Gallager"]


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        return tmp_path / "input"

    return write


@pytest.mark.parametrize(
    "text",
    [
        *(f"{title}\n{lines(H)}" for title in TITLES),
        f"tf.Tensor(\n{H}, shape=(3, 7), dtype=int64)",
        f"<tf.Tensor: shape=(3, 7), dtype=int64, numpy=\n{H!r}>",
    ],
)
def test_brackets_in_titles_and_round_tensors_are_read(file, text):
    assert np.array_equal(load_code(str(file(text))).h.toarray(), H)
    assert np.array_equal(read_frames(file(text), 7, bits=True), H)


def test_a_row_that_looks_like_a_citation_is_not_dropped(file):
    with pytest.raises(InputError):
        load_code(str(file("[0, 1, 2]\n[2, 3, 4]\n[5] last\n")), format="rows")


def test_a_dot_is_not_a_shift_of_zero(file):
    with pytest.raises(InputError, match="line 2: a dot"):
        load_code(str(file("0 2 3 5 # a . b\n2 . 4 1\n")), lift=7)


def test_a_header_orders_the_columns_of_shifts(file):
    expected = load_code(str(file("3,-1,0\n1,4,2\n")), lift=5).h
    assert not (load_code(str(file("c2,c1,c0\n0,-1,3\n2,4,1\n")), lift=5).h != expected).nnz


def test_a_short_count_among_shifts_is_reported(file):
    with pytest.warns(TannerforgeWarning, match="--numbering"):
        load_code(str(file("0,1,2,3,4\n0,-1,3,5,0\n2,4,-1,1,0\n")), lift=7)


def test_numbers_under_keys_are_not_an_empty_file(file):
    with pytest.raises(InputError, match="no list"):
        read_frames(file('{"0": {"0": 1.5}, "1": {"0": -2}}'), 2, bits=False)


@pytest.mark.parametrize(
    "text",
    [
        "p,index\n0.3,2\n0.1,0\n0.2,1\n",
        "p[2] = 0.3\np[0] = 0.1\np[1] = 0.2\n",
        "p(3) = 0.3;\np(1)=0.1;\np(2) = 2e-1\n",
        "p(3) = 0.3; % the last\np(1) = 0.1; % the first\np(2) = 0.2;\n",
        "p[2]=0.3;\np[0]=0.1;\np[1]=0.2;\n",
    ],
)
def test_priors_follow_their_index(file, text):
    assert read_priors(file(text), 3).tolist() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize("header", ["prior (%)", "error_percent", "err%", "prior %", "ppm"])
def test_percentages_are_not_probabilities(file, header):
    with pytest.raises(InputError, match="percentages"):
        read_priors(file(f"{header}\n0.1\n0.5\n0.2\n"), 3)


@pytest.mark.parametrize("line", ["0.4 % err", "0,4 %error", "0.4\t% of shots"])
def test_a_percentage_is_not_a_value_and_a_comment(file, line):
    with pytest.raises(InputError, match=r"line 2: .* may mark a percentage"):
        read_priors(file(f"0\n{line}\n0\n"), 3)


@pytest.mark.parametrize(
    "start",
    ["0.4 % Fehler", "0.4 # %", "% error\n0.4", "# in percent\n0.4", "p\n%\n0.4", "p (x1e-3)\n0.4"],
)
def test_text_that_may_be_a_unit_is_reported(file, start):
    with pytest.warns(TannerforgeWarning, match="may give a unit"):
        assert read_priors(file(f"{start}\n0.2\n0.1\n"), 3).tolist() == [0.4, 0.2, 0.1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "p = [0.4 0.2 0.1]; % error rates",
        "% error probabilities\n%\n0.4 # err\n0.2\n0.1",
        "Priors at 5 % noise\n0.4\n0.2\n0.1",
    ],
)
def test_other_comments_and_titles_among_priors_pass_quietly(file, text):
    assert read_priors(file(text), 3).tolist() == [0.4, 0.2, 0.1]


def test_lines_that_an_editor_may_have_added_to_hits_are_not_shots_unseen(file):
    with pytest.warns(TannerforgeWarning, match="at its end, 2 in all"):
        assert len(read_frames(file("0,1\n\n2\n\n\n"), 3, bits=True, format="hits")) == 5
    with pytest.raises(InputError, match="line 2"):
        read_frames(file("0,1\n  \n2\n"), 3, bits=True, format="hits")


def test_a_pair_of_lists_without_a_usable_size_reports_its_width(file):
    with pytest.warns(TannerforgeWarning, match="assumed 4 columns"):
        load_code(file('{"n": null, "X": [[0, 1, 2, 3]], "Z": [[0, 1], [2, 3]]}'))
