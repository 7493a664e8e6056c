"""Progress on standard error. Library calls are silent; commands switch it on."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_shown: ContextVar[bool] = ContextVar("progress_shown", default=False)


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


def announce(message: str) -> None:
    """Say that a slow step is starting."""
    if _shown.get():
        print(message, file=sys.stderr, flush=True)


@contextmanager
def resumable(statistics: Path | None) -> Iterator[None]:
    """If the run is interrupted, say that its statistics file lets it resume."""
    try:
        yield
    except KeyboardInterrupt:
        if statistics:
            announce(f"{statistics} keeps what was done; the same command resumes")
        raise


def progress_bar(
    description: str, total: int | None, unit: str, initial: int = 0, *, elapsed_only: bool = False
) -> Any:
    """A tqdm bar that appears after a second. Into a log file it is redrawn rarely."""
    from tqdm import tqdm

    interactive = sys.stderr.isatty()
    return tqdm(
        desc=description,
        total=total,
        initial=initial,
        unit=f" {unit}",
        unit_scale=total is None or total > 9999,
        disable=not _shown.get(),
        delay=1 if interactive else 10,
        mininterval=0.2 if interactive else 10,
        maxinterval=60,
        miniters=0,
        leave=False,
        bar_format="{desc}: {elapsed}{postfix}" if elapsed_only else None,
    )
