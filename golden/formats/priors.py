"""Files of priors: one probability for each column, down the file or along a line."""

import math
import re
from pathlib import Path

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError, warn
from golden.formats.cells import Expected
from golden.formats.columns import has_index, named_order, pick, without_numbering
from golden.formats.lines import line_error
from golden.formats.source import InputFile
from golden.formats.table import NumberTable, counts_up
from golden.formats.vectors import stored_array, text_table

_RULE = "give probabilities from 0 to 1"
_CALLED = r"prior|prob|^p$|^p_?err|error.?rate"
_INDEX = r"index|idx|id|qubit|bit|col(umn)?|fault"
_UNIT = r"per ?cent(?:age)?s?|per ?mille|pct|ppm"
_PERCENT = re.compile(rf"[(\[]%[)\]]|^\D*(?:[%‰]|(?:{_UNIT})\W*$)", re.IGNORECASE)
"""A header that gives the unit."""
_RATE = r"%\s*+(?:err|prob|chance|rate|risk|flip|loss|fail|(?:of|per|ber)\b)"
_PERCENTAGE = re.compile(r"[^#%/]*\d\s++(%.*)")
"""A value and a sign, which is either its unit or the start of MATLAB's comment."""
_MAY_BE_UNIT = re.compile(
    rf"(?:{_UNIT})\b|[(\[]%[)\]]|(?:[,;#]|\bin) *%\W*$|{_RATE}\w*\W*$|[x×*] ?(?:1e|10\^)\W?-",
    re.IGNORECASE,
)


def read_priors(path: Path, columns: int) -> Array:
    """Return one probability for each of the columns."""

    def fits(shape: tuple[int, ...]) -> bool:
        return math.prod(shape) == columns

    source, values = InputFile.open(path), np.zeros(0)
    expected = Expected(width=2 if columns == 2 else 1, reals=True)
    if (stored := stored_array(source, fits, _CALLED)) is not None:
        if np.squeeze(stored).ndim > 1:
            raise InputError(f"{path} has shape {stored.shape}; give a vector of {columns} priors")
        values = stored.astype(np.float64).ravel()
        for wrong in np.flatnonzero(~((values >= 0) & (values <= 1)))[:1]:
            raise InputError(f"{path}: column {wrong} has prior {values[wrong]:g}; {_RULE}")
    elif table := text_table(source, source.lines, expected, fits, _CALLED):
        values = _from_table(table, columns)
        if len(values) == columns:
            _check_unit(table, source.lines)
    if len(values) != columns:
        raise InputError(
            f"{path} holds {len(values)} priors; give one for each of {columns} columns"
        )
    return values


def _check_unit(table: NumberTable, lines: list[str]) -> None:
    """A percentage below 1 passes for a probability, so its unit must not be set aside unseen."""
    first, doubts = int(table.lines.min()), []
    for number in range(max(first - 2, 1), int(table.lines.max()) + 1):
        line = lines[number - 1].strip()
        sign = _PERCENTAGE.match(line) if number >= first else None
        if sign and re.match(_RATE, sign[1], re.IGNORECASE):
            complaint = f"{sign[1][:20]!r} may mark a percentage; {_RULE}, and comments after #"
            raise line_error(table.path, number, complaint)
        under_header = line == "%" and table.headings and number == first - 1
        if sign or under_header or _MAY_BE_UNIT.search(line[:200]):
            doubts.append(number)
    if doubts:
        complaint = f"its text may give a unit such as %, which is not applied; {_RULE}"
        warn(str(line_error(table.path, doubts[0], complaint)))


def _from_table(whole: NumberTable, columns: int) -> Array:
    table = whole
    named = [at for at, name in enumerate(table.names) if re.search(_CALLED, name, re.IGNORECASE)]
    indexed = table.width == 2 and len(table) > 1 and counts_up(table.first_column())
    if len(table) == columns > 1 and table.width > 1 and len(named) == 1:
        grid = table.rectangle()
        for at, name in enumerate(table.names):
            is_index = at == 0 or re.fullmatch(_INDEX, name, re.IGNORECASE)
            if is_index and at != named[0] and counts_up(np.sort(grid[:, at])):
                table = table.holding(grid[np.argsort(grid[:, at])])
        table = pick(table, named)
    elif len(table.values) != columns or has_index(table) or (indexed and columns > 2):
        is_long = len(table) == columns > 1 or len(table.values) == columns + 1 == table.width
        announced = indexed or has_index(table) or (is_long and bool(table.headings))
        table = without_numbering(table, True if announced else None, least=2)
    if len(table) == columns + 1 and table.width == 1 and table.values[0] == 0:
        warn(f"{table.path}: took the 0 on line {table.lines[0]} for a header, as pandas writes it")
        table = table.rows(1)
    if whole.gap or len(table.values) != columns:
        whole.require_certain()
        return table.values
    header = [*(table.names or whole.headings[-1:]), *table.labels[:1], table.name]
    if any(_PERCENT.search(name[:200]) for name in header):
        raise table.error(0, f"its header says that these are percentages or the like; {_RULE}")
    table.require((table.values >= 0) & (table.values <= 1), "holds {}; " + _RULE)
    names = table.names if len(table) == 1 else table.labels
    return table.values[named_order(names, table)] if len(names) == columns else table.values
