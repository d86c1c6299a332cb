"""The one graph type that every algorithm here works on."""

from typing import NamedTuple

import numpy as np

from chemsearch.runtime.arrays import Int32s, Int64s


class Graphs(NamedTuple):
    """One or many simple undirected graphs, end to end in compressed sparse rows.

    Each edge is stored from both of its ends, and the two halves may carry different labels.
    Labels are compared by value, so they mean the same in any two ``Graphs``.
    """

    vertex_start: Int64s  # [graphs + 1]: graph g owns vertices start[g]:start[g + 1]
    vertex_label: Int64s  # [vertices]
    edge_start: Int64s  # [vertices + 1]: the same, for a vertex's half-edges
    neighbour: Int32s  # [half-edges]: numbered within the graph, ascending per vertex
    edge_label: Int32s  # [half-edges]


def ranges(starts: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the offsets and the item indices of the chosen rows of a ragged array."""
    first = starts[chosen].astype(np.int64)
    lengths = starts[chosen + 1] - first
    offsets = offsets_of(lengths)
    return offsets, np.repeat(first - offsets[:-1], lengths) + np.arange(offsets[-1])


def offsets_of(lengths: np.ndarray) -> np.ndarray:
    """Return where each row starts, and the total, for rows of these lengths."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def owners(starts: np.ndarray) -> np.ndarray:
    """Return the row of each item of a ragged array."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def row_sums(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return the sum of each row of a ragged array, which is 0 for an empty one."""
    return np.diff(offsets_of(values)[starts])


def join_offsets(parts: list[np.ndarray]) -> np.ndarray:
    """Return the offsets of several ragged arrays laid end to end."""
    return offsets_of(np.concatenate([np.diff(part) for part in parts]))


def take(graphs: Graphs, chosen: np.ndarray) -> Graphs:
    """Return the chosen graphs, in the order given."""
    vertex_start, vertices = ranges(graphs.vertex_start, chosen)
    edge_start, edges = ranges(graphs.edge_start, vertices)
    return Graphs(
        vertex_start,
        graphs.vertex_label[vertices],
        edge_start,
        graphs.neighbour[edges],
        graphs.edge_label[edges],
    )


def concatenate(parts: list[Graphs]) -> Graphs:
    """Return the graphs of one or more collections as one collection."""
    return Graphs(
        join_offsets([part.vertex_start for part in parts]),
        np.concatenate([part.vertex_label for part in parts]),
        join_offsets([part.edge_start for part in parts]),
        np.concatenate([part.neighbour for part in parts]),
        np.concatenate([part.edge_label for part in parts]),
    )


def read_only(array: np.ndarray) -> np.ndarray:
    """Return a view in C order that cannot be written."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def far_ends(graphs: Graphs) -> np.ndarray:
    """Return the vertex, numbered over all the graphs, that each half-edge leads to."""
    half_edges = np.diff(graphs.edge_start[graphs.vertex_start])
    return graphs.neighbour + np.repeat(graphs.vertex_start[:-1], half_edges)
