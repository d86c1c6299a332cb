"""Questions to a column of structures, answered by row. ``df.chem`` asks them."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from itertools import repeat

import numpy as np
import pandas as pd

from chemsearch.api import column_cache, frames
from chemsearch.api.comparisons import keep_of
from chemsearch.api.hits import Hits
from chemsearch.api.library import Library, Patterns, Query
from chemsearch.api.sources import index_path, snapshot_of
from chemsearch.duplicates.partitioning import Runs
from chemsearch.duplicates.ranking import RankedField, best_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.decimal_marks import Origin
from chemsearch.formats.fields import SOURCE, field_key
from chemsearch.identity.standardising.salt_list import Salts
from chemsearch.index import compaction
from chemsearch.index.manifest import is_index
from chemsearch.index.snapshot import Snapshot

_AS_NUMBER = {"inf": "1e999", "-inf": "-1e999", "True": "1", "False": "0"}
_FEW = 0.2  # of what is indexed; a column with fewer is worth setting apart


class IndexedColumn:
    def __init__(self, column: pd.Series) -> None:
        self._snapshot, positions = column_cache.indexed(column)
        self.has_molecule = positions >= 0
        self._positions = positions[self.has_molecule]

    def contains(
        self,
        query: Query | None,
        smarts: str | None,
        group: str | None,
        ignore: Iterable[str],
    ) -> np.ndarray:
        library = Library(self._snapshot)
        within = library[self._positions] if self._is_few else None
        hits = library.search(query, smarts=smarts, group=group, ignore=ignore, within=within)
        return self._by_row(hits, self._positions)

    def scan(
        self, patterns: Patterns | None, alerts: Iterable[str], ignore: Iterable[str]
    ) -> dict[str, np.ndarray]:
        library, positions = self._alone()
        table = library.scan(patterns, alerts=alerts, ignore=ignore)
        return {name: self._by_row(table[name], positions) for name in table.names}

    def compounds(self, ignore: Iterable[str], salts: Salts) -> np.ndarray:
        """Number the compounds as they first come. A row with no molecule has its own number."""
        library, positions = self._alone()
        grouping = library.duplicates(ignore=ignore, salts=salts)._grouping
        survivors = np.arange(len(library))
        survivors[grouping.position] = grouping.survivor
        codes = -1 - np.arange(len(self.has_molecule))
        codes[self.has_molecule] = survivors[positions]
        return pd.factorize(codes)[0]

    def is_in(
        self, other: object, column: Hashable, ignore: Iterable[str], salts: Salts
    ) -> np.ndarray:
        library, positions = self._alone()
        groups = library.duplicates(ignore=ignore, salts=salts, against=_library_of(other, column))
        return self._by_row(groups.known, positions)

    @property
    def _is_few(self) -> bool:
        return len(self._positions) < _FEW * self._snapshot.size

    def _alone(self) -> tuple[Library, np.ndarray]:
        """Return a library of nothing but this column's molecules, and their positions there."""
        distinct, positions = np.unique(self._positions, return_inverse=True)
        snapshot = self._snapshot.only(distinct)
        if self._is_few:
            snapshot = Snapshot(compaction.compact(snapshot.all, None))
        return Library(snapshot), positions

    def _by_row(self, hits: Hits[Library], positions: np.ndarray) -> np.ndarray:
        is_hit, rows = np.zeros(len(hits._library), bool), np.zeros_like(self.has_molecule)
        is_hit[hits.positions] = True
        rows[self.has_molecule] = is_hit[positions]
        return rows


def _library_of(other: object, column: Hashable) -> Library:
    if isinstance(other, Library):
        return other
    if isinstance(other, Hits):
        return Library(snapshot_of(other))
    if isinstance(other, str | os.PathLike):
        if not os.path.exists(os.path.expanduser(other)):
            raise ChemsearchError(f"there is no file {os.fspath(other)!r}; put a SMILES in a list")
        return Library.open(other) if is_index(index_path(other)) else Library.build(other)
    if isinstance(other, pd.DataFrame):
        named = column if column is not None and column in other.columns else None
        other = other.iloc[:, frames.structure_place(other, named)]
    if not isinstance(other, Iterable):
        raise ChemsearchError(
            f"isin takes a frame, a list, a Library, Hits or a path, not {type(other).__name__}"
        )
    values = other if isinstance(other, pd.Series) else pd.Series(list(other), dtype=object)
    return IndexedColumn(values)._alone()[0]


def outranked(frame: object, groups: np.ndarray, keep: str) -> np.ndarray:
    """Mark the rows that another of their group beats, by a rule such as "min:Price"."""
    rule = keep_of(keep)
    if not isinstance(frame, pd.DataFrame):
        raise ChemsearchError(f"a Series has no column {rule.field!r} to choose survivors by")
    firsts = np.unique(groups, return_index=True)[1][groups]
    members = Runs.of(np.arange(len(groups)), firsts).repeated(0)
    field = _ColumnField(frame, members.position, rule.field)
    is_beaten = np.zeros(len(groups), bool)
    is_beaten[members.position] = True
    is_beaten[members.position[best_of(field, members.starts, rule.rule)]] = False
    return is_beaten


class _ColumnField(RankedField):
    """The columns of a name in any letter case, as ``concat`` leaves them side by side."""

    def __init__(self, frame: pd.DataFrame, rows: np.ndarray, name: str) -> None:
        names, key = list(map(str, frame.columns)), field_key(name)
        places = [at for at, other in enumerate(names) if field_key(other) == key]
        places = sorted(places, key=lambda at: names[at] != name) or [frames.place_of(frame, name)]
        self._columns, self._rows = frame.iloc[:, places], rows
        self._sources = frame.iloc[:, names.index(SOURCE)] if SOURCE in names else None
        super().__init__(name, *self._cells(rows))

    def whole_column(self, source: str | None) -> Iterable[tuple[str, Origin]]:
        cells = zip(*self._cells(np.arange(len(self._columns))), strict=True)
        return (("".join(own), origin) for own, origin in cells if source in (None, origin[0]))

    def _cells(self, rows: np.ndarray) -> tuple[list[list[str]], list[Origin]]:
        """Return the values of some rows. Each spelling of the column counts as a source."""
        values = _values(self._columns.iloc[rows])
        written = repeat("") if self._sources is None else frames.texts_of(self._sources.iloc[rows])
        return values, list(
            zip((str(list(map(bool, own))) for own in values), written, strict=False)
        )

    def place_of(self, member: int) -> str:
        return f"row {self._columns.index[self._rows[member]]}"

    def ids(self, members: range) -> list[str]:
        return list(map(self.place_of, members))


def _values(columns: pd.DataFrame) -> list[list[str]]:
    def texts(column: pd.Series) -> list[str]:
        if column.dtype.kind in "mM":
            return ["" if time is pd.NaT else str(time.value) for time in column]
        spelled = frames.texts_of(column)
        return [_AS_NUMBER.get(text, text) for text in spelled]

    every = (texts(columns.iloc[:, at]) for at in range(columns.shape[1]))
    return list(map(list, zip(*every, strict=True)))
