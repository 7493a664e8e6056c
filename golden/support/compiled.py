"""Numba, as this project uses it."""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from golden.support.cache import cache_entry


def compiled(function: Callable[..., Any]) -> Any:
    """Machine code for `function` that releases the GIL, and is kept in the cache between runs."""
    return _compile(function)


def kernel(function: Callable[..., Any]) -> Any:
    """`compiled`, for code that allocates nothing. It skips Numba's atomic reference counts."""
    return _compile(function, _nrt=False)


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy"}
    config: Any = numba.config
    users_own = config.CACHE_DIR
    config.CACHE_DIR = _cache_folder(Path(inspect.getfile(function)).parent)
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Numba found nowhere to write.
        return numba.njit(**options)(function)
    finally:
        config.CACHE_DIR = users_own


@cache
def _cache_folder(package: Path) -> str:
    """Numba watches only a function's own file, and would miss a change in one that it calls."""
    return str(cache_entry("numba", [path.read_bytes() for path in sorted(package.glob("*.py"))]))
