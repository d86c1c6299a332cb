"""Drawn polyenes whose cis and trans RDKit may get wrong, and which are therefore left to it.

RDKit turns a drawing into slashes on the single bonds, as in a SMILES. Where conjugated double
bonds branch or close a circle, one bond's slash is asked to say two things.
"""

import numpy as np

from chemsearch.chem.reader.aromaticity import SMALLEST_RING_WITH_GEOMETRY
from chemsearch.chem.reader.rings import smallest_ring
from chemsearch.chem.reader.structure import AROMATIC, DOUBLE
from chemsearch.runtime.compiling import bare_step

_NONE, _SEVERAL = -1, -2


@bare_step
def has_tangled_polyene(
    atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray, partner: np.ndarray
) -> bool:
    """``partner`` gets, for each end of a double bond that may have a geometry, the other end."""
    for index in range(len(atoms)):
        partner[index] = _NONE
    count = 0
    for bond in bonds:
        if bond.order == DOUBLE:
            one, other = atoms[bond.first], atoms[bond.second]
            has_sides = min(one.degree + one.hydrogens, other.degree + other.hydrogens) > 1
            if has_sides and not 0 < smallest_ring(bond.rings, sizes) < SMALLEST_RING_WITH_GEOMETRY:
                partner[bond.first], partner[bond.second] = bond.second, bond.first
                count += 1
    for bond in bonds[: len(bonds) if count else 0]:
        # A large aromatic ring is a circle of such bonds to RDKit, which has not yet seen it so.
        is_aromatic = bond.order == AROMATIC
        if is_aromatic and smallest_ring(bond.rings, sizes) >= SMALLEST_RING_WITH_GEOMETRY:
            return True
    for start in range(len(atoms) if count > 2 else 0):
        end = start
        for _ in range(count if partner[start] != _NONE else 0):
            onward = _NONE
            for neighbour in atoms[end].neighbours[: atoms[end].degree]:
                if partner[neighbour] != _NONE and neighbour != partner[end]:
                    onward = neighbour if onward == _NONE else _SEVERAL
            if onward == _NONE:
                break
            if onward == _SEVERAL or partner[onward] == start:
                return True
            end = partner[onward]
    return False
