"""Which positions hold the same compound: keys find the candidates, and an isomorphism decides."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chemsearch.duplicates import beyond_graph, candidates, shuffling
from chemsearch.duplicates.comparison import Comparison, Parcel, key_batches, parcel
from chemsearch.duplicates.lookup import candidate_pairs
from chemsearch.identity import equivalence
from chemsearch.identity.standardising.forms import standardise
from chemsearch.identity.standardising.level import Level
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress

AT_ONCE = 2048  # molecules that one task compares


class Runs(NamedTuple):
    """Sets of positions, end to end, each in ascending order and all in order of their first."""

    position: np.ndarray
    first: np.ndarray  # for each position, the lowest of its set

    @staticmethod
    def of(position: np.ndarray, first: np.ndarray) -> "Runs":
        order = np.lexsort((position, first))
        return Runs(position[order], first[order])

    @property
    def starts(self) -> np.ndarray:
        return np.append(np.flatnonzero(self.position == self.first), len(self.position))

    def where(self, chosen: np.ndarray) -> "Runs":
        return Runs(self.position[chosen], self.first[chosen])

    def whole_slices(self) -> list[slice]:
        """Cut between sets, into slices of about ``AT_ONCE`` positions."""
        cuts = np.unique(np.searchsorted(self.first, self.first[::AT_ONCE]))
        return [slice(*ends) for ends in pairwise([*cuts.tolist(), len(self.first)])]

    def repeated(self, known: int) -> "Runs":
        """Keep the sets of two or more that have a position from ``known`` on."""
        starts = self.starts
        is_wanted = (np.diff(starts) > 1) & (self.position[starts[1:] - 1] >= known)
        return self.where(np.repeat(is_wanted, np.diff(starts)))


def find_groups(new: Snapshot, known: Snapshot, comparison: Comparison) -> Runs:
    """Return the groups with a member in ``new``, whose positions follow those of ``known``."""
    snapshot = Snapshot(known.all + new.all)
    by_workers = (
        None
        if _is_small_beside(new, known, comparison)
        else shuffling.shared_keys(snapshot, comparison)
    )
    found = [
        Runs.of(*shared).repeated(known.size)
        for shared in by_workers or candidates.shared_keys(_keys(new, known, comparison))
    ]
    runs = Runs.of(*map(np.concatenate, zip(*found, strict=True)))
    with progress.Bar("Comparing", len(runs.position)) as bar:
        first, is_doubted = _confirmed(snapshot, runs, comparison, bar)
    kind = np.full(len(first), beyond_graph.NONE)
    doubted = Runs(runs.position[is_doubted], first[is_doubted])
    kind[is_doubted] = _kinds_beyond_graph(snapshot, doubted, comparison.level)
    first = _apart(runs.position, first, kind)
    return Runs.of(runs.position, first).repeated(known.size)


def _is_small_beside(new: Snapshot, known: Snapshot, comparison: Comparison) -> bool:
    """Say whether the new keys are better looked up among the known ones than sorted with them."""
    return comparison.uses_stored_keys and 0 < new.size <= min(
        known.size, candidates.KEYS_IN_MEMORY
    )


def _keys(
    new: Snapshot, known: Snapshot, comparison: Comparison
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield keys with their positions. Of a large known library only a few need to be sorted."""
    batches = key_batches(new, comparison)
    if _is_small_beside(new, known, comparison):
        wanted = np.concatenate(list(batches))
        batches = iter([wanted])
        distinct = np.unique(wanted, axis=0)
        asked, positions = candidate_pairs(known, distinct, comparison)
        order = np.argsort(positions)
        yield distinct[asked[order]], positions[order]
    else:
        yield from _numbered(key_batches(known, comparison), 0)
    yield from _numbered(batches, known.size)


def _numbered(batches: Iterator[np.ndarray], start: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for keys in batches:
        yield keys, np.arange(start, start + len(keys))
        start += len(keys)


def _confirmed(
    snapshot: Snapshot, runs: Runs, comparison: Comparison, bar: progress.Bar
) -> tuple[np.ndarray, np.ndarray]:
    """Return for each candidate the first that has its graph, and whether it may say more.

    A million copies of one compound are cut into tasks like the rest. Then the few that each task
    left standing meet in a second round.
    """

    def compare(some: Runs, slices: list[slice]) -> tuple[np.ndarray, np.ndarray]:
        first, is_doubted = some.position.copy(), np.zeros(len(some.position), bool)
        tasks = ((parcel(snapshot, some.position[part]), some.first[part]) for part in slices)
        results = comparison.map(partial(_partition, comparison.level), tasks, len(first))
        for part, (rows, doubted) in zip(slices, results, strict=True):
            first[part], is_doubted[part] = some.position[part][rows], doubted
            bar.update(len(rows))
        return first, is_doubted

    cuts = np.arange(0, len(runs.position), AT_ONCE)
    first, is_doubted = compare(runs, [slice(cut, cut + AT_ONCE) for cut in cuts])
    was_cut = np.isin(runs.first, runs.first[cuts][runs.position[cuts] != runs.first[cuts]])
    standing = runs.where(was_cut & (first == runs.position))
    winner, _ = compare(standing, standing.whole_slices())
    order = np.argsort(standing.position)
    first[was_cut] = winner[order[np.searchsorted(standing.position[order], first[was_cut])]]
    return first, is_doubted


def _partition(level: Level, task: tuple[Parcel, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    fetch, run = task
    batch = fetch()
    keys = np.column_stack([run, run]).astype(np.uint64)
    return equivalence.partition(standardise(batch, level), keys), beyond_graph.may_have_any(batch)


def _apart(position: np.ndarray, first: np.ndarray, kind: np.ndarray) -> np.ndarray:
    """Split each set by the kinds of its members. Positions ascend within sets."""
    if (kind == beyond_graph.NONE).all():
        return first
    pairs = np.column_stack([first, kind])
    _, leader, group = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
    return position[leader][group.ravel()]


def _kinds_beyond_graph(snapshot: Snapshot, doubted: Runs, level: Level) -> np.ndarray:
    """Return for each position the first that says the same beyond its graph, or ``NONE``."""
    order = np.lexsort(doubted)
    runs, kind = Runs.of(*doubted), np.empty(len(order), np.int64)
    for part in runs.whole_slices():
        some, leaders = runs.position[part], np.empty(0, np.int64)
        for start in range(0, len(some), AT_ONCE):
            compared = np.concatenate([leaders, some[start : start + AT_ONCE]])
            rows = beyond_graph.kinds(beyond_graph.originals_at(snapshot, compared), level)
            found = np.where(rows == beyond_graph.NONE, rows, compared[rows])
            kind[order[part][start : start + AT_ONCE]] = found[len(leaders) :]
            leaders = compared[found == compared]
    return kind
