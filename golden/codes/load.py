"""One way in for every kind of code: a name, a file, an array or a Code."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from golden.codes import catalog
from golden.codes.code import Code
from golden.formats.frames import read_priors
from golden.formats.registry import read_code
from golden.formats.source import Hints
from golden.support.errors import InputError, suggest


def load_code(
    source: Any,
    *,
    hz: Any = None,
    priors: Any = None,
    format: str | None = None,
    transpose: bool | None = None,
    lift: int | None = None,
    variable: str | None = None,
    hz_variable: str | None = None,
    index_base: int | None = None,
) -> Code:
    """The Code for a built-in name, a matrix file, a NumPy array or a SciPy matrix.

    With `hz`, `source` is the hx of a CSS pair. `priors` are the columns' error probabilities, or
    a file of them. The other keywords say what a file leaves open, as the flags of the same names
    do; `hz_variable` without `hz` takes both matrices from `source`.
    """
    hints = Hints(
        format=format, transpose=transpose, lift=lift, variable=variable, index_base=index_base
    )
    code = _load_one(source, hints)
    if hz is not None or hz_variable is not None:
        other_source = source if hz is None else hz
        other = _load_one(other_source, replace(hints, variable=hz_variable or variable))
        one_file = _is_path(source) and _is_path(other_source) and str(source) == str(other_source)
        if (code.is_css or other.is_css) and not one_file:
            raise InputError("one of the two is a CSS pair already; leave out --hz")
        hx, hz = (code.hx if code.is_css else code.h), (other.hz if other.is_css else other.h)
        try:
            code = Code.css(hx, hz, name=code.name)
        except InputError as error:
            files = [str(each) for each in (source, other_source) if _is_path(each)]
            raise InputError(f"{' and '.join(files)}: {error}" if files else str(error)) from None
    if _is_path(priors):
        if not Path(priors).exists():
            raise InputError(f"the priors {priors} are neither numbers nor a file; check the path")
        priors = read_priors(Path(priors), code.n)
    return code if priors is None else replace(code, priors=priors)


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _load_one(source: Any, hints: Hints) -> Code:
    if not _is_path(source):
        code = source if isinstance(source, Code) else Code.classical(source, name="matrix")
    elif isinstance(source, str) and (built_in := catalog.built_in(source)):
        code = built_in
    elif (path := Path(source)).exists():
        return read_code(path, hints)
    else:
        remedy = "check the path" if path.suffix else suggest(path.name, catalog.names())
        raise InputError(f"{source} is neither a built-in code nor a file; {remedy}")
    for name, value in vars(hints).items():
        if value is not None:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} is for files, and {code.name} is not one; leave it out")
    return code
