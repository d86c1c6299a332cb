"""Changing a library, and any index of it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from chemsearch.api.hits import Hits
from chemsearch.api.sources import Sources, resolve
from chemsearch.api.state import LibraryState
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import STANDARD_INPUT, Record
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import changes, removals
from chemsearch.ingest.reading import Reading
from chemsearch.runtime.checks import listed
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
    replace: bool,
    skip_duplicates: bool,
    ignore: Iterable[str],
    salts: Salts,
) -> changes.Added:
    """Append records, and tell what became of them."""
    if not skip_duplicates and any(listed(ignore) + listed(salts)):
        raise ChemsearchError("ignore and salts have a meaning only with skip_duplicates")
    given, skip = resolve(sources, reading), None
    if replace:
        if STANDARD_INPUT in given.names and not reading.label:
            raise ChemsearchError("standard input has no name, so say with --as what it replaces")
        reading = reading._replace(needs_molecules=True)
    if skip_duplicates:
        comparison = comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
        skip = partial(comparisons.repeats, comparison)
    with _turn(library):
        snapshot, added = changes.add(
            library._snapshot, library.path, given, reading, skip, replace
        )
        library._inputs += given.inputs
        _move_on(library, snapshot)
    return added


def remove(
    library: LibraryState,
    ids: Iterable[object] | str | Hits | None,
    source: Iterable[str] | str | None,
) -> int:
    """Remove hits, or the records with these ids, or those of a source; or nothing if in doubt."""
    names = None if source is None else _texts(source)
    without: changes.Removal
    if isinstance(ids, Hits):
        if names is not None or ids._library._lineage != library._lineage:
            why = "take no source" if names is not None else "must come from this library"
            raise ChemsearchError(f"hits to remove {why}; hits.ids removes by id")
        without = partial(removals.without_hits, ids._snapshot, ids.positions)
    elif ids is not None:
        without = partial(removals.without_ids, _texts(ids), names)
    elif names is not None:
        without = partial(removals.without_sources, names)
    else:
        raise ChemsearchError("remove takes ids, hits or source=")
    with _turn(library):
        snapshot, removed = changes.remove(library._snapshot, library.path, without)
        _move_on(library, snapshot)
    return removed


def _texts(values: object) -> dict[str, None]:
    given = listed(values)
    if isinstance(values, Record) or any(isinstance(value, Record) for value in given):
        raise ChemsearchError("remove takes hits, or ids such as record.id")
    return dict.fromkeys(map(str, given))


def _turn(library: LibraryState) -> ForkSafeLock:
    """Return the lock by which threads change a library in turn, so that no change is lost."""
    return _turns.setdefault(library, ForkSafeLock())


def _move_on(library: LibraryState, snapshot: Snapshot) -> None:
    # In one step, for other threads. The frame's rows no longer line up with the records.
    vars(library).update(_snapshot=snapshot, _frame=None)
