"""Structures that the user gives as Python values: in a list, or in the cells of a frame."""

from collections.abc import Iterable, Iterator, Sized

from chemsearch.errors import ChemsearchError
from chemsearch.formats.languages import is_inchi, is_molfile
from chemsearch.formats.record import Notation, Record
from chemsearch.index.shard import Shard
from chemsearch.ingest.building import shards_of_records
from chemsearch.ingest.given_ids import is_missing, with_ids
from chemsearch.ingest.reading import Reading

MISSING = "the value is missing"


def shards_of_texts(
    texts: Iterable[object], ids: Iterable[object] | None, reading: Reading
) -> list[Shard]:
    if isinstance(texts, str) or hasattr(texts, "columns") or not isinstance(texts, Iterable):
        raise ChemsearchError(f"expected a list of SMILES, not one {type(texts).__name__}")
    total = len(texts) if isinstance(texts, Sized) else None
    return shards_of_records(_records(texts, ids), reading, total)


def _records(texts: Iterable[object], ids: Iterable[object] | None) -> Iterator[Record]:
    for number, (value, id) in enumerate(with_ids(texts, ids), 1):
        text, notation, damage = structure_of(value, "SMILES")
        name = str(number) if id is None else id
        yield Record(name, text, notation, (), b"", "smiles", number, damage)


def structure_of(value: object, expected: str) -> tuple[str, Notation, str]:
    """Return a value's text and notation, and why it holds no structure if it plainly does not."""
    if isinstance(value, str):
        if is_molfile(value):
            return str(value), "molfile", ""
        text = value.strip()
        return text, "inchi" if is_inchi(text) else "smiles", "" if text else MISSING
    if is_missing(value):
        return "", "smiles", MISSING
    return "", "smiles", f"expected {expected}, not {type(value).__name__}"
