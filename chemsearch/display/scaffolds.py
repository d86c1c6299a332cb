"""Lining analogues up with a molecule that they resemble, but need not contain."""

from collections.abc import Callable

from rdkit import Chem

from chemsearch.chem.parsing import call_rdkit
from chemsearch.display.parts import part_of
from chemsearch.display.tiles import MOST_ATOMS


def scaffold_anchors(mol: Chem.Mol) -> Callable[[Chem.Mol], dict[int, int]]:
    """Return a function that lays a molecule, or else its scaffold or a ring system, on another."""
    parts = call_rdkit(_parts, mol) if mol.GetNumAtoms() <= MOST_ATOMS else []

    def anchor_of(other: Chem.Mol) -> dict[int, int]:
        for part, atoms in parts if other.GetNumHeavyAtoms() <= MOST_ATOMS else ():
            if match := other.GetSubstructMatch(part):
                return dict(zip(atoms, match, strict=True))
        return {}

    return anchor_of


def _parts(mol: Chem.Mol) -> list[tuple[Chem.Mol, list[int]]]:
    """Return ever smaller parts of a molecule, each with its atoms there."""
    kept, sets = {atom.GetIdx() for atom in mol.GetAtoms() if atom.GetAtomicNum() > 1}, []
    while kept not in sets:  # side chains get shorter
        sets.append(kept)
        around = {
            at: [each.GetIdx() for each in mol.GetAtomWithIdx(at).GetNeighbors()] for at in kept
        }
        kept = {at for at in kept if len(kept.intersection(around[at])) > 1}
    systems: list[set[int]] = []
    for ring in map(set, Chem.GetSymmSSSR(Chem.Mol(mol))):
        touching = [system for system in systems if system & ring]
        systems = [*(system for system in systems if not system & ring), ring.union(*touching)]
    sets += sorted(systems, key=len)[-1:]
    return [(part_of(mol, atoms), sorted(atoms)) for atoms in sets if atoms]
