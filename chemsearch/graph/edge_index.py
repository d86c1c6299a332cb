"""The E-Index and V-Index of one large graph.

From Kim, Song and Lee, "An Edge-Based Framework for Fast Subgraph Matching in a Large Graph".
Sorted arrays stand in for the paper's B+-trees. Both halves of an edge must carry the same label.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.labelled import Graphs, owners
from chemsearch.runtime.arrays import Int32s, Int64s, UInt64s
from chemsearch.runtime.compiling import bare_kernel, bare_step


class Signatures(NamedTuple):
    """What surrounds each vertex. A vertex can only be mapped to one whose signature covers it."""

    start: Int64s  # [vertices + 1]: a row's length is the degree
    steps: Int64s  # [half-edges]: the multiset of its steps, ascending per vertex
    walks: UInt64s  # [vertices]: one hashed bit for each walk of two steps


class EdgeIndex(NamedTuple):
    """A graph prepared for many queries. A step is an edge's label with its far end's label."""

    graph: Graphs
    labels: Int64s  # the distinct vertex labels, ascending
    label_count: Int64s  # how many vertices have each
    steps: Int64s  # the distinct steps, ascending
    label_index: Int64s  # L-Index: the distinct pairs of a near end's label and a step
    degree_index: Int64s  # D-Index, int64[half-edges]: pair << 32 | degree sum, ascending
    source: Int32s  # [half-edges], in the order of the D-Index
    target: Int32s  # [half-edges], likewise
    signatures: Signatures  # V-Index


class Probe(NamedTuple):
    """A query in the terms of one index."""

    signatures: Signatures
    # For each half-edge, the run of the E-Index with its labels and at least its degree sum.
    first: Int64s
    last: Int64s


def build_index(graph: Graphs) -> EdgeIndex:
    """Index one graph, in O(E log E) time and linear memory."""
    source = sources_of(graph)
    labels, label, label_count = np.unique(
        graph.vertex_label, return_inverse=True, return_counts=True
    )
    steps, step = np.unique(_steps(graph, label), return_inverse=True)
    pairs, pair = np.unique(label[source] * len(steps) + step, return_inverse=True)
    key = (pair << 32) | degree_sums(graph, source)
    order = np.argsort(key, kind="stable")
    return EdgeIndex(
        graph,
        labels,
        label_count,
        steps,
        pairs,
        key[order],
        source[order].astype(np.int32),
        graph.neighbour[order],
        _signatures(graph, source, step),
    )


def probe(index: EdgeIndex, query: Graphs) -> Probe | None:
    """Look a query's edges up. Return None if the graph lacks its labels, or has too few."""
    source = sources_of(query)
    label = positions_in(index.labels, query.vertex_label)
    if label is None or (np.bincount(label)[label] > index.label_count[label]).any():
        return None
    step = positions_in(index.steps, _steps(query, label))
    if step is None:
        return None
    pair = positions_in(index.label_index, label[source] * len(index.steps) + step)
    if pair is None:
        return None
    return Probe(
        _signatures(query, source, step),
        index.degree_index.searchsorted((pair << 32) | degree_sums(query, source)),
        index.degree_index.searchsorted((pair + 1) << 32),
    )


@bare_step
def keep_covering(data: Signatures, vertices: np.ndarray, query: Signatures, vertex: int) -> int:
    """Move the vertices whose signature covers a query vertex's to the front; return how many."""
    count, last = 0, query.start[vertex + 1]
    for candidate in vertices:
        if query.walks[vertex] & ~data.walks[candidate]:
            continue
        at, end, wanted = data.start[candidate], data.start[candidate + 1], query.start[vertex]
        while 0 < last - wanted <= end - at and data.steps[at] <= query.steps[wanted]:
            wanted += data.steps[at] == query.steps[wanted]
            at += 1
        vertices[count] = candidate
        count += wanted == last
    return count


def sources_of(graph: Graphs) -> np.ndarray:
    """Return the near end of each half-edge."""
    return owners(graph.edge_start)


def degree_sums(graph: Graphs, source: np.ndarray) -> np.ndarray:
    """Return the sum of the degrees of each half-edge's two ends."""
    degree = np.diff(graph.edge_start)
    return degree[source] + degree[graph.neighbour]


def _steps(graph: Graphs, label: np.ndarray) -> np.ndarray:
    return (label[graph.neighbour] << 32) | graph.edge_label.view(np.uint32)


def positions_in(known: np.ndarray, wanted: np.ndarray) -> np.ndarray | None:
    """Return where each wanted value is in an ascending array, or None if one is missing."""
    found = known.searchsorted(wanted)
    if (found == len(known)).any() or (known[found] != wanted).any():
        return None
    return found


def _signatures(graph: Graphs, source: np.ndarray, step: np.ndarray) -> Signatures:
    steps = np.sort((source << 32) | step) & 0xFFFFFFFF
    near, walks = np.zeros((2, len(graph.vertex_label)), np.uint64)
    _hash_walks(source, graph.neighbour, step, near, walks)
    return Signatures(graph.edge_start, steps, walks)


@bare_kernel
def _hash_walks(
    source: Int64s, target: Int32s, step: Int64s, near: UInt64s, walks: UInt64s
) -> None:
    """Set a bit for each step, then rotate each neighbour's bits by the step that leads to it.

    An embedding maps walks to walks, so it keeps these bits. Unlike simple paths, they take
    linear time however large the degrees are.
    """
    for edge in range(len(source)):
        near[source[edge]] |= np.uint64(1) << np.uint64(step[edge] & 63)
    for edge in range(len(source)):
        bits = near[target[edge]]
        turn = 1 + step[edge] * 11 % 63
        walks[source[edge]] |= (bits << np.uint64(turn)) | (bits >> np.uint64(64 - turn))
