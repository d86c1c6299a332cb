"""The one search, which ``Library`` and the command both call, and its hits with their matches."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.state import AnyLibrary
from chemsearch.errors import ChemsearchError
from chemsearch.index.shard import steps
from chemsearch.runtime.checks import checked_limit
from chemsearch.runtime.deadline import Deadline
from chemsearch.search.conditions import Condition
from chemsearch.search.finding import find
from chemsearch.search.matching import UNDRAWN, AtomMapping, mappings_at
from chemsearch.search.question import Question

if TYPE_CHECKING:
    from distributed import Client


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
    positions, complete = find(
        snapshot,
        condition,
        within=None if within is None else within.positions,
        limit=limit,
        deadline=deadline,
        jobs=jobs,
        client=client,
    )
    complete &= within is None or within.complete
    is_limited = len(positions) == limit
    return Hits(library, positions, complete=complete, question=question, is_limited=is_limited)


def write_with_matches(hits: Hits[AnyLibrary], path: export.Output, deadline: Deadline) -> bool:
    """Write each hit with two fields for each pattern. Return whether all matches were listed."""
    patterns, snapshot, complete = hits._needed_question().patterns, hits._snapshot, True
    suffixes = [f"_{n}" for n in range(1, len(patterns) + 1)] if len(patterns) > 1 else [""]

    def records() -> Iterator[export.Exported]:
        nonlocal complete
        for positions in steps(hits.positions):
            fields: list[list[tuple[str, str]]] = [[] for _ in positions]
            for pattern, suffix in zip(patterns, suffixes, strict=True):
                found, is_all = mappings_at(pattern, snapshot, positions, deadline=deadline)
                complete &= is_all
                for own, mappings in zip(fields, found, strict=True):
                    own.append((f"match_count{suffix}", f"{len(mappings)}{'' if is_all else '+'}"))
                    own.append((f"matches{suffix}", "; ".join(map(_spelled, mappings))))
            yield from zip(snapshot.records(positions), fields, strict=True)

    export.write_records(hits.library, records(), len(hits), path)
    return complete


def _spelled(mapping: AtomMapping) -> str:
    return " ".join("H" if atom == UNDRAWN else str(atom) for atom in mapping)
