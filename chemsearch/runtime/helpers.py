"""Threads that stand by to share a short piece of work. Starting one takes longer than that."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache

_PATIENCE = 5  # seconds for a helper that was told to stop
_MOST_THREADS = 1024  # each is started only when all the others are busy


def together(drain: Callable[[], None], jobs: int, stop: Callable[[], None]) -> None:
    """Call ``drain`` here and in other threads, and wait for them. A failure calls ``stop``."""
    # A helper holds a lock while it works. One that comes too late finds its lock taken.
    locks, failures = [threading.Lock() for _ in range(jobs - 1)], list[BaseException]()

    def help(lock: threading.Lock) -> None:
        if lock.acquire(blocking=False):
            try:
                drain()
            except BaseException as failure:
                failures.append(failure)
                stop()
            finally:
                lock.release()

    try:
        with suppress(RuntimeError):  # no thread can start, so this one may have to do it all
            for lock in locks:
                _pool().submit(help, lock)
        drain()
        while locks:
            locks[-1].acquire()
            locks.pop()
    except BaseException:
        stop()
        raise
    finally:
        for lock in locks:
            lock.acquire(timeout=_PATIENCE)
    if failures:
        raise failures[0]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_MOST_THREADS, "chemsearch")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)
