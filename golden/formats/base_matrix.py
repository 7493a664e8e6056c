"""Quasi-cyclic base matrices: each entry stands for a block of Z x Z shifted identities."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError, warn
from golden.codes import constructions
from golden.codes.code import Code
from golden.formats.columns import has_index, in_named_order, report_numbering, without_numbering
from golden.formats.entries import require_shape
from golden.formats.source import Hints, InputFile
from golden.formats.table import NumberTable

_FAR = 7
"""Shifts can count up as numbering does, but seldom this far."""
_KEPT = "took numbers that count up for shifts; --numbering sets them aside"
_UNSIGNED_MINUS_ONES = [2.0**bits - 1 for bits in (8, 16, 32, 64)]


def expand(base: Array, lift: int, source: InputFile) -> Code:
    """The code for a 2-D array of shifts, negative for an empty block."""
    if base.ndim == 2 and base.size and base.dtype.kind in "iuf":
        base = _with_signed_marks(base, lift, source)
    if base.ndim != 2 or base.dtype.kind not in "iuf" or not (np.abs(base) < 2**53).all():
        raise InputError(f"{source.path} is not a table of shifts; leave out --lift")
    if (base != np.rint(base)).any():
        raise InputError(f"{source.path} has shifts that are not whole numbers; correct them")
    require_shape(
        len(base) * lift, base.shape[1] * lift, int(np.sum(base >= 0)) * lift, source.path
    )
    if base.max() >= lift:
        warn(f"{source.path}: took shifts of up to {base.max():g} modulo Z = {lift}; check Z")
    shifts = base.astype(np.int64)
    return _lifted_code(np.where(shifts < 0, -1, shifts % lift), lift, source)


def _with_signed_marks(base: Array, lift: int, source: InputFile) -> Array:
    """An unsigned type holds the -1 of an empty block as its largest value."""
    mark = float(base.max())
    marked = base == base.max()
    # 255 is a shift like any other in a table that is to be taken modulo Z.
    alone = mark > 255 or bool((base[~marked] < lift).all())
    if mark not in _UNSIGNED_MINUS_ONES or mark < lift or base.min() < 0 or not alone:
        return base
    warn(f"{source.path}: took {base.max():.0f} for an empty block, as it is -1 without a sign")
    return np.where(marked, -1, base.astype(np.float64))


def recognises_qc(source: InputFile) -> bool:
    table = source.table
    if len(table.row(0)) != 3 or len(table) < 2 or table.row(0).min() < 1:
        return False
    columns, rows, _ = table.row(0)
    width, count = len(table.row(1)), len(table) - 1
    if width == columns and count in (rows, rows + 1):
        return bool(width != 3 or table.values.min() < 0 or source.suffix == ".qc")
    return bool(width in (columns, rows) and width != 3 and table.values.min() < 0)


def read_qc(source: InputFile, hints: Hints) -> Code:
    """AFF3CT's form: `columns rows Z`, shifts, and perhaps a line with 0 for unsent blocks."""
    table = source.table
    if len(table.row(0)) != 3:
        raise table.error(0, "is not `columns rows Z`; without a header use --format base --lift Z")
    columns, rows, lift = (int(np.clip(size, 0, 1e18)) for size in table.row(0))
    require_shape(rows * lift, columns * lift, 0, source.path)
    _require_same_lift(table, lift, hints)
    if len(table.row(1)) == rows != columns and len(table) - 1 in (columns, columns + 1):
        rows, columns = columns, rows
    base = table.rows(1, 1 + rows).grid(columns, f"the header gives {columns} block columns")
    if len(base) < rows:
        raise table.error(
            len(table), f"the file is truncated after {len(base)} of {rows} rows; export it again"
        )
    pattern = table.row(1 + rows)
    if len(table) > rows + 2 or not np.isin(pattern, (0, 1)).all():
        raise table.error(1 + rows, f"more than the header's {rows} rows follow it; correct either")
    code = expand(base, lift, source)
    if len(pattern) not in (0, columns):
        complaint = (
            f"the puncture line is malformed, with {len(pattern)} entries for {columns} block "
            "columns, so no column is taken as punctured; correct it to get the right rate"
        )
        warn(str(table.error(1 + rows, complaint)))
        pattern = pattern[:0]
    elif len(pattern) and not pattern.any():
        raise table.error(1 + rows, "the puncture line sends no column; write 1 for a sent block")
    punctured = np.flatnonzero(np.repeat(pattern == 0, lift))
    return replace(code, punctured=tuple(punctured.tolist())) if len(punctured) else code


def recognises_shifts(source: InputFile) -> bool:
    return bool(source.table.values.min() < 0)


def read_shifts(source: InputFile, hints: Hints) -> Code:
    table, lift = source.table, hints.lift
    if len(table.row(0)) == 1 < len(table.row(1)) and 1 <= table.values[0] < 1e18:
        lift = _require_same_lift(table, int(table.values[0]), hints)
        table = table.rows(1)
    table = table.placed or table
    table = _unnumbered(table, lift or 0, hints)
    ordered = in_named_order(table, report=True) if len(table.names) == table.width else table
    base = ordered.rectangle()
    if lift is None:
        raise table.error_at(
            int(np.argmin(table.values)),
            "is not binary; it looks like a quasi-cyclic base matrix, which does not state its "
            f"lifting size (the largest shift is {base.max():g}); give it with --lift Z",
        )
    return expand(base, lift, source)


def _unnumbered(table: NumberTable, lift: int, hints: Hints) -> NumberTable:
    """An array code's first row counts up too, so shifts that could be data need more evidence."""
    rest = without_numbering(table, hints.numbering, least=_FAR)
    if hints.numbering is not None:
        return rest
    if len(rest.values) == len(table.values):
        # An array code has no empty blocks, so here even a short count may be numbering.
        short = without_numbering(table, None, least=3)
        if table.values.min() < 0 and len(short.values) < len(table.values):
            warn(f"{table.path}: {_KEPT}")
        return rest
    could_be_shifts = table.width and table.values.max() < lift and not has_index(table)
    if could_be_shifts and (hints.format or table.values.min() >= 0):
        warn(f"{table.path}: {_KEPT}")
        return table
    report_numbering(table, rest)
    return rest


def recognises_masks(source: InputFile) -> bool:
    table = source.table
    body = table.rows(1)
    return bool(
        len(table.row(0)) == 1
        and table.values[0] > 1
        and body.width > 1
        and body.values.min() == 0
        and body.values.max() >= table.values[0]
    )


def read_masks(source: InputFile, hints: Hints) -> Code:
    """A line with Z, then entries whose bit s is set if the block has the shift s."""
    table, lift = source.table, hints.lift
    if len(table.row(0)) == 1:
        lift = _require_same_lift(table, int(np.clip(table.values[0], 0, 1e18)), hints)
        table = table.rows(1)
    if lift is None:
        raise table.error(0, "does not state the lifting size; give it with --lift Z")
    rows, columns = table.rectangle().shape
    require_shape(rows * lift, columns * lift, 0, source.path)
    table.require((table.values >= 0) & (table.values < 1e308), "{} is not a bit mask; correct it")
    base = []
    for row in range(rows):
        masks = [int(mask) for mask in table.row(row)]
        if max(masks) >= 2**53:
            # The table's floats have dropped the low bits.
            words = re.findall(r"\d[\d.]*", source.lines[table.lines[row] - 1])[:columns]
            exact = [int(Decimal(word)) for word in words if word.count(".") < 2]
            if [float(min(mask, 2**1023)) for mask in exact] != table.row(row).tolist():
                raise table.error(row, "the masks are not plain integers; write them in full")
            masks = exact
        if max(masks).bit_length() > lift:
            raise table.error(row, f"a mask has more than Z = {lift} bits; check Z and --format")
        base.append([[s for s in range(mask.bit_length()) if mask >> s & 1] for mask in masks])
    ones = lift * sum(len(shifts) for blocks in base for shifts in blocks)
    require_shape(rows * lift, columns * lift, ones, source.path)
    return _lifted_code(base, lift, source)


def _lifted_code(base: Any, lift: int, source: InputFile) -> Code:
    return Code.classical(constructions.quasi_cyclic(base, lift), name=source.name).with_lift(lift)


def _require_same_lift(table: NumberTable, stated: int, hints: Hints) -> int:
    if hints.lift not in (None, stated):
        raise table.error(0, f"states Z = {stated}, not {hints.lift}; leave out --lift")
    return stated
