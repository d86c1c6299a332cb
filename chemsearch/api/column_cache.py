"""The structures that ``df.chem`` was last asked about, found again by their content.

So a frame that is sorted, filtered or changed in a few rows is not indexed anew. pandas does not
tell when a frame changes, and RDKit molecules change in place, so only a comparison of the values
can show that an indexed one is still right.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import repeat
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from rdkit import Chem

from chemsearch.api import frames
from chemsearch.api.reading import warn_of_many
from chemsearch.index import compaction
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.given_texts import MISSING
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import workers
from chemsearch.runtime.locks import ForkSafeLock
from chemsearch.runtime.progress import counted

KEPT = 4
ABSENT, UNREADABLE, _UNKNOWN = -1, -2, -3  # in place of a position

_OPTIONS = Chem.PropertyPickleOptions
# The coordinates and wedges hold the stereo of an allene.
_STRUCTURE = _OPTIONS.AtomProps | _OPTIONS.BondProps | _OPTIONS.PrivateProps
_SAMPLE = 64  # values that show whether a pool is worth asking


@dataclass
class _Pool:
    """Some distinct values, indexed."""

    snapshot: Snapshot = field(default_factory=lambda: Snapshot([]))
    position_of: dict[Hashable, int] = field(default_factory=dict)
    reasons: dict[Hashable, str] = field(default_factory=dict)
    last: tuple[pd.Series, np.ndarray] | None = None  # a column of text, and its positions

    def positions(self, keys: list[Hashable]) -> np.ndarray:
        return np.fromiter(map(self.position_of.get, keys, repeat(_UNKNOWN)), np.int64, len(keys))

    def suits(self, keys: list[Hashable]) -> bool:
        """Say whether it has most of these, and would not grow by them without end."""
        sample = self.positions(keys[:: len(keys) // _SAMPLE + 1])
        if not (sample >= 0).sum() >= max((sample == _UNKNOWN).sum(), 1):
            return False
        return self.snapshot.size <= 4 * len(keys) or _UNKNOWN not in sample

    def add(self, keys: list[Hashable], values: pd.Series) -> None:
        frame, jobs = values.reset_index(drop=True).to_frame("structure"), workers.job_count(None)
        new = frames.snapshot_of(frame, "structure", None, Reading(jobs=jobs))
        positions = np.full(len(keys), ABSENT)
        positions[new.given_rows(np.arange(new.size))] = self.snapshot.size + np.arange(new.size)
        for record, reason in new.problems():
            if reason != MISSING:
                positions[record.number - 1] = UNREADABLE
                self.reasons[keys[record.number - 1]] = reason
        shards = self.snapshot.all + new.all
        self.snapshot = Snapshot(
            compaction.compact(shards, None, jobs) if self.position_of else shards
        )
        self.position_of.update(zip(keys, positions.tolist(), strict=True))


_pools: list[_Pool] = []  # the one used last comes first
_frozen: WeakKeyDictionary[Chem.Mol, object] = WeakKeyDictionary()
_lock = ForkSafeLock()


def indexed(column: pd.Series) -> tuple[Snapshot, np.ndarray]:
    """Return a snapshot with a column's structures, and the position of each row in it.

    A row with no molecule gets a negative one, and if it is unreadable a warning.
    """
    is_text = pd.api.types.infer_dtype(column) == "string"
    content = column.reset_index(drop=True).copy() if is_text else None
    with _lock:
        pool, positions = _asked_last(content) or _found_or_added(column, is_text)
        pool.last = pool.last if content is None else (content, positions)
        _pools[:] = [pool, *(other for other in _pools if other is not pool)][:KEPT]
        snapshot = pool.snapshot
    if len(unreadable := np.flatnonzero(positions == UNREADABLE)):
        causes = (
            f"row {column.index[row]}: {pool.reasons.get(_key(column.iloc[row]), 'it has changed')}"
            for row in unreadable
        )
        count = len(unreadable)
        warn_of_many(f"{counted(count, 'value')} could not be read:", causes, count)
    return snapshot, positions


def freeze(column: pd.Series) -> None:
    """Index a column, and from now on know its molecules by the objects alone."""
    with _lock:
        _frozen.update(
            (value, object()) for value in column.tolist() if isinstance(value, Chem.Mol)
        )
    indexed(column)


def _asked_last(content: pd.Series | None) -> tuple[_Pool, np.ndarray] | None:
    for pool in () if content is None else _pools:
        if pool.last is not None and pool.last[0].equals(content):
            return pool, pool.last[1]
    return None


def _found_or_added(column: pd.Series, is_text: bool) -> tuple[_Pool, np.ndarray]:
    keys = column.tolist() if is_text and not column.hasnans else list(map(_key, column.tolist()))
    pool = next((pool for pool in _pools if pool.suits(keys)), None) or _Pool()
    positions = pool.positions(keys)
    if unknown := np.flatnonzero(positions == _UNKNOWN).tolist():
        rows = {keys[row]: row for row in unknown}
        pool.add(list(rows), column.iloc[list(rows.values())])
        positions = pool.positions(keys)
    return pool, positions


def _key(value: object) -> Hashable:
    """Return what stands for a value, and that no later change can reach."""
    if isinstance(value, Chem.Mol):
        return _frozen.get(value) or value.ToBinary(_STRUCTURE)
    if isinstance(value, str):
        return value
    return None if frames.is_missing(value) else (type(value).__name__,)
