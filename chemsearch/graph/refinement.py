"""Colour refinement: the coarsest stable colouring of one graph, or of two side by side.

Vertices are kept in one array in which each cell is a run, and a cell's colour is the position
where its run starts. Nothing that decides a position depends on how the vertices are numbered,
so the colouring is canonical.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.labelled import Graphs, read_only
from chemsearch.runtime.arrays import Int32s, UInt64s
from chemsearch.runtime.bits import prefetch
from chemsearch.runtime.compiling import bare_step, inlined_step, int64

UNTIL_STABLE = -1  # as a number of rounds
_AHEAD = 8  # turns of a loop that a fetch from main memory takes

_ZERO, _ONE, _HALF_WORD = np.uint64(0), np.uint64(1), np.uint64(32)
_GOLDEN, _MIXER = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)


class Colouring(NamedTuple):
    """A graph and a partition of its vertices. One serves many graphs in turn."""

    size: Int32s  # one number: the vertices loaded
    edge_start: Int32s  # by vertex
    neighbour: Int32s  # by half-edge
    weight: UInt64s  # by half-edge: stands one to one for its label and that of its other half
    order: Int32s  # the vertices, cell after cell
    position: Int32s  # by vertex: where it is in ``order``
    colour: Int32s  # by vertex
    cell_end: Int32s  # by colour
    parent: Int32s  # by colour: the cell that it was split from
    history: Int32s  # the colours, oldest first
    splitters: Int32s  # the cells whose neighbours the next round looks at
    tally: UInt64s  # by vertex: a hash of its edges, to split its cell by; zero between rounds
    key: UInt64s  # by place in ``order``: the tally of the vertex there, during a split
    touched: Int32s  # the vertices that have a tally
    touched_cells: Int32s  # their cells
    touched_in_cell: Int32s  # by colour: how many, all at its end; zero between rounds


def new_colouring(vertices: int, half_edges: int) -> Colouring:
    """Return room for a graph of at most this size."""
    rows: dict[str, np.ndarray] = {
        name: np.zeros(vertices + 1, np.int32) for name in Colouring._fields
    }
    rows["size"] = np.zeros(1, np.int32)
    rows["neighbour"] = np.empty(half_edges, np.int32)
    rows["weight"] = np.empty(half_edges, np.uint64)
    rows["tally"], rows["key"] = np.zeros((2, vertices), np.uint64)
    return Colouring(**rows)


def largest(graphs: Graphs, rows: np.ndarray) -> tuple[int, int]:
    """Return the most vertices and the most half-edges that any of these graphs has."""
    first, last = graphs.vertex_start[rows], graphs.vertex_start[rows + 1]
    half_edges = graphs.edge_start[last] - graphs.edge_start[first]
    return int((last - first).max(initial=0)), int(half_edges.max(initial=0))


def frozen(graphs: Graphs) -> Graphs:
    return Graphs(*map(read_only, graphs))


@bare_step
def scramble(word: np.uint64) -> np.uint64:
    """Mix the bits of a word, or of an array of words, one to one. Stored keys depend on it."""
    word = (word + _GOLDEN) * _MIXER
    word = (word ^ (word >> _HALF_WORD)) * _MIXER
    return word ^ (word >> _HALF_WORD)


@bare_step
def load(colouring: Colouring, graphs: Graphs, row: int, offset: int) -> int:
    """Copy a graph in after the first ``offset`` vertices, and return how many there are now.

    All share one cell, and are tallied so that ``refine`` first splits them by label and degree.
    """
    edge_start, neighbour, weight = colouring.edge_start, colouring.neighbour, colouring.weight
    first = graphs.vertex_start[row] - offset
    size = graphs.vertex_start[row + 1] - first
    shift = graphs.edge_start[first + offset] - edge_start[offset]
    for vertex in range(offset, size):
        edge_start[vertex + 1] = graphs.edge_start[first + vertex + 1] - shift

    labels, plain = 0, scramble(_ZERO)
    for edge in range(edge_start[offset], edge_start[size]):
        # An unsigned index needs no test for wrapping round, so this loop is vectorised.
        source, target = np.uint64(edge + shift), np.uint64(edge)
        neighbour[target] = graphs.neighbour[source] + offset
        weight[target] = plain
        labels |= graphs.edge_label[source]
    if labels:
        # Neighbours ascend, so the other halves of a vertex's edges are met in their stored order.
        other_half = colouring.position
        for vertex in range(offset, size):
            other_half[vertex] = edge_start[vertex]
        for edge in range(edge_start[offset], edge_start[size]):
            back = np.uint32(graphs.edge_label[other_half[neighbour[edge]] + shift])
            other_half[neighbour[edge]] += 1
            weight[edge] = scramble(
                (np.uint64(graphs.edge_label[edge + shift]) << _HALF_WORD) | back
            )

    for vertex in range(offset, size):
        degree = np.uint64(edge_start[vertex + 1] - edge_start[vertex])
        label = scramble(np.uint64(graphs.vertex_label[first + vertex]))
        colouring.tally[vertex] = scramble(label + degree)
        colouring.order[vertex] = vertex
    colouring.cell_end[0] = colouring.size[0] = colouring.touched_in_cell[0] = size
    colouring.touched_cells[0] = 0
    return size


@inlined_step
def refine(
    colouring: Colouring, touched_cells: int, cells: int, half: int, settled: int, rounds: int
) -> tuple[int, bool]:
    """Split the touched cells by their tallies, and go on until the colouring is stable.

    Each round tallies the edges into the pieces of the last round's splits, but for the largest
    piece of each. A vertex is in such a piece only when its cell has halved, which gives
    O((V + E) log V). Cells of ``settled`` vertices or fewer are left alone.

    With two graphs loaded, ``half`` is the size of the first, and the work stops once a cell has
    more of one than of the other. With one it is 0. Returns the number of cells, and whether they
    are all balanced.
    """
    size = colouring.size[0]
    edges_unseen = cells == 1  # the tallies of ``load`` know nothing of the edges' labels
    while True:
        cells, splitters, moved, balanced = _split(colouring, touched_cells, cells, half)
        rounds -= 1
        if rounds == 0 or not balanced or cells * settled >= size:
            return cells, balanced
        # Looking at every edge is quicker than looking at many, and keeps within the same bound.
        if edges_unseen or 6 * moved >= size:
            touched_cells, edges_unseen = _tally_all(colouring, settled), False
        elif splitters:
            touched_cells = gather_touched(colouring, _tally_from(colouring, splitters, settled))
        else:
            return cells, balanced


@bare_step
def _tally_all(colouring: Colouring, settled: int) -> int:
    """Tally the neighbours of each vertex in an unsettled cell. Returns the number of cells."""
    touched_cells = cell = 0
    while cell < colouring.size[0]:
        end = int64(colouring.cell_end[cell])
        if end - cell > settled:
            colouring.touched_cells[touched_cells] = cell
            colouring.touched_in_cell[cell] = end - cell
            touched_cells += 1
        cell = end
    for vertex in range(colouring.size[0]):
        if colouring.touched_in_cell[np.uint32(colouring.colour[vertex])]:
            tally = _ZERO
            for edge in range(colouring.edge_start[vertex], colouring.edge_start[vertex + 1]):
                far = colouring.colour[np.uint32(colouring.neighbour[np.uint32(edge)])]
                tally += scramble(colouring.weight[np.uint32(edge)] + np.uint64(far))
            colouring.tally[vertex] = tally
    return touched_cells


@bare_step
def fetch_edges(colouring: Colouring, vertices: np.ndarray, at: int, end: int) -> None:
    """Have the edges of the vertices that follow ``vertices[at]`` brought into the cache."""
    if at + 2 * _AHEAD < end:
        prefetch(colouring.edge_start, int64(vertices[at + 2 * _AHEAD]))
        edge = int64(colouring.edge_start[np.uint32(vertices[at + _AHEAD])])
        prefetch(colouring.neighbour, edge)
        prefetch(colouring.weight, edge)


@bare_step
def _tally_from(colouring: Colouring, splitters: int, settled: int) -> int:
    """Tally the edges that leave the splitters. Returns the number of vertices that they touch."""
    members, count = colouring.touched_cells, 0  # which is free between a split and a gathering
    for index in range(splitters):
        cell = colouring.splitters[index]
        for place in range(cell, colouring.cell_end[cell]):
            members[count] = colouring.order[place]
            count += 1
    touched = 0
    for index in range(count):
        fetch_edges(colouring, members, index, count)
        if index + _AHEAD < count:
            soon = members[index + _AHEAD // 2]
            prefetch(colouring.colour, int64(soon))
            for edge in range(colouring.edge_start[soon], colouring.edge_start[soon + 1]):
                prefetch(colouring.colour, int64(colouring.neighbour[edge]))
                prefetch(colouring.tally, int64(colouring.neighbour[edge]))
        vertex = members[index]
        cell = colouring.colour[vertex]
        for edge in range(colouring.edge_start[vertex], colouring.edge_start[vertex + 1]):
            far = np.uint32(colouring.neighbour[edge])
            colour = colouring.colour[far]
            if colouring.cell_end[np.uint32(colour)] - colour > settled:
                tally = colouring.tally[far]
                colouring.touched[touched] = far
                touched += tally == _ZERO
                # The lowest bit keeps a tally from returning to zero.
                tally += scramble(colouring.weight[edge] + np.uint64(cell)) << _ONE
                colouring.tally[far] = tally | _ONE
    return touched


@bare_step
def gather_touched(colouring: Colouring, touched: int) -> int:
    """Move the touched vertices to the ends of their cells. Returns the number of those cells."""
    order, position, in_cell = colouring.order, colouring.position, colouring.touched_in_cell
    touched_cells = 0
    for index in range(touched):
        if index + _AHEAD < touched:
            prefetch(position, int64(colouring.touched[index + _AHEAD]))
        vertex = colouring.touched[index]
        cell = colouring.colour[vertex]
        colouring.touched_cells[touched_cells] = cell
        touched_cells += in_cell[cell] == 0
        in_cell[cell] += 1
        place = colouring.cell_end[cell] - in_cell[cell]
        displaced = order[place]
        order[position[vertex]], position[displaced] = displaced, position[vertex]
        order[place], position[vertex] = vertex, place
    return touched_cells


@bare_step
def _split(
    colouring: Colouring, touched_cells: int, cells: int, half: int
) -> tuple[int, int, int, bool]:
    """Split each touched cell into its untouched part and a piece for each tally, in that order.

    Returns the numbers of cells, of splitters and of vertices in splitters, and the balance.
    """
    order, cell_end, key = colouring.order, colouring.cell_end, colouring.key
    splitters = moved = 0
    balanced = True
    for index in range(touched_cells):
        biggest = cell = int64(colouring.touched_cells[index])
        end = cell_end[cell]
        start = end - colouring.touched_in_cell[cell]
        colouring.touched_in_cell[cell] = 0
        cell_end[cell] = start
        cell_end[start] = end
        # Sorting then reads memory in order, which matters once a graph outgrows the caches.
        for place in range(start, end):
            if place + 2 * _AHEAD < len(order):
                prefetch(colouring.tally, int64(order[np.uint32(place + 2 * _AHEAD)]))
            vertex = np.uint32(order[np.uint32(place)])
            key[np.uint32(place)], colouring.tally[vertex] = colouring.tally[vertex], _ZERO
        while start < end:
            # Tallies are hashes, so halving their range sorts them as quicksort would.
            stop = cell_end[start]
            low = high = key[start]
            for place in range(start + 1, stop):
                value = key[np.uint32(place)]
                low = value if value < low else low
                high = value if value > high else high
            if low != high:
                pivot, middle = low + ((high - low) >> _ONE), start
                for place in range(start, stop):
                    here, there = np.uint32(place), np.uint32(middle)
                    middle += key[here] <= pivot
                    order[here], order[there] = order[there], order[here]
                    key[here], key[there] = key[there], key[here]
                cell_end[start], cell_end[middle] = middle, stop
                continue

            from_first = 0
            for place in range(start, stop):
                if place + _AHEAD < len(order):
                    prefetch(colouring.position, int64(order[np.uint32(place + _AHEAD)]))
                    prefetch(colouring.colour, int64(order[np.uint32(place + _AHEAD)]))
                vertex = np.uint32(order[np.uint32(place)])
                colouring.position[vertex], colouring.colour[vertex] = place, start
                from_first += vertex < half  # type: ignore[assignment]
            balanced &= half == 0 or 2 * from_first == stop - start
            if start != cell:
                colouring.parent[start] = cell
                colouring.history[cells] = smaller = start
                cells += 1
                if stop - start > cell_end[biggest] - biggest:
                    smaller, biggest = biggest, start
                colouring.splitters[splitters] = smaller
                splitters += 1
                moved += cell_end[smaller] - smaller
            start = int64(stop)
    return cells, splitters, moved, balanced
