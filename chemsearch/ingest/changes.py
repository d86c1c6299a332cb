"""Creating an index, adding to it and removing from it. With no path, the same in memory."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.index import compaction, transaction
from chemsearch.index.opening import open_snapshot
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, build_shards

# Given the new records and the old ones, it returns the positions of the new ones to leave out.
Skip = Callable[[Snapshot, Snapshot], np.ndarray]

_MOST_NAMED = 5


class Added(NamedTuple):
    """What became of the records that were given."""

    added: int
    skipped: int
    unreadable: int


def create(given: Resolved, path: Path | None, reading: Reading) -> Snapshot:
    """Build an index, which replaces any at that path."""
    if path is None:
        if reading.client is not None:
            raise ChemsearchError("building on a cluster needs a path that its workers can see")
        return Snapshot(build_shards(given.sources, reading, None))
    if path.is_dir() and any(Path(each).is_dir() and path.samefile(each) for each in given.inputs):
        raise ChemsearchError(f"{path} is also a source; use 'add' to extend an index")
    with transaction.writing(path, create=True) as folder:
        return transaction.commit(folder, build_shards(given.sources, reading, folder))


def add(
    snapshot: Snapshot, path: Path | None, given: Resolved, reading: Reading, skip: Skip | None
) -> tuple[Snapshot, Added]:
    """Append records."""
    outcome = Added(0, 0, 0)

    def extended(old: Snapshot, folder: Path | None) -> Iterable[Shard]:
        nonlocal outcome
        new = Snapshot(build_shards(given.sources, reading, folder))
        kept = new if skip is None else new.without(skip(new, old))
        outcome = Added(kept.size, new.size - kept.size, new.problem_count)
        return old.all + kept.all

    return _change(snapshot, path, extended, reading.jobs), outcome


def remove(snapshot: Snapshot, path: Path | None, ids: Collection[str]) -> tuple[Snapshot, int]:
    """Remove and count every record that has one of these ids, or none if an id is unknown."""
    removed = 0

    def reduced(old: Snapshot, _: Path | None) -> Iterable[Shard]:
        nonlocal removed
        positions = old.with_ids(set(ids))
        found = set(old.ids(positions))
        if unknown := [id for id in ids if id not in found]:
            unnamed = len(unknown) - _MOST_NAMED
            more = f" and {unnamed:,} more" if unnamed > 0 else ""
            listed = ", ".join(map(repr, unknown[:_MOST_NAMED]))
            raise ChemsearchError(f"no record has the id {listed}{more}; nothing was removed")
        removed = len(positions)
        return old.without(positions).all

    return _change(snapshot, path, reduced, 1), removed


def _change(
    snapshot: Snapshot,
    path: Path | None,
    changed: Callable[[Snapshot, Path | None], Iterable[Shard]],
    jobs: int,
) -> Snapshot:
    if path is None:
        return Snapshot(compaction.compact(changed(snapshot, None), None, jobs))
    with transaction.writing(path) as folder:
        # Read under the lock: another writer may have been here since the snapshot was taken.
        shards = compaction.compact(changed(open_snapshot(folder), folder), folder, jobs)
        return transaction.commit(folder, shards)
