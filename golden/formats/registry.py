"""Every matrix format, and how a file finds its own. A new format is one more entry."""

import gzip
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from golden.base.errors import InputError, suggest, warn
from golden.base.files import write_atomically
from golden.codes.code import Code
from golden.formats import (
    alist,
    base_matrix,
    dense,
    lists,
    market,
    matlab,
    numpy_files,
    pchk,
    stim_files,
)
from golden.formats.advice import check_pauses, warn_if_unusual
from golden.formats.parts import is_anonymous, named_parts
from golden.formats.size_check import require_few_ones
from golden.formats.source import Hints, InputFile
from golden.formats.standard_tables import refuse_standard_table
from golden.formats.table import NumberTable
from golden.formats.titles import sector_of
from golden.formats.variables import Variable, choose, several


@dataclass(frozen=True)
class Format:
    recognises: Callable[[InputFile], bool]
    read: Callable[[InputFile, Hints], Code]
    takes: tuple[str, ...] = ()
    """The hints it uses, besides `format` and `transpose`."""
    suffixes: tuple[str, ...] = ()
    """Where content alone is weak evidence, these say whose error a damaged file should get."""
    weak: bool = False
    """Whether other files can look like this by chance."""


_ARRAYS = ("lift", "variable")
_LISTS = ("index_base", "numbering")
_SHIFTS = ("lift", "numbering")

# In the order they are tried: magic numbers, then headers, then bare numbers.
FORMATS = {
    "npy": Format(numpy_files.recognises_npy, numpy_files.read_npy, ("lift",)),
    "npz": Format(numpy_files.recognises_npz, numpy_files.read_npz, _ARRAYS),
    "mat": Format(matlab.recognises, matlab.read, _ARRAYS),
    "pchk": Format(pchk.recognises, pchk.read),
    "stim": Format(stim_files.recognises_circuit, stim_files.read_circuit, ("one_basis",)),
    "dem": Format(stim_files.recognises_model, stim_files.read_model, ("one_basis",)),
    "mtx": Format(market.recognises, market.read),
    "neal": Format(lists.recognises_numbered_rows, lists.read_rows, _LISTS),
    "alist": Format(alist.recognises, alist.read, ("index_base",), (".alist",)),
    "qc": Format(base_matrix.recognises_qc, base_matrix.read_qc, ("lift",), (".qc",)),
    "masks": Format(base_matrix.recognises_masks, base_matrix.read_masks, ("lift",), (".q",)),
    "peg": Format(lists.recognises_peg, lists.read_peg, ("index_base",), weak=True),
    "dense": Format(dense.recognises, dense.read, ("numbering",), weak=True),
    "base": Format(base_matrix.recognises_shifts, base_matrix.read_shifts, _SHIFTS, weak=True),
    "pairs": Format(lists.recognises_pairs, lists.read_pairs, _LISTS, weak=True),
    "rows": Format(lists.recognises_rows, lists.read_rows, _LISTS, weak=True),
}
_SIGNED = ("npy", "npz", "mat", "pchk", "stim", "dem", "mtx")
"""The formats that announce themselves. The others are tables of numbers in text."""
_COUNTED = ("alist", "qc")
"""The tables whose headers count their rows and cells, so that none can be lost unseen."""
_DOT = re.compile(r"""[^#%/]*?(?<![^\s,;|"])\.(?![^\s,;|"])""")
_ALIASES = {"csv": "dense", "tsv": "dense", "matrixmarket": "mtx", "hdf5": "mat"}

WRITERS: dict[str, Callable[[sparse.csr_matrix], str | bytes]] = {
    ".alist": alist.format_alist,
    ".mtx": market.format_market,
    ".npz": numpy_files.format_npz,
    ".csv": dense.format_csv,
}
MODEL_SUFFIX = ".dem"
"""The one written format that holds priors and observables too."""


def read_code(path: Path, hints: Hints) -> Code:
    source = InputFile.open(path, matrix=True)
    require_few_ones(source)
    if hints.format:
        hints = replace(hints, format=_ALIASES.get(hints.format, hints.format))
    name = hints.format or next((each for each in _SIGNED if FORMATS[each].recognises(source)), "")
    if name and name not in FORMATS:
        raise InputError(f"{name} is not a matrix format; {suggest(name, FORMATS)}")
    code = _read_as(name, source, hints) if name in _SIGNED else _read_text(source, hints)
    if hints.transpose:
        if code.punctured or code.filler:
            raise InputError(f"{path} marks columns as not sent; leave out --transpose")
        code = Code.classical(code.h.T, name=code.name, structure=code.structure)
    # Stim's files cannot be the wrong way round, or hold a generator matrix.
    if name not in ("stim", "dem"):
        for matrix in code.matrices.values():
            warn_if_unusual(matrix, path, hints)
    return code


def _read_as(name: str, source: InputFile, hints: Hints) -> Code:
    for hint in ("lift", "variable", "index_base", "one_basis", "numbering"):
        if getattr(hints, hint) is not None and hint not in FORMATS[name].takes:
            flag = "--" + hint.replace("_", "-")
            raise InputError(
                f"{source.path} is read as {name}, which has no use for {flag}; leave it out"
            )
    return FORMATS[name].read(source, hints)


def _read_text(source: InputFile, hints: Hints) -> Code:
    """Each table in the text is a variable, as in a workspace."""
    tables = named_parts(source.tables, everywhere=hints.variable is not None)
    if len(tables) == 1 and not any(table.name for table in tables.values()):
        return _read_table(source, tables["1"], hints)
    widths = {table.width for table in tables.values() if len(table) > 1}
    variables = {
        name: Variable(
            shape=table.shape,
            is_matrix=len(table.values) > 1,
            is_candidate=_may_be_checks(table, widths),
            read=partial(_read_table, source, table, replace(hints, variable=None)),
        )
        for name, table in _with_shared_indices(tables, source.path).items()
    }
    if hints.variable is None and len(tables) > 1 and any(map(is_anonymous, tables)):
        doubt = next((table.doubt for table in tables.values() if table.doubt), None)
        raise doubt or several(variables, list(variables), source)
    return choose(variables, source, hints)


def _may_be_checks(table: NumberTable, widths: set[int]) -> bool:
    """A single row may be, if its name says so or it could belong to one of the matrices."""
    if not (table.values == table.values.round()).all():
        return False
    named = sector_of(table.name) or table.name.lower() == "h"
    return bool(named or len(table) > 1 or (table.is_binary and table.width in widths))


def _with_shared_indices(tables: dict[str, NumberTable], path: Path) -> dict[str, NumberTable]:
    """The two halves of a pair count from 0 if either lists a 0, and have the same columns."""
    halves = {n: t for n, t in tables.items() if sector_of(n) and t.layout in ("flat", "nested")}
    if len(halves) != 2 or all(t.is_binary for t in halves.values()):
        return tables
    lowest = min(table.values.min() for table in halves.values())
    highest = max(table.values.max() for table in halves.values())
    if lowest != 0 or not highest < 1e18:
        return tables
    if not any("columns" in table.stated for table in halves.values()):
        warn(f"{path}: assumed {highest + 1:.0f} columns, the last being the highest listed")
    shared = {"base": 0, "columns": int(highest) + 1}
    return tables | {n: replace(t, stated={**shared, **t.stated}) for n, t in halves.items()}


def _read_table(whole: InputFile, table: NumberTable, hints: Hints) -> Code:
    source = replace(whole, part=table)
    if not hints.format:
        refuse_standard_table(table)
    name = hints.format or _detect(source, hints)
    if name == "base" and (hints.lift or len(table.row(0)) == 1):
        table = replace(table, gap=None)
    if name not in _COUNTED:
        table.require_certain()
    if name in ("base", "qc", "rows"):
        _refuse_dots(source)
    code = _read_as(name, source, hints)
    if name in ("dense", "rows", "base") and not hints.format:
        check_pauses(table, code.h)
    return code


def _refuse_dots(source: InputFile) -> None:
    """A dot is GAP's zero only among bits. Among shifts or indices it stands for nothing."""
    if b"." not in source.content:
        return
    table, lines = source.table, source.lines
    for row in np.unique(table.owners[table.values == 0]):
        if _DOT.match(lines[table.lines[row] - 1]):
            raise table.error(row, "a dot is no shift or index; write -1 for an empty block")


def _detect(source: InputFile, hints: Hints) -> str:
    table = source.table
    if table.layout == "entries":
        return "pairs"
    columns = table.stated.get("columns")
    listed = columns or re.search("check|stabili|support", table.name.lower())
    indices = table.values.min() >= 0 and (columns or table.values.max() > 1) and not hints.lift
    if table.layout == "nested" and listed and indices and table.width != columns:
        return "rows"
    tabular = {name: each for name, each in FORMATS.items() if name not in _SIGNED}
    for name, candidate in tabular.items():
        if not candidate.weak and candidate.recognises(source):
            return name
    named = next((name for name, f in tabular.items() if source.suffix in f.suffixes), None)
    # A header is shorter than the rows below it. Without one, the extension is simply wrong.
    if named and (len(table.row(0)) <= 3 and table.values.max() > 1):
        return named
    if hints.lift:
        return "base"
    # The dense reader explains what is wrong with numbers that fit nothing.
    return next((name for name, f in tabular.items() if f.weak and f.recognises(source)), "dense")


def written_suffix(path: Path) -> str:
    """The extension that picks the writer, with .gz if the file is to be compressed."""
    suffixes = [*WRITERS, MODEL_SUFFIX]
    for suffix in suffixes:
        for ending in (suffix, suffix + ".gz"):
            if path.name.lower().endswith(ending):
                return ending
    raise InputError(f"cannot tell a format from {path}; end it in {', '.join(suffixes)}")


def write_matrix(path: Path, matrix: sparse.csr_matrix) -> None:
    write_code(path, Code.classical(matrix))


def write_code(path: Path, code: Code, sector: str | None = None) -> None:
    """One matrix of the code, with as much else as the format holds."""
    suffix = written_suffix(path)
    content: str | bytes
    if suffix.startswith(MODEL_SUFFIX):
        content = stim_files.format_model(code, code.sector(sector))
    else:
        content = WRITERS[suffix.removesuffix(".gz")](code.matrix(sector))
    data = content.encode() if isinstance(content, str) else content
    write_atomically(path, gzip.compress(data, mtime=0) if suffix.endswith(".gz") else data)
