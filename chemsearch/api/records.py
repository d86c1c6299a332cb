"""A record as a library hands it out: one that can also give its molecule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.formats.record import Record
from chemsearch.index.shard import steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from rdkit import Chem

    from chemsearch.chem import parsing
else:  # reading records needs none of RDKit's chemistry
    Chem = LazyModule("rdkit.Chem")
    parsing = LazyModule("chemsearch.chem.parsing")


class MoleculeRecord(Record):
    """One record of a library."""

    _given: bytes | None = None  # the user's own molecule, whose numbering the matches use

    @property
    def mol(self) -> Chem.Mol:
        """A new RDKit molecule, as ``mols()`` gives it: with its coordinates, name and fields."""
        return parsing.mol_of(self) if self._given is None else Chem.Mol(self._given)

    def __repr__(self) -> str:
        return repr(Record(*self))


def records_at(snapshot: Snapshot, positions: np.ndarray) -> Iterator[MoleculeRecord]:
    for some in steps(positions):
        yield from map(with_mol, snapshot.records(some), snapshot.kept_mols(some))


def with_mol(record: Record, given: bytes | None) -> MoleculeRecord:
    found = tuple.__new__(MoleculeRecord, record)
    if given is not None:
        found._given = given
    return found
