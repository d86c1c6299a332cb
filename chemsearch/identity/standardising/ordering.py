"""An order of the atoms that does not hang on how the molecule was spelled."""

from typing import Any

import numpy as np

from chemsearch.graph.refinement import scramble
from chemsearch.identity.standardising import editing
from chemsearch.identity.standardising.atoms import Atoms
from chemsearch.identity.standardising.editing import Bonds

_ROUNDS = 32  # how many bonds away a difference still tells two atoms apart


def colours(bonds: Bonds, chosen: np.ndarray, label: np.ndarray) -> np.ndarray:
    """Hash the surroundings of some atoms, which make up whole parts and are in ascending order."""
    place = np.full(bonds.atoms, -1)
    place[chosen] = np.arange(len(chosen))
    within = place[bonds.near] >= 0
    near, far = place[bonds.near[within]], place[bonds.far[within]]
    colour: Any = label.astype(np.uint64)
    colour = scramble(colour)
    for _ in range(_ROUNDS):
        around = colour * np.uint64(3)
        np.add.at(around, near, colour[far])
        colour = scramble(around)
    return colour


def settled_order(atoms: Atoms, is_source: np.ndarray) -> np.ndarray:
    """Return the batch's atoms, with those of each part that has a source sorted by colour.

    One source in each part is singled out, to tell the halves of a symmetric molecule apart.
    """
    order = np.arange(len(is_source))
    part = editing.connected(atoms.bonds)
    chosen = np.flatnonzero(editing.sum_over(part, is_source))
    label = atoms.element + (atoms.held << 8) + (atoms.doubles << 16) + (atoms.carbon_charge << 24)
    colour, part = colours(atoms.bonds, chosen, label[chosen]), part[chosen]
    by_colour = np.lexsort((colour, ~is_source[chosen], part))
    colour[by_colour[np.diff(part[by_colour], prepend=-1) != 0]] += np.uint64(1)
    colour = colours(atoms.bonds, chosen, colour)
    order[chosen[np.argsort(part, kind="stable")]] = chosen[np.lexsort((colour, part))]
    return order


def renumbered(atoms: Atoms, order: np.ndarray, place: np.ndarray) -> Atoms:
    """Return the atoms in this order. ``place`` is its inverse."""
    near, far = place[atoms.bonds.near], place[atoms.bonds.far]
    edges = np.argsort(near * len(order) + far, kind="stable")
    return Atoms(
        Bonds(near[edges], far[edges], atoms.bonds.order[edges], len(order)),
        atoms.element[order],
        atoms.degree[order],
        atoms.held[order],
        atoms.doubles[order],
        atoms.carbon_charge[order],
        atoms.is_in_ring[edges],
    )
