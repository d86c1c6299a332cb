"""The value of a name for each of some records: a property, a field, the id or the source."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.formats.fields import SOURCE, Fields, field_key, values_of
from chemsearch.formats.figures import Figure
from chemsearch.formats.record import STANDARD_INPUT, Record
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress, workers
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ID, KINDS, SIMILARITY, ValueName

if TYPE_CHECKING:
    from chemsearch.properties import by_rdkit, descriptors
    from chemsearch.search import neighbours
else:  # fields need no kernel
    by_rdkit = LazyModule("chemsearch.properties.by_rdkit")
    descriptors = LazyModule("chemsearch.properties.descriptors")
    neighbours = LazyModule("chemsearch.search.neighbours")

_DECIMALS = 9  # beyond these a sum hangs on the order of the atoms, and isomers would not tie
_SHOWN_DECIMALS = {"exact_mass": 4, SIMILARITY: 3}
_RECORDS_PER_TASK, _PROCESSES_FROM = 256, 4096  # for RDKit


def column(selection: Selection, name: ValueName, jobs: int | None = 1) -> np.ndarray:
    """Return floats, with NaN where there is none; or text, which may be empty."""
    name = name.within(selection)
    if not selection.size:
        return np.empty(0, float if name.kind in (int, float) else object)
    if name.is_field or name.text == SOURCE:
        return _read(selection, name)
    if name.text == ID:
        return np.array(selection.snapshot.ids(selection.positions), object)
    if name.text != SIMILARITY:
        return _computed(selection.snapshot, selection.positions, name, jobs)
    if selection.scores is not None:
        return selection.scores
    assert selection.question is not None
    mols = selection.question.whole_molecules()
    return neighbours.highest_scores(selection.snapshot, selection.positions, mols)


def cells(
    selection: Selection, name: ValueName, records: list[Record], jobs: int | None = 1
) -> list[str]:
    """Return the values as they are written, given the records that have been read for that."""
    name = name.within(selection)
    if name.is_field or name.text == SOURCE:
        return _texts(selection, name, records)
    values = column(selection, name, jobs).tolist()
    if name.kind is str:
        return values
    decimals = 0 if name.kind is int else _SHOWN_DECIMALS.get(name.text, 2)
    return [Figure.of(value, decimals) for value in values]


def cost(name: ValueName) -> int:
    """Rank names by how long their values take."""
    if name.is_field or name.text == SOURCE:
        return 1
    return 0 if name.text in (ID, SIMILARITY) or descriptors.is_compiled(name.text) else 2


def text_of(fields: Fields, name: str) -> str:
    """Return a field's first value. Of one that a command appends to an SDF, the last is newest."""
    texts = list(filter(str.strip, values_of(fields, name))) or [""]
    return texts[-1 if name in KINDS else 0]


def in_library_order(selection: Selection) -> Iterator[tuple[np.ndarray, Selection]]:
    """Yield its records in steps that unpack each stored block once, and where they stand in it."""
    order, done = np.argsort(selection.positions, kind="stable"), 0
    for some in selection.take(order).steps():
        yield order[done : done + some.size], some
        done += some.size


def is_added(selection: Selection, name: str) -> bool:
    return field_key(name) in map(field_key, selection.added_names)


def _read(selection: Selection, name: ValueName) -> np.ndarray:
    if not name.is_field:
        runs = selection.snapshot.source_runs()
        if STANDARD_INPUT not in runs.names:
            return np.array(runs.at(selection.positions), object)
    texts, needs_records = np.empty(selection.size, object), not is_added(selection, name.text)
    for places, some in in_library_order(selection):
        texts[places] = _texts(some, name, some.records() if needs_records else [])
    return texts


def _texts(selection: Selection, name: ValueName, records: list[Record]) -> list[str]:
    if not name.is_field:
        return list(map(_source_of, records))
    if is_added(selection, name.text):
        return [text_of(fields, name.text) for fields in selection.added()]
    return [text_of(record.fields, name.text) for record in records]


def _source_of(record: Record) -> str:
    """A pipe has no name, so there the source that an earlier command wrote still holds."""
    written = dict(record.fields).get(SOURCE) if record.source == STANDARD_INPUT else None
    return written or record.source


def _computed(
    snapshot: Snapshot, positions: np.ndarray, name: ValueName, jobs: int | None
) -> np.ndarray:
    is_text = name.kind is str
    values = np.full(len(positions), "" if is_text else np.nan, object if is_text else float)
    left = np.arange(len(positions))
    if descriptors.is_compiled(name.text):
        for _, shard, rows, where in snapshot.split(positions):
            values[where] = shard.properties.values(name.text, rows)
        left = left[:0] if is_text else np.flatnonzero(np.isnan(values))
    if len(left):
        left = left[np.argsort(positions[left], kind="stable")]
        for at, value in zip(left, _by_rdkit(snapshot, positions[left], name, jobs), strict=True):
            if value is not None:
                values[at] = value
    return values if is_text or name.text == "fsp3" else np.round(values, _DECIMALS) + 0.0


def _by_rdkit(
    snapshot: Snapshot, positions: np.ndarray, name: ValueName, jobs: int | None
) -> Iterator[float | str | None]:
    starts = range(0, len(positions), _RECORDS_PER_TASK)
    tasks = (snapshot.records(positions[at : at + _RECORDS_PER_TASK]) for at in starts)
    calculate = partial(by_rdkit.values_of, name.text)
    done = workers.ordered_map(
        calculate, tasks, jobs=jobs if len(positions) >= _PROCESSES_FROM else 1
    )
    with closing(done), progress.Bar(f"Calculating {name.text}", len(positions)) as bar:
        for some in done:
            yield from some
            bar.update(len(some))
