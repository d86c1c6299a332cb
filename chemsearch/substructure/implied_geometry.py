"""Geometry that needs no mark: a small ring is cis, and an end with two like groups is both."""

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.graph.labelled import Graphs, offsets_of, owners
from chemsearch.graph.refinement import scramble
from chemsearch.query.predicates import EITHER_PARITY
from chemsearch.runtime.arrays import Int64Matrix, Int64s, UInt64Matrix
from chemsearch.runtime.compiling import bare_kernel, bare_step

_LARGEST_CIS_RING = 7
_MOST_ROUNDS = 256  # of colour refinement: groups that are alike so far out count as the same
_NOT_IMPLIED = _UNSEEN = -1


def with_implied_geometry(
    graphs: Graphs, stereo_start: np.ndarray, stereo: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return a batch's stereo with these elements first, so that a mark overrules them."""
    order = graphs.edge_label >> labels.ORDER_SHIFT
    edges = np.flatnonzero((order == Order.DOUBLE) | (order == Order.AROMATIC))
    near = np.searchsorted(graphs.edge_start, edges, "right") - 1
    owner = np.searchsorted(graphs.vertex_start, near, "right") - 1
    bonds = np.column_stack([owner, near - graphs.vertex_start[owner], graphs.neighbour[edges]])
    bonds = bonds[bonds[:, 1] < bonds[:, 2]]
    parity, size = np.empty(len(bonds), np.int64), np.diff(graphs.vertex_start).max(initial=0)
    _find_parities(
        graphs, bonds, parity, np.empty((3, size), np.int64), np.empty((2, size), uint64)
    )

    bonds, implied = bonds[parity >= 0], np.zeros(np.count_nonzero(parity >= 0), labels.STEREO)
    implied["atom"], implied["other"], implied["parity"] = *bonds.T[1:], parity[parity >= 0]
    implied["geometry"] = labels.DOUBLE_BOND
    owner = np.append(bonds[:, 0], owners(stereo_start))
    stereo = np.append(implied, stereo)[np.argsort(owner, kind="stable")]
    return offsets_of(np.bincount(owner, minlength=len(stereo_start) - 1)), stereo


@bare_kernel
def _find_parities(
    graphs: Graphs, bonds: Int64Matrix, parity: Int64s, paths: Int64Matrix, colours: UInt64Matrix
) -> None:
    """Each bond is a molecule and two of its atoms."""
    coloured = -1
    for bond in range(len(bonds)):
        molecule, one, other = bonds[bond, 0], bonds[bond, 1], bonds[bond, 2]
        first = graphs.vertex_start[molecule]
        size = graphs.vertex_start[molecule + 1] - first
        parity[bond] = _parity_in_ring(graphs, first, size, one, other, paths)
        for end, partner in ((one, other), (other, one)):
            a, b = _substituents(graphs, first + end, partner)
            if b < 0 or graphs.vertex_label[first + a] != graphs.vertex_label[first + b]:
                continue
            if coloured != molecule:
                _refine(graphs, first, size, colours)
                coloured = molecule
            if parity[bond] == _NOT_IMPLIED and colours[0, a] == colours[0, b]:
                parity[bond] = EITHER_PARITY


@bare_step
def _substituents(graphs: Graphs, end: int, partner: int) -> tuple[int, int]:
    """Return the first two neighbours of an end other than its partner, or -1 for each it lacks."""
    a = b = -1
    for edge in range(graphs.edge_start[end], graphs.edge_start[end + 1]):
        far = graphs.neighbour[edge]
        if far != partner and b < 0:
            a, b = (far, b) if a < 0 else (a, far)
    return a, b


@bare_step
def _parity_in_ring(
    graphs: Graphs, first: int, size: int, one: int, other: int, paths: np.ndarray
) -> int:
    """Search breadth first for a short way round from one end to the other."""
    distance, first_step, queue = paths[0], paths[1], paths[2]
    for atom in range(size):
        distance[atom] = _UNSEEN
    distance[one], queue[0], done, reached = 0, one, 0, 1
    while done < reached and distance[queue[done]] < _LARGEST_CIS_RING - 1:
        atom = queue[done]
        done += 1
        for edge in range(graphs.edge_start[first + atom], graphs.edge_start[first + atom + 1]):
            far = graphs.neighbour[edge]
            if far == other and atom != one:
                is_second = _substituents(graphs, first + one, other)[0] != first_step[atom]
                return int(is_second ^ (_substituents(graphs, first + other, one)[0] != atom))
            if (
                far != other
                and distance[far] == _UNSEEN
                and graphs.edge_label[edge] & labels.IN_RING
            ):
                distance[far], queue[reached] = distance[atom] + 1, far
                first_step[far] = far if atom == one else first_step[atom]
                reached += 1
    return _NOT_IMPLIED


@bare_step
def _refine(graphs: Graphs, first: int, size: int, colours: np.ndarray) -> None:
    """Leave in the first row a colour for each atom that tells its whole surroundings."""
    for atom in range(size):
        colours[0, atom] = scramble(uint64(graphs.vertex_label[first + atom]))
    for _ in range(min(size // 2, _MOST_ROUNDS)):
        for atom in range(size):
            colours[1, atom] = colours[0, atom]
            for edge in range(graphs.edge_start[first + atom], graphs.edge_start[first + atom + 1]):
                far = colours[0, graphs.neighbour[edge]]
                colours[1, atom] += scramble(far + uint64(graphs.edge_label[edge]))
        for atom in range(size):
            colours[0, atom] = scramble(colours[1, atom])
