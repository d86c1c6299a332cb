"""Threads that stand by to share a short piece of work. Starting one takes longer than that."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache

_MOST_THREADS = 1024  # each is started only when all the others are busy


def together(drain: Callable[[], None], jobs: int, stop: Callable[[], None]) -> None:
    """Call ``drain`` here and in other threads and wait for them. A failure calls ``stop``."""
    others = []
    try:
        with suppress(RuntimeError):  # no thread can start, so this one does it all
            for _ in range(jobs - 1):
                others.append(_pool().submit(drain))
        drain()
        for other in others:
            if not other.cancel():
                other.result()
    except BaseException:
        stop()
        wait([other for other in others if not other.cancel()])
        raise


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_MOST_THREADS, "chemsearch")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)
