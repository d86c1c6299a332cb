"""A snapshot: the shards that one call works on, and the positions that number their live rows."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.spans import joined
from chemsearch.graph.labelled import offsets_of
from chemsearch.index import strings
from chemsearch.index.shard import Shard, steps
from chemsearch.index.source_runs import SourceRuns

if TYPE_CHECKING:
    from rdkit import Chem

Read = Callable[[Shard, np.ndarray], list]  # gives something for each of these rows

_NO_ROWS = np.empty(0, np.int64)


class Share(NamedTuple):
    """The part of some positions that falls in one shard."""

    number: int
    shard: Shard
    rows: np.ndarray
    where: np.ndarray  # their indices among the positions asked for


class Snapshot:
    """One unchanging state of a library: a sequence of the shards that have live rows."""

    def __init__(self, shards: Iterable[Shard], *, keeping: object = None) -> None:
        self._keeping = keeping  # the owner of any scratch folder that the shards are in
        self.all = tuple(shards)  # also those that hold only unreadable records
        self._live = tuple(shard for shard in self.all if shard.live_size)
        self.starts = offsets_of(np.array([shard.live_size for shard in self._live], np.int64))
        self.size = int(self.starts[-1])
        self.problem_count = sum(shard.problem_count for shard in self.all)

    def __len__(self) -> int:
        return len(self._live)

    def __iter__(self) -> Iterator[Shard]:
        return iter(self._live)

    def __getitem__(self, number: int) -> Shard:
        return self._live[number]

    def same_as(self, other: Snapshot) -> bool:
        """Tell whether positions mean the same in both, as in two openings of one index."""
        return self is other or (
            [shard.name for shard in self] == [shard.name for shard in other]
            and all(
                (a.live_rows is None and b.live_rows is None)
                or np.array_equal(a.all_live_rows(), b.all_live_rows())
                for a, b in zip(self, other, strict=True)
            )
        )

    def rdkit_versions(self) -> list[str]:
        """Return the versions of RDKit that perceived these molecules."""
        return sorted({version for shard in self for version in shard.contents.rdkit})

    def split(self, positions: np.ndarray) -> list[Share]:
        """Share positions out among their shards. Within a shard they keep their order."""
        positions = np.asarray(positions, np.int64)
        if len(positions) and not 0 <= positions.min() <= positions.max() < self.size:
            raise IndexError("a position is outside the library")
        numbers = np.searchsorted(self.starts, positions, side="right") - 1
        order = np.argsort(numbers, kind="stable")
        cuts = offsets_of(np.bincount(numbers, minlength=len(self)))
        shares = []
        for number in np.flatnonzero(np.diff(cuts)).tolist():
            shard, where = self[number], order[cuts[number] : cuts[number + 1]]
            rows = positions[where] - self.starts[number]
            if shard.live_rows is not None:
                rows = shard.live_rows[rows]
            shares.append(Share(number, shard, rows, where))
        return shares

    def positions(self, number: int, rows: np.ndarray) -> np.ndarray:
        """Return the positions of a shard's rows, leaving out any that were removed."""
        live = self[number].live_rows
        if live is not None:
            ranks = np.searchsorted(live[:-1], rows)
            rows = ranks[live[ranks] == rows]
        rows = np.asarray(rows, np.int64)
        return rows + self.starts[number] if number else rows

    def records(self, positions: np.ndarray) -> list[Record]:
        return self.gather(positions, lambda shard, rows: shard.records(rows))

    def stream(self, positions: np.ndarray) -> Iterator[Record]:
        """Yield the records at these positions, holding only a few at a time."""
        return chain.from_iterable(self.records(some) for some in steps(positions))

    def ids(self, positions: np.ndarray) -> list[str]:
        return self.gather(positions, lambda shard, rows: shard.ids(rows))

    def originals(self, positions: np.ndarray) -> list[Chem.Mol]:
        return self.gather(positions, Shard.originals)

    def kept_mols(self, positions: np.ndarray) -> list[bytes | None]:
        """Return the user's own molecules in RDKit's binary form, or None for those of files."""
        return self.gather(
            positions, lambda s, rows: [s.kept_mols and s.kept_mols[row] for row in rows.tolist()]
        )

    def molecules(self, positions: np.ndarray) -> Molecules:
        """Return the graphs at one or more positions, in the order given."""
        shares = self.split(positions)
        if len(shares) == 1:
            return shares[0].shard.molecules(shares[0].rows)
        whole = molecules.concatenate([share.shard.molecules(share.rows) for share in shares])
        return molecules.take(whole, np.argsort(np.concatenate([s.where for s in shares])))

    def with_ids(self, ids: set[str]) -> np.ndarray:
        """Return the positions of all records that have one of these ids."""
        hashes = strings.hashes(joined(list(ids)))
        found = [
            self.positions(n, shard.rows_with_ids(ids, hashes)) for n, shard in enumerate(self)
        ]
        return np.concatenate([_NO_ROWS, *found])

    def without(self, positions: np.ndarray) -> Snapshot:
        """Return the state in which these positions are removed."""
        rows = {share.number: share.rows for share in self.split(positions)}
        changed = (s.without(rows[n]) if n in rows else s for n, s in enumerate(self))
        shards = [next(changed) if shard.live_size else shard for shard in self.all]
        return Snapshot(shards, keeping=self._keeping)

    def only(self, positions: np.ndarray) -> Snapshot:
        """Return the state in which only these positions are left, and no unreadable record."""
        is_other = np.ones(self.size, bool)
        is_other[positions] = False
        left = self.without(np.flatnonzero(is_other))
        shards = [shard.without(_NO_ROWS, shard.live_problems) for shard in left]
        return Snapshot(shards, keeping=self._keeping)

    def source_runs(self) -> SourceRuns:
        """Return the sources of the positions."""
        return SourceRuns.of(
            run for shard in self for run in shard.record_sources.counts(shard.live_rows)
        )

    def sources(self) -> dict[str, int]:
        """Return each source's number of molecules. One may have only unreadable records."""
        counts: dict[str, int] = {}
        for name, size in self.source_runs().counts():
            counts[name] = counts.get(name, 0) + size
        for shard in self.all:
            for name in shard.problem_sources.at(shard.live_problems):
                counts.setdefault(name, 0)
        return counts

    def without_sources(self, names: Collection[str]) -> Snapshot:
        """Return the state in which no record of these sources is left, readable or not."""
        shards = (
            shard.without(shard.record_sources.rows_of(names), shard.problem_sources.rows_of(names))
            for shard in self.all
        )
        return Snapshot(shards, keeping=self._keeping)

    def problems(self) -> Iterator[Problem]:
        for shard in self.all:
            yield from shard.problems()

    def given_rows(self, positions: np.ndarray) -> np.ndarray:
        """Return where these positions stand among all the records given, unreadable ones too."""
        places, start = [_NO_ROWS], 0
        for shard in self.all:
            if shard.problem_count:
                places.append(shard.problem_places() + start)
            start += shard.live_size
        return positions + np.searchsorted(np.concatenate(places), positions, side="right")

    def gather(self, positions: np.ndarray, read: Read) -> list:
        """Return what ``read`` gives for each position, in the order given."""
        shares = self.split(positions)
        if len(shares) == 1:
            return read(shares[0].shard, shares[0].rows)
        found: list[object] = [None] * len(positions)
        for _, shard, rows, where in shares:
            for index, item in zip(where.tolist(), read(shard, rows), strict=True):
                found[index] = item
        return found
