"""The libraries of the columns that ``df.chem`` was last asked about, found again by content.

pandas does not tell when a frame changes, and RDKit molecules change in place, so only a
comparison of the values can show that a library is still right.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from rdkit import Chem

from chemsearch.api import frames
from chemsearch.api.library import Library
from chemsearch.api.reading import warn_of_many
from chemsearch.identity.standardising.salt_list import Salts
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import workers
from chemsearch.runtime.locks import ForkSafeLock
from chemsearch.runtime.progress import counted

KEPT = 4

_OPTIONS = Chem.PropertyPickleOptions
_STRUCTURE = _OPTIONS.AtomProps | _OPTIONS.BondProps | _OPTIONS.NoConformers


class _IndexedColumn(NamedTuple):
    content: pd.Series
    library: Library
    unreadable: list[tuple[int, str]]  # the row and the reason; missing values need no warning


_columns: list[_IndexedColumn] = []  # the one used last comes first
_lock = ForkSafeLock()


def library_of(column: pd.Series) -> Library:
    """Return a library of a column's structures, and warn of the unreadable ones."""
    content = _content(column)
    with _lock:
        indexed = next((indexed for indexed in _columns if indexed.content.equals(content)), None)
        indexed = indexed or _index(column, content)
        _columns[:] = [indexed, *(other for other in _columns if other is not indexed)][:KEPT]
    if indexed.unreadable:
        count = len(indexed.unreadable)
        causes = (f"row {column.index[row]}: {reason}" for row, reason in indexed.unreadable)
        warn_of_many(f"{counted(count, 'value')} could not be read:", causes, count)
    return indexed.library


def compounds_in(column: pd.Series, ignore: Iterable[str], salts: Salts) -> np.ndarray:
    """Return for each row the first row that holds its compound, which may be itself."""
    library = library_of(column)
    grouping, given_rows = (
        library.duplicates(ignore=ignore, salts=salts)._grouping,
        library._snapshot.given_rows,
    )
    firsts = np.arange(len(column))
    firsts[given_rows(grouping.position)] = given_rows(grouping.survivor)
    return firsts


def _index(column: pd.Series, content: pd.Series) -> _IndexedColumn:
    frame = column.reset_index(drop=True).to_frame("structure")
    reading = Reading(jobs=workers.job_count(None))
    library = Library(frames.snapshot_of(frame, "structure", None, reading))
    problems = (problem for problem in library.problems if problem.reason != frames.MISSING)
    return _IndexedColumn(
        content, library, [(record.number - 1, reason) for record, reason in problems]
    )


def _content(column: pd.Series) -> pd.Series:
    """Return a copy of the values that no later change can reach."""
    if pd.api.types.infer_dtype(column) == "string":
        return column.reset_index(drop=True).copy()
    return pd.Series([_frozen(value) for value in column.tolist()], dtype=object)


def _frozen(value: object) -> str | bytes | type | None:
    if isinstance(value, Chem.Mol):
        return value.ToBinary(_STRUCTURE)
    if isinstance(value, str):
        return value
    return None if frames.is_missing(value) else type(value)
