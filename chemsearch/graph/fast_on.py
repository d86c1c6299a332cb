"""The two ideas of Fast-ON: neighbourhood inclusion and the order of the query's vertices.

Gouda and Hassaan, "A Fast Algorithm for Subgraph Search Problem".
"""

import numpy as np

from chemsearch.graph.neighbourhoods import COUNTED_NEIGHBOURS
from chemsearch.runtime.arrays import Floats, Int32s, Int64Cube, Int64Matrix, Int64s
from chemsearch.runtime.bits import WORD_SHIFT, lowest_bit
from chemsearch.runtime.compiling import bare_kernel, hot_step, kernel


@bare_kernel
def include_neighbourhoods(
    more_than: Int64Cube,
    edge_start: Int64s,
    fits: Int64Matrix,
    allowed: Int64Matrix,
    held: Int64Matrix,
) -> bool:
    """Clear from the bit matrix each class whose neighbourhood cannot hold a query vertex's.

    ``allowed[vertex]`` is a bitmap over the classes, and ``fits[half_edge]`` one over the labels of
    the ``NeighbourCounts`` that a query half-edge may land on. Inclusion (the paper's Theorem
    4.1) is then a bipartite matching, tested by Hall's condition: n half-edges that fit only within
    one set of labels need n neighbours with those. That is exact where any two sets are nested or
    disjoint, and never clears too much elsewhere. ``held`` is room for COUNTED_NEIGHBOURS bitmaps.
    Return whether it was exact for every vertex.
    """
    is_exact = True
    for vertex in range(len(allowed)):
        is_exact &= edge_start[vertex + 1] - edge_start[vertex] <= COUNTED_NEIGHBOURS
        row, first, end = allowed[vertex], 0, allowed.shape[1]
        for edge in range(edge_start[vertex], edge_start[vertex + 1]):
            needed = 0
            for rival in range(edge_start[vertex], edge_start[vertex + 1]):
                wider = narrower = shared = 0
                for word in range(fits.shape[1]):
                    wider |= fits[rival, word] & ~fits[edge, word]
                    narrower |= fits[edge, word] & ~fits[rival, word]
                    shared |= fits[rival, word] & fits[edge, word]
                is_exact &= not (wider != 0 and narrower != 0 and shared != 0)
                if rival < edge and not wider and not narrower:
                    break  # the same set of labels was tested already
                if not wider and needed < COUNTED_NEIGHBOURS:
                    needed += 1
            else:
                while first < end and row[first] == 0:
                    first += 1
                while first < end and row[end - 1] == 0:
                    end -= 1
                _count_neighbours(more_than, fits[edge], needed, first, end, held)
                total, part = held[needed - 1][first:end], row[first:end]
                for word in range(len(part)):
                    part[word] &= total[word]
    return is_exact


@hot_step
def _count_neighbours(
    more_than: np.ndarray, labels: np.ndarray, needed: int, first: int, end: int, held: np.ndarray
) -> None:
    """Count in unary, for some words: ``held[n]`` gets the classes with over n of these labels."""
    for level in range(needed):
        total = held[level][first:end]
        for word in range(len(total)):
            total[word] = 0
    for index in range(len(labels)):
        left = labels[index]
        while left:
            counts = more_than[(index << WORD_SHIFT) | lowest_bit(left)]
            left &= left - 1
            for level in range(needed - 1, -1, -1):
                total, added = held[level][first:end], counts[level][first:end]
                for word in range(len(total)):
                    total[word] |= added[word]
                for part in range(level):
                    before, added = held[part][first:end], counts[level - 1 - part][first:end]
                    for word in range(len(total)):
                        total[word] |= before[word] & added[word]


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
