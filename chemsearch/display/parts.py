"""Some atoms of a molecule as a molecule of their own, for comparing one shape with another."""

from collections.abc import Collection, Sequence

from rdkit import Chem


def part_of(mol: Chem.Mol, atoms: Collection[int]) -> Chem.Mol:
    """Return a copy without the other atoms. Those that stay keep their order."""
    part = Chem.RWMol(mol)
    part.BeginBatchEdit()
    for atom in set(range(mol.GetNumAtoms())).difference(atoms):
        part.RemoveAtom(atom)
    part.CommitBatchEdit()
    return part.GetMol()


def skeleton_of(mol: Chem.Mol, atoms: Sequence[int], *, all_carbon: bool = False) -> Chem.Mol:
    """Return the elements of some atoms and which are bonded, and nothing else about them."""
    skeleton, place = Chem.RWMol(), {atom: at for at, atom in enumerate(atoms)}
    for atom in atoms:
        bare = Chem.Atom(6 if all_carbon else mol.GetAtomWithIdx(atom).GetAtomicNum())
        bare.SetNoImplicit(True)
        skeleton.AddAtom(bare)
    for bond in mol.GetBonds():
        begin, end = bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()
        if begin in place and end in place:
            skeleton.AddBond(place[begin], place[end], Chem.BondType.SINGLE)
    skeleton.UpdatePropertyCache(strict=False)
    Chem.FastFindRings(skeleton)
    return skeleton
