"""Finding the positions that share a key on a cluster, whose workers alone ever see the keys.

Each worker sorts the keys of some shards into a file on the shared file system. Then each reads
one range of partitions from all those files, and sends back only what is shared.
"""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from chemsearch.duplicates import candidates
from chemsearch.duplicates.candidates import ENTRY, PARTITIONS
from chemsearch.duplicates.comparison import Comparison, key_batches
from chemsearch.errors import MissingFileError
from chemsearch.identity.standardising.level import Level
from chemsearch.index.array_file import new_name
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import cluster, progress

Shared = tuple[np.ndarray, np.ndarray]  # as ``candidates.shared_keys`` yields them

_NO_FOLDER = "The workers cannot write to the current folder, so this machine sorts the keys."
_HEAD_BYTES = 8 * (PARTITIONS + 1)  # of a file: where each partition starts among its entries


def shared_keys(snapshot: Snapshot, comparison: Comparison) -> list[Shared] | None:
    """Return None where this machine had better do it, or has no folder that workers can use."""
    client = comparison.client
    if client is None or len(snapshot) < 2 or not all(shard.files for shard in snapshot):
        return None
    threads = max(len(cluster.threads_of(client)), 1)
    if not comparison.uses_stored_keys and len(snapshot) < threads:
        return None  # making the keys is the work, and that is shared out more finely
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".chemsearch-", dir=os.getcwd())
    except OSError:
        progress.note(_NO_FOLDER)
        return None
    with scratch as folder:
        if not next(cluster.ordered_map(_is_writable, [folder], client)):
            progress.note(_NO_FOLDER)
            return None
        write, files = partial(_write_sorted, Path(folder), comparison.level), []
        with progress.Bar("Sorting keys", snapshot.size) as bar:
            tasks = zip(snapshot, snapshot.starts.tolist(), strict=False)
            for shard, file in zip(
                snapshot, cluster.ordered_map(write, tasks, client), strict=True
            ):
                files.append(file)
                bar.update(shard.live_size)
        ranges = candidates.partition_ranges(snapshot.size, threads)
        return list(cluster.ordered_map(partial(_shared_in, files), ranges, client))


def _is_writable(folder: str) -> bool:
    return os.access(folder, os.W_OK | os.X_OK)


def _write_sorted(folder: Path, level: Level, task: tuple[Shard, int]) -> Path:
    shard, start = task
    keys = np.concatenate(list(key_batches(Snapshot([shard]), Comparison(level))))
    entries = candidates.in_order([candidates.entries_of(keys, start + np.arange(len(keys)))])
    path = folder / new_name(".keys")  # a task that is repeated writes a file of its own
    path.write_bytes(
        candidates.partition_starts(entries).astype("<i8").tobytes() + entries.tobytes()
    )
    return path


def _shared_in(files: list[Path], partitions: tuple[int, int]) -> Shared:
    parts = []
    for path in files:
        try:
            with open(path, "rb") as file:
                first, end = np.frombuffer(file.read(_HEAD_BYTES), "<i8")[[*partitions]].tolist()
                file.seek(_HEAD_BYTES + first * ENTRY.itemsize)
                entries = np.frombuffer(
                    file.read((end - first) * ENTRY.itemsize), ENTRY, end - first
                )
        except FileNotFoundError:
            raise MissingFileError(path) from None
        parts.append(entries)
    return candidates.shared_in(candidates.in_order(parts))
