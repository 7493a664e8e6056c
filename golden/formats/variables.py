"""Choosing the matrix among the variables of a .mat, .npz, HDF5 or text file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from golden.base.errors import InputError, suggest, warn
from golden.codes.code import Code, css_pair
from golden.formats.base_matrix import expand
from golden.formats.entries import from_array
from golden.formats.source import Hints, InputFile
from golden.formats.titles import sector_of


@dataclass(frozen=True, kw_only=True)
class Variable:
    shape: tuple[int, ...]
    is_matrix: bool
    is_candidate: bool
    """Whether its values are those of the kind of matrix that is wanted."""
    read: Callable[[], Code]


def code_of(array: Any, source: InputFile, hints: Hints) -> Code:
    if hints.lift and not sparse.issparse(array):
        return expand(array, hints.lift, source)
    if hints.lift:
        raise InputError(f"{source.path} holds a sparse matrix, not shifts; leave out --lift")
    if _is_matrix(array) and not sparse.issparse(array) and array.min() < 0:
        raise InputError(
            f"{source.path} is not binary: it holds {array.min():g}; give a matrix over GF(2), or "
            "--lift Z if it is a quasi-cyclic base matrix"
        )
    return Code.classical(from_array(array, source.path), name=source.name)


def choose_array(arrays: Mapping[str, Any], source: InputFile, hints: Hints) -> Code:
    variables = {
        name: Variable(
            shape=array.shape,
            is_matrix=_is_matrix(array),
            is_candidate=_is_matrix(array) and _is_binary(array) != bool(hints.lift),
            read=partial(code_of, array, source, hints),
        )
        for name, array in arrays.items()
    }
    return choose(variables, source, hints)


def choose(variables: Mapping[str, Variable], source: InputFile, hints: Hints) -> Code:
    """The variable that was asked for, or the only candidate, or the pair hx and hz."""
    if hints.variable is not None:
        if hints.variable not in variables:
            remedy = suggest(hints.variable, variables) if variables else "save the matrix itself"
            raise InputError(f"{source.path} has no numeric variable {hints.variable}; {remedy}")
        return variables[hints.variable].read()
    matrices = [name for name, each in variables.items() if each.is_matrix]
    candidates = [name for name, each in variables.items() if each.is_candidate]
    candidates = candidates or matrices or list(variables)
    if not candidates:
        raise InputError(f"{source.path} holds no numeric matrix; save the matrix itself")
    if len(candidates) == 1:
        if len(matrices) > 1:
            warn(f"{source.path}: assumed the variable {candidates[0]}; --variable picks another")
        return variables[candidates[0]].read()
    plain = {name.lower().replace("_", ""): name for name in candidates}
    hx, hz = (
        [plain[half]] if half in plain else [name for name in candidates if sector_of(name) == half]
        for half in ("hx", "hz")
    )
    if len(hx) == len(hz) == 1 and "h" not in plain and not hints.transpose:
        warn(
            f"{source.path}: assumed that {hx[0]} and {hz[0]} are a CSS pair; "
            "--variable picks one matrix"
        )
        first, second = variables[hx[0]].read(), variables[hz[0]].read()
        try:
            return css_pair(first, second)
        except InputError as error:
            raise InputError(f"{source.path}: {error}") from None
    raise several(variables, candidates, source)


def several(variables: Mapping[str, Variable], names: list[str], source: InputFile) -> InputError:
    shapes = {name: variables[name].shape for name in names}
    return InputError(
        f"{source.path} holds several matrices: {listed(shapes)}; choose with --variable NAME, "
        "and for a CSS pair add --hz-variable NAME"
    )


def listed(shapes: Mapping[str, tuple[int, ...]]) -> str:
    """Return the first few names, each with its shape."""
    return ", ".join(f"{name} ({' x '.join(map(str, shapes[name]))})" for name in list(shapes)[:8])


def _is_matrix(array: Any) -> bool:
    return array.ndim == 2 and min(array.shape) > 1 and array.dtype.kind in "biuf"


def _is_binary(array: Any) -> bool:
    values = array.data if sparse.issparse(array) else array
    return bool(np.count_nonzero(values) == np.count_nonzero(values == 1))
