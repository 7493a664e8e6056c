"""One way in for every kind of code: a name, a file, an array or a Code."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from golden.codes import catalog
from golden.codes.code import Code
from golden.formats.alist import read_alist
from golden.support.errors import InputError, suggest


def load_code(source: Any, *, hz: Any = None, priors: Any = None) -> Code:
    """The Code for a built-in name, a matrix file, a NumPy array or a SciPy matrix.

    With `hz`, `source` is the hx of a CSS pair. `priors` are the columns' error probabilities.
    """
    code = _load_one(source)
    if hz is not None:
        code = Code.css(code.h, _load_one(hz).h, name=code.name)
    return code if priors is None else replace(code, priors=priors)


def _load_one(source: Any) -> Code:
    if isinstance(source, Code):
        return source
    if not isinstance(source, str | os.PathLike):
        return Code.classical(source, name="matrix")
    if isinstance(source, str) and (code := catalog.built_in(source)):
        return code
    path = Path(source)
    if not path.exists():
        remedy = "check the path" if path.suffix else suggest(path.name, catalog.names())
        raise InputError(f"{source} is neither a built-in code nor a file; {remedy}")
    return Code.classical(read_alist(path), name=path.stem)
