"""The answer to a scan: which molecules match which patterns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Generic

import numpy as np

from chemsearch import display
from chemsearch.api import export
from chemsearch.api.captions import captions_of
from chemsearch.api.hits import MOST_HIGHLIGHTED, Hits, UnknownIdError, checked_index
from chemsearch.api.properties import Properties
from chemsearch.api.state import AnyLibrary
from chemsearch.chem.writing import smiles_of
from chemsearch.formats.record import Record
from chemsearch.formats.targets import Output
from chemsearch.formats.writing import write_table
from chemsearch.graph.labelled import offsets_of
from chemsearch.runtime import progress
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    import pandas as pd
else:
    pd = LazyModule("pandas")

Row = tuple[Record, list[int | None]]

_EXAMPLES = 5  # of each pattern, when not all flagged molecules are drawn


class ScanTable(Generic[AnyLibrary]):
    """A molecule-by-pattern table. ``table[name]`` gives the ``Hits`` of one pattern.

    >>> table = library.scan("alerts.csv")
    >>> table.clean.write("clean.sdf")

    ``names`` lists the patterns. ``complete`` is false if a timeout cut the scan short.
    """

    def __init__(self, columns: dict[str, Hits[AnyLibrary]], is_checked: np.ndarray) -> None:
        self._columns, self._is_checked = columns, is_checked
        self.names = list(columns)
        self._library = columns[self.names[0]]._library
        self.complete = all(hits.complete for hits in columns.values())

    @property
    def library(self) -> AnyLibrary:
        """The library, as it was when it was scanned."""
        return self._columns[self.names[0]].library

    def __getitem__(self, name: str) -> Hits[AnyLibrary]:
        if name not in self._columns:
            raise UnknownIdError(f"no pattern has the name {name!r}")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def counts(self) -> dict[str, int]:
        """How many molecules match each pattern."""
        return {name: len(hits) for name, hits in self._columns.items()}

    @property
    def flagged(self) -> Hits[AnyLibrary]:
        """The molecules that match any pattern."""
        return self._hits(self._is_flagged)

    @property
    def clean(self) -> Hits[AnyLibrary]:
        """The molecules that were checked against every pattern, and match none."""
        return self._hits(self._is_checked & ~self._is_flagged)

    @property
    def matrix(self) -> np.ndarray:
        """A Boolean for each position and pattern."""
        matrix = np.zeros((len(self._is_checked), len(self)), bool, order="F")
        for column, hits in enumerate(self._columns.values()):
            matrix[hits.positions, column] = True
        return matrix

    def matched(self, position: int) -> list[str]:
        """Return the names of the patterns that the molecule at a position matches."""
        return [self.names[column] for column in self._columns_at(position)]

    def to_frame(self) -> pd.DataFrame:
        """Return the matrix with a column for each name, indexed by id or like ``from_frame``."""
        everything, source = self._hits(np.ones_like(self._is_checked)), self._library._frame
        index = (
            pd.Index(everything.ids, name="id") if source is None else source.index[everything.mask]
        )
        return pd.DataFrame(self.matrix, index=index, columns=self.names)

    def write(
        self,
        path: Output | export.Destination,
        *,
        only_flagged: bool = False,
        format: str | None = None,
        properties: Iterable[str] = (),
    ) -> None:
        """Write the molecules, each with the names that it matched in the field ``matched``."""
        destination = export.destination_of(path, format, properties)
        if (target := destination.target).is_picture:
            target.check_place(self._library._inputs)
            shown = self._shown(display.files.most_drawn(target), destination.properties)
            display.files.write_scan(shown, target, self._library._files)
            return
        records, total = self._annotated(only_flagged), len(self._decided(only_flagged))
        export.write_records(self._library._inputs, records, total, destination)

    def write_table(
        self,
        path: Output,
        *,
        only_flagged: bool = False,
        format: str | None = None,
        properties: Iterable[str] = (),
    ) -> None:
        """Write a row for each molecule, with 0 or 1 for each pattern."""
        destination = export.destination_of(path, format, properties)
        write_rows(destination, self.names, self._rows(only_flagged), self._library._inputs)

    def _annotated(self, only_flagged: bool) -> Iterator[export.Exported]:
        decided = self._decided(only_flagged)
        fields = ([("matched", "; ".join(self.matched(at)))] for at in decided.positions.tolist())
        return zip(decided, fields, strict=True)

    def _rows(self, only_flagged: bool) -> Iterator[Row]:
        def row(position: int, record: Record) -> Row:
            # Where a timeout left a pattern unfinished, a missing hit is not yet a miss.
            cells = list(misses if self._is_checked[position] else doubts)
            for column in self._columns_at(position):
                cells[column] = 1
            return record, cells

        misses: list[int | None] = [0] * len(self)
        doubts = [0 if hits.complete else None for hits in self._columns.values()]
        decided = self._decided(only_flagged)
        return map(row, decided.positions.tolist(), decided)

    def __repr__(self) -> str:
        return (
            f"<ScanTable: {len(self.flagged):,} of "
            f"{progress.counted(len(self._is_checked), 'molecule')} match any of "
            f"{progress.counted(len(self), 'pattern')}{'' if self.complete else ', incomplete'}>"
        )

    def _repr_html_(self) -> str:
        return display.notebook.scan_html(self._shown(display.notebook.SAMPLE))

    def _shown(self, most: int, properties: Iterable[str] = ()) -> display.results.ScanSummary:
        columns = dict(sorted(self._columns.items(), key=lambda item: -len(item[1])))
        patterns = []
        for name, hits in columns.items():
            question = hits._needed_question()
            text = question.description().removeprefix("SMARTS ")
            patterns.append(display.results.PatternCount(name, text, question.query_mol, len(hits)))
        fired = {name: hits for name, hits in columns.items() if len(hits)}
        examples = self._examples(fired, most, properties)
        return display.results.ScanSummary(
            patterns, examples, len(self.flagged), len(self._library), self.complete
        )

    def _examples(
        self, fired: dict[str, Hits[AnyLibrary]], most: int, properties: Iterable[str]
    ) -> list[display.results.Flagged]:
        """Choose a few molecules for each pattern in turn, and then the first of the rest."""
        turns = [hits.positions[n : n + 1] for n in range(_EXAMPLES) for hits in fired.values()]
        wanted = np.concatenate([*turns, self.flagged.positions[:most]]).tolist()
        positions = sorted(list(dict.fromkeys(wanted))[:most])
        shown = Hits(self._library, np.array(positions, np.int64))
        matches: dict[int, dict[str, display.results.Matches]] = {at: {} for at in positions}
        with progress.Bar("Highlighting", len(fired), "patterns") as bar:
            for name, hits in fired.items():
                some = hits & shown
                for at, own in zip(
                    some.positions.tolist(), some.matches(MOST_HIGHLIGHTED), strict=True
                ):
                    matches[at][name] = own
                bar.update()
        records = list(shown)
        notes = captions_of(shown._snapshot, records, properties)
        return list(map(display.results.Flagged, records, shown.mols(), matches.values(), notes))

    @cached_property
    def _is_flagged(self) -> np.ndarray:
        is_flagged = np.zeros_like(self._is_checked)
        for hits in self._columns.values():
            is_flagged[hits.positions] = True
        return is_flagged

    @cached_property
    def _by_position(self) -> tuple[np.ndarray, np.ndarray]:
        """The table's rows as a ragged array of column numbers."""
        positions = np.concatenate([hits.positions for hits in self._columns.values()])
        columns = np.repeat(np.arange(len(self), dtype=np.int32), list(self.counts.values()))
        starts = offsets_of(np.bincount(positions, minlength=len(self._is_checked)))
        return starts, columns[np.argsort(positions, kind="stable")]

    def _columns_at(self, position: int) -> list[int]:
        starts, columns = self._by_position
        position = checked_index(position, len(self._is_checked))
        return columns[starts[position] : starts[position + 1]].tolist()

    def _hits(self, mask: np.ndarray) -> Hits[AnyLibrary]:
        return Hits(self._library, np.flatnonzero(mask), complete=self.complete)

    def _decided(self, only_flagged: bool) -> Hits[AnyLibrary]:
        """Return the molecules about which something is known."""
        return self._hits(self._is_flagged if only_flagged else self._is_flagged | self._is_checked)


def write_rows(
    destination: export.Destination, names: list[str], rows: Iterable[Row], inputs: Iterable[str]
) -> None:
    """Write the rows of a molecule-by-pattern table under its header."""
    properties = Properties(destination.properties)
    header = ["smiles", "id", *(name.strip("`") for name in properties.names), *names]
    table = (
        [smiles_of(record), record.id, *(value for _, value in properties.values(record)), *cells]
        for record, cells in rows
    )
    write_table(destination.target, header, table, inputs=inputs, prints_header=True)
    properties.warn_of_unseen()
