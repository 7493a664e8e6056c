"""Finding the one array of frames, priors or SNRs in a file that may hold several."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from golden.base.arrays import Array
from golden.base.errors import InputError, suggest, warn
from golden.formats import matlab
from golden.formats.cells import Expected
from golden.formats.numpy_files import parse_npy, parse_npz, recognises_npy, recognises_npz
from golden.formats.parts import is_anonymous, named_parts
from golden.formats.source import InputFile, damage_reported, require_unpacked_size
from golden.formats.table import NumberTable
from golden.formats.text import parse_tables
from golden.formats.variables import listed

Fits = Callable[[tuple[int, ...]], bool]
"""Whether an array of this shape could be the one."""


def stored_array(
    source: InputFile, fits: Fits, called: str, variable: str | None = None
) -> Array | None:
    """Return the array in a NumPy or MATLAB file, or None if the file is neither.

    Among several that fit, it is the one whose name matches the pattern `called`.
    """
    arrays: Mapping[str, Any]
    if recognises_npy(source):
        arrays = {"": parse_npy(source.content, source.path)}
    elif recognises_npz(source):
        arrays = parse_npz(source)
    elif matlab.recognises(source):
        arrays = matlab.read_arrays(source, variable)
    else:
        return None
    shapes = {name: array.shape for name, array in arrays.items()}
    array: Any = arrays[_chosen(source, shapes, fits, called, variable)]
    if array.dtype.kind not in "biuf" or {"format", "shape", "data"} <= arrays.keys():
        raise InputError(
            f"{source.path} is not one array of real numbers; save one with numpy.save"
        )
    if sparse.issparse(array):
        require_unpacked_size(array.shape[0] * array.shape[1] * array.dtype.itemsize, source.path)
        if array.format == "csc":
            # SciPy's compiled routines trust the indices.
            with damage_reported(source.path, "a sparse matrix"):
                array.check_format(full_check=True)
        return np.asarray(array.toarray())
    return np.asarray(array)


def text_table(
    source: InputFile,
    lines: list[str],
    expected: Expected,
    fits: Fits,
    called: str,
    variable: str | None = None,
) -> NumberTable | None:
    """Return the table in a text file, or None if it has no numbers."""
    tables = named_parts(parse_tables(lines, source.path, expected))
    if not tables:
        return None
    if len(tables) > 1 and variable is None and any(map(is_anonymous, tables)):
        first, second, *_ = tables.values()
        raise first.doubt or second.as_second_table()
    shapes = {name: table.shape for name, table in tables.items()}
    table = tables[_chosen(source, shapes, fits, called, variable)]
    if table.layout == "entries":
        raise table.error(0, "lists the entries of a sparse matrix; write every value out")
    return table


def _chosen(
    source: InputFile,
    shapes: Mapping[str, tuple[int, ...]],
    fits: Fits,
    called: str,
    variable: str | None,
) -> str:
    if variable is not None and variable not in shapes:
        remedy = suggest(variable, shapes) if any(shapes) else "leave out --variable"
        raise InputError(f"{source.path} has no numeric variable {variable}; {remedy}")
    if variable is not None or len(shapes) == 1:
        return variable or next(iter(shapes))
    fitting = [name for name, shape in shapes.items() if fits(shape)]
    if len(fitting) > 1:
        fitting = [name for name in fitting if re.search(called, name, re.IGNORECASE)]
    if len(fitting) != 1:
        raise InputError(
            f"{source.path} holds several arrays: {listed(shapes)}; save one alone, or choose "
            "frames with --variable NAME"
        )
    warn(f"{source.path}: assumed the variable {fitting[0]}, and left the others unread")
    return fitting[0]
