"""The chirality of an allene, which RDKit drops. It is read from the SMILES or the drawing.

The two ends of the axis are then joined directly, which makes it an atropisomer's bond to the rest
of identity.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem.labels import ELEMENT, ORDER_SHIFT, Order
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.walking import walk
from chemsearch.graph.labelled import row_sums

_CARBON = 6
_IMPLICIT = -1  # a hydrogen that is not an atom
_NO_ATOM = -2
_TOKEN = re.compile(r"(\[[^]]*]|Cl|Br|[A-Za-z*])|(%\(\d+\)|%\d\d|\d)|([().])")
_CLOCKWISE = re.compile("@@|@AL2")
_LIFT = {("_MolFileBondStereo", 1): 1, ("_MolFileBondStereo", 6): -1}
_LIFT |= {("_MolFileBondCfg", 1): 1, ("_MolFileBondCfg", 3): -1}
_LEAST_TWIST = 0.05  # as a volume, in cubes of a double bond's length


class Axis(NamedTuple):
    """A run of two, four or more double bonds between carbons."""

    chain: list[int]
    ligands: tuple[list[int], list[int]]  # of its two ends, ascending, any implicit hydrogen last


def may_have_allene(batch: Molecules) -> np.ndarray:
    """Say which molecules have a carbon with double bonds to two others."""
    graphs = batch.graphs
    doubles = np.flatnonzero((graphs.edge_label >> ORDER_SHIFT) == Order.DOUBLE)
    atoms = np.searchsorted(graphs.edge_start, doubles, "right") - 1
    molecule = np.searchsorted(graphs.vertex_start, atoms, "right") - 1
    ends = np.array([atoms, graphs.vertex_start[molecule] + graphs.neighbour[doubles]])
    between_carbons = (ELEMENT.read(graphs.vertex_label[ends]) == _CARBON).all(axis=0)
    is_centre = np.bincount(atoms[between_carbons], minlength=len(graphs.vertex_label)) > 1
    return row_sums(is_centre, graphs.vertex_start) > 0


def with_and_without_chirality(drawn: Chem.Mol, smiles: str | None) -> list[Molecules]:
    """Return a molecule with its allenes' chirality and without, or nothing if it shows none.

    ``drawn`` has all the atoms of the ``smiles``, or else has the coordinates and wedges.
    """
    axes = list(_axes(drawn))
    chiralities = [
        _drawn_chirality(drawn, a) if smiles is None else _written_chirality(smiles, a)
        for a in axes
    ]
    if all(is_clockwise is None for is_clockwise in chiralities):
        return []
    return [_joined(drawn, axes, chiralities), _joined(drawn, axes, [None] * len(axes))]


def _axes(mol: Chem.Mol) -> Iterator[Axis]:
    def doubly_bonded(atom: Chem.Atom) -> list[Chem.Atom]:
        doubles = [b for b in atom.GetBonds() if b.GetBondType() == Chem.BondType.DOUBLE]
        ends = [bond.GetOtherAtom(atom) for bond in doubles]
        return [end for end in ends if end.GetAtomicNum() == atom.GetAtomicNum() == _CARBON]

    def ligands(end: Chem.Atom, inner: int) -> list[int]:
        others = sorted(atom.GetIdx() for atom in end.GetNeighbors() if atom.GetIdx() != inner)
        return others + [_IMPLICIT] * end.GetTotalNumHs()

    for start in mol.GetAtoms():
        chain, end, onward = [start.GetIdx()], start, doubly_bonded(start)
        while len(onward) == 1:
            end = onward[0]
            onward = [atom for atom in doubly_bonded(end) if atom.GetIdx() != chain[-1]]
            chain.append(end.GetIdx())
        if len(chain) % 2 and chain[0] < chain[-1]:
            around = ligands(start, chain[1]), ligands(end, chain[-2])
            is_open = mol.GetBondBetweenAtoms(chain[0], chain[-1]) is None
            if is_open and all(len(two) == 2 and two[0] != _IMPLICIT for two in around):
                yield Axis(chain, around)


def _written_chirality(smiles: str, axis: Axis) -> bool | None:
    """Say whether the ligands run clockwise, seen from the first, as at a tetrahedral centre."""
    atoms, neighbours = _as_written(smiles)
    centre = atoms[axis.chain[len(axis.chain) // 2]]
    if "@" not in centre:
        return None
    is_clockwise = bool(_CLOCKWISE.search(centre))
    for end, (one, other) in zip((axis.chain[0], axis.chain[-1]), axis.ligands, strict=True):
        is_clockwise ^= neighbours[end].index(one) > neighbours[end].index(other)
    return is_clockwise


def _as_written(smiles: str) -> tuple[list[str], list[list[int]]]:
    """Return each atom's text, and its neighbours in the order that gives @ its meaning."""
    atoms: list[str] = []
    neighbours: list[list[int]] = []
    open_rings: dict[int, tuple[int, int]] = {}
    branches, last = [], _NO_ATOM
    for atom, ring, sign in _TOKEN.findall(smiles.split()[0]):
        if atom:
            if last >= 0:
                neighbours[last].append(len(atoms))
            neighbours.append([last, _IMPLICIT])
            last = len(atoms)
            atoms.append(atom)
        elif ring and (number := int(ring.strip("%()"))) in open_rings:
            other, place = open_rings.pop(number)
            neighbours[other][place] = last
            neighbours[last].append(other)
        elif ring:
            open_rings[number] = last, len(neighbours[last])
            neighbours[last].append(last)
        elif sign == "(":
            branches.append(last)
        else:
            last = branches.pop() if sign == ")" else _NO_ATOM
    return atoms, neighbours


def _drawn_chirality(mol: Chem.Mol, axis: Axis) -> bool | None:
    """Return the same from coordinates, which a wedge at an end lifts out of a flat drawing."""
    if not mol.GetNumConformers():
        return None
    points, ends = mol.GetConformer().GetPositions(), (axis.chain[0], axis.chain[-1])
    length = np.linalg.norm(points[axis.chain[1]] - points[ends[0]])

    def bond_vector(end: int, ligand: int) -> np.ndarray:
        if ligand == _IMPLICIT:
            return np.zeros(3)
        bond, lift = mol.GetBondBetweenAtoms(end, ligand), 0
        if bond.GetBeginAtomIdx() == end and not mol.GetConformer().Is3D():
            lift = sum(
                n for (p, v), n in _LIFT.items() if bond.HasProp(p) and bond.GetIntProp(p) == v
            )
        return points[ligand] - points[end] + [0, 0, lift * length]

    near, far = (
        bond_vector(end, a) - bond_vector(end, b)
        for end, (a, b) in zip(ends, axis.ligands, strict=True)
    )
    twist = np.linalg.det([near, points[ends[1]] - points[ends[0]], far])
    return bool(twist > 0) if abs(twist) > _LEAST_TWIST * length**3 else None


def _joined(drawn: Chem.Mol, axes: list[Axis], chiralities: list[bool | None]) -> Molecules:
    mol = Chem.RWMol(drawn)
    for (chain, _), is_clockwise in zip(axes, chiralities, strict=True):
        mol.AddBond(chain[0], chain[-1], Chem.BondType.DOUBLE)
        if is_clockwise is not None:
            stereo = (
                Chem.BondStereo.STEREOATROPCW if is_clockwise else Chem.BondStereo.STEREOATROPCCW
            )
            mol.GetBondBetweenAtoms(chain[0], chain[-1]).SetStereo(stereo)
        for end in map(mol.GetAtomWithIdx, (chain[0], chain[-1])):
            end.SetNumExplicitHs(drawn.GetAtomWithIdx(end.GetIdx()).GetTotalNumHs())
            end.SetNoImplicit(True)
            end.SetNumRadicalElectrons(len(chain))  # tells the axis from a real double bond
    for inner in sorted((atom for chain, _ in axes for atom in chain[1:-1]), reverse=True):
        mol.RemoveAtom(inner)
    mol.UpdatePropertyCache(strict=False)
    Chem.FastFindRings(mol)
    return walk(mol)
