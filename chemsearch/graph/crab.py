"""Graph isomorphism by CRaB: pairwise colour refinement and backtracking.

After Geonmo Gu's thesis, chapter 3. Refinement compares hashes, so each mapping that it leads to
is checked label by label and edge by edge before it counts.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph import crab_fallback
from chemsearch.graph.crab_search import (
    ALL_TECHNIQUES,
    DIFFERENT,
    ISOMORPHIC,
    REFINEMENT,
    UNDECIDED,
    Search,
    backtrack,
    new_search,
)
from chemsearch.graph.labelled import Graphs
from chemsearch.graph.refinement import (
    UNTIL_STABLE,
    Colouring,
    fetch_edges,
    frozen,
    largest,
    load,
    new_colouring,
    refine,
)
from chemsearch.runtime.arrays import Bools, Int64Matrix
from chemsearch.runtime.compiling import bare_kernel, int64
from chemsearch.runtime.deadline import NEVER, Deadline

# Backtracking may take this many steps for each vertex and half-edge. Then the fallback takes over.
EFFORT = 16


class Outcome(NamedTuple):
    """What ``decide`` found."""

    isomorphic: np.ndarray  # bool[pairs]
    mapping: np.ndarray  # for the last pair, if it is isomorphic
    work: int  # steps of backtracking on the last pair
    fallbacks: int  # pairs that used up their budget


def isomorphism(a: Graphs, b: Graphs, deadline: Deadline = NEVER) -> np.ndarray | None:
    """Return the vertex of ``b`` for each vertex of ``a``, or None. Each holds one graph."""
    only = np.zeros(1, np.int64)
    outcome = decide(a, only, b, only, deadline=deadline)
    return outcome.mapping if outcome.isomorphic[0] else None


def isomorphic(a: Graphs, rows_a: np.ndarray, b: Graphs, rows_b: np.ndarray) -> np.ndarray:
    """Say for each ``i`` whether graph ``rows_a[i]`` of ``a`` is graph ``rows_b[i]`` of ``b``."""
    return decide(a, rows_a, b, rows_b).isomorphic


def decide(
    a: Graphs,
    rows_a: np.ndarray,
    b: Graphs,
    rows_b: np.ndarray,
    techniques: int = ALL_TECHNIQUES,
    effort: int = EFFORT,
    deadline: Deadline = NEVER,
) -> Outcome:
    """Run CRaB on each pair. Leaving out REFINEMENT needs BINARY_CELLS left out too."""
    a, b = frozen(a), frozen(b)
    pairs = np.column_stack([rows_a, rows_b]).astype(np.int64)
    vertices, half_edges = largest(a, pairs[:, 0])
    colouring = new_colouring(2 * vertices, 2 * half_edges)
    search = new_search(2 * vertices, 2 * half_edges)
    found = np.zeros(len(pairs), np.bool_)
    done = fallbacks = 0
    while True:
        done, cells = _decide_pairs(a, b, pairs, done, colouring, search, techniques, effort, found)
        half = int(colouring.size[0]) // 2
        if done == len(pairs):
            mapping = search.partner[:half].astype(np.int64) - half
            return Outcome(found, mapping, int(search.work[0]), fallbacks)
        fallbacks += 1
        settled = crab_fallback.decide(colouring, cells, half, deadline)
        if settled is not None:
            search.partner[:half] = settled + half
            found[done] = _is_isomorphism(a, b, pairs[done, 0], pairs[done, 1], colouring, search)
        done += 1


@bare_kernel
def _is_isomorphism(
    a: Graphs, b: Graphs, row_a: int, row_b: int, colouring: Colouring, search: Search
) -> bool:
    """Check the one-to-one mapping in ``partner`` against the labels and edges, with no search."""
    half = colouring.size[0] // 2
    first_a, first_b = a.vertex_start[row_a], b.vertex_start[row_b] - half
    edge_start, edge_to = colouring.edge_start, colouring.touched
    for vertex in range(half):
        fetch_edges(colouring, search.partner, vertex, half)
        image = search.partner[vertex]
        if a.vertex_label[first_a + vertex] != b.vertex_label[first_b + image]:
            return False
        start, end = edge_start[image], edge_start[image + 1]
        for edge in range(start, end):
            edge_to[colouring.neighbour[edge]] = edge
        for edge in range(edge_start[vertex], edge_start[vertex + 1]):
            far = search.partner[colouring.neighbour[edge]]
            twin = edge_to[far]
            if (
                twin < start
                or twin >= end
                or colouring.neighbour[twin] != far
                or colouring.weight[twin] != colouring.weight[edge]
            ):
                return False
    return True


@bare_kernel
def _decide_pairs(
    a: Graphs,
    b: Graphs,
    pairs: Int64Matrix,
    start: int,
    colouring: Colouring,
    search: Search,
    techniques: int,
    effort: int,
    found: Bools,
) -> tuple[int, int]:
    """Decide the pairs from ``start`` on. Returns the first undecided one, and its cells."""
    rounds = UNTIL_STABLE if techniques & REFINEMENT else 1
    for pair in range(start, len(pairs)):
        row_a, row_b = pairs[pair, 0], pairs[pair, 1]
        first_a, last_a = a.vertex_start[row_a], a.vertex_start[row_a + 1]
        first_b, last_b = b.vertex_start[row_b], b.vertex_start[row_b + 1]
        half, half_edges = last_a - first_a, a.edge_start[last_a] - a.edge_start[first_a]
        if half != last_b - first_b or half_edges != b.edge_start[last_b] - b.edge_start[first_b]:
            continue
        size = load(colouring, b, row_b, load(colouring, a, row_a, int64(0)))
        # Binary cells are not split further: if one should be, the final check fails.
        cells, balanced = refine(colouring, int64(1), int64(1), half, int64(2), rounds)
        verdict = DIFFERENT
        if balanced:
            verdict = backtrack(colouring, search, half, techniques, effort * (size + half_edges))
        if verdict == UNDECIDED:
            return pair, cells
        if verdict == ISOMORPHIC:
            found[pair] = _is_isomorphism(a, b, row_a, row_b, colouring, search)
    return len(pairs), 0
