"""Writing all or some records of any sources, as they are read."""

from collections.abc import Collection, Generator, Iterator
from contextlib import closing
from itertools import chain

import numpy as np

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.state import LibraryState
from chemsearch.api.streaming import SourceStream
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Problem
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import source_names
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved


class StreamedExport:
    """A command's export. Records keep their order, whatever that of the ids."""

    def __init__(
        self,
        given: Resolved,
        reading: Reading,
        destination: export.Destination,
        *,
        ids: Collection[str],
        sources: Collection[str],
        limit: int | None,
        unreadable: str | None,
    ) -> None:
        self.stream = SourceStream(given, reading, destination.target, searches=0, timeout=None)
        self.written = 0
        self._destination, self._limit, self._unreadable = destination, limit, unreadable
        self._problems: list[Problem] = []  # those that are to be written, or were asked for
        self._ids, self._names = dict.fromkeys(ids), sources
        self._found_ids: set[str] = set()
        self._sources: dict[str, int] = {}

    def write(self) -> None:
        destination = self._destination
        with closing(self._chosen()) as chosen:
            if destination.target.is_picture:
                (whole,) = chosen
                whole.write(destination)
                return
            parts = (export.as_they_are(h._snapshot, h.positions, destination) for h in chosen)
            export.write_records(self.stream.inputs, chain.from_iterable(parts), None, destination)

    def _chosen(self) -> Generator[Hits[LibraryState], None, None]:
        try:
            yield from self._chosen_in_parts()
        finally:  # also if none could be read, but not if the reading broke off
            has_all = self.stream.is_exhausted or self.written == self._limit
            if self._unreadable is not None and has_all:
                export.write_problems(self.stream.inputs, self._problems, self._unreadable)

    def _chosen_in_parts(self) -> Iterator[Hits[LibraryState]]:
        for part in self.stream:
            left = None if self._limit is None else self._limit - self.written
            positions = self._positions_in(part._snapshot)[:left]
            self.written += len(positions)
            for problem in part._snapshot.problems() if self._unreadable or self._ids else ():
                if self._unreadable or problem.record.id in self._ids:
                    self._problems.append(problem)
            yield Hits(part, positions)
            if self.written == self._limit:
                return
        self._refuse_unknown()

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
