"""Looking whole compounds up, through the two-level index."""

from collections.abc import Callable, Iterable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.duplicates import beyond_graph
from chemsearch.duplicates.beyond_graph import Original
from chemsearch.duplicates.comparison import Comparison, key_batches
from chemsearch.duplicates.compounds import Compounds
from chemsearch.graph.two_level import TwoLevelIndex
from chemsearch.identity import equivalence
from chemsearch.identity.standardising.forms import standardise
from chemsearch.identity.standardising.level import Level
from chemsearch.index.shard import ROWS_PER_STEP, Shard, steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime.workers import ordered_map

Pairs = tuple[np.ndarray, np.ndarray]  # queries, and the positions that they go with

# Keys at a looser level take a pass over the graphs, so they last as long as their shard does.
_indexes: WeakKeyDictionary[Shard, dict[Level, TwoLevelIndex]] = WeakKeyDictionary()


def look_up(snapshot: Snapshot, queries: Compounds, comparison: Comparison) -> Pairs:
    """Return each query with each position that holds it, by query and then by position."""
    found, start = [], 0
    for batch in _joined(queries.batches, 16 if comparison.client else 1):
        forms = standardise(batch, comparison.level)
        task = partial(_look_up_in, forms, equivalence.keys(forms))
        asked, positions = _over_shards(snapshot, task, comparison)
        is_annotated = np.zeros(len(positions), bool)
        for _, shard, rows, where in snapshot.split(positions):
            is_annotated[where] = shard.graphs.annotated[rows]
        doubted = np.flatnonzero(beyond_graph.may_have_any(batch)[asked] | is_annotated)
        pairs = start + asked[doubted], positions[doubted]
        wrong = doubted[~_same_beyond_graph(snapshot, pairs, queries.original, comparison.level)]
        found.append((np.delete(asked, wrong) + start, np.delete(positions, wrong)))
        start += len(batch.annotated)
    return _in_order(found)


def candidate_pairs(snapshot: Snapshot, keys: np.ndarray, comparison: Comparison) -> Pairs:
    """Return each of these keys with each position that has it."""
    return _over_shards(snapshot, partial(_candidates_in, keys), comparison)


def _joined(batches: Iterable[Molecules], count: int) -> Iterable[Molecules]:
    """Join batches some at a time: on a cluster, each costs a task for every shard."""
    held = []
    for batch in batches:
        held.append(batch)
        if len(held) == count:
            yield held[0] if count == 1 else molecules.concatenate(held)
            held = []
    if held:
        yield molecules.concatenate(held)


def _over_shards(
    snapshot: Snapshot, task: Callable[[Comparison, Shard], Pairs], comparison: Comparison
) -> Pairs:
    """Run a task on each shard: on a cluster's workers, or here, where its index is kept."""
    if comparison.client is None:
        results: Iterable[Pairs] = (task(comparison, shard) for shard in snapshot)
    else:
        there = partial(task, Comparison(comparison.level))
        results = ordered_map(there, snapshot, jobs=1, client=comparison.client, are_quick=True)
    starts = snapshot.starts[:-1]
    return _in_order(
        [(asked, start + places) for start, (asked, places) in zip(starts, results, strict=True)]
    )


def _candidates_in(keys: np.ndarray, comparison: Comparison, shard: Shard) -> Pairs:
    """Return the queries and the places, among the shard's live rows, that have equal keys."""
    level = comparison.level
    if comparison.uses_stored_keys and shard.live_rows is None:
        return TwoLevelIndex(shard.keys, shard.key_order).candidates(keys)
    indexes = _indexes.setdefault(shard, {})
    if level not in indexes:
        batches = key_batches(Snapshot([shard]), comparison)
        indexes[level] = TwoLevelIndex(np.concatenate(list(batches)))
    return indexes[level].candidates(keys)


def _look_up_in(forms: Molecules, keys: np.ndarray, comparison: Comparison, shard: Shard) -> Pairs:
    asked, places = _candidates_in(keys, comparison, shard)
    distinct, which = np.unique(places, return_inverse=True)
    rows = distinct if shard.live_rows is None else shard.live_rows[distinct]
    is_same = np.zeros(len(places), bool)
    for some in steps(np.arange(len(rows))):
        pairs = np.flatnonzero((which >= some[0]) & (which <= some[-1]))
        queries, others = asked[pairs], which[pairs] - some[0]
        stored = standardise(shard.molecules(rows[some]), comparison.level)
        is_same[pairs] = equivalence.same(forms, queries, stored, others)
    return asked[is_same], places[is_same]


def _same_beyond_graph(
    snapshot: Snapshot, pairs: Pairs, original: Callable[[int], Original], level: Level
) -> np.ndarray:
    asked, positions = pairs
    is_same = np.zeros(len(asked), bool)
    for start in range(0, len(asked), ROWS_PER_STEP):
        part = slice(start, start + ROWS_PER_STEP)
        queries, which = np.unique(asked[part], return_inverse=True)
        stored, other = np.unique(positions[part], return_inverse=True)
        both = [*map(original, queries.tolist()), *beyond_graph.originals_at(snapshot, stored)]
        kind = beyond_graph.kinds(both, level)
        is_same[part] = kind[which] == kind[len(queries) + other]
    return is_same


def _in_order(parts: list[Pairs]) -> Pairs:
    """Join pairs that come by position, and keep that order within each query."""
    if len(parts) == 1:
        return parts[0]
    none = np.empty(0, np.int64)
    asked, positions = map(np.concatenate, zip((none, none), *parts, strict=True))
    order = np.argsort(asked, kind="stable")
    return asked[order], positions[order]
