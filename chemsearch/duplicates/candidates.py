"""Finding the positions that share a key, in bounded memory.

Keys are partitioned by their leading bits. When too many have come they go to a scratch file,
sorted, so that each partition can later be read back as one slice of each spill.
"""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import pairwise
from typing import IO

import numpy as np

KEYS_IN_MEMORY = 1 << 22  # 64 MB of entries
_PARTITION_BITS = 12
PARTITIONS = 1 << _PARTITION_BITS
ENTRY = np.dtype([("key", "<u8"), ("position", "<i8")])


def shared_keys(
    batches: Iterable[tuple[np.ndarray, np.ndarray]],
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Take keys with their ascending positions, and yield the positions whose key is not unique.

    Each comes with the first position that has its key, and all that share a key come together.
    """
    return map(shared_in, _partitions(batches))


def shared_in(entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Do the same for sorted entries."""
    key, position = entries["key"], entries["position"]
    is_first = np.ones(len(key) + 1, bool)
    is_first[1:-1] = key[1:] != key[:-1]
    first = position[is_first[:-1]][np.cumsum(is_first[:-1]) - 1]
    is_shared = ~(is_first[:-1] & is_first[1:])
    return position[is_shared], first[is_shared]


def entries_of(keys: np.ndarray, positions: np.ndarray) -> np.ndarray:
    entries = np.empty(len(keys), ENTRY)
    entries["key"], entries["position"] = keys[:, 0] + keys[:, 1], positions
    return entries


def partition_starts(entries: np.ndarray) -> np.ndarray:
    """Return where each partition starts among sorted entries, and then their number."""
    partition = entries["key"] >> np.uint64(64 - _PARTITION_BITS)
    return np.searchsorted(partition, np.arange(PARTITIONS + 1, dtype=np.uint64))


def partition_ranges(size: int, fewest: int = 1) -> list[tuple[int, int]]:
    """Cut the partitions of so many entries into runs that each fit in memory."""
    cuts = np.linspace(0, PARTITIONS, max(size // KEYS_IN_MEMORY + 1, fewest) + 1).astype(int)
    return list(pairwise(np.unique(cuts).tolist()))


def _partitions(batches: Iterable[tuple[np.ndarray, np.ndarray]]) -> Iterator[np.ndarray]:
    """Yield all entries, sorted by key and then by position, a whole range of keys at a time."""
    with ExitStack() as stack:
        spill: _Spill | None = None
        held: list[np.ndarray] = []
        count = 0
        for keys, positions in batches:
            held.append(entries_of(keys, positions))
            count += len(keys)
            if count >= KEYS_IN_MEMORY:
                spill = spill or _Spill(stack.enter_context(tempfile.TemporaryFile()))
                spill.write(in_order(held))
                held, count = [], 0
        if spill is None:
            yield in_order(held)
            return
        spill.write(in_order(held))
        del held
        yield from spill.read()


def in_order(parts: list[np.ndarray]) -> np.ndarray:
    entries = np.concatenate([np.empty(0, ENTRY), *parts])
    return entries[np.argsort(entries["key"], kind="stable")]


class _Spill:
    """Sorted runs of entries in a file, and where each partition starts in each run."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._starts: list[np.ndarray] = []
        self._size = 0

    def write(self, entries: np.ndarray) -> None:
        self._starts.append(self._size + partition_starts(entries))
        self._file.write(entries.tobytes())
        self._size += len(entries)

    def read(self) -> Iterator[np.ndarray]:
        """Yield as many partitions at a time as would fit in memory."""
        for low, high in partition_ranges(self._size):
            yield in_order([self._slice(int(at[low]), int(at[high])) for at in self._starts])

    def _slice(self, start: int, end: int) -> np.ndarray:
        self._file.seek(start * ENTRY.itemsize)
        return np.frombuffer(self._file.read((end - start) * ENTRY.itemsize), ENTRY)
