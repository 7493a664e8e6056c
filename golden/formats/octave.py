"""Octave's text format, as `save` writes it: `# key: value` lines above each variable."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from golden.formats.cells import Dialect, Expected
from golden.formats.lines import line_error
from golden.formats.literals import shaped
from golden.formats.rows import Rows
from golden.formats.table import NumberTable

_KEY = re.compile(r"\s*+[#%] (name|type|rows|columns|ndims|nnz): *+(.*)")
_NUMERIC = re.compile(r"(global )?((sparse )?(bool |float |u?int\d+ )?matrix)")
_DIALECT = Dialect(expected=Expected(reals=True))


def recognises(lines: list[str]) -> bool:
    keys = [match[1] if (match := _KEY.match(line)) else "" for line in lines[:20] if line.strip()]
    typed = any(re.search(r"type: .*(matrix|scalar|string|bool|range|cell)", x) for x in lines[:20])
    return typed and ("name", "type") in pairwise(keys)


def read_variables(lines: list[str], path: Path) -> list[NumberTable]:
    """Return the matrices. Scalars, strings and the like are passed over, as in any workspace."""
    variables: list[tuple[int, dict[str, str], Rows]] = []
    for number, line in enumerate(lines, 1):
        if match := _KEY.match(line):
            if match[1] == "name" or not variables:
                variables.append((number, {}, Rows(layout="flat")))
            variables[-1][1][match[1]] = match[2].strip()
        elif not line.strip() or line.lstrip().startswith(("#", "%")):
            continue
        elif not variables or _NUMERIC.fullmatch(variables[-1][1].get("type", "matrix")):
            row = _DIALECT.plain_row(line)
            if not (variables and row):
                complaint = f"{line.strip()[:20]!r} is no part of a variable; save the file again"
                raise line_error(path, number, complaint)
            variables[-1][2].add_plain(number, row)
    return [
        _matrix(number, keys, rows.table(path, keys.get("name", "")))
        for number, keys, rows in variables
        if _NUMERIC.fullmatch(keys.get("type", "matrix"))
        and (rows.lines or "0" not in map(keys.get, ("rows", "columns")))
    ]


def _matrix(number: int, keys: dict[str, str], table: NumberTable) -> NumberTable:
    sizes = {key: int(value) for key, value in keys.items() if re.fullmatch("[0-9]{1,18}", value)}
    if len(table) and sizes.get("ndims") == 2 == len(table.row(0)):
        # The size comes first, and then the values column by column.
        rows, columns = (int(size) if 0 < size < math.inf else 0 for size in table.row(0))
        if len(table) > 1:
            turned = shaped(table.rows(1), columns, rows)
            return turned.holding(np.transpose(turned.rectangle()))
    elif len(table) and {"rows", "columns"} <= sizes.keys():
        if "nnz" not in sizes:
            return shaped(replace(table, layout="nested"), sizes["rows"], sizes["columns"])
        stated = {"rows": sizes["rows"], "columns": sizes["columns"], "entries": sizes["nnz"]}
        return replace(table, layout="entries", stated=stated | {"base": 1})
    complaint = "the variable is truncated, or has no two dimensions; save a whole matrix"
    raise line_error(table.path, number, complaint)
