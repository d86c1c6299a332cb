"""Similarity across shards. Each shard is visited once, for all the queries."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress, workers
from chemsearch.search.finding import places_of, threads_for
from chemsearch.similarity import morgan, tanimoto
from chemsearch.similarity.tanimoto import Neighbours

if TYPE_CHECKING:
    from distributed import Client

_NONE = Neighbours(np.empty(0, np.int64), np.empty(0))


class Sought(NamedTuple):
    queries: Sequence[np.ndarray]  # the bits of each
    threshold: float
    top: int | None


class _ShardTask(NamedTuple):
    shard: Shard
    within: np.ndarray | None
    wanted: Sought
    threads: int
    keeps: bool


def nearest(
    snapshot: Snapshot,
    wanted: Sought,
    *,
    within: np.ndarray | None = None,
    jobs: int | None = 1,
    client: Client | None = None,
    keeps_fingerprints: bool = True,
) -> list[Neighbours]:
    """Return the positions and scores for each query, best first and ties in library order."""
    places = places_of(snapshot, within, is_limited=False)
    if wanted.top == 0 or not wanted.queries:
        places = []
    threads, keeps = threads_for(jobs, client), keeps_fingerprints or client is not None
    tasks = (_ShardTask(snapshot[n], rows, wanted, threads, keeps) for n, rows in places)
    parts: list[list[Neighbours]] = [[] for _ in wanted.queries]
    answers = workers.ordered_map(_in_shard, tasks, jobs=1, client=client)
    with closing(answers), progress.Bar("Comparing", snapshot.size) as bar:
        for (number, _), found in zip(places, answers, strict=True):
            for own, (rows, scores) in zip(parts, found, strict=True):
                own.append(Neighbours(snapshot.positions(number, rows), scores))
            bar.update(snapshot[number].live_size)
    return [own[0] if len(own) == 1 else _merged(own, wanted.top) for own in parts]


def highest_scores(snapshot: Snapshot, positions: np.ndarray, mols: list[Chem.Mol]) -> np.ndarray:
    """Return each position's similarity to the nearest of some molecules."""
    queries, scores = list(map(morgan.bits_of_mol, mols)), np.empty(len(positions))
    for _, shard, rows, where in snapshot.split(positions):
        lists = morgan.bit_lists(shard.graphs, rows)
        scores[where] = np.max([tanimoto.scores_of(lists, query) for query in queries], axis=0)
    return scores


def bits_of_all(snapshot: Snapshot) -> list[np.ndarray]:
    """Return the bits of each molecule, for use as queries."""
    lists = (morgan.bit_lists(shard.graphs, shard.all_live_rows()) for shard in snapshot)
    return [own for each in lists for own in each.split()]


def _in_shard(task: _ShardTask) -> list[Neighbours]:
    shard, within, (queries, threshold, top), threads, keeps = task
    if within is None:
        bitmaps = shard.fingerprints(threads, keep=keeps)
    else:
        bitmaps = tanimoto.bitmaps_of(shard.graphs, within, threads)
    return [tanimoto.nearest(bitmaps, query, threshold, top).best_first(top) for query in queries]


def _merged(parts: list[Neighbours], top: int | None) -> Neighbours:
    return Neighbours(*map(np.concatenate, zip(_NONE, *parts, strict=True))).best_first(top)
