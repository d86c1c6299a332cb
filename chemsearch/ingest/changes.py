"""Creating an index, adding to it and removing from it. With no path, the same in memory."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.record import STANDARD_INPUT
from chemsearch.formats.text import some_of
from chemsearch.index import compaction, transaction
from chemsearch.index.opening import open_snapshot
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import source_names
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, build_shards

# Given the new records and the old ones, it returns the positions of the new ones to leave out.
Skip = Callable[[Snapshot, Snapshot], np.ndarray]
Removal = Callable[[Snapshot], Snapshot]


class Added(NamedTuple):
    """What became of the records that were given."""

    added: int
    skipped: int
    unreadable: int
    replaced: int  # molecules that were there before, and are gone


def create(given: Resolved, path: Path | None, reading: Reading) -> Snapshot:
    """Build an index, which replaces any at that path."""
    if path is None:
        if reading.client is not None:
            raise ChemsearchError("building on a cluster needs a path that its workers can see")
        return _read(given, reading, None)
    if path.is_dir() and any(Path(each).is_dir() and path.samefile(each) for each in given.inputs):
        raise ChemsearchError(f"{path} is also a source; use 'add' to extend an index")
    with transaction.writing(path, create=True) as folder:
        return transaction.commit(folder, _read(given, reading, folder).all)


def add(
    snapshot: Snapshot,
    path: Path | None,
    given: Resolved,
    reading: Reading,
    skip: Skip | None,
    replace: bool,
) -> tuple[Snapshot, Added]:
    """Append records. With ``replace``, the old ones of their sources go in the same step."""
    outcome = Added(0, 0, 0, 0)

    def extended(old: Snapshot, folder: Path | None) -> Iterable[Shard]:
        nonlocal outcome
        new = _read(given, reading, folder)
        rest = old.without_sources(_outdated(old, new, given, reading.label)) if replace else old
        kept = new if skip is None else new.without(skip(new, rest))
        outcome = Added(kept.size, new.size - kept.size, new.problem_count, old.size - rest.size)
        return rest.all + kept.all

    return _change(snapshot, path, extended, reading.jobs), outcome


def remove(snapshot: Snapshot, path: Path | None, without: Removal) -> tuple[Snapshot, int]:
    """Remove what the function leaves out of the latest state, and count the molecules."""
    removed = 0

    def reduced(old: Snapshot, _: Path | None) -> Iterable[Shard]:
        nonlocal removed
        rest = without(old)
        removed = old.size - rest.size
        return rest.all

    return _change(snapshot, path, reduced, 1), removed


def _read(given: Resolved, reading: Reading, folder: Path | None) -> Snapshot:
    new = Snapshot(build_shards(given.sources, reading, folder))
    if reading.needs_molecules:
        given.require_molecules(new.size, new.problem_count)
    return new


def _outdated(old: Snapshot, new: Snapshot, given: Resolved, label: str | None) -> set[str]:
    """Return the old sources that the new records stand for."""
    sources = old.sources()
    names = [label] if label else [*given.names, *new.sources()]
    found = sources.keys() & names if label else set(source_names.same_files(names, sources))
    for name in () if label else given.names:  # an archive may have other members by now
        found.update(source_names.meant_by(name, sources))
    if not found and names:
        warn(f"nothing was replaced: {source_names.no_such(names[0], sources)}")
    elif found and not new.size and STANDARD_INPUT in given.names:
        # The command before this one may have failed.
        warn(f"the pipe is empty, so {some_of(sorted(found))} stays; 'remove --from' removes it")
        return set()
    elif found and not new.size:
        warn(f"nothing takes the place of {some_of(sorted(found))}")
    return found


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
