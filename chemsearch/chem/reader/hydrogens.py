"""Drawn hydrogens become counts on their atoms, unless RDKit would keep them."""

import numpy as np

from chemsearch.chem.reader import causes
from chemsearch.chem.reader.causes import ACCEPTED
from chemsearch.chem.reader.elements import HYDROGEN, USUAL_VALENCE
from chemsearch.chem.reader.structure import DOUBLE, FLAT, NO_PARITY, SINGLE, UNCLEAR, Atom
from chemsearch.runtime.compiling import bare_step

_GONE = -1


@bare_step
def fold_hydrogens(atoms: np.ndarray, bonds: np.ndarray) -> tuple[int, int, int]:
    """Return a cause, and how many atoms and bonds are left. If fewer, they need linking again.

    Isotopes and lone hydrogens stay, and so does one that alone shows an imine's geometry.
    """
    kept = 0
    for atom in atoms:
        atom.number = kept
        if atom.element == HYDROGEN and atom.degree:
            bearer, bond = atoms[atom.neighbours[0]], bonds[atom.bonds[0]]
            is_plain = bond.order == SINGLE and atom.valence == 1 and not atom.charge
            if not is_plain or bearer.element == HYDROGEN or USUAL_VALENCE[bearer.element] < 0:
                return causes.HYDROGEN, 0, 0
            is_sloped = bond.slope != FLAT
            if not (atom.isotope or _may_show_geometry(bearer, is_sloped, atoms, bonds)):
                # RDKit hands a hydrogen's slash on to another bond, where it may mean more.
                if atom.group or is_sloped:
                    return causes.HYDROGEN, 0, 0
                atom.number = _GONE
                continue
        kept += 1
    if kept == len(atoms):
        return ACCEPTED, kept, len(bonds)

    for atom in atoms:
        if atom.number != _GONE:
            _take_in(atom, atoms, bonds)
    kept_bonds = 0
    for number in range(len(bonds)):
        bond = bonds[number]
        bond.first, bond.second = atoms[bond.first].number, atoms[bond.second].number
        if (bond.first != _GONE) & (bond.second != _GONE):
            bonds[kept_bonds] = bond
            kept_bonds += 1
    for index in range(len(atoms)):
        if _GONE != atoms[index].number != index:
            atoms[atoms[index].number] = atoms[index]
    return ACCEPTED, kept, kept_bonds


@bare_step
def _may_show_geometry(bearer: Atom, is_sloped: bool, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    for slot in range(bearer.degree if bearer.degree == 2 else 0):
        bond = bonds[bearer.bonds[slot]]
        if bond.order == DOUBLE:
            return is_sloped or bond.parity > NO_PARITY or atoms[bearer.neighbours[slot]].degree > 3
    return False


@bare_step
def _take_in(atom: Atom, atoms: np.ndarray, bonds: np.ndarray) -> None:
    """Count an atom's hydrogens, and tell its parities as if they were its last neighbours."""
    for slot in range(atom.degree):
        if atoms[atom.neighbours[slot]].number != _GONE:
            continue
        atom.hydrogens += 1
        atom.drawn_hydrogens += 1
        if NO_PARITY < atom.parity < UNCLEAR:
            atom.parity ^= (atom.degree - 1 - slot) & 1
        for other in range(atom.degree):
            bond = bonds[atom.bonds[other]]
            was_first = slot == (1 if other == 0 else 0)
            if bond.order == DOUBLE and was_first and NO_PARITY < bond.parity < UNCLEAR:
                bond.parity ^= 1
