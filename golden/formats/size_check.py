"""Refusing a text matrix of too many ones before it is parsed, which could take half a minute.

The count is a lower bound in every format, so it can only hasten a refusal.
"""

import warnings

import numpy as np

from golden.base.errors import InputError
from golden.codes import limits
from golden.formats.cells import Expected
from golden.formats.lines import decode
from golden.formats.source import MAX_TEXT_BYTES, MEGABYTE, InputFile, count_byte
from golden.formats.table import NumberTable
from golden.formats.text import parse_tables

HEAD_BYTES = 1 << 16
"""Parsed in full, for titles and headers are there. The rest is only counted."""

_PLAIN = b"0123456789-. \t\r\n,;:"
_WIDEST_ENTRY = 4
"""An index, a row, a column and a value."""


def require_few_ones(source: InputFile) -> None:
    # No format spends less than a byte on a one.
    large = limits.MAX_ONES < len(source.content) <= MAX_TEXT_BYTES
    if large and (ones := fewest_ones(source)) > limits.MAX_ONES:
        raise InputError(
            f"{source.path} has at least {ones:,} ones, and the limit is {limits.MAX_ONES:,}; "
            f"{limits.REMEDY}"
        )


def fewest_ones(source: InputFile) -> int:
    """No more than the matrix has. Nothing counts unless only plain numbers follow the head."""
    head, rest = source.content[:HEAD_BYTES], source.content[HEAD_BYTES:]
    if rest.translate(None, _PLAIN) or (table := _table(head, source)) is None:
        return 0
    beyond_bits = any(byte in rest for byte in b"23456789-")
    if not beyond_bits and table.rows(2).values.max(initial=0) <= 1:
        return count_byte(rest, b"1")
    numbers = _positive_numbers(rest)
    lines = 1 + max(count_byte(rest, b"\n"), count_byte(rest, b"\r"))
    degrees, width = _alist_degrees(table), table.rows(1, -1).width
    if 1 < width <= _WIDEST_ENTRY:
        return numbers - degrees - (width - 1) * lines
    # An alist gives each one twice. Otherwise a line is a row, which may start with its number.
    return (numbers - degrees) // 2 if degrees else numbers - lines


def _alist_degrees(table: NumberTable) -> int:
    """How many degrees the header promises, or 0 if this cannot be an alist."""
    sizes, largest, degrees = table.values[:2], table.values[2:4], table.values[4:]
    nodes = int(min(sizes.min(), len(degrees)))
    return int(sizes.sum()) if nodes > 1 and degrees[:nodes].max() <= largest.max() else 0


def _table(head: bytes, source: InputFile) -> NumberTable | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            tables = parse_tables(decode(head, source.path).split("\n"), source.path, Expected())
    except InputError:
        return None
    return tables[0] if len(tables) == 1 and np.isfinite(tables[0].values).all() else None


def _positive_numbers(text: bytes) -> int:
    """The words that start with a digit from 1 to 9."""
    count = 0
    for start in range(0, len(text), MEGABYTE):
        part = np.frombuffer(text[start : start + MEGABYTE + 1], np.uint8)
        before, first = part[:-1], part[1:]
        inside = (before >= ord("-")) & (before <= ord("9"))
        count += int(np.count_nonzero(~inside & (first >= ord("1")) & (first <= ord("9"))))
    return count
