"""The baselines: Ullmann's backtracking as the papers describe it, with a choice of filters.

Each query vertex runs through its whole candidate list, and edges are looked up in an adjacency
matrix. Like the papers, this leaves out the refinement that Ullmann repeats after each choice.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph import edge_index, fast_on, fast_on_star, labelled
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import Bools, Int32Matrix, Int64s, UInt8s
from chemsearch.runtime.compiling import bare_step, kernel

LABELS, DEGREES, NEIGHBOURHOODS = range(3)


class Matrices(NamedTuple):
    """The adjacency matrices of some graphs, end to end. A cell holds 1 + the edge's label."""

    start: Int64s
    cells: UInt8s


class Work(NamedTuple):
    """The candidates and the state of one search, by depth."""

    candidates: Int32Matrix  # depths by vertices
    count: Int64s
    cursor: Int64s
    image: Int64s
    taken: Bools  # by data vertex


def matrices_of(graphs: Graphs) -> Matrices:
    sizes = np.diff(graphs.vertex_start)
    start, source = labelled.offsets_of(sizes**2), edge_index.sources_of(graphs)
    owner = np.repeat(np.arange(len(sizes)), sizes)[source]
    row = source - graphs.vertex_start[owner]
    assert graphs.edge_label.max() < np.iinfo(np.uint8).max
    cells = np.zeros(start[-1], np.uint8)
    cells[start[owner] + row * sizes[owner] + graphs.neighbour] = 1 + graphs.edge_label
    return Matrices(start, cells)


def new_work(depths: int, vertices: int) -> Work:
    by_depth = np.zeros((3, depths + 1), np.int64)
    return Work(np.empty((depths, vertices), np.int32), *by_depth, np.zeros(vertices, bool))


def search(
    cache: fast_on_star.Cache,
    matrices: Matrices,
    query: Graphs,
    test: int,
    is_ordered: bool,
    steps: int,
) -> np.ndarray:
    """Say of each graph whether it contains a query, as far as this many steps reach."""
    graphs, degree = cache.graphs, np.diff(query.edge_start)
    order = np.arange(len(degree))
    if is_ordered:
        fast_on.order_vertices(query.edge_start, query.neighbour, -degree.astype(float), -1, order)
    included = np.zeros((len(order), 0), bool)
    if test == NEIGHBOURHOODS:
        included = fast_on_star.inclusion_matrix(cache, query)
    ordered = fast_on_star.ordered_query(query, included, order)
    work = new_work(len(order), np.diff(graphs.vertex_start).max())
    found = np.zeros(len(matrices.start) - 1, bool)
    label = query.vertex_label[order]
    done = _search(
        graphs, cache.class_of, matrices, ordered, label, degree[order], test, work, steps, found
    )
    return found[:done]


def count(matrix: Matrices, query: Graphs, order: list[int], candidates: list[np.ndarray]) -> int:
    """Return the number of embeddings in one graph, given the candidates at each depth."""
    ordered = fast_on_star.ordered_query(query, np.zeros((len(order), 0), bool), np.array(order))
    work = new_work(len(order), round(len(matrix.cells) ** 0.5))
    for depth, vertices in enumerate(candidates):
        work.count[depth] = len(vertices)
        work.candidates[depth, : len(vertices)] = vertices
    return _count(matrix.cells, ordered, work)


@bare_step
def _backtrack(
    cells: np.ndarray,
    first: int,
    size: int,
    ordered: fast_on_star.OrderedQuery,
    work: Work,
    limit: int,
    steps: int,
) -> tuple[int, int]:
    """Return the embeddings found, up to a limit, and the steps left. Negative is endless."""
    candidates, count, cursor, image, taken = work
    depth = found = cursor[0] = 0
    while depth >= 0 and steps:
        steps -= 1
        if cursor[depth] == count[depth] or found == limit:
            depth -= 1
            if depth >= 0:
                taken[image[depth]] = False
            continue
        vertex = candidates[depth, cursor[depth]]
        cursor[depth] += 1
        if taken[vertex]:
            continue
        for back in range(ordered.back_start[depth], ordered.back_start[depth + 1]):
            cell = first + image[ordered.back_depth[back]] * size + vertex
            if cells[cell] != 1 + ordered.back_label[back]:
                break
        else:
            if depth == len(candidates) - 1:
                found += 1
            else:
                image[depth], taken[vertex] = vertex, True
                depth += 1
                cursor[depth] = 0
    return found, steps


@kernel
def _count(cells: UInt8s, ordered: fast_on_star.OrderedQuery, work: Work) -> int:
    return _backtrack(cells, 0, len(work.taken), ordered, work, -1, -1)[0]


@kernel
def _search(
    graphs: Graphs,
    class_of: Int64s,
    matrices: Matrices,
    ordered: fast_on_star.OrderedQuery,
    label: Int64s,
    degree: Int64s,
    test: int,
    work: Work,
    steps: int,
    found: Bools,
) -> int:
    edge_start, vertex_label, included = graphs.edge_start, graphs.vertex_label, ordered.allowed
    candidates, depths = work.candidates, len(label)
    # Degree filtering's fast elimination: the vertex of highest degree is looked for first.
    hub = np.argmax(degree) if test != LABELS else 0
    for graph in range(len(found)):
        base, top = graphs.vertex_start[graph], graphs.vertex_start[graph + 1]
        if top - base < depths or edge_start[top] - edge_start[base] < 2 * len(ordered.back_depth):
            continue
        for turn in range(depths):
            depth, count = (hub + turn) % depths, 0
            for vertex in range(base, top):
                if test == NEIGHBOURHOODS:
                    fits = included[depth, class_of[vertex]]
                else:
                    fits = vertex_label[vertex] == label[depth]
                    if test == DEGREES:
                        fits &= edge_start[vertex + 1] - edge_start[vertex] >= degree[depth]
                candidates[depth, count] = vertex - base
                count += fits
            work.count[depth] = count
            if count == 0:
                break
        else:
            first = matrices.start[graph]
            found[graph], steps = _backtrack(
                matrices.cells, first, top - base, ordered, work, 1, steps
            )
            if steps == 0:
                return graph
    return len(found)
