"""The one search, which ``Library`` and the command both call, and its hits with their matches."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.api import export
from chemsearch.api.hits import Hits, Story, positions_within
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.api.streaming import SourceStream, write_parts
from chemsearch.formats.fields import Fields
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved
from chemsearch.query.patterns import Pattern
from chemsearch.runtime.checks import checked_limit
from chemsearch.runtime.deadline import Deadline
from chemsearch.search.choosing import Chooser
from chemsearch.search.conditions import Condition
from chemsearch.search.finding import Finding, find, find_each
from chemsearch.search.matching import UNDRAWN, AtomMapping, mappings_at
from chemsearch.search.near_misses import NearMisses, in_words
from chemsearch.search.question import Question
from chemsearch.search.selection import Annotation, Selection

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
    scope = positions_within(snapshot, within)
    found = find(
        snapshot,
        condition,
        within=scope,
        limit=limit,
        deadline=deadline,
        jobs=jobs,
        client=client,
    )
    return _hits_of(library, question, found, limit, within, jobs)


def search_each(
    library: AnyLibrary,
    questions: list[Question],
    deadline: Deadline,
    *,
    limit: int | None,
    within: Hits[AnyLibrary] | None,
    jobs: int | None,
    client: Client | None,
) -> list[Hits[AnyLibrary]]:
    findings = find_each(
        library._snapshot,
        [question.condition() for question in questions],
        within=positions_within(library._snapshot, within),
        limit=checked_limit(limit),
        deadline=deadline,
        jobs=jobs,
        client=client,
    )
    pairs = zip(questions, findings, strict=True)
    return [_hits_of(library, question, found, limit, within, jobs) for question, found in pairs]


def _hits_of(
    library: AnyLibrary,
    question: Question | None,
    found: Finding,
    limit: int | None,
    within: Hits[AnyLibrary] | None,
    jobs: int | None,
) -> Hits[AnyLibrary]:
    complete = found.complete and (within is None or within.complete)
    is_limited, count = len(found.positions) == limit, None
    if question is not None:
        hits = len(found.positions) if complete and not is_limited else None
        scope = None if within is None else within.positions
        count = partial(_near_misses, library._snapshot, question, hits, scope, jobs)
    story = Story(is_limited=is_limited, near_misses=count)
    return Hits(library, found.positions, complete=complete, question=question, story=story)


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
        chooser: Chooser,
        *,
        timeout: float | None,
        with_near_misses: bool,
    ) -> None:
        # A superstructure search makes a query of each molecule that a screen lets through.
        searches = _MANY if question.containers else len([*question.patterns, *question.excluded])
        needs_whole = chooser.sorts or question.wants_rgroups
        self.stream = SourceStream(
            given,
            reading,
            destination.target,
            searches=searches,
            timeout=timeout,
            needs_whole=needs_whole,
        )
        self.complete = True
        self._question, self._chooser, self._destination = question, chooser, destination
        self._near_misses = NearMisses(
            question, is_asked=False, jobs=reading.jobs, client=reading.client
        )
        self._with_near_misses = with_near_misses and not chooser.filters

    @property
    def near_misses(self) -> str:
        """A sentence on the hits that other words would add, if the search ran its course."""
        is_whole = self.complete and not self._chooser.is_full
        return in_words(self._near_misses.counts) if is_whole else ""

    def count(self) -> int:
        with closing(self._parts(())) as parts:
            return sum(chosen.size for _, chosen in self._chooser.in_parts(parts))

    def write(self, *, with_matches: bool) -> None:
        """Write the hits. ``with_matches`` gives each two more fields for each pattern."""
        patterns = self._question.patterns if with_matches else ()
        suffixes = [f"_{n}" if len(patterns) > 1 else "" for n in range(1, len(patterns) + 1)]
        annotations = tuple(map(self._matches_of, patterns, suffixes))
        with closing(self._parts(annotations)) as parts:
            write_parts(self.stream, parts, self._chooser, self._destination)

    def _parts(
        self, annotations: tuple[Annotation, ...]
    ) -> Generator[tuple[Hits[LibraryState], Selection], None, None]:
        jobs, client = self.stream.reading.jobs, self.stream.reading.client
        for part in self.stream:
            with self.stream.searching() as deadline:
                limit = self._chooser.enough
                hits = search(part, self._question, deadline, limit=limit, jobs=jobs, client=client)
            self.complete &= hits.complete
            yield hits, hits._selection._replace(annotations=annotations)
            if not self.complete:
                return
            if self._with_near_misses:
                self._near_misses.add(hits._snapshot, len(hits))

    def _matches_of(self, pattern: Pattern, suffix: str) -> Annotation:
        names = f"match_count{suffix}", f"matches{suffix}"

        def fields_of(some: Selection) -> Iterator[Fields]:
            with self.stream.searching() as deadline:
                found, is_all = mappings_at(
                    pattern, some.snapshot, some.positions, deadline=deadline
                )
            self.complete &= is_all
            for mappings in found:
                count = f"{len(mappings)}{'' if is_all else '+'}"
                yield [(names[0], count), (names[1], "; ".join(map(_spelled, mappings)))]

        return Annotation(names, fields_of)


def _spelled(mapping: AtomMapping) -> str:
    return " ".join("H" if atom == UNDRAWN else str(atom) for atom in mapping)
