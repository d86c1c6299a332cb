"""One way to run a function over many items: in this process, in a pool, or on a cluster."""

from __future__ import annotations

import math
import numbers
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from chemsearch.errors import ChemsearchError
from chemsearch.runtime import cluster
from chemsearch.runtime.calls import AHEAD, Item, Result, call_in_worker, deliver
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from distributed import Client

    from chemsearch.runtime import children
else:
    children = LazyModule("chemsearch.runtime.children")

RESTARTS = 2  # how often an item is given to another process
CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def job_count(jobs: int | None) -> int:
    """Check a ``jobs`` argument. None and -1 mean all the cores that this process may use."""
    if jobs is None or jobs == -1:
        return _usable_cores()
    if not isinstance(jobs, numbers.Integral) or jobs < 1:
        raise ChemsearchError(f"jobs must be 1 or more, or None for all cores, not {jobs!r}")
    return int(jobs)


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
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
    ahead: int | None = None,
) -> Generator[Result, None, None]:
    """Yield ``function(item)`` for each item, in order, taking items only as they are needed.

    With a Dask ``client`` the calls run on its workers. Otherwise they run in ``jobs`` processes,
    or in this one if there is only one job or one item. The work of a worker that dies is done
    again, so the function must be safe to repeat. Closing the generator cancels what is left.
    Calls that ``are_quick`` beside a cluster's scheduling go to its workers several at a time.
    Up to ``ahead`` results wait for an earlier one: by default a few for each process.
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
        yield from _pooled_map(function, chain(first, items), count, ahead or AHEAD * count)


def threaded_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Generator[Result, None, None]:
    """Be ``ordered_map`` in threads, for a function that spends its time in kernels."""
    return _in_threads(partial(call_in_worker, function), items, jobs, jobs + 2)


def _in_threads(
    call: Callable[[Item], tuple[Result, list[str]]],
    items: Iterable[Item],
    jobs: int,
    ahead: int,
    stop: Callable[[], None] = lambda: None,
) -> Generator[Result, None, None]:
    pending: deque[Future[tuple[Result, list[str]]]] = deque()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            for item in items:
                pending.append(pool.submit(call, item))
                while pending and (len(pending) >= ahead or pending[0].done()):
                    yield deliver(*pending.popleft().result())
            while pending:
                yield deliver(*pending.popleft().result())
        finally:
            for future in pending:
                future.cancel()
            stop()


def _pooled_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int, ahead: int
) -> Generator[Result, None, None]:
    """Let each of so many threads hand its items to a process."""
    busy: set[children.Child] = set()
    is_stopped, pool = False, _pool()

    def call(item: Item) -> tuple[Result, list[str]]:
        for _ in range(RESTARTS + 1):
            try:
                with suppress(children.ChildDiedError), pool.borrowed() as child:
                    busy.add(child)
                    try:
                        if is_stopped:
                            raise CancelledError
                        return child.call(call_in_worker, function, item)
                    finally:
                        busy.discard(child)
            except children.NoChildError:
                if not is_stopped:  # slower here, but the same answer
                    return call_in_worker(function, item)
            if is_stopped:
                raise CancelledError
        raise ChemsearchError(
            "a worker process keeps dying, perhaps for want of memory; try fewer jobs"
        )

    def stop() -> None:
        nonlocal is_stopped
        is_stopped = True
        for child in list(busy):
            child.kill()

    return _in_threads(call, items, jobs, ahead, stop)


def end_processes() -> None:
    """End every process of ours, and with it its hold on any file."""
    children.end_all()


@cache
def _pool() -> children.Children:
    return children.Children()
