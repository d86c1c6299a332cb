"""Records as a pandas frame, with properties, and with fields as numbers where that is asked."""

from collections.abc import Iterable
from numbers import Real

import numpy as np
import pandas as pd

from chemsearch.api.frames import label_of
from chemsearch.api.properties import shown_with
from chemsearch.api.state import LibraryState
from chemsearch.chem.writing import smiles_of
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats import amounts
from chemsearch.formats.fields import OWN_COLUMNS, FieldColumns, field_key
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.text import quoted
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress
from chemsearch.search import values
from chemsearch.search.field_numbers import FieldNumbers
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ID, FieldCheck, ValueName, names_of


def frame_of(
    library: LibraryState,
    selection: Selection,
    properties: Iterable[str],
    numeric: Iterable[str] | bool,
) -> pd.DataFrame:
    """Return the rows that ``from_frame`` was given, or else the records as text, by position."""
    snapshot, given, positions = library._snapshot, library._frame, selection.positions
    names = shown_with(selection, names_of(properties))
    fields = (
        [] if isinstance(numeric, bool) else [n._replace(is_field=True) for n in names_of(numeric)]
    )
    check = FieldCheck([*names, *fields])
    check.look_at(selection)
    check.require_all()
    frame = (
        _tabulated(snapshot, positions)
        if given is None
        else given.take(snapshot.given_rows(positions))
    )
    for name in [*names, *fields]:
        is_there = field_key(name.text) in (field_key(label_of(each)) for each in frame.columns)
        if name.is_field and not is_there:
            frame = with_column(frame, name.text, values.column(selection, name))
    if numeric:
        frame = _with_numbers(frame, selection, None if numeric is True else fields)
    for name in names:
        if not name.is_field and not (name.text == ID and ID in frame.columns):
            column = values.column(selection, name)
            is_whole = name.kind is int and not np.isnan(column).any()
            frame = with_column(frame, name.text, column.astype(np.int64) if is_whole else column)
    return frame


def with_column(frame: pd.DataFrame, name: str, column: np.ndarray | list[str]) -> pd.DataFrame:
    """Add a last column. One that has its name gives way."""
    taken = list(map(label_of, frame.columns))
    if name in taken:
        frame = frame.rename(columns={name: unique_names([*taken, name])[-1]})
    frame.insert(len(taken), name, column)
    return frame


def _with_numbers(
    frame: pd.DataFrame, selection: Selection, fields: list[ValueName] | None
) -> pd.DataFrame:
    """Turn these fields into numbers, or with None all that hold some in one unit."""
    frame, keys = frame.copy(), {field_key(name.text) for name in fields or ()}
    for at, name in enumerate(map(label_of, frame.columns)):
        if frame.dtypes.iloc[at].kind not in "OU" or name in OWN_COLUMNS:
            continue
        cells = frame.iloc[:, at].tolist()
        texts = np.array([cell if isinstance(cell, str) else "" for cell in cells], object)
        given = np.array([cell if isinstance(cell, Real) else np.nan for cell in cells], float)
        distinct = set(texts)
        if fields is None and amounts.are_amounts(distinct, name):
            if any(map(amounts.is_date, distinct)):
                continue
        elif field_key(name) not in keys:
            continue
        try:
            frame.isetitem(at, np.where(texts == "", given, _numbers(selection, name, texts)))
        except ChemsearchError as error:
            if fields is not None:
                raise
            warn(f"{name} stays text: {error}")
    return frame


def _numbers(selection: Selection, name: str, texts: np.ndarray) -> np.ndarray:
    reader = FieldNumbers(ValueName(name, True))
    numbers, units = reader.read(selection, texts)
    reader.require_one_unit(units, "choose one first, with where()")
    if len(lost := texts[np.isnan(numbers) & (texts != "")]):
        warn(f"{name} is NaN for {progress.counted(len(lost), 'text')} such as {quoted(lost[0])}")
    return numbers


def _tabulated(snapshot: Snapshot, positions: np.ndarray) -> pd.DataFrame:
    columns, rows = FieldColumns(), []
    with progress.Bar("Tabulating", len(positions)) as bar:
        for record in snapshot.stream(positions):
            own = [("id", record.id), ("smiles", smiles_of(record))]
            placed = columns.place([field for field in record.fields if field not in own])
            rows.append({0: record.id, 1: own[1][1], **{2 + at: value for at, value in placed}})
            bar.update()
    names = unique_names(["id", "smiles", *columns.names])
    index = pd.Index(positions.copy(), name="position")
    return pd.DataFrame(rows, index=index, columns=range(len(names))).set_axis(names, axis=1)
