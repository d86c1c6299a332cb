"""The answer to a scan: which molecules match which patterns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, Generic

import numpy as np

from chemsearch import display
from chemsearch.api import export, pictures, properties
from chemsearch.api.hits import Hits, UnknownIdError, checked_index
from chemsearch.api.state import AnyLibrary
from chemsearch.chem.writing import smiles_of
from chemsearch.formats.fields import OWN_COLUMNS, Fields
from chemsearch.formats.targets import Output
from chemsearch.formats.writing import write_table
from chemsearch.graph.labelled import offsets_of
from chemsearch.runtime import progress
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.question import Question
from chemsearch.search.selection import Annotation, Selection
from chemsearch.search.value_names import ValueName

if TYPE_CHECKING:
    import pandas as pd
else:
    pd = LazyModule("pandas")

MATCHED = "matched"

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
        decided = export.chooser_for(destination).choose(self._annotated(only_flagged))
        if destination.target.is_picture:
            self._draw(decided, destination)
        else:
            export.write_selections(self._library._inputs, [decided], decided.size, destination)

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
        decided = export.chooser_for(destination).choose(self._annotated(only_flagged))
        write_rows(destination, self.names, [(self, decided)], self._library._inputs)

    def _annotated(self, only_flagged: bool) -> Selection:
        """Return the molecules about which something is known, with the names that they match."""

        def fields_of(some: Selection) -> Iterator[Fields]:
            return ([(MATCHED, "; ".join(self.matched(at)))] for at in some.positions.tolist())

        is_decided = self._is_flagged if only_flagged else self._is_flagged | self._is_checked
        fired = [
            hits._needed_question().patterns[0] for hits in self._columns.values() if len(hits)
        ]
        selection = self._hits(is_decided)._selection._replace(question=Question(fired))
        return selection.annotated(Annotation((MATCHED,), fields_of))

    def _cells(self, positions: np.ndarray) -> Iterator[list[int | None]]:
        misses: list[int | None] = [0] * len(self)
        # Where a timeout left a pattern unfinished, a missing hit is not yet a miss.
        doubts = [0 if hits.complete else None for hits in self._columns.values()]
        for position in positions.tolist():
            cells = list(misses if self._is_checked[position] else doubts)
            for column in self._columns_at(position):
                cells[column] = 1
            yield cells

    def _counts_among(self, selection: Selection) -> dict[str, int]:
        is_among = np.zeros_like(self._is_checked)
        is_among[selection.positions] = True
        return {name: int(is_among[hits.positions].sum()) for name, hits in self._columns.items()}

    def _draw(self, chosen: Selection, destination: export.Destination, words: str = "") -> None:
        """Draw the table. With ``words`` that say how they were chosen, only of those molecules."""
        (target := destination.target).check_place(self._library._inputs)
        shown = self._shown(
            display.files.most_drawn(target), destination.properties, chosen if words else None
        )
        display.files.write_scan(shown._replace(chosen_by=words), target, self._library._files)

    def __repr__(self) -> str:
        return (
            f"<ScanTable: {len(self.flagged):,} of "
            f"{progress.counted(len(self._is_checked), 'molecule')} match any of "
            f"{progress.counted(len(self), 'pattern')}{'' if self.complete else ', incomplete'}>"
        )

    def _repr_html_(self) -> str:
        return display.notebook.scan_html(self._shown(display.notebook.SAMPLE))

    def _shown(
        self, most: int, names: Sequence[ValueName] = (), chosen: Selection | None = None
    ) -> display.results.ScanSummary:
        among = self._hits(np.ones_like(self._is_checked))
        if chosen is not None:
            among = Hits(self._library, chosen.positions)
        found = {
            name: hits if chosen is None else hits & among for name, hits in self._columns.items()
        }
        columns = dict(sorted(found.items(), key=lambda item: -len(item[1])))
        patterns = []
        for name, hits in columns.items():
            question = hits._needed_question()
            text = question.description().removeprefix("SMARTS ")
            patterns.append(display.results.PatternCount(name, text, question.query_mol, len(hits)))
        fired = {name: hits for name, hits in columns.items() if len(hits)}
        flagged = among.positions[self._is_flagged[among.positions]]
        examples = self._examples(fired, flagged, most, names)
        return display.results.ScanSummary(
            patterns, examples, len(flagged), len(among), self.complete
        )

    def _examples(
        self,
        fired: dict[str, Hits[AnyLibrary]],
        flagged: np.ndarray,
        most: int,
        names: Sequence[ValueName],
    ) -> list[display.results.Flagged]:
        """Choose a few molecules for each pattern in turn, and then the first of the rest."""
        turns = [hits.positions[n : n + 1] for n in range(_EXAMPLES) for hits in fired.values()]
        wanted = list(dict.fromkeys(np.concatenate([*turns, flagged[:most]]).tolist()))[:most]
        shown = Hits(self._library, flagged[np.isin(flagged, wanted)])
        positions = shown.positions.tolist()
        matches: dict[int, dict[str, display.results.Matches]] = {at: {} for at in positions}
        with progress.Bar("Highlighting", len(fired), "patterns") as bar:
            for name, hits in fired.items():
                some = hits & shown
                for at, own in zip(
                    some.positions.tolist(), some.matches(pictures.MOST_HIGHLIGHTED), strict=True
                ):
                    matches[at][name] = own
                bar.update()
        records = list(shown)
        notes = pictures.captions_of(shown._selection, names)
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


def write_rows(
    destination: export.Destination,
    patterns: list[str],
    parts: Iterable[tuple[ScanTable, Selection]],
    inputs: Iterable[str],
) -> None:
    """Write the rows of a molecule-by-pattern table under its header."""
    target, names, sheet = destination.target, destination.properties, pictures.SheetPictures()

    def rows() -> Iterator[list[object]]:
        for table, selection in parts:
            if target.is_sheet:
                sheet.add(selection)
            known = properties.with_values(selection, names, destination.jobs)
            for (record, _, named), cells in zip(
                known, table._cells(selection.positions), strict=True
            ):
                yield [smiles_of(record), record.id, *(value for _, value in named), *cells]

    header, rest = [*OWN_COLUMNS, *(name.text for name in names), *patterns], rows()
    # Asking for the first one reads the start of the sources before a header is printed.
    every = chain(list(islice(rest, 1)), rest)
    write_table(target, header, every, inputs=inputs, prints_header=True, draw=sheet)
