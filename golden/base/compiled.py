"""Numba, as this project uses it."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numba.extending

from golden.base.cache import cache_entry

_COMPILED = (type(numba.njit(lambda: None)), type(numba.extending.intrinsic(lambda context: None)))


def compiled(function: Callable[..., Any]) -> Any:
    """Machine code for `function` that releases the GIL, and is kept in the cache between runs."""
    return _compile(function)


def kernel(function: Callable[..., Any]) -> Any:
    """`compiled`, for code that allocates nothing. It skips Numba's atomic reference counts."""
    return _compile(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """`kernel`, for the body of a hot loop, where a call would put every vector on the stack."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy"}
    config: Any = numba.config
    users_own = config.CACHE_DIR
    config.CACHE_DIR = _cache_folder(_source_folders(function))
    try:
        return _with_labels(numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found nowhere to write.
        return numba.njit(**options)(function)
    finally:
        config.CACHE_DIR = users_own


class _LabelledFiles:
    """Numba's cache files, each with the key that it was saved under.

    Numba numbers the files without a lock. So two processes that compile a function for different
    types at once can leave one's code under the other's key, for every later run.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, code: Any) -> None:
        self._files.save(key, (key, code))

    def load(self, key: Any) -> Any:
        stored = self._files.load(key)
        return stored[1] if stored and stored[0] == key else None


def _with_labels(dispatcher: Any) -> Any:
    # These names are Numba's own, and a later release may do without them.
    with suppress(AttributeError):
        dispatcher._cache._cache_file = _LabelledFiles(dispatcher._cache._cache_file)
    return dispatcher


def _source_folders(function: Callable[..., Any]) -> tuple[Path, ...]:
    """Return the function's folder, and those of the compiled functions that its module imports."""
    imported = (each for each in function.__globals__.values() if isinstance(each, _COMPILED))
    functions = [function, *(inspect.unwrap(each) for each in imported)]
    return tuple(sorted({Path(inspect.getfile(each)).parent for each in functions}))


@cache
def _cache_folder(folders: tuple[Path, ...]) -> str:
    """Numba watches only a function's own file, and would miss a change in one that it calls."""
    sources = [Path(__file__), *sorted(path for each in folders for path in each.glob("*.py"))]
    return str(cache_entry("numba", [path.read_bytes() for path in sources]))
