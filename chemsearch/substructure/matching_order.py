"""A route: the order in which a search places a query's atoms, and what it checks at each step."""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.fast_on import order_vertices
from chemsearch.runtime.compiling import kernel
from chemsearch.substructure.bit_matrix import QueryGraph

# The columns of Route.steps. Other steps are named by their depth.
ATOM = 0
PARENT = 1  # the step whose neighbours are this one's options; -1 where a component starts
PARENT_KINDS = 2
CLOSURES_BEGIN, CLOSURES_END = 3, 4
AFTER = 5  # a step whose atom must be a lower one, which breaks a symmetry; or -1


class Route(NamedTuple):
    steps: np.ndarray  # int64[atoms, 6]
    closures: np.ndarray  # int64[bonds, 2]: an earlier step that is bonded too, and by what kinds


def route_of(graph: QueryGraph, cost: np.ndarray, first: int = -1) -> Route:
    """Order the atoms as Fast-ON does, with ties going to the lowest cost."""
    route = Route(
        np.empty((len(cost), 6), np.int64), np.empty((len(graph.kinds) // 2, 2), np.int64)
    )
    _lay_out(graph, cost, first, route)
    return route


@kernel
def _lay_out(graph: QueryGraph, cost: np.ndarray, first: int, route: Route) -> None:
    steps, atoms = route.steps, len(cost)
    order, depth_of = np.empty(atoms, np.int64), np.empty(atoms, np.int64)
    order_vertices(graph.edge_start, graph.neighbour, cost, first, order)
    for depth in range(atoms):
        depth_of[order[depth]] = depth
        steps[depth, PARENT] = steps[depth, AFTER] = -1
        steps[depth, PARENT_KINDS] = 0
    closures = 0
    for depth in range(atoms):
        atom = steps[depth, ATOM] = order[depth]
        steps[depth, CLOSURES_BEGIN] = closures
        for edge in range(graph.edge_start[atom], graph.edge_start[atom + 1]):
            other = depth_of[graph.neighbour[edge]]
            if other > depth and steps[other, PARENT] < 0:
                steps[other, PARENT], steps[other, PARENT_KINDS] = depth, graph.kinds[edge]
            elif other < depth and other != steps[depth, PARENT]:
                route.closures[closures, 0], route.closures[closures, 1] = other, graph.kinds[edge]
                closures += 1
        steps[depth, CLOSURES_END] = closures
