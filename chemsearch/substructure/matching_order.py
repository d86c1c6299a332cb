"""Fast-ON's first optimisation: the order in which a query's atoms are matched.

A step's candidates are the neighbours of its *parent* step. Its other bonds to earlier steps are
the *closures*, which are all that is left for the paper's Matchable to test.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.fast_on import order_vertices
from chemsearch.runtime.arrays import Floats, Int64Matrix
from chemsearch.runtime.compiling import kernel, step
from chemsearch.substructure.query_graph import QueryGraph

# The columns of MatchingOrder.steps. Other steps are named by their depth.
ATOM = 0
PARENT = 1  # the step whose neighbours are this one's options; -1 where a component starts
PARENT_KINDS = 2
CLOSURES_BEGIN, CLOSURES_END = 3, 4
AFTER = 5  # a step whose atom must be a lower one, which breaks a symmetry; or -1
_STEP_COLUMNS = 6

# The columns of MatchingOrder.closures: a bond to an earlier step other than the parent.
PARTNER, PARTNER_KINDS = 0, 1


class MatchingOrder(NamedTuple):
    steps: Int64Matrix  # [atoms, columns]
    closures: Int64Matrix  # [bonds, columns]: the bonds that close rings


def matching_order_of(graph: QueryGraph, cost: np.ndarray, first: int = -1) -> MatchingOrder:
    """Order the atoms as Fast-ON does, but start and break ties by lowest cost, not by degree."""
    return order_and_parts(graph, cost, first)[0]


def order_and_parts(
    graph: QueryGraph, cost: np.ndarray, first: int = -1
) -> tuple[MatchingOrder, int]:
    """Also return the number of components."""
    order = new_order(graph)
    return order, lay_out(graph, cost, first, order)


@step
def new_order(graph: QueryGraph) -> MatchingOrder:
    return MatchingOrder(
        np.empty((len(graph.edge_start) - 1, _STEP_COLUMNS), np.int64),
        np.empty((len(graph.kinds) // 2, 2), np.int64),
    )


@kernel
def lay_out(graph: QueryGraph, cost: Floats, first: int, order: MatchingOrder) -> int:
    steps, atoms = order.steps, len(cost)
    atoms_in_order, depth_of = np.empty(atoms, np.int64), np.empty(atoms, np.int64)
    order_vertices(graph.edge_start, graph.neighbour, cost, first, atoms_in_order)
    for depth in range(atoms):
        depth_of[atoms_in_order[depth]] = depth
        steps[depth, PARENT] = steps[depth, AFTER] = -1
        steps[depth, PARENT_KINDS] = 0
    closures = components = 0
    for depth in range(atoms):
        atom = steps[depth, ATOM] = atoms_in_order[depth]
        steps[depth, CLOSURES_BEGIN] = closures
        for edge in range(graph.edge_start[atom], graph.edge_start[atom + 1]):
            other = depth_of[graph.neighbour[edge]]
            if other > depth and steps[other, PARENT] < 0:
                steps[other, PARENT], steps[other, PARENT_KINDS] = depth, graph.kinds[edge]
            elif other < depth and other != steps[depth, PARENT]:
                order.closures[closures, PARTNER] = other
                order.closures[closures, PARTNER_KINDS] = graph.kinds[edge]
                closures += 1
        steps[depth, CLOSURES_END] = closures
        components += steps[depth, PARENT] < 0
    return components
