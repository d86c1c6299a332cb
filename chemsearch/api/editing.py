"""Changing a library, and any index of it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from chemsearch.api.sources import Sources, resolve
from chemsearch.api.state import LibraryState
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import changes
from chemsearch.ingest.reading import Reading
from chemsearch.runtime.lazy import LazyModule
from chemsearch.runtime.locks import ForkSafeLock

if TYPE_CHECKING:
    from chemsearch.api import comparisons
    from chemsearch.identity.standardising.salt_list import Salts
else:  # a removal, and most additions, compare nothing
    comparisons = LazyModule("chemsearch.api.comparisons")

_turns: WeakKeyDictionary[LibraryState, ForkSafeLock] = WeakKeyDictionary()


def add(
    library: LibraryState,
    sources: Sources,
    reading: Reading,
    *,
    skip_duplicates: bool,
    ignore: Iterable[str],
    salts: Salts,
) -> changes.Added:
    """Append records, and tell what became of them."""
    if (ignore or salts) and not skip_duplicates:
        raise ChemsearchError("ignore and salts have a meaning only with skip_duplicates")
    given, skip = resolve(sources), None
    if skip_duplicates:
        comparison = comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
        skip = partial(comparisons.repeats, comparison)
    with _turn(library):
        snapshot, added = changes.add(library._snapshot, library.path, given, reading, skip)
        library._inputs += given.inputs
        _move_on(library, snapshot)
    return added


def remove(library: LibraryState, ids: Iterable[object] | str) -> int:
    """Remove every record that has one of these ids, or none if an id is unknown."""
    is_single = isinstance(ids, str) or not isinstance(ids, Iterable)
    given = [ids] if is_single else list(ids)
    if isinstance(ids, Record) or any(isinstance(id, Record) for id in given):
        raise ChemsearchError("remove takes ids, such as hits.ids or record.id")
    wanted = dict.fromkeys(map(str, given))
    with _turn(library):
        snapshot, removed = changes.remove(library._snapshot, library.path, wanted)
        _move_on(library, snapshot)
    return removed


def _turn(library: LibraryState) -> ForkSafeLock:
    """Return the lock by which threads change a library in turn, so that no change is lost."""
    return _turns.setdefault(library, ForkSafeLock())


def _move_on(library: LibraryState, snapshot: Snapshot) -> None:
    # In one step, for other threads. The frame's rows no longer line up with the records.
    vars(library).update(_snapshot=snapshot, _frame=None)
