"""Hydrogens and radicals from each atom's valence, by the rules of the RDKit Book."""

import numpy as np

from chemsearch.chem.reader import elements
from chemsearch.chem.reader.causes import ACCEPTED, REWRITTEN, VALENCE
from chemsearch.chem.reader.elements import OUTER_ELECTRONS, PERIOD, VALENCES
from chemsearch.chem.reader.structure import DOUBLE, SINGLE, Atom
from chemsearch.runtime.bits import lowest_bit
from chemsearch.runtime.compiling import bare_step

_HIGHEST = 8


@bare_step
def fill_valences(atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Settle the atoms of a Kekule form."""
    for atom in atoms:
        pi_bonds = atom.valence - atom.degree - atom.hydrogens
        if pi_bonds and not atom.charge:
            if atom.element == elements.NITROGEN and atom.valence == 5:
                _separate_charges(atom, atoms, bonds)
            elif atom.element == elements.IODINE or (
                atom.element == elements.PHOSPHORUS and pi_bonds > 1
            ):
                return REWRITTEN
    for atom in atoms:
        if not _fill(atom):
            return VALENCE
    return ACCEPTED


@bare_step
def _separate_charges(nitrogen: Atom, atoms: np.ndarray, bonds: np.ndarray) -> None:
    """Turn the first N=O of a nitro group that is drawn as ``N(=O)=O`` into ``[N+][O-]``."""
    first, count = len(bonds), 0
    for slot in range(nitrogen.degree):
        other = atoms[nitrogen.neighbours[slot]]
        is_oxo = other.element == elements.OXYGEN and other.valence == 2 and not other.charge
        if is_oxo and bonds[nitrogen.bonds[slot]].order == DOUBLE:
            first, count = min(first, nitrogen.bonds[slot]), count + 1
    if count == 2 and not nitrogen.hydrogens:
        bond = bonds[first]
        bond.order = SINGLE
        for end in (atoms[bond.first], atoms[bond.second]):
            end.charge = 1 if end.element == elements.NITROGEN else -1
            end.valence -= 1


@bare_step
def _fill(atom: Atom) -> bool:
    element, charge = atom.element, atom.charge
    if not VALENCES[element]:  # a transition metal takes what it is given
        if not (atom.degree or atom.takes_hydrogens):
            atom.radicals = max(OUTER_ELECTRONS[element] - charge, 0) & 1
        return atom.valence <= _HIGHEST and not atom.hydrogens
    like = element - charge  # an ion has the valences of the element with as many electrons
    if not 0 <= like <= elements.LAST or atom.valence > _HIGHEST:
        return False
    if not PERIOD[like] <= PERIOD[element] <= PERIOD[min(like + 1, elements.LAST)]:
        return False
    allowed = VALENCES[like] if like else 1
    from_here = allowed >> atom.valence
    if not from_here:
        return False
    if atom.takes_hydrogens:
        if charge and atom.hydrogens and atom.valence > lowest_bit(allowed):
            return False  # RDKit forgets such drawn hydrogens
        atom.hydrogens += lowest_bit(from_here)
        atom.valence += lowest_bit(from_here)
        return True
    electrons = OUTER_ELECTRONS[element] - charge
    short_of_shell = (2 if element <= 2 else 8) - electrons - atom.valence
    atom.radicals = max(min(short_of_shell, electrons - atom.valence), 0)
    return electrons >= atom.valence and (short_of_shell >= 0 or (from_here & 1) != 0)


@bare_step
def pi_electrons(atom: Atom) -> int:
    """Return how many electrons an atom has beyond its sigma bonds, or -1 if it cannot be flat."""
    usual, neighbours = elements.USUAL_VALENCE[atom.element], atom.degree + atom.hydrogens
    if (usual <= 1) | (neighbours > 3):
        return -1
    unshared = max(OUTER_ELECTRONS[atom.element] - usual - atom.charge, 0)
    return usual - neighbours + unshared - atom.radicals
