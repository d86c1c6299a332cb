"""The one molecule that the reader is working on: an array of atoms and an array of bonds."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from chemsearch.chem.labels import Order
from chemsearch.chem.reader.causes import ACCEPTED, SIZE, SYNTAX
from chemsearch.runtime.arrays import ArrayOf
from chemsearch.runtime.compiling import bare_step

MOST_ATOMS, MOST_BONDS, MOST_NEIGHBOURS = 999, 1100, 6

SINGLE, DOUBLE, TRIPLE = int(Order.SINGLE), int(Order.DOUBLE), int(Order.TRIPLE)
AROMATIC = int(Order.AROMATIC)

# A parity is 0 or 1, as in ``labels.STEREO``, or else one of these.
NO_PARITY = -1
UNKNOWN = -2  # drawn as unknown, by a crossed or a wavy bond
UNCLEAR = 2  # RDKit may or may not see a parity here, which matters only if it can have one

# How a single bond leaves its first atom. In a SMILES, ``/`` is UP and ``\`` is DOWN.
FLAT, UP, DOWN, WAVY = 0, 1, -1, 2

# Every field is an int64, which spares Numba the conversions.
_ATOM_FIELDS = (
    *("element", "charge", "isotope", "hydrogens", "radicals", "aromatic", "hybridisation"),
    "drawn_hydrogens",  # those of its hydrogens that were atoms of the text
    "takes_hydrogens",  # whether its valence is filled up with them
    "valence",  # the orders of its bonds in a Kekule form, and its hydrogens
    "degree",
    *("parity", "group", "is_wavy", "is_wedged"),
    "is_mapped",  # the graph holds no map number, but RDKit tells ligands apart by one
    "rings",  # a bit for each ring through it
    *("parent", "cycles"),  # see ``rings``
    "needs_double",  # see ``kekule``
    "electrons",  # see ``aromaticity``
    *("colour", "next_colour", "seen"),  # see ``ligands``
    "number",  # its index once the hydrogens are gone
)
_BOND_FIELDS = (
    *("first", "second", "order", "slope", "parity", "rings", "cycles"),
    "is_open",  # written as aromatic, so that a Kekule form must settle its order
    *("first_place", "second_place"),  # where each end names it in a SMILES
)
ATOM = np.dtype(
    [
        *((name, np.int64) for name in _ATOM_FIELDS),
        *((name, np.float64) for name in "xyz"),
        ("neighbours", np.int64, MOST_NEIGHBOURS),  # ascending
        ("bonds", np.int64, MOST_NEIGHBOURS),  # the bond to each neighbour
    ],
    align=True,
)
BOND = np.dtype([(name, np.int64) for name in _BOND_FIELDS], align=True)
Atoms: TypeAlias = Annotated[np.ndarray, ArrayOf(ATOM)]
Bonds: TypeAlias = Annotated[np.ndarray, ArrayOf(BOND)]

# One item of such an array. In a kernel its fields are attributes, which NumPy's types cannot say.
Atom: TypeAlias = Any
Bond: TypeAlias = Any


@bare_step
def start_atom(atom: Atom, element: int) -> None:
    atom.element, atom.takes_hydrogens, atom.parity = element, 1, NO_PARITY
    atom.charge = atom.isotope = atom.hydrogens = atom.radicals = atom.aromatic = 0
    atom.group = atom.is_wavy = atom.is_wedged = atom.is_mapped = atom.drawn_hydrogens = 0


@bare_step
def start_bond(bond: Bond, first: int, second: int, order: int) -> None:
    bond.first, bond.second, bond.order = first, second, order
    bond.slope, bond.parity, bond.is_open = FLAT, NO_PARITY, 0


@bare_step
def link(atoms: np.ndarray, bonds: np.ndarray) -> int:
    """List each atom's neighbours, and add up its valence. An aromatic bond counts as single."""
    for atom in atoms:
        atom.degree, atom.valence = 0, atom.hydrogens
    for number in range(len(bonds)):
        bond = bonds[number]
        weight = 1 if bond.order == AROMATIC else bond.order + 1
        for near, far in ((bond.first, bond.second), (bond.second, bond.first)):
            atom = atoms[near]
            slot = atom.degree
            if slot == MOST_NEIGHBOURS:
                return SIZE
            while slot > 0 and atom.neighbours[slot - 1] >= far:
                if atom.neighbours[slot - 1] == far:
                    return SYNTAX
                atom.neighbours[slot] = atom.neighbours[slot - 1]
                atom.bonds[slot] = atom.bonds[slot - 1]
                slot -= 1
            atom.neighbours[slot], atom.bonds[slot] = far, number
            atom.degree += 1
            atom.valence += weight
    return ACCEPTED
