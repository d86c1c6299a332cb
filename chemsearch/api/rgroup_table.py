"""The R groups of some hits as a pandas frame, which a notebook draws."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from chemsearch import display
from chemsearch.api import pictures
from chemsearch.api.frames import label_of, texts_of
from chemsearch.api.tabulating import with_column
from chemsearch.formats.fields import OWN_COLUMNS
from chemsearch.search.rgroups import CORE, RGroups, decompose
from chemsearch.search.selection import Selection


class RGroupFrame(pd.DataFrame):
    """Whatever is made from it, such as a slice or a copy, is a plain frame."""

    _draw: Callable[["RGroupFrame"], str | None] | None = None

    def _repr_html_(self) -> str | None:
        return (self._draw and self._draw(self)) or super()._repr_html_()


def table_of(selection: Selection, frame: pd.DataFrame) -> pd.DataFrame:
    groups = decompose(selection)
    pieces = [groups.pieces[position].smiles for position in selection.positions.tolist()]
    for name in *groups.names, CORE:
        frame = with_column(frame, name, [own.get(name, "") for own in pieces])
    table = RGroupFrame(frame)
    table._draw = partial(_drawn, selection, groups, frame.index)
    return table


def _drawn(
    selection: Selection, groups: RGroups, index: pd.Index, table: RGroupFrame
) -> str | None:
    """Return the first rows, with their other cells as they are now, if the rows are the same."""
    if not table.index.equals(index):
        return None
    first, top = (
        selection.take(slice(display.notebook.PAGE)),
        table.head(display.notebook.PAGE).round(3),
    )
    drawn = {*OWN_COLUMNS, *groups.names, CORE}
    others = [at for at, name in enumerate(top.columns) if name not in drawn]
    columns = {label_of(top.columns[at]): texts_of(top.iloc[:, at]) for at in others}
    cells = [[(name, texts[row]) for name, texts in columns.items()] for row in range(first.size)]
    hits = [
        hit._replace(record=hit.record._replace(fields=()))
        for hit in pictures.drawn_hits(first, cells, groups)
    ]
    return display.notebook.rgroups_html(hits, groups.names, selection.size)
