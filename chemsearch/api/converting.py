"""Writing all or some records of any sources, as they are read."""

from collections.abc import Collection, Generator
from contextlib import closing

import numpy as np

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.state import LibraryState
from chemsearch.api.streaming import SourceStream, write_parts
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Problem
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import source_names
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved
from chemsearch.search.choosing import Chooser
from chemsearch.search.selection import Selection


class StreamedExport:
    """A command's export. Records keep their order, whatever that of the ids."""

    def __init__(
        self,
        given: Resolved,
        reading: Reading,
        destination: export.Destination,
        chooser: Chooser,
        *,
        ids: Collection[str],
        sources: Collection[str],
        unreadable: str | None,
    ) -> None:
        self.stream = SourceStream(
            given, reading, destination.target, searches=0, timeout=None, needs_whole=chooser.sorts
        )
        self._destination, self._chooser, self._unreadable = destination, chooser, unreadable
        self._problems: list[Problem] = []  # those that are to be written, or were asked for
        self._ids, self._names = dict.fromkeys(ids), sources
        self._found_ids: set[str] = set()
        self._sources: dict[str, int] = {}

    def write(self) -> None:
        with closing(self._parts()) as parts:
            write_parts(self.stream, parts, self._chooser, self._destination)

    def _parts(self) -> Generator[tuple[Hits[LibraryState], Selection], None, None]:
        try:
            for part in self.stream:
                hits = Hits(part, self._positions_in(part._snapshot))
                for problem in part._snapshot.problems() if self._unreadable or self._ids else ():
                    if self._unreadable or problem.record.id in self._ids:
                        self._problems.append(problem)
                yield hits, hits._selection
            self._refuse_unknown()
        finally:  # also if none could be read, but not if the reading broke off
            if self._unreadable is not None and (self.stream.is_exhausted or self._chooser.is_full):
                export.write_problems(self.stream.inputs, self._problems, self._unreadable)

    def _positions_in(self, snapshot: Snapshot) -> np.ndarray:
        positions = snapshot.with_ids(set(self._ids)) if self._ids else np.arange(snapshot.size)
        if self._names:
            self._sources |= (present := snapshot.sources())
            meant = {each for name in self._names for each in source_names.meant_by(name, present)}
            positions = np.intersect1d(positions, snapshot.source_runs().rows_of(meant))
        if self._ids:
            self._found_ids.update(snapshot.ids(positions))
        return positions

    def _refuse_unknown(self) -> None:
        source_names.all_meant_by(self._names, self._sources)
        unknown = dict.fromkeys(id for id in self._ids if id not in self._found_ids)
        for problem in self._problems:
            if problem.record.id in unknown:
                raise ChemsearchError(source_names.unreadable_id(problem))
        if unknown:
            raise ChemsearchError(source_names.no_such_ids(unknown, self._names))
