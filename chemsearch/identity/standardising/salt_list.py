"""Salt lists: the built-in one, and the user's own."""

from collections.abc import Iterable
from enum import IntEnum
from functools import cache
from os import PathLike
from pathlib import Path

from rdkit import Chem

from chemsearch.chem.parsing import parse, parse_smiles, prepare
from chemsearch.errors import ChemsearchError
from chemsearch.formats.reading import read_records
from chemsearch.formats.record import Problem, Record

BUILT_IN = Path(__file__).with_name("salts.tsv")


class Rank(IntEnum):
    """A listed part is removed if its record has a part of higher rank."""

    WATER = 0
    INORGANIC = 1
    UNLISTED_INORGANIC = 2
    SOLVENT = 3
    ACID = 4
    BASE = 5
    COMPOUND = 6  # an acid that may be the compound itself, so that a listed base leaves it
    UNLISTED = 7


KINDS = {rank.name.lower(): rank for rank in Rank if not rank.name.startswith("UNLISTED")}

Salts = str | PathLike | Iterable[str | Chem.Mol] | None  # a molecule file, or the structures
SaltList = tuple[tuple[str, Rank], ...]  # the SMILES and the rank of each one-part entry


@cache
def built_in_salt_list() -> SaltList:
    """Return the list that is used unless the user brings one."""
    return read_salt_list(BUILT_IN)


def read_salt_list(salts: Salts) -> SaltList:
    """Read a salt list. One bad entry is an error: skipping it would change the answer."""
    if isinstance(salts, str | PathLike):
        entries = [_entry_of_record(record) for record in read_records([salts])]
    elif isinstance(salts, Iterable):
        entries = [(_mol_of_item(item), None) for item in salts]
    else:
        raise ChemsearchError(f"salts takes a file name or a list of SMILES, not {salts!r}")
    if not entries:
        raise ChemsearchError("the salt list is empty")
    return tuple(
        (Chem.MolToSmiles(part), _rank_by_structure(part) if rank is None else rank)
        for mol, rank in entries
        for part in Chem.GetMolFrags(mol, asMols=True)
    )


def _entry_of_record(record: Record) -> tuple[Chem.Mol, Rank | None]:
    kinds = [value.strip() for name, value in record.fields if name.strip().lower() == "kind"]
    try:
        mol = parse(record)
        if kinds and kinds[0] and kinds[0].lower() not in KINDS:
            raise ChemsearchError(f"the kind {kinds[0]!r} is not one of {', '.join(KINDS)}")
    except ChemsearchError as error:
        raise ChemsearchError(f"salt list {Problem(record, str(error))}") from None
    return mol, KINDS.get(kinds[0].lower()) if kinds else None


def _mol_of_item(item: str | Chem.Mol) -> Chem.Mol:
    try:
        return parse_smiles(item) if isinstance(item, str) else prepare(item)
    except ChemsearchError as error:
        raise ChemsearchError(f"salt list entry {item!r}: {error}") from None


def _rank_by_structure(part: Chem.Mol) -> Rank:
    heavy = [atom.GetSymbol() for atom in part.GetAtoms() if atom.GetSymbol() != "H"]
    if heavy == ["O"]:
        return Rank.WATER
    return Rank.ACID if "C" in heavy else Rank.INORGANIC
