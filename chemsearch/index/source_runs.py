"""Which source each row of a shard came from. Rows of one source mostly follow each other."""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from chemsearch.formats.spans import joined
from chemsearch.graph.labelled import offsets_of
from chemsearch.index import strings
from chemsearch.index.array_file import Arrays, require
from chemsearch.index.stored_names import Names


class SourceRuns(NamedTuple):
    names: Sequence[str]  # a source comes again if others stand between its rows
    first_row: np.ndarray  # int64[runs + 1]

    @staticmethod
    def of(runs: Iterable[tuple[str, int]]) -> "SourceRuns":
        """Join sources with their numbers of rows, given in the order of the rows."""
        alike = groupby(filter(itemgetter(1), runs), itemgetter(0))
        whole = [(name, sum(map(itemgetter(1), some))) for name, some in alike]
        sizes = np.array([size for _, size in whole], np.int64)
        return SourceRuns([name for name, _ in whole], offsets_of(sizes))

    @staticmethod
    def load(arrays: Arrays, names: Names, size: int) -> "SourceRuns":
        first_row, start = arrays[names["first_row"]], arrays[names["start"]]
        require(first_row.dtype == np.int64 and first_row.shape == start.shape == (len(start),))
        require(first_row[0] == 0 and first_row[-1] == size and (np.diff(first_row) > 0).all())
        texts = strings.Strings(arrays[names["data"]], start)
        return SourceRuns(strings.texts_at(texts, np.arange(len(start) - 1)), first_row)

    def arrays(self, names: Names) -> dict[str, np.ndarray]:
        data, start = strings.of_spans(joined(list(self.names)))
        return {names["data"]: data, names["start"]: start, names["first_row"]: self.first_row}

    def counts(self, among: np.ndarray | None = None) -> list[tuple[str, int]]:
        """Return each run's source and how many rows it has, of all or of these ascending ones."""
        starts = self.first_row if among is None else np.searchsorted(among, self.first_row)
        return list(zip(self.names, np.diff(starts).tolist(), strict=True))

    def at(self, rows: np.ndarray) -> list[str]:
        runs = np.searchsorted(self.first_row, rows, side="right") - 1
        return [self.names[run] for run in runs.tolist()]

    def rows_of(self, sources: Collection[str]) -> np.ndarray:
        is_wanted = np.array([name in sources for name in self.names], bool)
        return np.flatnonzero(np.repeat(is_wanted, np.diff(self.first_row)))
