"""Threads for compiled code, which runs without the GIL."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_alone: ContextVar[bool] = ContextVar("one_processor", default=False)


def usable_processors() -> int:
    if _alone.get():
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def one_processor() -> Iterator[None]:
    """For a worker whose siblings already fill the machine."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def for_each(work: Callable[[Item], None], items: Iterable[Item]) -> None:
    """Do the work on every usable processor. An interrupt waits only for the items in hand."""
    pending = list(items)
    threads = min(usable_processors(), len(pending))
    if threads <= 1:
        for item in pending:
            work(item)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        list(pool.map(work, pending))
    finally:
        pool.shutdown(cancel_futures=True)
