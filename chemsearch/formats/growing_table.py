"""The rows of records that are being written as a table."""

import pickle
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import IO

from chemsearch.formats.table_writers import unique_names

Fields = Sequence[tuple[str, str]]
Rows = Sequence[Sequence[str]]

_SPOOL_ROWS = 1024


def as_rows(rows: Rows | str) -> Rows:
    """Return rows that may have been kept as lines with tabs."""
    return [line.split("\t") for line in rows.splitlines()] if isinstance(rows, str) else rows


class GrowingTable:
    """Rows kept on disk until the last record has shown which columns there are."""

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._rows: list[Sequence[str]] = []
        self._batch_sizes: list[int] = []
        # A column is a name, and how often that name came before in the same record.
        self._columns = {("smiles", 0): 0, ("id", 0): 1}
        self._places: dict[tuple[str, ...], list[int]] = {}
        self._copies = {("smiles", 1): 0, ("id", 1): 1}  # fields that so far only repeat those two

    def add(self, smiles: str, name: str, fields: Fields, extra: Fields) -> None:
        row = [smiles, name]
        if fields or extra:
            names, values = zip(*fields, *extra, strict=True)
            places = self._places.get(names) or self._place(names)
            row += [""] * (len(self._columns) - 2)
            for place, value in zip(places, values, strict=True):
                row[place] = value
            for column, original in list(self._copies.items()):
                if column in self._columns and row[self._columns[column]] not in (
                    "",
                    row[original],
                ):
                    del self._copies[column]
        self._rows.append(row)
        if len(self._rows) == _SPOOL_ROWS:
            self._flush()

    def add_lines(self, lines: str) -> None:
        self._flush()
        self._batch_sizes.append(self._spool.write(pickle.dumps(lines)))

    def _place(self, names: tuple[str, ...]) -> list[int]:
        seen = Counter(["smiles", "id"])
        places = []
        for name in names:
            places.append(self._columns.setdefault((name, seen[name]), len(self._columns)))
            seen[name] += 1
        if len(self._places) == _SPOOL_ROWS:
            self._places.clear()
        self._places[names] = places
        return places

    def _flush(self) -> None:
        self._batch_sizes.append(self._spool.write(pickle.dumps(self._rows)))
        self._rows = []

    def finish(self) -> tuple[list[str], Iterator[Rows | str]]:
        """Return the header, and the rows some at a time. Lines that fit stay lines."""
        kept = {key: place for key, place in self._columns.items() if key not in self._copies}
        return unique_names([name for name, _ in kept]), self._read_back(list(kept.values()))

    def _read_back(self, places: list[int]) -> Iterator[Rows | str]:
        self._flush()
        self._spool.seek(0)
        pick, padding = itemgetter(*places), [""] * len(self._columns)
        for size in self._batch_sizes:
            rows = pickle.loads(self._spool.read(size))
            yield rows if len(padding) == 2 else [pick([*row, *padding]) for row in as_rows(rows)]
