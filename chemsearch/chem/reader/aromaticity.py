"""RDKit's model of aromaticity: 4n + 2 electrons in a ring, or round the edge of fused rings."""

import numpy as np

from chemsearch.chem.reader import elements
from chemsearch.chem.reader.causes import ACCEPTED, KEKULE, RINGS
from chemsearch.chem.reader.elements import OUTER_ELECTRONS, USUAL_VALENCE
from chemsearch.chem.reader.kekule import may_differ_between_forms
from chemsearch.chem.reader.rings import smallest_ring
from chemsearch.chem.reader.structure import AROMATIC, DOUBLE, SINGLE, TRIPLE, Atom
from chemsearch.chem.reader.valence import pi_electrons
from chemsearch.runtime.bits import count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_step

SMALLEST_RING_WITH_GEOMETRY = 8  # a double bond in a smaller one has no cis or trans
_LARGEST_FUSED_RING, _MOST_IN_ONE_CIRCUIT = 24, 6
_SMALLEST_MACROCYCLE = 9
_MOST_TRIED = 10  # fused rings, all of whose combinations are tried


@bare_step
def aromatise(atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray, scratch: np.ndarray) -> int:
    """Mark the aromatic atoms and bonds of a Kekule form."""
    electrons = scratch[: len(sizes)]
    for ring in range(len(sizes)):
        electrons[ring] = 0
    candidates, with_ethers = (1 << len(sizes)) - 1, 0
    for atom in atoms:
        rings = atom.rings & candidates
        if rings:
            atom.electrons = _donated(atom, atoms, bonds)
            if atom.electrons < 0:
                candidates &= ~rings
            elif abs(atom.charge) > 1 and _has_drawn_hydrogen(atoms):
                return RINGS  # RDKit then sanitises twice, and reads such a ring otherwise
            if OUTER_ELECTRONS[atom.element] == 6:
                with_ethers |= rings
            while rings:
                electrons[lowest_bit(rings)] += atom.electrons
                rings &= rings - 1
    aromatic = 0
    for ring in range(len(sizes)):
        aromatic |= candidates & (((electrons[ring] & 3) == 2) << ring)
        if sizes[ring] >= _SMALLEST_MACROCYCLE and candidates & with_ethers & (1 << ring):
            return RINGS  # RDKit's releases differ on these
    cause = ACCEPTED
    if candidates != aromatic:
        cause = _try_fused(candidates, aromatic, atoms, bonds, sizes, scratch)
    for bond in bonds:
        if bond.rings & aromatic:
            if bond.order == TRIPLE:
                return KEKULE
            bond.order = AROMATIC
        if bond.order == AROMATIC:
            atoms[bond.first].aromatic = atoms[bond.second].aromatic = 1
        elif bond.is_open and (
            may_differ_between_forms(bond, atoms, bonds)
            or (
                bond.order == DOUBLE
                and smallest_ring(bond.rings, sizes) >= SMALLEST_RING_WITH_GEOMETRY
            )
        ):
            return KEKULE
    return cause


@bare_step
def _has_drawn_hydrogen(atoms: np.ndarray) -> bool:
    for atom in atoms:
        if atom.element == elements.HYDROGEN:
            return True
    return False


@bare_step
def _donated(atom: Atom, atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Return how many electrons an atom gives to an aromatic ring, or -1 if it rules that out."""
    element, electrons = atom.element, pi_electrons(atom)
    is_chalcogen = (element == elements.SELENIUM) | (element == elements.TELLURIUM)
    if electrons < 0 or (element > elements.ARGON and not is_chalcogen):
        return -1
    if atom.valence > USUAL_VALENCE[element - atom.charge]:
        return -1
    if atom.radicals and (element != elements.CARBON or atom.charge):
        return -1
    multiple_bonds = outside = 0
    for slot in range(atom.degree):
        bond = bonds[atom.bonds[slot]]
        if bond.order != SINGLE:
            multiple_bonds += 1
            electrons = min(electrons, 1) if bond.order == TRIPLE else electrons
            if not bond.rings:
                outside = atoms[atom.neighbours[slot]].element
    if multiple_bonds > 1:
        return -1
    if electrons == 0:
        return 0 if outside else 1 if multiple_bonds else -1
    if outside and _is_more_electronegative(outside, element):
        electrons -= 1
    elif electrons == 1 and not multiple_bonds:
        return 0 if atom.charge == 1 else -1  # the empty orbital of tropylium
    return 0 if electrons == 0 else 2 - (electrons & 1)


@bare_step
def _is_more_electronegative(one: int, other: int) -> bool:
    lead = OUTER_ELECTRONS[one] - OUTER_ELECTRONS[other]
    return lead > 0 or (lead == 0 and one < other)


@bare_step
def _try_fused(
    candidates: int,
    aromatic: int,
    atoms: np.ndarray,
    bonds: np.ndarray,
    sizes: np.ndarray,
    scratch: np.ndarray,
) -> int:
    """Mark the rims of aromatic combinations of rings. Fused rings share just one bond."""
    fused, overlapping = scratch[: len(sizes)], scratch[len(sizes) :]
    for ring in range(len(sizes)):
        fused[ring] = overlapping[ring] = 0
        if sizes[ring] > _LARGEST_FUSED_RING:
            candidates &= ~(1 << ring)
    for bond in bonds:
        rings = left = bond.rings & candidates
        while left:
            ring = lowest_bit(left)
            overlapping[ring] |= fused[ring] & rings
            fused[ring] |= rings
            left &= left - 1
    for ring in range(len(sizes)):
        fused[ring] &= ~overlapping[ring]

    left = candidates & ~aromatic
    while left:
        system = rings = _reached(left & -left, candidates, fused)
        left &= ~system
        if count_bits(system) > _MOST_TRIED:
            return RINGS
        while rings:
            is_worth_trying = 1 < count_bits(rings) <= _MOST_IN_ONE_CIRCUIT and rings & ~aromatic
            if is_worth_trying and _reached(rings & -rings, rings, fused) == rings:
                electrons = 0
                for atom in atoms:
                    if 1 <= count_bits(atom.rings & rings) <= 2:
                        electrons += atom.electrons
                for bond in bonds[: len(bonds) if (electrons & 3) == 2 else 0]:
                    if count_bits(bond.rings & rings) == 1:
                        if bond.order == TRIPLE:
                            return KEKULE
                        bond.order = AROMATIC
            rings = (rings - 1) & system
    return ACCEPTED


@bare_step
def _reached(start: int, among: int, fused: np.ndarray) -> int:
    """Return the rings that can be reached from one, through fused rings ``among`` these."""
    reached = waiting = start
    while waiting:
        new = fused[lowest_bit(waiting)] & among & ~reached
        reached, waiting = reached | new, (waiting & (waiting - 1)) | new
    return reached
