"""Hybridisation: the count of bonds and lone pairs, less a lone pair that is conjugated."""

import numpy as np
from rdkit import Chem

from chemsearch.chem.reader import elements
from chemsearch.chem.reader.elements import OUTER_ELECTRONS, USUAL_VALENCE
from chemsearch.chem.reader.structure import SINGLE, Atom
from chemsearch.chem.reader.valence import pi_electrons
from chemsearch.runtime.compiling import bare_step

_TYPES = Chem.HybridizationType
SP2, SP3 = int(_TYPES.SP2), int(_TYPES.SP3)
_UNSPECIFIED = int(_TYPES.UNSPECIFIED)
_BY_ORBITALS = np.array([_TYPES.S, _TYPES.S, _TYPES.SP, SP2, SP3, _TYPES.SP3D, _TYPES.SP3D2])


@bare_step
def hybridise(atoms: np.ndarray, bonds: np.ndarray) -> None:
    for atom in atoms:
        orbitals = neighbours = atom.degree + atom.hydrogens
        if atom.element != elements.HYDROGEN:
            electrons = OUTER_ELECTRONS[atom.element] - atom.charge
            radicals = atom.radicals if electrons + atom.valence < 8 else 0
            paired = electrons - atom.valence - radicals
            orbitals += radicals + (paired >> 1 if paired >= 0 else -(-paired >> 1))
        atom.hybridisation = _UNSPECIFIED
        if (orbitals == 4) & (neighbours < 4) and _is_conjugated(atom, atoms, bonds):
            atom.hybridisation = SP2
        elif 0 <= orbitals < len(_BY_ORBITALS):
            atom.hybridisation = _BY_ORBITALS[orbitals]


@bare_step
def _is_conjugated(atom: Atom, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    if atom.aromatic:
        return True
    if not _may_conjugate(atom):
        return False
    for slot in range(-1, atom.degree):
        middle = atom if slot < 0 else atoms[atom.neighbours[slot]]
        if _may_conjugate(middle):
            partners = multiple_bonds = 0
            for far in range(middle.degree):
                if _may_conjugate(atoms[middle.neighbours[far]]):
                    partners += 1
                    multiple_bonds += bonds[middle.bonds[far]].order != SINGLE
            if partners > 1 and multiple_bonds:
                return True
    return False


@bare_step
def _may_conjugate(atom: Atom) -> bool:
    """The lone pairs of phosphorus, sulfur and their like do not, but for a terminal one's."""
    if pi_electrons(atom) <= 0 or (not atom.charge and atom.valence > USUAL_VALENCE[atom.element]):
        return False
    outer = OUTER_ELECTRONS[atom.element]
    if atom.element <= elements.NEON or not 5 <= outer <= 6:
        return True
    return outer == 6 and atom.degree + atom.hydrogens < 2
