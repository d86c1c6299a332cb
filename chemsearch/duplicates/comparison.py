"""What every comparison of whole compounds needs: a level, a place to run, and graphs and keys."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.identity import equivalence
from chemsearch.identity.standardising.forms import standardise
from chemsearch.identity.standardising.level import Level
from chemsearch.index.shard import Shard, steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress, workers
from chemsearch.runtime.calls import Item, Result

if TYPE_CHECKING:
    from distributed import Client

Parcel = Callable[[], Molecules]  # fetches some graphs, here or on a worker

POOL_FROM = 50_000  # molecules; fewer are compared in less time than a pool takes to start


class Comparison(NamedTuple):
    """Which differences are ignored, and where the work runs."""

    level: Level
    jobs: int = 1
    client: Client | None = None

    @property
    def uses_stored_keys(self) -> bool:
        """A looser level has keys of its own, which are made when it is asked for."""
        return not self.level.words

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], size: int
    ) -> Iterator[Result]:
        """Yield the function's result for each item. ``size`` counts the molecules in them all."""
        jobs = self.jobs if size >= POOL_FROM else 1
        return workers.ordered_map(function, items, jobs=jobs, client=self.client)


def parcel(snapshot: Snapshot, positions: np.ndarray) -> Parcel:
    """Wrap up the graphs at some positions. Those on disk travel as references."""
    shares = snapshot.split(positions)
    pieces = [(s.shard, s.rows) if s.shard.files else s.shard.molecules(s.rows) for s in shares]
    return partial(_unwrapped, pieces, np.argsort(np.concatenate([s.where for s in shares])))


def _unwrapped(pieces: list[Molecules | tuple[Shard, np.ndarray]], order: np.ndarray) -> Molecules:
    parts = [p if isinstance(p, Molecules) else p[0].molecules(p[1]) for p in pieces]
    return parts[0] if len(parts) == 1 else molecules.take(molecules.concatenate(parts), order)


def key_batches(snapshot: Snapshot, comparison: Comparison) -> Iterator[np.ndarray]:
    """Yield the two-level keys of all positions at the level, in order, some at a time."""
    if comparison.uses_stored_keys:
        for shard in snapshot:
            yield shard.keys if shard.live_rows is None else shard.keys[shard.live_rows]
        return
    parcels = (
        parcel(snapshot, start + some)
        for start, shard in zip(snapshot.starts, snapshot, strict=False)
        for some in steps(np.arange(shard.live_size))
    )
    with progress.Bar("Standardising", snapshot.size) as bar:
        for keys in comparison.map(partial(_keys_at, comparison.level), parcels, snapshot.size):
            bar.update(len(keys))
            yield keys


def _keys_at(level: Level, fetch: Parcel) -> np.ndarray:
    return equivalence.keys(standardise(fetch(), level))
