"""The records of each group, and how each differs from its survivor."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from chemsearch.chem.molecules import Molecules
from chemsearch.duplicates import differences
from chemsearch.duplicates.beyond_graph import Original, originals_at
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.grouping import Grouping
from chemsearch.formats.record import Record
from chemsearch.identity.allenes import may_have_allene
from chemsearch.identity.standardising.level import Level
from chemsearch.index.shard import steps
from chemsearch.index.snapshot import Snapshot

# Members, their survivors, and the originals of the rows in which an allene may differ.
Contrast = tuple[Molecules, Molecules, dict[int, tuple[Original, ...]]]


class Member(NamedTuple):
    """A record in a group."""

    record: Record
    position: int  # negative for a record of the library that was compared against
    kept: bool
    difference: str  # from the survivor: "same", "stereo", "salt form", "charge, tautomer" ...

    @property
    def status(self) -> str:
        return "known" if self.position < 0 else "kept" if self.kept else "dropped"


def described(
    grouping: Grouping, comparison: Comparison, limit: int | None = None
) -> Iterator[list[Member]]:
    """Yield the members of each group, or of the first ``limit``, with the survivor first."""
    sizes = np.diff(grouping.starts)[:limit]
    members = _members(grouping, comparison, int(sizes.sum()))
    for size in sizes.tolist():
        yield sorted(islice(members, size), key=lambda member: not member.kept)


def _members(grouping: Grouping, comparison: Comparison, count: int) -> Iterator[Member]:
    both, known = Snapshot(grouping.known.all + grouping.new.all), grouping.known.size
    positions, survivors = grouping.position[:count] + known, grouping.survivor[:count] + known
    is_kept = positions == survivors
    found = _differences(both, positions[~is_kept], survivors[~is_kept], comparison)
    for position, kept, record in zip(positions, is_kept, both.stream(positions), strict=True):
        yield Member(record, int(position) - known, bool(kept), "same" if kept else next(found))


def _differences(
    snapshot: Snapshot, positions: np.ndarray, survivors: np.ndarray, comparison: Comparison
) -> Iterator[str]:
    if not comparison.level.words:
        yield from repeat("same", len(positions))
        return
    tasks = map(partial(_contrast, snapshot), steps(positions), steps(survivors))
    # This is little work, so it needs no cluster, which may be closed by now.
    here = comparison._replace(client=None)
    for names in here.map(partial(_named_differences, here.level), tasks, len(positions)):
        yield from names


def _contrast(snapshot: Snapshot, positions: np.ndarray, survivors: np.ndarray) -> Contrast:
    a, b = snapshot.molecules(positions), snapshot.molecules(survivors)
    rows = np.flatnonzero(may_have_allene(a))
    sides = [originals_at(snapshot, side[rows]) for side in (positions, survivors)]
    return a, b, dict(zip(rows.tolist(), zip(*sides, strict=True), strict=True))


def _named_differences(level: Level, task: Contrast) -> list[str]:
    a, b, originals = task
    found = differences.joining_words(a, b, level, originals)
    return [differences.named(level.words if words is None else words) for words in found]
