"""A run: records that follow each other, and that are handled together.

The plain records of a large file stay in the file's own bytes, and become a ``Record`` only if
they go out. See ``table_runs`` and ``sdf_runs``. Any others are listed one by one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import groupby, repeat

import numpy as np

from chemsearch.formats.packing import pack_records, unpack_records
from chemsearch.formats.record import Record, records_from_columns
from chemsearch.formats.spans import Spanned, joined

Rows = slice | np.ndarray


class Run(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __iter__(self) -> Iterator[Record]: ...

    def for_sdf(self) -> Iterator[Record]:
        """Yield the records with no more than an SDF needs of them, which may be their bytes."""
        return iter(self)

    @abstractmethod
    def take(self, rows: Rows) -> "Run":
        """Return some of the records."""

    @abstractmethod
    def sizes(self) -> np.ndarray:
        """Return about how many bytes each record takes."""

    @abstractmethod
    def structures(self) -> tuple[Spanned, np.ndarray]:
        """Return each record's SMILES or molfile, if it has a sound one, and which are molfiles."""

    @abstractmethod
    def sources(self) -> list[tuple[str, int]]:
        """Return the sources in order, each with its number of records."""

    @abstractmethod
    def ids(self) -> Spanned:
        """Return the ids, with nothing between them."""

    @abstractmethod
    def smiles(self) -> Spanned:
        """Return the SMILES, with nothing between them. Another notation gives an empty one."""

    @abstractmethod
    def is_bare(self) -> np.ndarray:
        """Say which records hold no more than a SMILES and an id."""

    @abstractmethod
    def packed_rest(self) -> bytes:
        """Return the records without their ids and SMILES, as ``pack_records`` would."""


class TextRun(Run):
    """Records of one source, as rows of spans in its bytes."""

    def __init__(self, text: bytes, spans: np.ndarray, numbers: np.ndarray, source: str) -> None:
        self._text, self._spans, self._numbers, self.source = text, spans, numbers, source

    def __len__(self) -> int:
        return len(self._numbers)

    def take(self, rows: Rows) -> Run:
        some = copy(self)
        some._spans, some._numbers = self._spans[rows], self._numbers[rows]
        return some

    def sources(self) -> list[tuple[str, int]]:
        return [(self.source, len(self))]


class ListedRun(Run):
    def __init__(self, records: Sequence[Record]) -> None:
        self._records = records

    def __reduce__(self) -> tuple[object, ...]:
        return _unpacked, (pack_records(self._records),)

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def take(self, rows: Rows) -> Run:
        if isinstance(rows, slice):
            return ListedRun(self._records[rows])
        return ListedRun([self._records[row] for row in rows.tolist()])

    def sizes(self) -> np.ndarray:
        return np.fromiter(map(text_size, self._records), np.int64, len(self))

    def structures(self) -> tuple[Spanned, np.ndarray]:
        usual = ("smiles", "molfile")
        texts = [one.structure if one.notation in usual and not one.damage else "" for one in self]
        return joined(texts), np.array([each.notation == "molfile" for each in self], bool)

    def sources(self) -> list[tuple[str, int]]:
        return [(name, len(list(some))) for name, some in groupby(each.source for each in self)]

    def ids(self) -> Spanned:
        return joined([record.id for record in self])

    def smiles(self) -> Spanned:
        return joined([record.structure if record.notation == "smiles" else "" for record in self])

    def is_bare(self) -> np.ndarray:
        return np.array([each.notation == "smiles" and not each.fields for each in self], bool)

    def packed_rest(self) -> bytes:
        _, _, *others = zip(*self, strict=True)
        structures = ["" if record.notation == "smiles" else record.structure for record in self]
        return pack_records(list(records_from_columns(repeat(""), structures, *others)))


def _unpacked(block: bytes) -> ListedRun:
    return ListedRun(unpack_records(block))


def text_size(record: Record) -> int:
    """Return about how many bytes a record takes."""
    if record.raw:
        return len(record.raw)
    size = len(record.id) + len(record.structure)
    return size + sum(len(value) for _, value in record.fields) if record.fields else size


def take(runs: Sequence[Run], rows: np.ndarray) -> list[Run]:
    """Return some ascending rows of several runs, which are numbered through."""
    starts = np.cumsum([0, *map(len, runs)])
    shares = np.split(rows, np.searchsorted(rows, starts[1:-1]))
    parts = zip(runs, shares, starts, strict=False)
    return [run.take(share - start) for run, share, start in parts if len(share)]


def records_at(runs: Sequence[Run], rows: np.ndarray, *, for_sdf: bool = False) -> list[Record]:
    """Return the records in any rows of several runs, in the order given."""
    wanted, order = np.unique(rows, return_inverse=True)
    found = [record for run in take(runs, wanted) for record in (run.for_sdf() if for_sdf else run)]
    return [found[index] for index in order.tolist()]
