"""From a line to its cells, and from a cell to its number."""

import csv
import re
from dataclasses import dataclass

import numpy as np

NUMBER = r"[-+]?(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
MISSING = re.compile(r"n/?a|null|none|nil|missing|\?+|#.*", re.IGNORECASE)
ABRIDGED = (
    "the printout leaves values out; print all of them (in NumPy, with "
    "set_printoptions(threshold=sys.maxsize)), or save the array to a file"
)
_WORDS = {"true": 1.0, "false": 0.0}
BITS = re.compile("[01]{2,}")


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What the caller is reading. The default is a matrix."""

    width: int | None = None
    bits: bool = False
    reals: bool = False
    """Measurements, in which 10 is not two bits and - is no empty block."""

    @property
    def is_matrix(self) -> bool:
        return not (self.bits or self.reals)


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """How one file writes its cells."""

    expected: Expected
    delimiter: str | None = None
    packed: int = 0
    """The length of cells such as 0110 that hold a bit in each character, or 0."""

    @classmethod
    def of(cls, sample: list[str], expected: Expected) -> "Dialect":
        """Return the dialect of some lines that end in numbers."""
        data = [line for line in sample if not re.search(r"[^\W\d_eE]{2}", line)] or sample
        bare = [re.sub(r'"[^"]*"', ".", line) for line in data]
        delimiter = next((mark for mark in ";|," if any(mark in line for line in bare)), None)
        if delimiter == "," and _commas_are_decimal(bare, expected.width):
            delimiter = None
        if not delimiter and any("\t" in line.strip() for line in bare):
            delimiter = None if any(re.search(r"\d +[-+.\d]", line) for line in bare) else "\t"
        has_words = any(re.search(r"(?<![\w.,+-])\d\d++\W*$|,\d\d++\W*$", x) for x in data)
        packed = (expected.width or 0) if expected.bits and has_words else 0
        if expected.is_matrix and data:
            last = [re.sub(r"^[A-Za-z]\w*[\s,;:=]+", "", x).strip(' \t",;') for x in data[-3:]]
            if BITS.fullmatch(last[-1]) and all(len(line.split()) == 1 for line in last):
                packed = len(last[-1])
        return cls(expected=expected, delimiter=delimiter, packed=packed)

    def fields(self, line: str) -> list[str]:
        """Return what stands between the delimiters."""
        if '"' in line:
            text, delimiter = (line, self.delimiter) if self.delimiter else (line.strip(), " ")
            text = text if self.delimiter else text.replace("\t", " ")
            try:
                fields = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                return [line]
        else:
            fields = line.split(self.delimiter)
        return [field.strip() for field in fields]

    def cells(self, line: str) -> list[str]:
        """Return the cells, with "" for an empty one. Spaces part numbers, but not words."""
        cells: list[str] = []
        for field in self.fields(line):
            words = field.replace(",", ".").split()
            is_text = len(words) != 1 and (not words or self.number(words[0]) is None)
            cells += [field] if is_text else words
        return cells

    def number(self, cell: str) -> float | None:
        try:
            return None if "_" in cell else float(cell.strip("'"))
        except ValueError:
            if cell == "-" and self.expected.is_matrix:
                return -1.0
            # GAP displays a zero as a dot.
            return 0.0 if cell == "." and not self.expected.reals else _WORDS.get(cell.lower())

    def unpacked(self, cells: list[str]) -> list[str]:
        """Return the cells, with a last one such as 0110 as its bits."""
        filled = [cell for cell in cells if cell] if self.packed else []
        last = filled[-1].strip("'") if filled else ""
        if last.isdecimal() and (len(filled) == 1 or len(last) == self.packed):
            return [*filled[:-1], *last]
        return cells

    def plain_row(self, line: str) -> list[float] | None:
        """Return the values of a line of nothing but numbers. Most lines take this quick way."""
        if self.packed or "_" in line:
            return None
        try:
            return list(map(float, line.split(self.delimiter)))
        except ValueError:
            return None


def _commas_are_decimal(lines: list[str], width: int | None) -> bool:
    words = [line.split() for line in lines if "," in line]
    decimal = re.compile(r"[-+]?\d++(,\d++)?([eE][-+]?\d++)?|[^,.]*")
    if not all(decimal.fullmatch(word) for line in words for word in line):
        return False
    if any(len(line) > 1 for line in words):
        return True
    # Alone on its line, 0,5 is one number only where one is expected and the 0 is no index.
    wholes = [line[0].partition(",")[0] for line in words]
    counts = [float(whole[:18]) for whole in wholes if whole.isdecimal()]
    return width == 1 and not (len(counts) > 1 and (np.diff(counts) == 1).all())
