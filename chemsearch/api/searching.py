"""The one search, which ``Library`` and the command both call, and its hits with their matches."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.api.streaming import SourceStream
from chemsearch.errors import ChemsearchError
from chemsearch.index.shard import steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved
from chemsearch.runtime.checks import checked_limit
from chemsearch.runtime.deadline import Deadline
from chemsearch.search.conditions import Condition
from chemsearch.search.finding import find
from chemsearch.search.matching import UNDRAWN, AtomMapping, mappings_at
from chemsearch.search.near_misses import NearMisses, in_words
from chemsearch.search.question import Question

if TYPE_CHECKING:
    from distributed import Client

_MANY = 256  # searches


def search(
    library: AnyLibrary,
    asked: Question | Condition,
    deadline: Deadline,
    *,
    limit: int | None = None,
    within: Hits[AnyLibrary] | None = None,
    jobs: int | None = 1,
    client: Client | None = None,
) -> Hits[AnyLibrary]:
    """Find the hits in library order. Those of a question know their matches.

    If the deadline passes, the hits so far are certain, also under exclusions and inversion.
    """
    question, condition = (
        (asked, asked.condition()) if isinstance(asked, Question) else (None, asked)
    )
    snapshot, limit = library._snapshot, checked_limit(limit)
    if within is not None and not (isinstance(within, Hits) and snapshot.same_as(within._snapshot)):
        raise ChemsearchError("within must be hits from this library, as it is now")
    scope = None if within is None else within.positions
    positions, complete = find(
        snapshot,
        condition,
        within=scope,
        limit=limit,
        deadline=deadline,
        jobs=jobs,
        client=client,
    )
    complete &= within is None or within.complete
    is_limited = len(positions) == limit
    count = None
    if question is not None:
        hits = len(positions) if complete and not is_limited else None
        count = partial(_near_misses, snapshot, question, hits, scope, jobs)
    return Hits(
        library,
        positions,
        complete=complete,
        question=question,
        is_limited=is_limited,
        near_misses=count,
    )


def _near_misses(
    snapshot: Snapshot,
    question: Question,
    hits: int | None,
    within: np.ndarray | None,
    jobs: int | None,
    is_asked: bool,
) -> dict[str, int]:
    """Count them here: the cluster that did the search may be gone by now."""
    if hits is None:
        if not is_asked:
            return {}
        hits = len(find(snapshot, question.condition(), within=within, jobs=jobs).positions)
    counter = NearMisses(question, is_asked=is_asked, jobs=jobs, client=None)
    counter.add(snapshot, hits, within)
    return counter.counts


class StreamedSearch:
    """A command's search, which writes the hits of each part of its sources as they are found."""

    def __init__(
        self,
        given: Resolved,
        question: Question,
        reading: Reading,
        destination: export.Destination,
        *,
        limit: int | None,
        timeout: float | None,
        with_near_misses: bool,
    ) -> None:
        # A superstructure search makes a query of each molecule that a screen lets through.
        searches = _MANY if question.containers else len([*question.patterns, *question.excluded])
        self.stream = SourceStream(
            given, reading, destination.target, searches=searches, timeout=timeout
        )
        self.found, self.complete = 0, True
        self._question, self._limit, self._destination = question, limit, destination
        self._near_misses = NearMisses(
            question, is_asked=False, jobs=reading.jobs, client=reading.client
        )
        self._with_near_misses = with_near_misses

    @property
    def near_misses(self) -> str:
        """A sentence on the hits that other words would add, if the search ran its course."""
        is_whole = self.complete and self.found != self._limit
        return in_words(self._near_misses.counts) if is_whole else ""

    def count(self) -> int:
        return sum(map(len, self._hits()))

    def write(self, *, with_matches: bool) -> None:
        """Write the hits. ``with_matches`` gives each two more fields for each pattern."""
        destination = self._destination
        if destination.target.is_picture:
            (whole,) = self._hits()
            whole.write(destination)
            return
        with closing(self._hits()) as found:
            parts = (
                self._with_matches(hits)
                if with_matches
                else export.as_they_are(hits._snapshot, hits.positions, destination)
                for hits in found
            )
            export.write_records(self.stream.inputs, chain.from_iterable(parts), None, destination)

    def _hits(self) -> Generator[Hits[LibraryState], None, None]:
        jobs, client = self.stream.reading.jobs, self.stream.reading.client
        for part in self.stream:
            left = None if self._limit is None else self._limit - self.found
            with self.stream.searching() as deadline:
                hits = search(part, self._question, deadline, limit=left, jobs=jobs, client=client)
            self.found += len(hits)
            self.complete &= hits.complete
            yield hits
            if self.found == self._limit or not self.complete:
                return
            if self._with_near_misses:
                self._near_misses.add(hits._snapshot, len(hits))

    def _with_matches(self, hits: Hits[LibraryState]) -> Iterator[export.Exported]:
        patterns, snapshot = self._question.patterns, hits._snapshot
        suffixes = [f"_{n}" for n in range(1, len(patterns) + 1)] if len(patterns) > 1 else [""]
        for positions in steps(hits.positions):
            fields: list[list[tuple[str, str]]] = [[] for _ in positions]
            for pattern, suffix in zip(patterns, suffixes, strict=True):
                with self.stream.searching() as deadline:
                    found, is_all = mappings_at(pattern, snapshot, positions, deadline=deadline)
                self.complete &= is_all
                for own, mappings in zip(fields, found, strict=True):
                    own.append((f"match_count{suffix}", f"{len(mappings)}{'' if is_all else '+'}"))
                    own.append((f"matches{suffix}", "; ".join(map(_spelled, mappings))))
            yield from zip(snapshot.records(positions), fields, strict=True)


def _spelled(mapping: AtomMapping) -> str:
    return " ".join("H" if atom == UNDRAWN else str(atom) for atom in mapping)
