"""Which stereo marks are real.

A mark is real if colour refinement tells its ligands apart, and false if two of them are alike and
hold no other mark. Between these lies stereo that hangs on other stereo. Of that only the cis and
trans of a ring is settled here.
"""

import numpy as np

from chemsearch.chem.reader import causes, elements
from chemsearch.chem.reader.aromaticity import SMALLEST_RING_WITH_GEOMETRY
from chemsearch.chem.reader.causes import ACCEPTED, DRAWING, STEREO
from chemsearch.chem.reader.hybridisation import SP2, SP3
from chemsearch.chem.reader.ligands import (
    NO_PARTNER,
    clear_one_false,
    marks_in_rings,
    refine_while_tied,
    tied,
    ties_are_across_rings,
)
from chemsearch.chem.reader.rings import smallest_ring
from chemsearch.chem.reader.structure import DOUBLE, NO_PARITY, UNCLEAR, Atom
from chemsearch.runtime.compiling import bare_step

NO, YES, UNSURE = range(3)


@bare_step
def settle_stereo(
    atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray, scratch: np.ndarray
) -> int:
    """Clear the false marks, so that every parity left is 0 or 1."""
    cause, marks = _clear_impossible(atoms, bonds, sizes)
    if cause == ACCEPTED and marks and refine_while_tied(atoms, bonds, scratch):
        in_rings = marks_in_rings(atoms)
        while clear_one_false(atoms, bonds, scratch):
            pass
        # With a false mark in a ring, RDKit may clear the real cis and trans of others.
        are_rings_safe = marks_in_rings(atoms) == in_rings
        for atom in atoms:
            are_rings_safe &= not (atom.is_wavy and atom.rings)  # a mark too, and perhaps false
        for atom in atoms:
            if atom.parity > NO_PARITY and tied(atom, NO_PARTNER, atoms):
                if not (are_rings_safe and ties_are_across_rings(atom, atoms, bonds, sizes)):
                    return STEREO
        for bond in bonds:
            if bond.parity > NO_PARITY and (
                tied(atoms[bond.first], bond.second, atoms)
                or tied(atoms[bond.second], bond.first, atoms)
            ):
                return STEREO
    for atom in atoms:
        if atom.parity == UNCLEAR or (atom.is_wavy and atom.parity > NO_PARITY):
            return DRAWING
        if atom.element == elements.HYDROGEN and atom.degree and not atom.isotope:
            bearer = atoms[atom.neighbours[0]]
            if max(bonds[bearer.bonds[0]].parity, bonds[bearer.bonds[1]].parity) <= NO_PARITY:
                return causes.HYDROGEN  # it stayed for a geometry that was false
    for bond in bonds:
        if bond.parity == UNCLEAR:
            return DRAWING
    return cause


@bare_step
def _clear_impossible(atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray) -> tuple[int, int]:
    """Clear the marks that no ligands could make real. Return a cause, and how many are left."""
    marks = 0
    for atom in atoms:
        if atom.is_wedged and atom.hybridisation == SP2:
            return STEREO, 0  # perhaps an atropisomer
        if atom.parity == NO_PARITY:
            continue
        verdict = may_be_centre(atom, bonds, sizes)
        if verdict == UNSURE:
            return STEREO, 0
        if verdict == NO:
            atom.parity = NO_PARITY
        marks += verdict
    for bond in bonds:
        if bond.parity == NO_PARITY:
            continue
        is_possible = bond.order == DOUBLE and not (
            0 < smallest_ring(bond.rings, sizes) < SMALLEST_RING_WITH_GEOMETRY
        )
        for end in (atoms[bond.first], atoms[bond.second]):
            hydrogens = end.hydrogens  # RDKit takes the isotopes for alike here
            for slot in range(end.degree):
                hydrogens += atoms[end.neighbours[slot]].element == elements.HYDROGEN
            is_possible &= end.degree >= 2 and end.degree + end.hydrogens <= 3 and hydrogens < 2
        if not is_possible:
            bond.parity = NO_PARITY
        marks += bond.parity > NO_PARITY
    return ACCEPTED, marks


@bare_step
def may_be_centre(atom: Atom, bonds: np.ndarray, sizes: np.ndarray) -> int:
    element, neighbours = atom.element, atom.degree + atom.hydrogens
    if element > elements.NEON:
        is_sulfoxide = element == elements.SULFUR and atom.valence + atom.charge == 4
        is_known = neighbours == 4 or is_sulfoxide or element == elements.PHOSPHORUS
        return YES if is_known and atom.degree >= 3 and atom.hybridisation == SP3 else UNSURE
    if atom.degree < 3:
        return NO
    if neighbours == 4:
        return YES
    if element != elements.NITROGEN or atom.hybridisation != SP3:
        return NO
    # An amine inverts, unless it is held in an aziridine or at a bridgehead.
    if smallest_ring(atom.rings, sizes) == 3:
        return YES if atom.valence == 3 else UNSURE
    if not (
        bonds[atom.bonds[0]].rings and bonds[atom.bonds[1]].rings and bonds[atom.bonds[2]].rings
    ):
        return NO
    bridged, rings = 0, atom.rings
    while rings:
        ring = rings & -rings
        rings ^= ring
        once = twice = 0  # the other rings through the atom that share so many bonds with this one
        for bond in bonds:
            others = bond.rings & atom.rings & ~ring if bond.rings & ring else 0
            once, twice = once | others, twice | (once & others)
        bridged |= ring if twice else 0
    return NO if not bridged else YES if bridged == atom.rings and atom.valence == 3 else UNSURE
