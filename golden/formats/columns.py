"""What a header says of the columns, and the rows and columns that only number the others."""

import re
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

import numpy as np

from golden.base.errors import warn
from golden.formats.table import NumberTable, counts_up

KEEP = "--no-numbering keeps it"
_INDEX = re.compile(r"|index|idx|id|unnamed:.*|#|no\.?|nr\.?", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:^|(?<![\w.])([^\W\d]++)[ \[(]?)(\d{1,9})[\])]?$")
_NAME = re.compile(r"\b[^\W\d]++\d++\b")


def has_index(table: NumberTable) -> bool:
    """Return whether the first column is written, or headed, as an index."""
    if table.numbered or len(table.names) < 2:
        return table.numbered
    corner, *others = table.names
    beside_numbers = len(others) > 1 and all(map(str.isdecimal, others)) and not corner.isdecimal()
    return beside_numbers or bool(_INDEX.fullmatch(corner))


def numbered_names(names: Sequence[str]) -> dict[str, list[tuple[int, int]]]:
    """Return the names such as D2 by their stem, each as its number and its place."""
    groups: dict[str, list[tuple[int, int]]] = {}
    for place, name in enumerate(names):
        if match := _NUMBERED.search(name[-60:]):
            groups.setdefault((match[1] or "").lower(), []).append((int(match[2]), place))
    return groups


def named_order(names: Sequence[str], table: NumberTable) -> list[int]:
    """Return the places of the names, sorted if they count, as D2, D0, D1 or c, a, b do."""
    letters = [name.lower() for name in names]
    if len(names) <= len(ascii_lowercase) and sorted(letters) == [*ascii_lowercase[: len(names)]]:
        return sorted(range(len(names)), key=letters.__getitem__)
    groups = list(numbered_names(names).values())
    if len(groups) != 1 or len(groups[0]) != len(names):
        return list(range(len(names)))
    if len(dict(groups[0])) < len(names):
        raise table.error(0, "two of the names of these values are the same; correct them")
    return [place for _, place in sorted(groups[0])]


def reorders(title: str, table: NumberTable) -> bool:
    """Return whether a line that is not the table's header lists its columns out of order."""
    used = {len(group) for group in numbered_names(table.names).values()}
    return any(
        len(group) >= max(2, table.width - 1) and group != sorted(group) and len(group) not in used
        for group in numbered_names(_NAME.findall(title)).values()
        if len(dict(group)) == len(group)
    )


def pick(table: NumberTable, places: Sequence[int]) -> NumberTable:
    """Return the table of some of the named columns."""
    grid = table.grid(len(table.names), f"the header names {len(table.names)}")
    names = tuple(table.names[place] for place in places)
    return replace(table.holding(grid[:, list(places)]), names=names)


def in_named_order(table: NumberTable, *, report: bool = False) -> NumberTable:
    """Return the table with its columns in the order that their names give."""
    order = named_order(table.names, table)
    if order == sorted(order):
        return table
    if report:
        warn(f"{table.path}: put the columns in the order of the numbers in their names")
    return pick(table, order)


def without_numbering(table: NumberTable, numbering: bool | None, *, least: int) -> NumberTable:
    """Return the table less a header row and an index column that only count.

    Unannounced, they must count up to `least`, or they may as well be data. `numbering` is what
    the user said: False keeps both, and True takes any that count.
    """
    if numbering is False and not table.numbered:
        return table

    def counts(values: np.ndarray) -> bool:
        return counts_up(values) and values[-1] >= (1 if numbering else least)

    header = len(table) > 1 and counts(table.row(0)) and not has_index(table)
    body = table.rows(1) if header else table
    first = body.first_column()
    announced = has_index(table) or (header and len(body.row(0)) == len(table.row(0)) + 1)
    index = body.widths.min() > 1 and (counts(first) or (announced and counts_up(first)))
    return body.without_first_column() if index else body


def report_numbering(table: NumberTable, rest: NumberTable, remedy: str = KEEP) -> None:
    """Say what `without_numbering` set aside, where it could have been data."""
    if len(rest) < len(table):
        warn(f"{table.path}: took the first row, which counts up, for numbering; {remedy}")
    if rest.widths[-1] < table.widths[-1] and not has_index(table):
        warn(f"{table.path}: took the first column, which counts up, for numbering; {remedy}")
