"""How much memory goes to keeping things that can be made again."""

import os
import weakref
from contextlib import suppress
from functools import cache
from pathlib import Path

SHARE = 0.25  # of the machine's
MEMORY_LIMIT = Path("/sys/fs/cgroup/memory.max")
_WHERE_UNKNOWN = 8 << 30

_total = [0]


def may_keep(owner: object, size: int) -> bool:
    """Say whether there is room for so many more bytes, and count them while their owner lives."""
    if _total[0] + size > SHARE * _machines_memory():
        return False
    _total[0] += size
    weakref.finalize(owner, _release, size).atexit = False
    return True


def share_among(processes: int) -> None:
    """Keep only this process's part, since others keep the same things."""
    global SHARE
    SHARE /= processes


def _release(size: int) -> None:
    _total[0] -= size


@cache
def _machines_memory() -> int:
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):  # a container's share of its host, if it is not "max"
        limits.append(int(MEMORY_LIMIT.read_text()))
    return min(limits, default=_WHERE_UNKNOWN)
