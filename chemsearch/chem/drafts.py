"""The draft of one molecule, which the decoder fills in and appends to a batch.

A draft is ``atoms[a]`` and ``bonds[a, k]``, atom a's k-th bond in the order that it was read.
Each bond is held at both of its ends.
"""

from typing import Annotated, TypeAlias

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import ArrayOf
from chemsearch.runtime.compiling import bare_step, step

MOST_BONDS = 8  # at one atom
NO_PARITY = -1

# Every field is an int64, which spares Numba the conversions.
_ATOM_FIELDS = (
    *("element", "aromatic", "charge", "hydrogens", "radicals", "isotope"),
    *("hybridisation", "valence", "degree"),
    "ring_traits",  # RING_COUNT, SMALLEST_RING and RING_SIZES, packed
    "parity",  # of a tetrahedral centre, told against the order of its bonds in the draft
    "group",  # its stereo group
    "parent",  # in a spanning forest
)
_BOND_FIELDS = (
    *("neighbour", "order"),
    "ring",  # the size of the smallest ring through it, or 0
    "parity",  # of a double bond, as in ``labels.STEREO``; held at the lower atom only
    "reference",  # the neighbour of this end that RDKit tells a double bond's stereo against
)
ATOM = np.dtype([(name, np.int64) for name in _ATOM_FIELDS], align=True)
BOND = np.dtype([(name, np.int64) for name in _BOND_FIELDS], align=True)
Atoms: TypeAlias = Annotated[np.ndarray, ArrayOf(ATOM)]
Bonds: TypeAlias = Annotated[np.ndarray, ArrayOf(BOND, 2)]

_AROMATIC_AT, _CHARGE_AT = labels.AROMATIC.shift, labels.CHARGE.shift
_HYDROGENS_AT, _RADICALS_AT = labels.HYDROGENS.shift, labels.RADICALS.shift
_ISOTOPE_AT, _VALENCE_AT = labels.ISOTOPE.shift, labels.VALENCE.shift
_RING_COUNT_AT, _RING_COUNT = labels.RING_COUNT.shift, labels.RING_COUNT.mask
_SMALLEST_AT, _SMALLEST = labels.SMALLEST_RING.shift, labels.SMALLEST_RING.mask
_RING_SIZES_AT, _CHARGE_BIAS = labels.RING_SIZES.shift, labels.CHARGE.bias


def new_draft(atoms: int) -> tuple[np.ndarray, np.ndarray]:
    """Return room for a molecule of this many atoms."""
    return np.empty(atoms, ATOM), np.empty((atoms, MOST_BONDS), BOND)


def new_batch(count: int, atoms: int, bonds: int) -> Molecules:
    """Return room for this many molecules, with at most this many atoms and bonds in all."""
    edge_start = np.empty(atoms + 1, np.int64)
    edge_start[0] = 0
    return Molecules(
        Graphs(
            np.zeros(count + 1, np.int64),
            np.empty(atoms, np.int64),
            edge_start,
            np.empty(2 * bonds, np.int32),
            np.empty(2 * bonds, np.int32),
        ),
        np.empty(atoms, np.int64),
        np.zeros(count + 1, np.int64),
        np.empty(atoms + bonds, labels.STEREO),
        np.zeros(count, np.uint8),
    )


def trimmed(batch: Molecules) -> Molecules:
    """Return a filled batch without the room that it did not need."""
    vertex_start, label, edge_start, neighbour, kind = batch.graphs
    atoms = vertex_start[-1]
    edges = edge_start[atoms]
    return Molecules(
        Graphs(
            vertex_start, label[:atoms], edge_start[: atoms + 1], neighbour[:edges], kind[:edges]
        ),
        batch.traits[:atoms],
        batch.stereo_start,
        batch.stereo[: batch.stereo_start[-1]],
        batch.annotated,
    )


@step
def add_half_bond(atoms: np.ndarray, bonds: np.ndarray, a: int, b: int, order: int) -> bool:
    """Give atom ``a`` a bond to ``b``, unless it has no room."""
    atom = atoms[a]
    if atom.degree == MOST_BONDS:
        return False
    bond = bonds[a, atom.degree]
    bond.neighbour, bond.order, bond.ring, bond.parity, bond.reference = b, order, 0, NO_PARITY, 0
    atom.degree += 1
    return True


@step
def find_bond(atoms: np.ndarray, bonds: np.ndarray, a: int, b: int) -> int:
    """Return which of the bonds of ``a`` leads to ``b``, or -1."""
    for k in range(atoms[a].degree):
        if bonds[a, k].neighbour == b:
            return k
    return -1


@step
def add_ring_bond(atoms: np.ndarray, bonds: np.ndarray, a: int, b: int, size: int) -> bool:
    """Note that a ring of this size passes through ``a`` and on to ``b``, if they are bonded."""
    there, back = find_bond(atoms, bonds, a, b), find_bond(atoms, bonds, b, a)
    if there < 0 or back < 0:
        return False
    if not 0 < bonds[a, there].ring < size:
        bonds[a, there].ring = bonds[b, back].ring = size
    atoms[a].ring_traits = with_ring(atoms[a].ring_traits, size)
    return True


@bare_step
def with_ring(traits: int, size: int) -> int:
    """Return an atom's traits with one more ring through it."""
    if (traits & _RING_COUNT) != _RING_COUNT:
        traits += 1 << _RING_COUNT_AT
    if not 0 < (traits & _SMALLEST) < (size << _SMALLEST_AT):
        traits = (traits & ~_SMALLEST) | (size << _SMALLEST_AT)
    listed = size if size <= labels.LARGEST_LISTED_RING else labels.LARGEST_LISTED_RING + 1
    return traits | (1 << (_RING_SIZES_AT + listed - 3))


@bare_step
def label_of(atom: np.record) -> int:
    return (
        atom.element
        | (atom.aromatic << _AROMATIC_AT)
        | ((atom.charge + _CHARGE_BIAS) << _CHARGE_AT)
        | (atom.hydrogens << _HYDROGENS_AT)
        | (atom.radicals << _RADICALS_AT)
        | (atom.isotope << _ISOTOPE_AT)
    )


@bare_step
def set_centre(element: np.record, atom: int, group: int, parity: int) -> None:
    element.atom, element.other, element.group = atom, -1, group
    element.geometry, element.parity = labels.TETRAHEDRAL, parity


@bare_step
def set_double_bond(element: np.record, atom: int, other: int, parity: int) -> None:
    element.atom, element.other, element.group = atom, other, 0
    element.geometry, element.parity = labels.DOUBLE_BOND, parity


@step
def append(atoms: np.ndarray, bonds: np.ndarray, count: int, batch: Molecules, row: int) -> None:
    """Write a draft of ``count`` atoms as the batch's next molecule."""
    vertex_start, label, edge_start, neighbour, kind = batch.graphs
    traits, stereo_start, stereo = batch.traits, batch.stereo_start, batch.stereo
    first, elements = vertex_start[row], stereo_start[row]
    for a in range(count):
        atom = atoms[a]
        label[first + a] = label_of(atom)
        traits[first + a] = atom.hybridisation | (atom.valence << _VALENCE_AT) | atom.ring_traits
        edges, swaps = edge_start[first + a], 0
        edge_start[first + a + 1] = edges + atom.degree
        for k in range(atom.degree):
            bond, rank = bonds[a, k], 0
            for j in range(atom.degree):
                if bonds[a, j].neighbour < bond.neighbour:
                    rank += 1
                    swaps += j > k
            neighbour[edges + rank] = bond.neighbour
            kind[edges + rank] = (bond.order << labels.ORDER_SHIFT) | (bond.ring > 0)
            if bond.parity != NO_PARITY:
                set_double_bond(stereo[elements], a, bond.neighbour, bond.parity)
                elements += 1
        if atom.parity != NO_PARITY:
            set_centre(stereo[elements], a, atom.group, (atom.parity + swaps) & 1)
            elements += 1
    vertex_start[row + 1], stereo_start[row + 1] = first + count, elements
