"""One way in for every kind of code: a name, a file, an array, a Stim object or a Code."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from golden.base.errors import InputError, suggest, warn
from golden.catalog import named as catalog
from golden.catalog.qldpc_codes import code_of_qldpc, is_from_qldpc
from golden.catalog.standards.lists import STANDARDS
from golden.codes.code import Code, css_pair
from golden.codes.code_list import CodeList
from golden.formats.advice import warn_if_css_blocks
from golden.formats.priors import read_priors
from golden.formats.registry import read_code
from golden.formats.source import Hints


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
    one_basis: bool = False,
    numbering: bool | None = None,
) -> Code:
    """The Code for a built-in name, a file, a NumPy or SciPy matrix, or a Stim circuit or model.

    A binary classical or CSS code of the `qldpc` package is taken too.
    With `hz`, `source` is the hx of a CSS pair. `priors` are the columns' error probabilities, or
    a file of them. The other keywords say what a file leaves open, as the flags of the same names
    do; `hz_variable` without `hz` takes both matrices from `source`. `one_basis` keeps only the
    detectors of a CSS circuit that are in its observables' basis.
    """
    hints = Hints(
        format=format,
        transpose=transpose,
        lift=lift,
        variable=variable,
        index_base=index_base,
        one_basis=one_basis or None,
        numbering=numbering,
    )
    code = _load_one(source, hints)
    if hz is not None or hz_variable is not None:
        other_source = source if hz is None else hz
        other = _load_one(other_source, replace(hints, variable=hz_variable or variable))
        code = _pair(code, other, [str(each) for each in (source, other_source) if _is_path(each)])
    elif not (code.is_css or code.is_circuit or isinstance(source, Code)):
        warn_if_css_blocks(code.h, str(source) if _is_path(source) else "the matrix")
    if _is_path(priors):
        if not _exists(priors):
            raise InputError(f"the priors {priors} are neither numbers nor a file; check the path")
        priors = read_priors(Path(priors), code.n)
    return code if priors is None else replace(code, priors=priors)


def load_codes(sources: Any, **reading: Any) -> Code:
    """The codes that one core is to serve, as `build_design` and `make_core` take them.

    Each source is what `load_code` takes, with the keywords `reading`, or the name of a whole
    standard: wifi, wimax, nr or dvbs2. A frame chooses its code by its place in the result.
    """
    is_one = (
        _is_path(sources) or isinstance(sources, Code) or len(getattr(sources, "shape", ())) == 2
    )
    given: list[Any] = [sources] if is_one else list(sources)
    # Beside files, the keywords are not meant for the built-in codes.
    has_files = any(_is_path(each) and _exists(each) for each in given)
    codes: list[Code] = []
    for source in given:
        for each in STANDARDS[source] if is_standard(source) else [source]:
            is_built_in = has_files and isinstance(each, str) and not _exists(each)
            hints = (
                {name: reading.get(name) for name in ("hz", "priors")} if is_built_in else reading
            )
            code = load_code(each, **hints)
            is_nameless = code.name == "matrix" and len(given) > 1
            codes.append(replace(code, name=f"matrix_{len(codes)}") if is_nameless else code)
    if not codes:
        raise InputError("the list of codes is empty; name at least one")
    return codes[0] if len(codes) == 1 else CodeList.of(codes, None if given[1:] else given[0])


def is_standard(source: Any) -> bool:
    return isinstance(source, str) and source in STANDARDS and not Path(source).is_file()


def _pair(first: Code, second: Code, files: list[str]) -> Code:
    """The CSS code whose hx is `first` and whose hz is `second`."""
    one_file = len(files) == 2 and files[0] == files[1]
    if (first.is_css or second.is_css) and not one_file:
        raise InputError("one of the two is a CSS pair already; leave out --hz")
    if first.observables is not None or second.observables is not None:
        raise InputError("a circuit cannot be half of a CSS pair; leave out --hz")
    try:
        code = css_pair(first, second)
    except InputError as error:
        raise InputError(f"{' and '.join(files)}: {error}" if files else str(error)) from None
    for half in (first, second):
        if half.priors is not None or half.punctured or half.filler:
            warn(
                f"a CSS pair takes only the matrix of {half.name}, without its priors or unsent "
                "columns; --priors gives the pair's"
            )
    return code


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _exists(path: Any) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (Path.exists raises for an overlong name)


def _is_from_stim(source: Any) -> bool:
    stim = sys.modules.get("stim")
    return stim is not None and isinstance(source, stim.Circuit | stim.DetectorErrorModel)


def _unknown(source: str | os.PathLike[str]) -> InputError:
    path = Path(source)
    if not isinstance(source, str):
        return InputError(f"there is no file {path}; check the path, or give a code's name as text")
    remedy = "check the path" if path.suffix else suggest(path.name, catalog.names())
    return InputError(f"{source} is neither a built-in code nor a file; {remedy}")


def _load_one(source: Any, hints: Hints) -> Code:
    if isinstance(source, list | tuple) and any(isinstance(each, str | Code) for each in source):
        raise InputError("this is a list of codes; give it to load_codes, and use the result")
    if _is_from_stim(source):
        from golden.circuits.load import code_of_stim

        code = code_of_stim(source, "circuit", one_basis=bool(hints.one_basis))
    elif is_from_qldpc(source):
        code = code_of_qldpc(source)
    elif not _is_path(source):
        code = source if isinstance(source, Code) else Code.classical(source, name="matrix")
    elif is_standard(source):
        family = catalog.FAMILIES[source.replace("nr", "nr_bg")]
        raise InputError(
            f"{source} is a whole standard, which only `build` and `load_codes` take; write "
            f"{family.pattern} for one code, such as {STANDARDS[source][0]}"
        )
    elif isinstance(source, str) and (built_in := catalog.built_in(source)):
        code = built_in
    elif _exists(source):
        return read_code(Path(source), hints)
    else:
        raise _unknown(source)
    for name, value in vars(hints).items():
        if value is not None and name != "one_basis":
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} is for files, and {code.name} is not one; leave it out")
    if hints.one_basis and code.detectors is None:
        from golden.circuits.load import in_one_basis

        code.require_whole("--one-basis, after it was loaded,")
        return in_one_basis(code)
    return code
