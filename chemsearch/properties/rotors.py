"""Rotatable bonds, by RDKit's strict definition.

A single bond outside rings counts unless it leads to an end of the molecule, to a triple bond or to
a group that looks the same when turned, or both its atoms are in bonds like an amide's.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.labelled import Graphs
from chemsearch.properties.atom_classes import (
    BR,
    CHAIN,
    CL,
    DOUBLE,
    PLAIN,
    TRIPLE,
    AtomClasses,
    C,
    Calculator,
    F,
    N,
    O,
    S,
)
from chemsearch.runtime.arrays import Bools, Floats, Int64s
from chemsearch.runtime.compiling import bare_kernel

_FIXED, _IN_AMIDE, _FREE = range(3)  # what an atom is as the end of a bond


class Ends(NamedTuple):
    """A Boolean for each class."""

    may_turn: Bools
    is_carbon: Bools
    is_methyl: Bools
    is_acyl: Bools
    is_hetero: Bools  # as in an amide, an ester or a thioester


def rotatable_bonds(atoms: AtomClasses) -> Calculator:
    far, is_carbon = atoms.far, atoms.aliphatic(C)
    is_methyl = is_carbon & (atoms.hydrogens == 3)
    halogens = np.max([atoms.count(PLAIN, far.of(each)) for each in (F, CL, BR)], axis=0)
    ends = Ends(
        (atoms.degree > 1) & ~atoms.has(TRIPLE) & ~is_methyl & ~(is_carbon & (halogens >= 3)),
        is_carbon,
        is_methyl,
        is_carbon & (atoms.degree == 3) & atoms.has(DOUBLE, far.aliphatic(N, O, S)),
        atoms.of(N) | atoms.aliphatic(O) | atoms.aliphatic(S) & (atoms.degree > 1),
    )

    def count(graphs: Graphs) -> np.ndarray:
        counts = np.empty(len(graphs.vertex_start) - 1)
        _count_rotors(graphs, ends, PLAIN & CHAIN, np.empty_like(graphs.vertex_label), counts)
        return counts

    return count


@bare_kernel
def _count_rotors(
    graphs: Graphs, ends: Ends, is_axis: Bools, state: Int64s, counts: Floats
) -> None:
    vertex_start, class_of, edge_start, neighbour, kind = graphs
    for row in range(len(counts)):
        first, count = vertex_start[row], 0
        for atom in range(first, vertex_start[row + 1]):
            own, methyls, is_in_amide = class_of[atom], 0, False
            state[atom] = _FIXED
            if not ends.may_turn[own]:
                continue
            for edge in range(edge_start[atom], edge_start[atom + 1]):
                far = class_of[first + neighbour[edge]]
                is_amide = ends.is_acyl[own] & ends.is_hetero[far]
                is_amide |= ends.is_hetero[own] & ends.is_acyl[far]
                is_in_amide |= is_amide & is_axis[kind[edge]]
                methyls += ends.is_methyl[far]
            if ends.is_carbon[own] and methyls >= 3:
                continue
            state[atom] = _IN_AMIDE if is_in_amide else _FREE
            for edge in range(edge_start[atom], edge_start[atom + 1]):
                other = first + neighbour[edge]
                if other < atom and is_axis[kind[edge]] and state[other] != _FIXED:
                    count += (state[other] == _FREE) | (state[atom] == _FREE)
        counts[row] = count
