"""The two-level index: a graph's degree sequence first, then its colour-label distribution.

After Geonmo Gu's thesis, chapter 4. Each level is kept as a 64-bit hash, so the index is two sorted
columns. The keys only find candidates; CRaB decides.
"""

import numpy as np

from chemsearch.graph import crab
from chemsearch.graph.labelled import Graphs, offsets_of, read_only
from chemsearch.graph.refinement import (
    UNTIL_STABLE,
    Colouring,
    frozen,
    largest,
    load,
    new_colouring,
    refine,
    scramble,
)
from chemsearch.runtime.arrays import Int32s, Int64Matrix, UInt64Matrix
from chemsearch.runtime.compiling import bare_kernel, int64


def keys(graphs: Graphs) -> np.ndarray:
    """Return both keys of each graph, as uint64[graphs, 2]. Isomorphic graphs share them."""
    return keys_and_colours(graphs)[0]


def keys_and_colours(graphs: Graphs) -> tuple[np.ndarray, np.ndarray]:
    """Return each graph's keys, and each vertex's colour in its graph's canonical colouring."""
    count = len(graphs.vertex_start) - 1
    found = np.empty((count, 2), np.uint64)
    colours = np.empty(len(graphs.vertex_label), np.int32)
    _colour(frozen(graphs), new_colouring(*largest(graphs, np.arange(count))), found, colours)
    return found, colours


@bare_kernel
def _colour(graphs: Graphs, colouring: Colouring, found: UInt64Matrix, colours: Int32s) -> None:
    for row in range(len(found)):
        size = load(colouring, graphs, row, int64(0))
        one = int64(1)
        refine(colouring, one, one, int64(0), one, int64(UNTIL_STABLE))
        first = graphs.vertex_start[row]
        degrees = distribution = np.uint64(0)
        for vertex in range(size):
            start, end = colouring.edge_start[vertex], colouring.edge_start[vertex + 1]
            degrees += scramble(np.uint64(end - start))
            colours[first + vertex] = colouring.colour[vertex]
            word = scramble(np.uint64(graphs.vertex_label[first + vertex]))
            # The thesis checks apart that the two colourings are stable together. Hashing the
            # neighbours' colours too makes that check a part of the key.
            for edge in range(start, end):
                far = np.uint64(colouring.colour[colouring.neighbour[edge]])
                word += scramble(colouring.weight[edge] + far)
            distribution += scramble(word + np.uint64(colouring.colour[vertex]))
        found[row, 0], found[row, 1] = degrees, distribution


def key_order(stored: np.ndarray) -> np.ndarray:
    """Return the rows sorted by the first key, then by the second, then by their number."""
    return np.lexsort((stored[:, 1], stored[:, 0]))


class TwoLevelIndex:
    """Finds the rows of a table of keys that have a query's keys."""

    def __init__(self, stored: np.ndarray, order: np.ndarray | None = None) -> None:
        """Given ``key_order(stored)``, this reads nothing, so a stored index opens at once."""
        self._keys = stored
        self._rows = key_order(stored).astype(np.int32) if order is None else order

    def candidates(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each pair of a query and a row with equal keys, by query and then by row."""
        bounds = np.empty((len(wanted), 2), np.int64)
        _bisect(read_only(self._keys), read_only(self._rows), read_only(wanted), bounds)
        start, lengths = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
        queries = np.repeat(np.arange(len(wanted)), lengths)
        places = (start - offsets_of(lengths)[:-1])[queries] + np.arange(len(queries))
        return queries, self._rows[places].astype(np.int64)


@bare_kernel
def _bisect(stored: UInt64Matrix, rows: Int32s, wanted: UInt64Matrix, bounds: Int64Matrix) -> None:
    """Narrow each query's range of sorted rows by the first level, and then by the second."""
    for query in range(len(wanted)):
        bounds[query, 0], bounds[query, 1] = 0, len(rows)
        for level in range(2):
            for side in range(2):
                low, high = bounds[query, 0], bounds[query, 1]
                while low < high:
                    middle = (low + high) >> 1
                    key = stored[rows[middle], level]
                    if key < wanted[query, level] or (side and key == wanted[query, level]):
                        low = middle + 1
                    else:
                        high = middle
                bounds[query, side] = low


def lookup(index: TwoLevelIndex, graphs: Graphs, queries: Graphs) -> tuple[np.ndarray, np.ndarray]:
    """Return each isomorphic pair of a query and one of the indexed graphs, as two columns."""
    asked, rows = index.candidates(keys(queries))
    found = crab.isomorphic(queries, asked, graphs, rows)
    return asked[found], rows[found]


def first_with_keys(stored: np.ndarray) -> np.ndarray:
    """Return for each row the first row that has its keys."""
    order = key_order(stored)
    is_first = np.ones(len(order), np.bool_)
    is_first[1:] = (stored[order[1:]] != stored[order[:-1]]).any(axis=1)
    first = np.empty(len(order), np.int64)
    first[order] = order[is_first][np.cumsum(is_first) - 1]
    return first


def partition(graphs: Graphs) -> np.ndarray:
    """Return for each graph the first graph that is isomorphic to it."""
    stored = keys(graphs)
    first = np.arange(len(stored))
    rows = first.copy()
    while len(rows):
        heads = rows[first_with_keys(stored[rows])]
        rows, heads = rows[heads != rows], heads[heads != rows]
        found = crab.isomorphic(graphs, rows, graphs, heads)
        first[rows[found]] = heads[found]
        rows = rows[~found]
    return first
