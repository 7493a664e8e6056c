"""Rows of numbers that remember the lines they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.formats.lines import line_error


@dataclass(frozen=True, kw_only=True, eq=False)
class NumberTable:
    """All rows end to end in `values`. Row i has `widths[i]` of them and stood on `lines[i]`."""

    path: Path
    values: Array
    widths: Array
    lines: Array
    name: str = ""
    """The variable, key or title that names these rows."""
    headings: tuple[str, ...] = ()
    """The titles and headers above the first row."""
    heading_line: int = 0
    """The line of the first of them."""
    names: tuple[str, ...] = ()
    """The header's name for each column, if there is a header."""
    labels: tuple[str, ...] = ()
    """The text at the left of each row, if the rows have any."""
    stated: Mapping[str, int] = field(default_factory=dict)
    """What the file says of the matrix: its `rows`, `columns`, `entries` or index `base`."""
    layout: str = ""
    """How it was written: "numbered" as `7: ...`, where that number is the row's first value;
    "entries" as row, column and value; "packed" as 0110; "flat" or "nested" in brackets."""
    breaks: Mapping[int, str] = field(default_factory=dict)
    """The rows that follow an empty line or a comment, each with the name that it gives."""
    placed: "NumberTable | None" = None
    """If there are empty cells, which `values` leaves out: the table with -1 in each."""
    gap: InputError | None = None
    """The refusal of the first empty cell that has values to its right."""
    doubt: InputError | None = None
    """The refusal of a line of text that may hold a row. Only a count of the rows clears it."""

    @classmethod
    def of(cls, grid: Array, path: Path, lines: Sequence[int] | Array | int) -> "NumberTable":
        """Return the table of a 2-D array whose rows stood on `lines`."""
        return cls(
            path=path,
            values=np.asarray(grid, np.float64).ravel(),
            widths=np.full(len(grid), grid.shape[1]),
            lines=np.resize(lines, len(grid)),
        )

    def holding(self, grid: Array) -> "NumberTable":
        """Return this table with the rows of a 2-D array in place of its own."""
        lines = self.lines if len(grid) == len(self) else self.lines[:1]
        new = self.of(grid, self.path, lines)
        return replace(self, values=new.values, widths=new.widths, lines=new.lines, breaks={})

    @property
    def numbered(self) -> bool:
        return self.layout == "numbered"

    @cached_property
    def is_binary(self) -> bool:
        return bool(((self.values == 0) | (self.values == 1)).all())

    def as_second_table(self) -> InputError:
        """Return the refusal of this table, in a file that may hold only the one above it."""
        if not self.headings:
            return self.error(0, "starts a second table; give just one")
        complaint = (
            f"{self.headings[0][:20]!r} is not a number, and parts two tables; correct it, or "
            "start a comment with #"
        )
        return line_error(self.path, self.heading_line, complaint)

    def require_certain(self) -> None:
        """Refuse rows that may have lost a cell, or a row to the text around them."""
        if error := self.doubt or self.gap:
            raise error

    def __len__(self) -> int:
        return len(self.widths)

    @cached_property
    def starts(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.widths)])

    @cached_property
    def owners(self) -> Array:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.widths)

    @property
    def width(self) -> int:
        """The length of every row, or 0 if they differ."""
        return int(self.widths[0]) if len(self) and (self.widths == self.widths[0]).all() else 0

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows, and the length of the longest."""
        return len(self), int(self.widths.max())

    def row(self, index: int) -> Array:
        """The row's values; none past the last row."""
        if index >= len(self):
            return self.values[:0]
        return self.values[self.starts[index] : self.starts[index + 1]]

    def rows(self, start: int, stop: int | None = None) -> "NumberTable":
        start, stop, _ = slice(start, stop).indices(len(self))
        return replace(
            self,
            values=self.values[self.starts[start] : self.starts[stop]],
            widths=self.widths[start:stop],
            lines=self.lines[start:stop],
            labels=self.labels[start:stop],
            breaks={},
            placed=self.placed and self.placed.rows(start, stop),
        )

    def without_first_column(self) -> "NumberTable":
        values = np.delete(self.values, self.starts[:-1])
        return replace(self, values=values, widths=self.widths - 1, names=self.names[1:])

    def first_column(self) -> Array:
        return self.values[self.starts[:-1]]

    def error(self, row: int, complaint: str) -> InputError:
        line = self.lines[min(row, len(self) - 1)] if len(self) else 1
        return line_error(self.path, line, complaint)

    def error_at(self, position: int, complaint: str) -> InputError:
        """An error on the line of `values[position]`."""
        return self.error(int(np.searchsorted(self.starts, position, "right")) - 1, complaint)

    def require(self, usable: Array, complaint: str) -> None:
        """Refuse the first value that is not `usable`. `{}` in the complaint stands for it."""
        if not usable.all():
            position = int(np.argmin(usable))
            raise self.error_at(position, complaint.format(f"{self.values[position]:.15g}"))

    def require_integers(self) -> None:
        self.require(
            np.isfinite(self.values) & (self.values == np.rint(self.values)),
            "{} is not a whole number, so this is not a binary matrix; give one over GF(2)",
        )

    def grid(self, width: int, rule: str) -> Array:
        """The values as (rows, width). `rule` says why a row must be that long."""
        for row in np.flatnonzero(self.widths != width)[:1]:
            raise self.error(
                row,
                f"has {self.widths[row]} values where {rule}; "
                "check for missing cells or a truncated file",
            )
        return self.values.reshape(len(self), width)

    def rectangle(self) -> Array:
        width = len(self.row(0))
        return self.grid(width, f"the first row has {width}")


def counts_up(values: Array) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..., as in an index column or a header."""
    if not len(values) or values[0] not in (0, 1):
        return False
    return bool((values == values[0] + np.arange(len(values))).all())
