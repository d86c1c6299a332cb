"""Doubts: what a user should know of a record that was read, but perhaps not as it was meant."""

import re
from collections import defaultdict
from collections.abc import Iterable

from rdkit import Chem

from chemsearch.errors import warn
from chemsearch.formats.record import Record
from chemsearch.formats.text import quoted

DOUBTS = "_chemsearchDoubts"  # a property, so that they come along from another process

_MOST_WITH_IDS = 5
_QUOTED = re.compile("'.*'")


def add_doubt(mol: Chem.Mol, doubt: str) -> None:
    mol.SetProp(DOUBTS, "\n".join(dict.fromkeys([*doubts_of(mol), doubt])))


def doubts_of(mol: Chem.Mol) -> list[str]:
    return mol.GetProp(DOUBTS).split("\n") if mol.HasProp(DOUBTS) else []


def warn_of_doubts(found: Iterable[tuple[Record, str]]) -> None:
    """Raise one warning for all the records of a source that share a kind of doubt."""
    sharing: dict[tuple[str, str], dict[Record, str]] = defaultdict(dict)
    for record, doubt in found:
        sharing[record.source, _QUOTED.sub("", doubt)].setdefault(record, doubt)
    for (source, _), doubts in sharing.items():
        has_ids = len(doubts) <= _MOST_WITH_IDS
        named = [
            f"{one.number} ({quoted(one.id)})" if has_ids else str(one.number) for one in doubts
        ]
        first, *others = dict.fromkeys(doubts.values())
        more = ", ".join(_QUOTED.findall("\n".join(others))[:_MOST_WITH_IDS])
        warn(
            f"{source}, {'records' if len(named) > 1 else 'record'} {', '.join(named)}: {first}"
            + (f" (likewise {more})" if more else "")
        )
