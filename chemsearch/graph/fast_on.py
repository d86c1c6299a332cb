"""The two ideas of Fast-ON: neighbourhood inclusion and the order of the query's vertices.

Gouda and Hassaan, "A Fast Algorithm for Subgraph Search Problem".
"""

import numpy as np

from chemsearch.graph.neighbourhoods import COUNTED_NEIGHBOURS
from chemsearch.runtime.arrays import BoolMatrix, Floats, Int32s, Int64Cube, Int64Matrix, Int64s
from chemsearch.runtime.compiling import kernel


@kernel
def include_neighbourhoods(
    more_than: Int64Cube, edge_start: Int64s, fits: BoolMatrix, allowed: Int64Matrix
) -> bool:
    """Clear from the bit matrix each class whose neighbourhood cannot hold a query vertex's.

    ``allowed[vertex]`` is a bitmap over the classes, and ``fits[half_edge, label]`` says which
    labels of the ``NeighbourCounts`` a query half-edge may land on. Inclusion (the paper's Theorem
    4.1) is then a bipartite matching, tested by Hall's condition: n half-edges that fit only within
    one set of labels need n neighbours with those. That is exact where any two sets are nested or
    disjoint, and never clears too much elsewhere.
    Return whether it was exact for every vertex.
    """
    labels, words = fits.shape[1], allowed.shape[1]
    held = np.empty((COUNTED_NEIGHBOURS, words), np.int64)
    is_exact = True
    for vertex in range(len(allowed)):
        is_exact &= edge_start[vertex + 1] - edge_start[vertex] <= COUNTED_NEIGHBOURS
        for edge in range(edge_start[vertex], edge_start[vertex + 1]):
            needed = 0
            for rival in range(edge_start[vertex], edge_start[vertex + 1]):
                wider = narrower = shared = False
                for label in range(labels):
                    wider |= fits[rival, label] > fits[edge, label]
                    narrower |= fits[rival, label] < fits[edge, label]
                    shared |= fits[rival, label] & fits[edge, label]
                is_exact &= not (wider and narrower and shared)
                if rival < edge and not wider and not narrower:
                    break  # the same set of labels was tested already
                if not wider and needed < COUNTED_NEIGHBOURS:
                    needed += 1
            else:
                for level in range(needed):
                    for word in range(words):
                        held[level, word] = 0
                for label in range(labels):
                    if not fits[edge, label]:
                        continue
                    # Add two counts in unary: held[n] becomes "more than n neighbours so far".
                    for level in range(needed - 1, -1, -1):
                        total, added = held[level], more_than[label, level]
                        for word in range(words):
                            total[word] |= added[word]
                        for part in range(level):
                            before, added = held[part], more_than[label, level - 1 - part]
                            for word in range(words):
                                total[word] |= before[word] & added[word]
                total, row = held[needed - 1], allowed[vertex]
                for word in range(words):
                    row[word] &= total[word]
    return is_exact


@kernel
def order_vertices(
    edge_start: Int64s, neighbour: Int32s, cost: Floats, first: int, order: Int64s
) -> None:
    """Order_Vertices: fill ``order`` so that each vertex has the most edges to those before it.

    Ties, and the start of each component, go to the lowest ``cost`` (float64): minus the degree in
    the paper. ``first`` fixes the first vertex, unless it is negative.
    """
    size = len(order)
    links = np.zeros(size, np.int64)  # edges to ordered vertices; -1 once ordered
    for depth in range(size):
        best = first if depth == 0 else -1
        if best < 0:
            for vertex in range(size):
                if links[vertex] >= 0 and (
                    best < 0
                    or links[vertex] > links[best]
                    or (links[vertex] == links[best] and cost[vertex] < cost[best])
                ):
                    best = vertex
        order[depth], links[best] = best, -1
        for edge in range(edge_start[best], edge_start[best + 1]):
            if links[neighbour[edge]] >= 0:
                links[neighbour[edge]] += 1
