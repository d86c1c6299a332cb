"""The rows of records that are being written as a table."""

import pickle
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import IO

from chemsearch.formats.fields import OWN_COLUMNS, FieldColumns, Fields
from chemsearch.formats.table_writers import unique_names

Rows = Sequence[Sequence[str]]

_OWN = len(OWN_COLUMNS)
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
        self._columns = FieldColumns()
        self._copies: dict[int, int] = {}  # columns that so far only repeat the SMILES or the id

    def add(self, smiles: str, name: str, fields: Fields, extra: Fields) -> None:
        row = [smiles, name]
        if fields or extra:
            names, known = self._columns.names, len(self._columns.names)
            placed = self._columns.place(fields, extra)
            for at in range(known, len(names)):
                if names[at] in OWN_COLUMNS and names.index(names[at]) == at:
                    self._copies[_OWN + at] = OWN_COLUMNS.index(names[at])
            row += [""] * len(names)
            for place, value in placed:
                row[_OWN + place] = value
            for column, original in list(self._copies.items()):
                if row[column] not in ("", row[original]):
                    del self._copies[column]
        self._rows.append(row)
        if len(self._rows) == _SPOOL_ROWS:
            self._flush()

    def add_lines(self, lines: str) -> None:
        self._flush()
        self._batch_sizes.append(self._spool.write(pickle.dumps(lines)))

    def _flush(self) -> None:
        self._batch_sizes.append(self._spool.write(pickle.dumps(self._rows)))
        self._rows = []

    def finish(self) -> tuple[list[str], Iterator[Rows | str]]:
        """Return the header, and the rows some at a time. Lines that fit stay lines."""
        names = [*OWN_COLUMNS, *self._columns.names]
        kept = [place for place in range(len(names)) if place not in self._copies]
        return unique_names([names[place] for place in kept]), self._read_back(kept)

    def _read_back(self, places: list[int]) -> Iterator[Rows | str]:
        self._flush()
        self._spool.seek(0)
        pick, padding = itemgetter(*places), [""] * len(self._columns.names)
        for size in self._batch_sizes:
            rows = pickle.loads(self._spool.read(size))
            yield [pick([*row, *padding]) for row in as_rows(rows)] if padding else rows
