"""Gathering rows that stand one to a line, with their labels, empty cells and header."""

import math
import re
from array import array
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from golden.base.errors import warn
from golden.formats.cells import Dialect
from golden.formats.columns import numbered_names
from golden.formats.table import NumberTable, counts_up

Cells = list[float | None]
"""A row's values, with None for an empty cell."""


@dataclass(kw_only=True)
class Rows:
    """A table in the making."""

    layout: str
    values: "array[float]" = field(default_factory=lambda: array("d"))
    widths: "array[int]" = field(default_factory=lambda: array("q"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    empty: "array[int]" = field(default_factory=lambda: array("q"))
    labels: list[str] = field(default_factory=list)
    breaks: dict[int, str] = field(default_factory=dict)

    def add(self, number: int, cells: Cells) -> None:
        if None in cells:
            start = len(self.values)
            self.empty.extend(start + at for at, cell in enumerate(cells) if cell is None)
        self.add_plain(number, [math.nan if cell is None else cell for cell in cells])

    def add_plain(self, number: int, values: list[float]) -> None:
        self.values.extend(values)
        self.widths.append(len(values))
        self.lines.append(number)

    def table(self, path: Path, name: str = "") -> NumberTable:
        """Return the table of rows that have neither a header nor empty cells."""
        return NumberTable(
            name=name,
            path=path,
            values=np.array(self.values, copy=None),
            widths=np.array(self.widths),
            lines=np.array(self.lines),
            labels=tuple(self.labels) if len(self.labels) == len(self.lines) else (),
            layout=self.layout,
            breaks=self.breaks,
        )

    def under(self, above: list[str], path: Path, dialect: Dialect, margin: int) -> NumberTable:
        """Return the table. `above` are the lines that may be its header."""
        table = self.table(path)
        if self.empty:
            names = dialect.fields(above[-1]) if above else []
            headed = len(names) == self.widths[0] and all(names)
            table, indent = _without_empty_cells(table, np.array(self.empty), dialect, headed)
            margin += indent
        if table.names or table.numbered:
            return table
        return replace(table, names=_header(above, table, dialect, margin))


def _without_empty_cells(
    table: NumberTable, places: np.ndarray, dialect: Dialect, headed: bool
) -> tuple[NumberTable, int]:
    """Return the table of the filled cells, and how many columns at its left are wholly empty."""
    empty = np.zeros(len(table.values), bool)
    empty[places] = True
    owners = table.owners
    columns = np.arange(len(empty)) - table.starts[owners]
    used = np.bincount(columns[~empty], minlength=columns.max() + 1) > 0
    first, last = np.flatnonzero(used)[[0, -1]]

    def only(cells: np.ndarray) -> NumberTable:
        widths = np.bincount(owners[cells], minlength=len(table))
        return replace(table, values=np.where(empty, -1, table.values)[cells], widths=widths)

    # Tabs also line numbers up, which leaves whole columns empty.
    spacers = dialect.delimiter == "\t" and not (empty & used[columns]).any()
    inside = used[columns] if spacers else (columns >= first) & (columns <= last)
    filled, placed = only(~empty), only(inside)
    ends = np.maximum.reduceat(np.where(empty, -1, columns), table.starts[:-1])
    gaps = owners[empty & inside & (columns < ends[owners])]
    top = filled.row(0)
    least = 1 + dialect.expected.is_matrix
    if not headed and len(table) > 1 and empty[first] and least <= len(top) == placed.widths[1] - 1:
        # pandas leaves the corner empty, above its index and beside its numbered columns.
        indexed = counts_up(placed.rows(1).first_column())
        if counts_up(np.sort(top)) and (indexed or (len(gaps) == 1 and counts_up(top))):
            names = ("", *(f"{value:.0f}" for value in top))
            breaks = {row - 1: name for row, name in table.breaks.items() if row > 1}
            filled, placed = (replace(t.rows(1), names=names) for t in (filled, placed))
            filled, gaps = replace(filled, breaks=breaks), gaps[1:]
    if len(placed.values) > len(filled.values):
        filled = replace(filled, placed=placed)
    if len(gaps) and dialect.expected.is_matrix and not (used[0] and used[-1]):
        warn(f"{table.path}: left out the wholly empty columns at its sides")
    if len(gaps):
        complaint = "a cell is empty; fill it in, or add --lift Z if it is an empty block"
        complaint = complaint if dialect.expected.is_matrix else "a cell is empty; fill it in"
        filled = replace(filled, gap=table.error(gaps[0], complaint))
    return filled, int(first)


def _header(above: list[str], table: NumberTable, dialect: Dialect, margin: int) -> tuple[str, ...]:
    """Return the columns' names. Of two such lines the upper has them, and the lower has units."""
    width = len((table.placed or table).row(0))
    header: tuple[str, ...] = ()
    for line in reversed(above[-2:]):
        names = dialect.fields(line)
        if not dialect.delimiter:
            names = dialect.fields(re.sub(r" (?=[(\[]\w+[)\]])", "", line))
        if len(names) == width and not dialect.delimiter:
            margin = 0
        names = names[margin:]
        while len(names) > width and not names[-1]:
            names.pop()
        if len(names) == width - 1 and numbered_names(names) and counts_up(table.first_column()):
            names = ["", *names]
        if len(names) == width and all(names[1:]):
            if not header or (dialect.delimiter and not numbered_names(header[1:])):
                header = tuple(names)
        elif dialect.delimiter and not (dialect.packed or header) and len(names) > width:
            warn(f"{table.path}: the header names {len(names)} columns, but the rows have {width}")
            header = tuple(names[:width]) if width == 1 else ()
        if not header:
            break
    return header
