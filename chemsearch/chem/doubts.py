"""Doubts: what a user should know of a record that was read, but perhaps not as it was meant."""

from collections import defaultdict
from collections.abc import Iterable

from rdkit import Chem

from chemsearch.errors import warn
from chemsearch.formats.record import Record
from chemsearch.formats.text import quoted

DOUBTS = "_chemsearchDoubts"  # a property, so that they come along from another process

_MOST_WITH_IDS = 5


def add_doubt(mol: Chem.Mol, doubt: str) -> None:
    mol.SetProp(DOUBTS, "\n".join(dict.fromkeys([*doubts_of(mol), doubt])))


def doubts_of(mol: Chem.Mol) -> list[str]:
    return mol.GetProp(DOUBTS).split("\n") if mol.HasProp(DOUBTS) else []


def warn_of_doubts(found: Iterable[tuple[Record, str]]) -> None:
    """Raise one warning for all the records of a source that share a doubt."""
    sharing = defaultdict(list)
    for record, doubt in found:
        sharing[record.source, doubt].append(record)
    for (source, doubt), records in sharing.items():
        has_ids = len(records) <= _MOST_WITH_IDS
        named = ", ".join(
            f"{one.number} ({quoted(one.id)})" if has_ids else str(one.number) for one in records
        )
        warn(f"{source}, {'records' if len(records) > 1 else 'record'} {named}: {doubt}")
