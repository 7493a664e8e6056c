"""Every entry written out, as plain text, CSV or TSV."""

import numpy as np
from scipy import sparse

from golden.base.errors import InputError
from golden.codes.code import Code
from golden.formats.columns import in_named_order, without_numbering
from golden.formats.entries import NOT_BINARY, from_array
from golden.formats.source import MAX_TEXT_BYTES, Hints, InputFile
from golden.formats.table import NumberTable


def _entries(table: NumberTable, hints: Hints) -> NumberTable:
    sizes, body = table.row(0), table.rows(1)
    if len(sizes) == 2 and body.width > 2 and body.width in sizes:
        if sorted(sizes) != sorted((len(body), body.width)):
            raise table.error(
                0, f"gives a size, but {len(body)} rows follow; is the file truncated?"
            )
        table = body
    # Only a 2 tells numbering from bits.
    return without_numbering(table, hints.numbering, least=2)


def recognises(source: InputFile) -> bool:
    table = source.table
    if table.values.min() < 0 or (table.width in (2, 3) and table.row(len(table) - 1)[1] > 1):
        return False
    if len(table.row(0)) == 2 and table.rows(1).values.max(initial=0) > max(1, len(table)):
        return False
    sized = len(table.row(0)) == 2 and table.rows(1).width > 2
    values = without_numbering(table.rows(int(sized)), None, least=2).values
    return bool(values.max() <= 1)


def read(source: InputFile, hints: Hints) -> Code:
    table = _entries(source.table, hints)
    table.require(
        (table.values == 0) | (table.values == 1),
        NOT_BINARY + ", or --lift Z if these are shifts, or --format rows if they are indices",
    )
    grid = in_named_order(table, report=True).rectangle()
    return Code.classical(from_array(grid, source.path), name=source.name)


def format_csv(matrix: sparse.csr_matrix) -> bytes:
    m, n = matrix.shape
    if 2 * m * n > MAX_TEXT_BYTES:
        raise InputError(f"a CSV of {m:,} x {n:,} entries is too large to read back; use .mtx")
    characters = np.full((m, 2 * n), ord(","), np.uint8)
    characters[:, ::2] = matrix.toarray() + ord("0")
    characters[:, -1] = ord("\n")
    return characters.tobytes()
