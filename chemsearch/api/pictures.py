"""Selected records as the plain data that ``display`` draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chemsearch import display
from chemsearch.api import properties
from chemsearch.chem.parsing import prepare
from chemsearch.formats.fields import SOURCE, Fields
from chemsearch.formats.limits import SHEET_PICTURES
from chemsearch.formats.table_writers import Pictures
from chemsearch.runtime import progress
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ValueName, name_of

if TYPE_CHECKING:
    from chemsearch.search import rgroups
else:
    rgroups = LazyModule("chemsearch.search.rgroups")

MOST_HIGHLIGHTED = 32  # matches in one molecule


def rgroups_of(selection: Selection) -> rgroups.RGroups | None:
    """Return the R groups of a search that asked for them."""
    is_asked = selection.question is not None and selection.question.wants_rgroups
    return rgroups.decompose(selection) if is_asked else None


def captions_of(selection: Selection, names: Sequence[ValueName]) -> list[Fields]:
    """Return what stands under each molecule besides its id. Of several sources, its own does."""
    short, source = display.source_names.shortened(selection.snapshot.sources()), name_of(SOURCE)
    names = properties.shown_with(selection, names)
    names += [source] if len(short) > 1 and source not in names else []
    return [
        [
            *added,
            *(
                (name, short.get(value, value) if name == SOURCE else value)
                for name, value in named
            ),
        ]
        for _, added, named in properties.with_values(selection, names)
    ]


def subject_of(selection: Selection, groups: rgroups.RGroups | None) -> display.results.Subject:
    query = selection.question and selection.question.query_mol
    resembled = selection.resembled() if selection.resembled else None
    return display.results.Subject(query, resembled, None if groups is None else groups.names)


def drawn_hits(
    selection: Selection, captions: Sequence[Fields], groups: rgroups.RGroups | None
) -> list[display.results.Hit]:
    """Return each record with its molecule, and its matches or else its R groups."""
    snapshot, positions, question = selection.snapshot, selection.positions, selection.question
    mols, matches = snapshot.originals(positions), list[display.results.Matches]()
    pieces: list[rgroups.Pieces | None] = [None] * selection.size
    if groups is not None:
        mols, pieces = list(map(prepare, mols)), [groups.pieces[at] for at in positions.tolist()]
    elif question is not None:
        matches = question.matches(snapshot, positions, MOST_HIGHLIGHTED)
    matches = matches or [[] for _ in mols]
    return list(map(display.results.Hit, selection.records(), mols, matches, captions, pieces))


class SheetPictures:
    """Gathers the first rows of a sheet as they go by, and draws them when it is called."""

    def __init__(self) -> None:
        self._hits: list[display.results.Hit] = []
        self._subject: display.results.Subject | None = None
        self._rows = 0

    def add(self, selection: Selection, groups: rgroups.RGroups | None = None) -> None:
        first = selection.take(slice(SHEET_PICTURES - len(self._hits)))
        self._hits += drawn_hits(first, [()] * first.size, groups)
        self._subject = subject_of(selection, groups)
        self._rows += selection.size

    def __call__(self) -> list[Pictures]:
        if self._rows > len(self._hits):
            progress.note(f"Only the first {len(self._hits):,} rows of the sheet have a picture.")
        return (
            [] if self._subject is None else display.sheets.pictures_of(self._hits, self._subject)
        )
