"""The answer to a comparison of sources: how many compounds each has, shares, and has alone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from chemsearch import display
from chemsearch.api import export
from chemsearch.api.state import LibraryState
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.overlap import count_overlap
from chemsearch.errors import ChemsearchError
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.targets import Output, target_of
from chemsearch.formats.text import printable
from chemsearch.formats.writing import write_table
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime.lazy import LazyModule
from chemsearch.runtime.progress import counted

if TYPE_CHECKING:
    import pandas as pd
else:
    pd = LazyModule("pandas")

MOST_SOURCES = 200  # the table has a cell for each pair


class Overlap:
    """A row for each source: its records, its compounds, those that it has alone, and those that
    it shares with each other source.

    >>> library.compare(ignore=["salts"]).write("overlap.html")

    ``sources`` has their names, and ``compounds`` is the number of different ones in them all.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        sizes: Sequence[tuple[str, int]],
        comparison: Comparison,
        inputs: Iterable[str],
    ) -> None:
        """``sizes`` has the source and the length of each run of positions."""
        self.sources = list(dict.fromkeys(name for name, _ in sizes))
        if not 2 <= len(self.sources) <= MOST_SOURCES:
            raise ChemsearchError(
                f"comparing takes 2 to {MOST_SOURCES} sources, not {len(self.sources):,}; "
                "each file is a source, and so is each label given with 'add --as'"
            )
        numbers = np.array([self.sources.index(name) for name, _ in sizes], np.uint8)
        part = np.repeat(numbers, [size for _, size in sizes])
        self._counts = count_overlap(snapshot, self.sources, part, comparison)
        self._inputs, self._ignore = tuple(inputs), comparison.level.words
        self.compounds = int(self._counts.sizes.sum())

    def to_frame(self) -> pd.DataFrame:
        """Return the table, indexed by source. ``frame.loc[a, b]`` is what two share."""
        return pd.DataFrame(self._rows(), columns=self._header()).set_index("source")

    def write(self, path: Output, *, format: str | None = None) -> None:
        """Write the table that the suffix names, or an .html page with a picture."""
        export.check_report(target := target_of(path, format), self._inputs)
        if target.is_page:
            display.files.write_overlap(self._counts, self._ignore, target)
        else:
            write_table(target, self._header(), self._rows(), prints_header=True)

    def __repr__(self) -> str:
        rows = [[printable(name) for name in self._header()]]
        rows += [[printable(str(name)), *map("{:,}".format, rest)] for name, *rest in self._rows()]
        first, *widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            "  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in rows
        )

    def _repr_html_(self) -> str:
        return display.notebook.overlap_html(self._counts, self._ignore)

    def _header(self) -> list[str]:
        return unique_names(["source", "records", "compounds", "alone", *self.sources])

    def _rows(self) -> list[list[object]]:
        counts, shared = self._counts, self._counts.shared
        table = np.column_stack([counts.records, shared.diagonal(), counts.alone, shared])
        return [[name, *row] for name, row in zip(self.sources, table.tolist(), strict=True)]


def of_sources(library: LibraryState, comparison: Comparison) -> Overlap:
    """Compare the sources of one library."""
    snapshot = library._snapshot
    sizes = [*snapshot.source_runs().counts(), *((name, 0) for name in snapshot.sources())]
    return Overlap(snapshot, sizes, comparison, library._inputs)


def of_libraries(libraries: dict[str, LibraryState], comparison: Comparison) -> Overlap:
    """Compare whole libraries, by name."""
    every = libraries.values()
    snapshot = Snapshot(shard for library in every for shard in library._snapshot.all)
    sizes = [(name, len(library)) for name, library in libraries.items()]
    return Overlap(snapshot, sizes, comparison, (path for each in every for path in each._inputs))


def summary_of(overlap: Overlap) -> str:
    counts, sources = overlap._counts, len(overlap.sources)
    in_all = int(counts.sizes[counts.combinations.all(axis=1)].sum())
    every = "both" if sources == 2 else "all"
    return (
        f"{counted(int(counts.records.sum()), 'molecule')} of {counted(sources, 'source')} hold "
        f"{counted(overlap.compounds, 'compound')}, {in_all:,} in {every}"
    )
