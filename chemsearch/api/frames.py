"""pandas frames to libraries."""

from collections.abc import Hashable, Iterator
from itertools import repeat

import pandas as pd
from pandas.api.types import infer_dtype, is_integer_dtype, is_scalar
from rdkit import Chem

from chemsearch.chem.parsing import encodable
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.id_columns import choose_ids
from chemsearch.formats.languages import SMILES, VAGUE, is_inchi
from chemsearch.formats.layout import SAMPLE_ROWS
from chemsearch.formats.names import Column, id_rank
from chemsearch.formats.record import Record
from chemsearch.formats.structure_columns import is_part, with_stereo
from chemsearch.index.shard import ROWS_PER_STEP
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.building import shards_of_records
from chemsearch.ingest.given_ids import id_texts
from chemsearch.ingest.given_mols import shards_of_mols
from chemsearch.ingest.given_texts import structure_of
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import progress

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
    return _structure_choice(frame)[0]


def structure_place(frame: pd.DataFrame, column: object = None) -> int:
    """Return where the structures stand: in the column named, or in the only likely one."""
    if column is not None:
        return place_of(frame, column)
    places, passed_over = _structure_choice(frame)
    if len(places) == 1:
        if passed_over:
            taken, others = frame.columns[places[0]], _listed(frame.columns[passed_over])
            gaps = int(frame.iloc[:, places[0]].isna().sum())
            lacking = f", which is empty in {progress.counted(gaps, 'row')}" if gaps else ""
            warn(f"read structures from {taken!r}{lacking}, not from {others}; column= chooses")
        return places[0]
    doubt = "more than one column holds" if places else "no column seems to hold"
    names = _listed(frame.columns[places] if places else frame.columns)
    raise ChemsearchError(f"{doubt} structures; choose with column= among {names}")


def _structure_choice(frame: pd.DataFrame) -> tuple[list[int], list[int]]:
    """Return the best columns, and those with other structures that were passed over."""
    named, claims = {}, {}
    for place, name in enumerate(frame.columns):
        column, rank = frame.iloc[:, place], SMILES.name_rank(label_of(name))
        if rank is not None:
            named[place] = rank
        if rank is not None and rank < VAGUE:
            claims[place] = rank
        elif column.dtype.kind in "OU" and _holds_structures(column):
            claims[place] = VAGUE + (rank is None)
    if len(claims) < 2:
        return list(claims), []
    top = frame.head(_SAMPLE)
    columns = [
        Column(label_of(name), list(map(_spelled, top.iloc[:, place])) if place in claims else [])
        for place, name in enumerate(frame.columns)
    ]
    filled = [at for at in claims if any(map(SMILES.is_likely, columns[at].cells))]
    inchis = [at for at in filled if any(map(is_inchi, columns[at].cells))]
    parts = [at for at in filled if any(is_part(columns, at, other, named) for other in filled)]
    wholes = [at for at in claims if at not in parts]
    wholes = [at for at in wholes if at not in inchis] or wholes
    best = [at for at in wholes if claims[at] == min(claims[other] for other in wholes)]
    # A column with gaps would lose molecules, whatever stereo it has.
    gaps = min(int(frame.iloc[:, at].isna().sum()) for at in best)
    spellings = [
        at for at in wholes if claims[at] < VAGUE and frame.iloc[:, at].isna().sum() <= gaps
    ]
    best = with_stereo(columns, best, spellings, is_whole=len(frame) <= _SAMPLE).columns
    is_text = [at for at in filled if not any(map(_is_mol, top.iloc[:, at])) or at in parts]
    return best, [
        at for at in is_text if at not in inchis and columns[at].cells != columns[best[0]].cells
    ]


def _spelled(value: object) -> str:
    """Return a cell as text that shows how large its molecule is."""
    if isinstance(value, Chem.Mol):
        return "C" * value.GetNumHeavyAtoms()
    return value.strip() if isinstance(value, str) else ""


def is_missing(value: object) -> bool:
    return is_scalar(value) and pd.isna(value)


def _is_mol(value: object) -> bool:
    return isinstance(value, Chem.Mol)


def _is_named(name: object, asked: object) -> bool:
    return isinstance(asked, Hashable) and (name is asked or (name == asked) is True)


def _listed(names: pd.Index) -> str:
    shown = ", ".join(map(repr, names[:_MOST_NAMED].tolist())) or "none"
    return f"{shown}, ..." if len(names) > _MOST_NAMED else shown


def label_of(name: object) -> str:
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
    top, names = frame.head(SAMPLE_ROWS), list(map(label_of, frame.columns))
    among = [at for at, name in enumerate(names) if at != structures and id_rank(name) is not None]
    columns = [
        Column(name, texts_of(top.iloc[:, at]) if at in among else [])
        for at, name in enumerate(names)
    ]
    compounds = [v if isinstance(v, str) else id(v) for v in top.iloc[:, structures].tolist()]
    place, remark = choose_ids(columns, among, compounds, by_content=False)
    if remark:
        warn(f"{remark}; id_column= chooses")
    return place


def _records(frame: pd.DataFrame, place: int, id_place: int | None) -> Iterator[Record]:
    others = [n for n in range(frame.shape[1]) if n not in (place, id_place)]
    names = [label_of(frame.columns[n]) for n in others]
    given = (label_of(label) if isinstance(label, tuple) else label for label in frame.index)
    labels = [text or str(number) for number, text in enumerate(id_texts(given), 1)]
    for first in range(0, len(frame), ROWS_PER_STEP):
        some = frame.iloc[first : first + ROWS_PER_STEP]
        ids = labels[first : first + ROWS_PER_STEP]
        if id_place is not None:
            column = some.iloc[:, id_place]
            own = id_texts(column.tolist()) if column.dtype == object else texts_of(column)
            ids = [id or label for id, label in zip(own, ids, strict=True)]
        cells = zip(*(texts_of(some.iloc[:, n]) for n in others), strict=True)
        rows = zip(ids, some.iloc[:, place].tolist(), cells if others else repeat(()), strict=False)
        for number, (id, value, texts) in enumerate(rows, first + 1):
            fields = tuple(field for field in zip(names, texts, strict=False) if field[1])
            text, notation, damage = structure_of(value, "SMILES or an RDKit Mol")
            yield Record(id, text, notation, fields, b"", "frame", number, damage)


def texts_of(column: pd.Series) -> list[str]:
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


def _mol_or_record(value: object, record: Record) -> Chem.Mol | Record:
    if not _is_mol(value):
        return record
    mol = Chem.Mol(value)
    mol.SetProp("_Name", encodable(record.id))
    for name, text in record.fields:
        if not name.startswith("_"):  # such names are RDKit's own
            mol.SetProp(encodable(name), encodable(text))
    return mol
