"""Which graphs of a collection contain a query.

The subgraph search problem of Hassaan and Gouda, "Fast-ON*: An Extended Algorithm for Graph
Isomorphism Problem and Graph Query Processing". Their other two problems have better algorithms
here: ``crab`` for isomorphism and ``fast_match`` for one large graph.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chemsearch.graph import edge_index, fast_match, fast_on, labelled, neighbourhoods
from chemsearch.graph.labelled import Graphs
from chemsearch.graph.neighbourhoods import NeighbourCounts, Neighbourhoods
from chemsearch.runtime.arrays import BoolMatrix, Int32s, Int64s, UInt8s
from chemsearch.runtime.bits import bitmap_of, flags_of
from chemsearch.runtime.compiling import kernel
from chemsearch.runtime.deadline import Deadline

# Further labels share numbers, which weakens the inclusion test but bounds the size of its table.
MOST_NEIGHBOUR_LABELS = 1024
# Plain backtracking suits small graphs. One that takes more steps than this goes to FastMatch.
WORK_PER_GRAPH = 100_000
ABSENT, PRESENT, UNDECIDED = 0, 1, 2


class Cache(NamedTuple):
    """A collection with its distinct labelled neighbourhoods. Labels must fit in 31 bits."""

    graphs: Graphs
    neighbour_labels: np.ndarray  # the distinct ones, ascending
    class_of: np.ndarray  # int64[vertices]: the paper's position array
    class_label: np.ndarray  # int64[classes]
    class_size: np.ndarray  # int64[classes]: how many vertices are in each
    table: NeighbourCounts


class OrderedQuery(NamedTuple):
    """A query's vertices by depth, each with its edges to those before it."""

    allowed: BoolMatrix  # [depths, classes]: the inclusion matrix
    serves: Int64s  # [classes]: its first 63 rows, as bits
    back_start: Int64s  # [depths + 1]
    back_depth: Int64s  # [edges]
    back_label: Int32s  # [edges]


def build_cache(graphs: Graphs) -> Cache:
    """Find the distinct neighbourhoods of a collection."""
    neighbour_labels, numbers = np.unique(_neighbour_labels(graphs), return_inverse=True)
    # Sorted here, because a hub would make the cache's own insertion sort quadratic.
    most = MOST_NEIGHBOUR_LABELS
    in_order = np.sort(edge_index.sources_of(graphs) * most + numbers % most) % most
    class_of, classes = neighbourhoods.distinct(
        Neighbourhoods(graphs.vertex_label[:, None], graphs.edge_start, in_order)
    )
    table = neighbourhoods.neighbour_counts(classes)
    return Cache(
        graphs, neighbour_labels, class_of, classes.labels[:, 0], np.bincount(class_of), table
    )


def inclusion_matrix(cache: Cache, query: Graphs) -> np.ndarray:
    """Return bool[query vertices, classes]: the labels agree and the neighbourhood is included."""
    allowed = query.vertex_label[:, None] == cache.class_label
    numbers = edge_index.positions_in(cache.neighbour_labels, _neighbour_labels(query))
    if numbers is None:
        return np.zeros_like(allowed)
    used, which = np.unique(numbers % MOST_NEIGHBOUR_LABELS, return_inverse=True)
    fits, bits = bitmap_of(which[:, None] == np.arange(len(used))), bitmap_of(allowed)
    room = np.empty((neighbourhoods.COUNTED_NEIGHBOURS, bits.shape[1]), np.int64)
    fast_on.include_neighbourhoods(cache.table.more_than[used], query.edge_start, fits, bits, room)
    return flags_of(bits, allowed.shape[1])


def ordered_query(query: Graphs, allowed: np.ndarray, order: np.ndarray) -> OrderedQuery:
    """Lay a query out in the order in which its vertices are to be matched."""
    depth_of = np.argsort(order)
    start, edges = labelled.ranges(query.edge_start, order)
    near, far = labelled.owners(start), depth_of[query.neighbour[edges]]
    back = far < near
    allowed = allowed[order]
    return OrderedQuery(
        allowed,
        (1 << np.arange(min(len(order), 63))) @ allowed[:63],
        labelled.offsets_of(np.bincount(near[back], minlength=len(order))),
        far[back],
        query.edge_label[edges[back]],
    )


def search(cache: Cache, query: Graphs, deadline: Deadline) -> Iterator[np.ndarray]:
    """Yield the positions of the graphs that contain a query, ascending, some at a time."""
    allowed = inclusion_matrix(cache, query)
    candidates = allowed @ cache.class_size
    if not candidates.all():
        return
    order = np.empty(len(allowed), np.int64)
    fast_on.order_vertices(query.edge_start, query.neighbour, candidates.astype(float), -1, order)
    ordered = ordered_query(query, allowed, order)
    graphs = cache.graphs
    verdicts = np.zeros(len(graphs.vertex_start) - 1, np.uint8)
    taken = np.zeros(np.diff(graphs.vertex_start).max(), np.uint8)
    first = 0
    while first < len(verdicts):
        last, _ = _test_graphs(
            graphs, cache.class_of, ordered, first, verdicts, taken, deadline.next_slice()
        )
        yield first + np.flatnonzero(verdicts[first:last] == PRESENT)
        if verdicts[last - 1] == UNDECIDED:
            hard = np.array([last - 1])
            index = edge_index.build_index(labelled.take(graphs, hard))
            if list(fast_match.embeddings(index, query, 1, deadline, listing=False)):
                yield hard
        first = last


def _neighbour_labels(graphs: Graphs) -> np.ndarray:
    return (graphs.vertex_label[labelled.far_ends(graphs)] << 32) | graphs.edge_label


@kernel
def _test_graphs(
    graphs: Graphs,
    class_of: Int64s,
    ordered: OrderedQuery,
    first: int,
    verdicts: UInt8s,
    taken: UInt8s,
    work: int,
) -> tuple[int, int]:
    """Give verdicts from ``first`` on, until the work is spent or one is UNDECIDED.

    Returns the next graph, and the steps of backtracking. Each graph gets the fast elimination of
    degree filtering first. A vertex is then sought among the neighbours of the first one that it
    has an edge back to.
    """
    vertex_start, _, edge_start, neighbour, edge_label = graphs
    allowed, serves, back_start, back_depth, back_label = ordered
    size = len(allowed)
    everyone = ~(-1 << min(size, 63))
    image, cursor, end = (
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    total = 0
    for graph in range(first, len(verdicts)):
        if work <= 0:
            return graph, total
        base, top = vertex_start[graph], vertex_start[graph + 1]
        if top - base < size or edge_start[top] - edge_start[base] < 2 * len(back_depth):
            continue
        served = 0
        for vertex in range(base, top):
            served |= serves[class_of[vertex]]
        work -= top - base
        if served != everyone:
            continue

        depth = steps = 0
        cursor[0], end[0] = 0, top - base
        while 0 <= depth < size and steps < WORK_PER_GRAPH:
            steps += 1
            at, back = cursor[depth], back_start[depth]
            if at == end[depth]:
                depth -= 1
                if depth >= 0:
                    taken[image[depth]] = 0
                continue
            cursor[depth] += 1
            vertex = at
            if back < back_start[depth + 1]:
                if edge_label[at] != back_label[back]:
                    continue
                vertex = neighbour[at]
                back += 1
            if taken[vertex] or not allowed[depth, class_of[base + vertex]]:
                continue
            while back < back_start[depth + 1]:  # the edges that close cycles
                edge, last = edge_start[base + vertex], edge_start[base + vertex + 1] - 1
                steps += last - edge
                while edge < last and neighbour[edge] < image[back_depth[back]]:
                    edge += 1
                if neighbour[edge] != image[back_depth[back]]:
                    break
                if edge_label[edge] != back_label[back]:
                    break
                back += 1
            if back < back_start[depth + 1]:
                continue
            image[depth], taken[vertex] = vertex, 1
            depth += 1
            if depth < size:
                cursor[depth], end[depth] = 0, top - base
                if back < back_start[depth + 1]:
                    parent = base + image[back_depth[back]]
                    cursor[depth], end[depth] = edge_start[parent], edge_start[parent + 1]

        for above in range(depth):
            taken[image[above]] = 0
        work -= steps
        total += steps
        if 0 <= depth < size:
            verdicts[graph] = UNDECIDED
            return graph + 1, total
        verdicts[graph] = PRESENT if depth == size else ABSENT
    return len(verdicts), total
