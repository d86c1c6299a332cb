"""A record: one entry of a molecule file, as text, before any chemistry."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Literal, NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats.text import quoted

Notation = Literal["smiles", "molfile", "pdb", "inchi", "mol2", "cdxml", "mrv", "commonchem"]

STANDARD_INPUT = "standard input"  # the source of what comes through a pipe


class Record(NamedTuple):
    """One entry of a source. It keeps its bytes, so it can be written back as it came."""

    id: str
    structure: str  # a SMILES with any CXSMILES extension, a molfile, or other text in the notation
    notation: Notation
    fields: tuple[tuple[str, str], ...]
    raw: bytes  # an SDF record as it came, which holds the structure and fields; else empty
    source: str  # the file's name, as the user gave it, or the label that it was added under
    number: int  # counted from 1 within the source
    damage: str = ""  # why the reader already knows that this record holds no molecule


def records_from_columns(*columns: Iterable[object]) -> Iterator[Record]:
    """Records from one iterable for each of their parts, at a third of the cost of `Record()`."""
    return map(tuple.__new__, repeat(Record), zip(*columns, strict=False))


class Problem(NamedTuple):
    """A record that could not be read, and why."""

    record: Record
    reason: str

    def __str__(self) -> str:
        record = self.record
        # In a spreadsheet the number is not the row's, and the id is what one can search for.
        named = "" if record.id in ("", str(record.number)) else f" (id {quoted(record.id)})"
        return f"{record.source}, record {record.number}: {self.reason}{named}"


class NoMoleculesError(ChemsearchError):
    """A file is sound, but it is not a molecule file. In a folder it is passed over."""

    def __init__(self, message: str, *, is_blank: bool = False) -> None:
        super().__init__(message)
        self.is_blank = is_blank  # it holds nothing at all, not even a header


class NoRecordsError(NoMoleculesError):
    """A file holds what chemsearch writes when there are no records."""
