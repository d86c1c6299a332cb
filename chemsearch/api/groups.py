"""The answer to a search for duplicates: the groups of records that hold one compound."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Generic

import numpy as np

from chemsearch import display
from chemsearch.api import export
from chemsearch.api.hits import Hits, checked_index
from chemsearch.api.records import with_mol
from chemsearch.api.state import AnyLibrary, LibraryState, pinned
from chemsearch.duplicates import members, merging
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.grouping import group
from chemsearch.duplicates.members import Member
from chemsearch.duplicates.survivors import Keep
from chemsearch.formats.fields import Fields
from chemsearch.formats.targets import Output, target_of
from chemsearch.formats.writing import write_table
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.choosing import Chooser
from chemsearch.search.selection import Annotation, Selection

if TYPE_CHECKING:
    import pandas as pd
else:
    pd = LazyModule("pandas")

COLUMNS = ("group", "status", "id", "source", "record", "difference", "survivor")
IDS_FIELD = "group_ids"


class Groups(Generic[AnyLibrary]):
    """Each set of two or more records of one compound, as ``Hits``, in order of their first.

    >>> groups = library.duplicates(ignore=["salts"], keep="min:price")
    >>> groups.kept.write("unique.sdf")
    >>> groups.write("report.csv")

    ``kept`` and ``dropped`` share the library out between them. ``ignore`` has the words in force.
    """

    def __init__(
        self,
        library: AnyLibrary,
        comparison: Comparison,
        keep: Keep,
        against: LibraryState | None = None,
    ) -> None:
        self._library = library = pinned(copy.copy(library))  # whatever is added later
        self._comparison, self.ignore = comparison, comparison.level.words
        self._inputs = library._inputs + (() if against is None else against._inputs)
        known = Snapshot([]) if against is None else against._snapshot
        self._grouping = group(library._snapshot, known, comparison, keep)

    def __len__(self) -> int:
        return len(self._grouping.starts) - 1

    def __getitem__(self, number: int) -> Hits[AnyLibrary]:
        return Hits(self._library, self._grouping.members_of(checked_index(number, len(self))))

    def __iter__(self) -> Iterator[Hits[AnyLibrary]]:
        return (self[number] for number in range(len(self)))

    def __repr__(self) -> str:
        ignoring = f", ignoring {', '.join(self.ignore)}" if self.ignore else ""
        groups = progress.counted(len(self), "group")
        return f"<Groups: {groups}, {len(self.dropped):,} to drop{ignoring}>"

    def _repr_html_(self) -> str:
        return display.notebook.groups_html(self._shown(display.notebook.GROUPS))

    @cached_property
    def dropped(self) -> Hits[AnyLibrary]:
        """The records that a survivor stands for."""
        return Hits(self._library, self._grouping.dropped())

    @property
    def kept(self) -> Hits[AnyLibrary]:
        """The library without its duplicates: the survivors, and the records in no group."""
        return ~self.dropped

    @property
    def known(self) -> Hits[AnyLibrary]:
        """The dropped records that the library compared against already has."""
        return Hits(self._library, self._grouping.already_known())

    def described(self, limit: int | None = None) -> Iterator[list[Member]]:
        """Yield the members of each group, or of the first ``limit``, with the survivor first."""
        new, known = self._grouping.new, self._grouping.known
        for described in members.described(self._grouping, self._comparison, limit):
            yield [
                member._replace(record=with_mol(member.record, _given(new, known, member.position)))
                for member in described
            ]

    def to_frame(self) -> pd.DataFrame:
        """Return the report: a row for each record of each group."""
        return pd.DataFrame(list(self._rows()), columns=list(COLUMNS))

    def write(self, path: Output, *, format: str | None = None) -> None:
        """Write the report as the table that the suffix names, or as an .html page of drawings."""
        export.check_report(target := target_of(path, format), self._inputs)
        if target.is_page:
            shown = self._shown(display.files.MOST_GROUPS)
            display.files.write_groups(shown, target, self._library._files)
        else:
            write_table(target, COLUMNS, self._rows(), inputs=self._inputs)

    def _shown(self, most: int) -> display.results.GroupList:
        return display.results.GroupList(
            first=members.described(self._grouping, self._comparison, most),
            shown=min(most, len(self)),
            size=len(self),
            dropped=len(self.dropped),
            library_size=len(self._library),
            ignore=self.ignore,
            sources=list(self._grouping.known.sources() | self._grouping.new.sources()),
        )

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for number, described in enumerate(members.described(self._grouping, self._comparison), 1):
            survivor = described[0].record.id
            for member in described:
                record = member.record
                place = record.id, record.source, record.number
                yield number, member.status, *place, member.difference, survivor


def _given(new: Snapshot, known: Snapshot, position: int) -> bytes | None:
    snapshot = known if position < 0 else new
    return snapshot.kept_mols(np.array([position % snapshot.size]))[0]


def write_kept(
    groups: Groups[AnyLibrary],
    destination: export.Destination,
    chooser: Chooser,
    merge: Collection[str],
) -> None:
    """Write the kept records. With ``merge`` they carry their group's "ids" or "fields"."""
    members_of = merging.member_reader(groups._grouping)

    def ids_of(some: Selection) -> Iterator[Fields]:
        for records in members_of(some.positions):
            yield [(IDS_FIELD, merging.joined(member.id for member in records))]

    kept = groups.kept
    selection = kept._selection
    if "fields" in merge:
        selection = selection._replace(read=lambda at: list(map(merging.merged, members_of(at))))
    if "ids" in merge:
        selection = selection.annotated(Annotation((IDS_FIELD,), ids_of))
    kept._chosen(chooser, chooser.choose(selection)).write(destination)
