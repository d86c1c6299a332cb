"""One way to run a function over many items: in this process, in a pool, or on a cluster."""

from __future__ import annotations

import math
import numbers
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from chemsearch.errors import ChemsearchError
from chemsearch.runtime import cluster
from chemsearch.runtime.calls import AHEAD, Item, Result, call_in_worker, deliver
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    import loky
    from distributed import Client
else:
    loky = LazyModule("loky")

RESTARTS = 2  # how often a pool is restarted for one item
MOST_WINDOWS_WORKERS = 60  # Windows cannot wait on more handles than that and a few
CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def job_count(jobs: int | None) -> int:
    """Check a ``jobs`` argument. None and -1 mean all the cores that this process may use."""
    if jobs is None or jobs == -1:
        return _usable_cores()
    if not isinstance(jobs, numbers.Integral) or jobs < 1:
        raise ChemsearchError(f"jobs must be 1 or more, or None for all cores, not {jobs!r}")
    return int(jobs)


def _usable_cores() -> int:
    """Do what ``loky.cpu_count`` does, without the import that would delay every search."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    if sys.platform == "win32":
        limits.append(MOST_WINDOWS_WORKERS)
    with suppress(OSError, ValueError):  # a container's share of its host, if it is not "max"
        quota, period = map(int, CPU_QUOTA.read_text().split())
        limits.append(math.ceil(quota / period))
    return min(limits)


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int | None,
    client: Client | None = None,
    are_quick: bool = False,
) -> Generator[Result, None, None]:
    """Yield ``function(item)`` for each item, in order, taking items only as they are needed.

    With a Dask ``client`` the calls run on its workers. Otherwise they run in ``jobs`` processes,
    or in this one if there is only one job or one item. The work of a worker that dies is done
    again, so the function must be safe to repeat. Closing the generator cancels what is left.
    Calls that ``are_quick`` beside a cluster's scheduling go to its workers several at a time.
    """
    if client is not None:
        mapping = cluster.bundled_map if are_quick else cluster.ordered_map
        yield from mapping(function, items, client)
        return
    count = job_count(jobs)
    items = iter(items)
    first = list(islice(items, 2 if count > 1 else 0))
    if len(first) < 2:
        yield from map(function, chain(first, items))
    else:
        yield from _pooled_map(function, chain(first, items), count)


def threaded_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Generator[Result, None, None]:
    """Be ``ordered_map`` in threads, for a function that spends its time in kernels."""
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            for item in items:
                pending.append(pool.submit(function, item))
                while pending and (len(pending) > jobs + 1 or pending[0].done()):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def _pooled_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Generator[Result, None, None]:
    pending: deque[tuple[Item, Future]] = deque()

    def submit(item: Item) -> tuple[Item, Future]:
        try:
            return item, _pool(jobs).submit(call_in_worker, function, item)
        except BrokenExecutor as error:
            failed: Future = Future()
            failed.set_exception(error)
            return item, failed

    def oldest() -> Result:
        for restarts_left in range(RESTARTS, -1, -1):
            try:
                result, raised = pending[0][1].result()
            except BrokenExecutor:
                if restarts_left:
                    pending.extend([submit(pending.popleft()[0]) for _ in range(len(pending))])
                continue
            pending.popleft()
            return deliver(result, raised)
        raise ChemsearchError(
            "a worker process keeps dying, perhaps for want of memory; try fewer jobs"
        )

    try:
        for item in items:
            pending.append(submit(item))
            if len(pending) >= AHEAD * jobs:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        if pending:
            _pool(jobs).shutdown(wait=True, kill_workers=True)


def _pool(jobs: int) -> loky.ProcessPoolExecutor:
    """Return the process pool, which is replaced if it broke and winds down when it is idle."""
    return loky.get_reusable_executor(
        jobs, initializer=_start_worker, env={"OPENBLAS_NUM_THREADS": "1"}
    )


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
