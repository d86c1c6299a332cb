"""Shards of RDKit molecules that the user already has in memory."""

from collections.abc import Iterable
from itertools import islice
from typing import TypeAlias

from rdkit import Chem

from chemsearch.chem.parsing import RDKIT_ERRORS, mol_of, prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.chem.writing import record_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.runs import ListedRun
from chemsearch.index import pieces
from chemsearch.index.shard import Shard
from chemsearch.ingest import batches, building
from chemsearch.ingest.given_ids import with_ids
from chemsearch.ingest.reading import Reading

Given: TypeAlias = Chem.Mol | Record | None

_EVERYTHING = Chem.PropertyPickleOptions.AllProps | Chem.PropertyPickleOptions.CoordsAsDouble


def shards_of_mols(
    mols: Iterable[Given], ids: Iterable[object] | None, reading: Reading
) -> list[Shard]:
    """Return shards that keep a copy of each molecule, with its coordinates and numbering."""
    if isinstance(mols, str | Chem.Mol) or not isinstance(mols, Iterable):
        raise ChemsearchError(f"expected a list of RDKit molecules, not one {type(mols).__name__}")
    total = len(mols) if isinstance(mols, list | tuple) else None
    numbered = enumerate(with_ids(mols, ids), 1)
    made = map(_piece, iter(lambda: list(islice(numbered, batches.BATCH_ROWS)), []))
    with building.new_bar(total) as bar:
        made_and_told = building.reported(made, reading, bar)
        return building.finish(made_and_told, reading, pieces.Precomputed(keys=False), lambda: None)


def _piece(batch: list[tuple[int, tuple[Given, str | None]]]) -> Shard:
    records: list[Record] = []
    prepared, kept, problems, problem_rows = [], [], [], []
    with our_perception(), quiet():
        for number, (mol, given_id) in batch:
            id = str(number) if given_id is None else given_id
            try:
                if mol is None:
                    raise ChemsearchError("there is no molecule")
                if isinstance(mol, Record):  # from a column that mixes text and molecules
                    mol = mol_of(mol)
                ready = prepare(mol)
                if given_id is None and mol.HasProp("_Name"):
                    id = mol.GetProp("_Name").strip() or id
                if not ready.GetNumAtoms():
                    raise ChemsearchError("the structure has no atoms")
                record, binary = record_of(mol, id, number), mol.ToBinary(_EVERYTHING)
            except (ChemsearchError, *RDKIT_ERRORS) as error:
                empty = Record(id, "", "smiles", (), b"", "molecules", number)
                problems.append(Problem(empty, str(error)))
                problem_rows.append(len(records))
                continue
            prepared.append(ready)
            records.append(record)
            kept.append(binary)
    return pieces.assemble(
        encode(prepared), [ListedRun(records)], problems, problem_rows, kept_mols=kept
    )
