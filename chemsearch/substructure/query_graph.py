"""A query's bonds in compressed sparse rows."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from chemsearch.chem.labels import Order
from chemsearch.query.predicates import ANY_BOND, CHAIN_BOND, Bond, bonds_of_order
from chemsearch.runtime.arrays import Int32s, Int64s
from chemsearch.runtime.compiling import kernel
from chemsearch.substructure.packed import ORDINARY_KINDS

_DONATING, _ACCEPTING = bonds_of_order(Order.DATIVE_OUT), bonds_of_order(Order.DATIVE_IN)


class QueryGraph(NamedTuple):
    edge_start: Int64s  # [atoms + 1]
    neighbour: Int32s  # [half-edges]
    kinds: Int64s  # [half-edges]: the bond kinds that each admits


def graph_of(atoms: int, bonds: tuple[Bond, ...]) -> QueryGraph:
    half_edges = 2 * len(bonds)
    graph = QueryGraph(
        np.zeros(atoms + 1, np.int64),
        np.empty(half_edges, np.int32),
        np.empty(half_edges, np.int64),
    )
    _connect(np.fromiter(chain.from_iterable(bonds), np.int64, 3 * len(bonds)), graph)
    return graph


@kernel
def _connect(bonds: Int64s, graph: QueryGraph) -> None:
    """Fill the graph from (begin, end, kinds) triples. Bonds on a cycle must be ring bonds.

    Only cycles of ordinary bonds count, as RDKit finds no ring through a dative one.
    """
    edge_start, atoms = graph.edge_start, len(graph.edge_start) - 1
    # A forest of the bonds so far: each atom's parent, and the bond that leads there.
    parent, parent_bond = np.empty(atoms, np.int64), np.empty(atoms, np.int64)
    for atom in range(atoms):
        parent[atom] = -1
    for bond in range(0, len(bonds), 3):
        begin, end = bonds[bond], bonds[bond + 1]
        edge_start[begin] += 1
        edge_start[end] += 1
        if (bonds[bond + 2] & ANY_BOND) >> ORDINARY_KINDS:
            continue
        atom, above, via = end, -1, -1
        while atom >= 0:  # make ``end`` the root of its tree
            next_atom, next_via = parent[atom], parent_bond[atom]
            parent[atom], parent_bond[atom] = above, via
            atom, above, via = next_atom, atom, next_via
        root = begin
        while parent[root] >= 0:
            root = parent[root]
        if root != end:
            parent[end], parent_bond[end] = begin, bond
            continue
        bonds[bond + 2] &= ~CHAIN_BOND
        while begin != end:
            bonds[parent_bond[begin] + 2] &= ~CHAIN_BOND
            begin = parent[begin]

    for atom in range(atoms):
        edge_start[atom + 1] += edge_start[atom]
    for bond in range(0, len(bonds), 3):
        kinds = bonds[bond + 2]
        for side in range(2):
            atom = bonds[bond + side]
            edge_start[atom] -= 1
            graph.neighbour[edge_start[atom]] = bonds[bond + 1 - side]
            graph.kinds[edge_start[atom]] = kinds
            turned = ((kinds & _DONATING) << 2) | ((kinds & _ACCEPTING) >> 2)
            kinds = (kinds & ~(_DONATING | _ACCEPTING)) | turned
