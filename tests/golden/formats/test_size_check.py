import gzip
import io

import numpy as np
import pytest

from golden.base.errors import InputError
from golden.catalog.load import load_code
from golden.codes import gf2, limits
from golden.formats import size_check, source
from golden.formats.alist import format_alist
from golden.formats.dense import format_csv
from golden.formats.market import format_market
from golden.formats.source import InputFile

pytestmark = pytest.mark.filterwarnings("ignore::golden.base.errors.TannerforgeWarning")

H = load_code("wimax_576_5_6").h
ROWS, PAIRS, DENSE = gf2.supports(H), np.argwhere(H), H.toarray().tolist()


def lines(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


TEXTS = {
    "alist": format_alist(H),
    "alist on one line": format_alist(H).replace("\n", " "),
    "mtx": format_market(H),
    "csv": format_csv(H).decode(),
    "packed": lines(DENSE, ""),
    "decimal commas": lines([[f"{bit},0" for bit in row] for row in DENSE], ";"),
    "indexed": lines([[at, *row] for at, row in enumerate(DENSE)]),
    "rows": lines(ROWS),
    "neal": lines([[f"{at}:", *row] for at, row in enumerate(ROWS)]),
    "pairs": lines(PAIRS + 1),
}


@pytest.mark.parametrize("form", TEXTS)
def test_too_many_ones_are_refused_unparsed_and_the_limit_itself_is_read(
    form, tmp_path, monkeypatch
):
    path = tmp_path / "h"
    path.write_text(TEXTS[form])
    monkeypatch.setattr(size_check, "HEAD_BYTES", 1200)
    monkeypatch.setattr(limits, "MAX_ONES", H.nnz)
    assert load_code(path).h.nnz == H.nnz
    monkeypatch.setattr(limits, "MAX_ONES", H.nnz // 2)
    monkeypatch.delattr(InputFile, "lines")
    with pytest.raises(InputError, match="at least"):
        load_code(path)


@pytest.mark.parametrize("line", ["# 1 1 1 1\n", "-1 -1 -1 -1 -1\n", "5 7 0\n", "0.25 0 0 0 0\n"])
def test_numbers_that_are_not_ones_do_not_count(line, tmp_path):
    assert size_check.fewest_ones(InputFile(tmp_path, line.encode() * 20_000)) <= 0


@pytest.fixture
def small_limits(monkeypatch):
    limits = {"CHUNK_BYTES": 16, "MAX_LINE_BYTES": 40, "MAX_LINES": 20, "MAX_TEXT_BYTES": 300}
    for name, value in limits.items():
        monkeypatch.setattr(source, name, value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0 " * 500, "a line past"), ("\r" * 1000, "20 lines"), (("0 " * 15 + "\n") * 19, "20 lines")],
    ids=["line", "lines", "bytes"],
)
def test_compressed_text_is_refused_before_its_end(text, cause, tmp_path, small_limits):
    # The damaged end would give another error, if it were reached.
    (tmp_path / "h").write_bytes(gzip.compress(text.encode())[:-4])
    with pytest.raises(InputError, match=cause):
        load_code(tmp_path / "h")


@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n"])
def test_a_line_is_measured_across_chunks(ending, tmp_path, small_limits):
    assert len(InputFile(tmp_path, (b"1" * 40 + ending) * 5).lines) == 6
    with pytest.raises(InputError, match="a line past"):
        assert InputFile(tmp_path, b"1" + ending + b"1" * 41 + ending).lines


def test_a_compressed_array_has_no_lines_to_limit(tmp_path, small_limits):
    buffer = io.BytesIO()
    np.save(buffer, np.eye(20))
    (tmp_path / "h").write_bytes(gzip.compress(buffer.getvalue()))
    assert load_code(tmp_path / "h").h.nnz == 20
