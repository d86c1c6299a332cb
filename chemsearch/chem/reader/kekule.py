"""A Kekule form for the bonds that were written as aromatic.

RDKit does not take a writer's word for aromaticity. It finds a Kekule form, and perceives anew.
"""

import numpy as np

from chemsearch.chem.reader import elements
from chemsearch.chem.reader.causes import ACCEPTED, KEKULE
from chemsearch.chem.reader.structure import AROMATIC, DOUBLE, SINGLE, Atom, Bond
from chemsearch.runtime.compiling import bare_step

_NO, _WAITING, _PAIRED = range(3)  # an atom's ``needs_double``
_ATTEMPTS = 8


@bare_step
def kekulise(atoms: np.ndarray, bonds: np.ndarray, stack: np.ndarray) -> int:
    """Make each aromatic bond single or double, and leave no atom marked as aromatic."""
    for bond in bonds:
        if bond.order == AROMATIC:
            is_between_aromatic = atoms[bond.first].aromatic & atoms[bond.second].aromatic
            if not is_between_aromatic or (bond.is_open and not bond.rings):
                return KEKULE
            bond.order, bond.is_open = SINGLE, bond.rings != 0
    is_aromatic = False
    for atom in atoms:
        atom.needs_double = _NO
        if atom.aromatic:
            missing = _missing_valence(atom, bonds)
            if missing < 0:
                return KEKULE
            atom.needs_double = _WAITING if missing else _NO
            atom.valence += missing
            atom.aromatic, is_aromatic = 0, True
    if not is_aromatic:
        return ACCEPTED
    for attempt in range(_ATTEMPTS):
        if _pair_up(atoms, bonds, stack, attempt):
            return ACCEPTED
        for bond in bonds:
            bond.order = SINGLE if bond.is_open else bond.order
    return KEKULE


@bare_step
def _pair_up(atoms: np.ndarray, bonds: np.ndarray, stack: np.ndarray, choices: int) -> bool:
    """Give each atom that needs one a double bond. One with a single partner left goes first.

    When there is no such atom, the next bit of ``choices`` picks a partner. Most picks work out.
    """
    waiting = 0
    for index in range(len(atoms)):
        if atoms[index].needs_double:
            atoms[index].needs_double, stack[waiting] = _WAITING, index
            waiting += 1
    tried = 0
    while tried < len(atoms):
        is_guess = waiting == 0
        if is_guess:
            atom = atoms[tried]
            tried += 1
        else:
            waiting -= 1
            atom = atoms[stack[waiting]]
        if atom.needs_double != _WAITING:
            continue
        partners = chosen = 0
        for slot in range(atom.degree):
            is_waiting = atoms[atom.neighbours[slot]].needs_double == _WAITING
            if is_waiting & bonds[atom.bonds[slot]].is_open:
                chosen = slot if partners == 0 or choices & 1 else chosen
                partners += 1
        if partners == 0:
            return False
        if partners == 1 or is_guess:
            choices >>= is_guess
            bonds[atom.bonds[chosen]].order = DOUBLE
            partner = atoms[atom.neighbours[chosen]]
            atom.needs_double = partner.needs_double = _PAIRED
            for end in (atom, partner):
                for slot in range(end.degree):
                    stack[waiting] = end.neighbours[slot]
                    waiting += atoms[end.neighbours[slot]].needs_double == _WAITING
    return True


@bare_step
def _missing_valence(atom: Atom, bonds: np.ndarray) -> int:
    """Return 1 if an aromatic atom needs a double bond, 0 if it does not, and -1 if it is odd."""
    open_bonds = 0
    for slot in range(atom.degree):
        open_bonds += bonds[atom.bonds[slot]].is_open
    if open_bonds < 2 or atom.degree + atom.hydrogens > 3:
        return -1
    if abs(atom.charge) > 1 or atom.element > elements.TELLURIUM:
        return -1
    missing = elements.USUAL_VALENCE[atom.element - atom.charge] - atom.valence
    if missing == 2 and atom.takes_hydrogens:
        return 1
    return missing if 0 <= missing <= 1 else -1


@bare_step
def may_differ_between_forms(bond: Bond, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    """Say whether another Kekule form could give an open bond another order.

    That takes an alternating cycle through it. Bonds with equal ``cycles`` lie on the same ones.
    """
    for other in bonds:
        is_fixed = not (
            other.is_open and atoms[other.first].needs_double and atoms[other.second].needs_double
        )
        if other.cycles == bond.cycles and is_fixed:
            return False
    return True
