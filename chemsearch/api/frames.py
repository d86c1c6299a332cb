"""pandas frames to libraries, and records back to frames."""

from collections.abc import Hashable, Iterator
from itertools import repeat

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_integer_dtype, is_scalar
from rdkit import Chem

from chemsearch.api.state import LibraryState
from chemsearch.chem.parsing import encodable
from chemsearch.chem.writing import smiles_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.languages import SMILES, VAGUE, is_molfile
from chemsearch.formats.names import id_columns
from chemsearch.formats.record import Notation, Record
from chemsearch.formats.table_writers import unique_names
from chemsearch.index.shard import ROWS_PER_STEP
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.building import shards_of_records
from chemsearch.ingest.given_mols import shards_of_mols
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import progress

MISSING = "the value is missing"

_SAMPLE = 100  # values that are looked at to tell what a column holds
_MOST_NAMED = 12


def snapshot_of(
    frame: pd.DataFrame, column: Hashable, id_column: Hashable, reading: Reading
) -> Snapshot:
    """Index a column. The other columns become each record's fields."""
    if not isinstance(frame, pd.DataFrame):
        hint = "; use its to_frame()" if isinstance(frame, pd.Series) else ""
        raise ChemsearchError(f"expected a pandas DataFrame, not {type(frame).__name__}{hint}")
    place = place_of(frame, column)
    id_place = _id_place(frame, place) if id_column is None else place_of(frame, id_column)
    structures = frame.iloc[:, place]
    records = _records(frame, place, id_place)
    if infer_dtype(structures) == "string" or not any(map(_is_mol, structures)):
        shards = shards_of_records(records, reading, len(frame))
    else:
        listed = list(records)
        mols = list(map(_mol_or_record, structures, listed))
        shards = shards_of_mols(mols, [record.id for record in listed], reading)
    return Snapshot(shards)


def frame_of(library: LibraryState, positions: np.ndarray) -> pd.DataFrame:
    """Return the rows that ``from_frame`` was given, or else the records as text, by position."""
    source = library._frame
    if source is not None:
        return source.take(library._snapshot.given_rows(positions))
    rows = []
    with progress.Bar("Tabulating", len(positions)) as bar:
        for record in library._snapshot.stream(positions):
            own = [("id", record.id), ("smiles", smiles_of(record))]
            names, values = zip(*own, *(f for f in record.fields if f not in own), strict=True)
            rows.append(dict(zip(unique_names(names), values, strict=True)))
            bar.update()
    index = pd.Index(positions.copy(), name="position")
    return pd.DataFrame(rows, index=index, columns=None if rows else ["id", "smiles"])


def place_of(frame: pd.DataFrame, column: object) -> int:
    """Return where the one column of this name stands."""
    places = [n for n, name in enumerate(frame.columns) if _is_named(name, column)]
    if len(places) > 1:
        raise ChemsearchError(f"the frame has {len(places)} columns named {column!r}")
    if not places:
        asked = (
            repr(column) if isinstance(column, Hashable) else f"named by a {type(column).__name__}"
        )
        raise ChemsearchError(f"the frame has no column {asked}; it has {_listed(frame.columns)}")
    return places[0]


def structure_places(frame: pd.DataFrame) -> list[int]:
    """Return the columns with the best claim to hold the structures, by name and by content."""
    ranks = {}
    for place, name in enumerate(frame.columns):
        column, rank = frame.iloc[:, place], SMILES.name_rank(_label(name))
        if rank is not None and rank < VAGUE:
            ranks[place] = rank
        elif column.dtype.kind in "OU" and _holds_structures(column):
            ranks[place] = VAGUE + (rank is None)
    return [place for place, rank in ranks.items() if rank == min(ranks.values())]


def structure_place(frame: pd.DataFrame, column: object = None) -> int:
    """Return where the structures stand: in the column named, or in the only likely one."""
    if column is not None:
        return place_of(frame, column)
    places = structure_places(frame)
    if len(places) == 1:
        return places[0]
    doubt = "more than one column holds" if places else "no column seems to hold"
    names = _listed(frame.columns[places] if places else frame.columns)
    raise ChemsearchError(f"{doubt} structures; choose with column= among {names}")


def is_missing(value: object) -> bool:
    return is_scalar(value) and pd.isna(value)


def _is_mol(value: object) -> bool:
    return isinstance(value, Chem.Mol)


def _is_named(name: object, asked: object) -> bool:
    return isinstance(asked, Hashable) and (name is asked or (name == asked) is True)


def _listed(names: pd.Index) -> str:
    shown = ", ".join(map(repr, names[:_MOST_NAMED].tolist())) or "none"
    return f"{shown}, ..." if len(names) > _MOST_NAMED else shown


def _label(name: object) -> str:
    """Return the name of a row or a column as text, also from a MultiIndex."""
    return " / ".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name)


def _holds_structures(column: pd.Series) -> bool:
    sample = column.dropna().head(_SAMPLE).tolist()
    if any(map(_is_mol, sample)):
        return True
    # Flags and codes such as "N", "F" and "B" are spelled like SMILES too.
    likely = [cell for cell in sample if isinstance(cell, str) and SMILES.is_likely(cell.strip())]
    return 2 * len(likely) > len(sample) and max(map(len, likely)) > 2


def _id_place(frame: pd.DataFrame, structures: int) -> int | None:
    """Return the column of ids, if the index holds mere row numbers and there is such a column."""
    if frame.index.name is not None or not is_integer_dtype(frame.index):
        return None
    names = [_label(name) for name in frame.columns]
    places = id_columns(names, (n for n in range(len(names)) if n != structures))
    return places[0] if places else None


def _records(frame: pd.DataFrame, place: int, id_place: int | None) -> Iterator[Record]:
    others = [n for n in range(frame.shape[1]) if n not in (place, id_place)]
    names = [_label(frame.columns[n]) for n in others]
    for first in range(0, len(frame), ROWS_PER_STEP):
        some = frame.iloc[first : first + ROWS_PER_STEP]
        ids = [_label(label) for label in some.index]
        if id_place is not None:
            given = _texts(some.iloc[:, id_place])
            ids = [id or label for id, label in zip(given, ids, strict=True)]
        cells = zip(*(_texts(some.iloc[:, n]) for n in others), strict=True)
        rows = zip(ids, some.iloc[:, place].tolist(), cells if others else repeat(()), strict=False)
        for number, (id, value, texts) in enumerate(rows, first + 1):
            fields = tuple(field for field in zip(names, texts, strict=False) if field[1])
            text, notation, damage = _structure(value)
            yield Record(id, text, notation, fields, b"", "frame", number, damage)


def _texts(column: pd.Series) -> list[str]:
    """Return cells as text. Missing ones are empty, and so are objects such as fingerprints."""
    is_float = column.dtype.kind == "f"
    # tolist() would widen a float32 0.1 to 0.10000000149011612.
    values = column.astype(str).tolist() if is_float else column.tolist()
    texts = [
        "" if is_absent or not is_scalar(value) else str(value)
        for value, is_absent in zip(values, column.isna().tolist(), strict=True)
    ]
    # One missing value makes pandas hold a column of whole numbers as floats.
    return [text.removesuffix(".0") for text in texts] if is_float else texts


def _structure(value: object) -> tuple[str, Notation, str]:
    """Return a cell's text and notation, and why it holds no structure if it plainly does not."""
    if isinstance(value, str):
        if is_molfile(value):
            return value, "molfile", ""
        return value.strip(), "smiles", "" if value.strip() else MISSING
    if is_missing(value):
        return "", "smiles", MISSING
    return "", "smiles", f"expected SMILES or an RDKit Mol, not {type(value).__name__}"


def _mol_or_record(value: object, record: Record) -> Chem.Mol | Record:
    if not _is_mol(value):
        return record
    mol = Chem.Mol(value)
    mol.SetProp("_Name", encodable(record.id))
    for name, text in record.fields:
        if not name.startswith("_"):  # such names are RDKit's own
            mol.SetProp(encodable(name), encodable(text))
    return mol
