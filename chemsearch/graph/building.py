"""From users' edge lists and labels to the arrays that the kernels read."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Set

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.graph.labelled import Graphs, offsets_of


class LabelCodes(dict[Hashable, int]):
    """Numbers labels in order of appearance: looking a new one up adds it."""

    def __missing__(self, label: Hashable) -> int:
        if label != label:
            raise ChemsearchError(f"{label!r} cannot be a label, because it equals nothing")
        self[label] = len(self)
        return self[label]

    def encode(self, labels: Iterable[Hashable]) -> np.ndarray:
        """Return the code of each label."""
        try:
            if isinstance(labels, Mapping | Set):  # their keys would be taken, in any order
                raise TypeError(f"not a {type(labels).__name__}")
            values = labels.tolist() if isinstance(labels, np.ndarray) else labels
            return np.fromiter(map(self.__getitem__, values), np.int64)
        except TypeError as error:
            raise ChemsearchError(
                f"labels must be a flat sequence of numbers, text or other hashables ({error})"
            ) from error

    def adopt(self, graphs: Graphs, codes: "LabelCodes") -> Graphs:
        """Return graphs that use other codes in these, which grow to cover them."""
        return _recoded(graphs, self.encode(list(codes)))

    def translate(self, graphs: Graphs, codes: "LabelCodes") -> Graphs:
        """Likewise, but unknown labels get a code that matches nothing."""
        return _recoded(graphs, np.array([self.get(label, len(self)) for label in codes], np.int64))


def _recoded(graphs: Graphs, table: np.ndarray) -> Graphs:
    return graphs._replace(
        vertex_label=table[graphs.vertex_label],
        edge_label=table[graphs.edge_label].astype(np.int32),
    )


def from_edges(
    vertex_start: np.ndarray,
    vertex_label: np.ndarray,
    ends: np.ndarray,
    edge_label: np.ndarray,
    place_of: Callable[[int], str],
) -> Graphs:
    """Return graphs from int64[edges, 2] of vertices numbered over all of them.

    An edge may be listed once in each direction. ``place_of`` names an edge for a message.
    """
    if len(loops := np.flatnonzero(ends[:, 0] == ends[:, 1])):
        raise ChemsearchError(
            f"{place_of(loops[0])}: the edge joins a vertex to itself, and loops are not "
            "supported; give the vertex another label instead"
        )
    # Half-edge 2n runs as edge n was given, and 2n + 1 runs back.
    key = (ends.ravel() << 32) | ends[:, ::-1].ravel()
    order = np.argsort(key, kind="stable")
    key, label = key[order], edge_label[order >> 1]
    again = np.flatnonzero(key[1:] == key[:-1]) + 1
    if len(again):
        if len(clashes := again[label[again] != label[again - 1]]):
            raise ChemsearchError(
                f"{place_of(order[clashes].min() >> 1)}: the edge was given before with another "
                "label, and parallel edges are not supported"
            )
        _warn_of_repeats(ends, place_of)
        key, label = np.delete(key, again), np.delete(label, again)
    source = key >> 32
    first_of_graph = np.repeat(vertex_start[:-1], np.diff(vertex_start))
    return Graphs(
        vertex_start,
        vertex_label,
        offsets_of(np.bincount(source, minlength=len(vertex_label))),
        ((key & 0xFFFFFFFF) - first_of_graph[source]).astype(np.int32),
        label.astype(np.int32),
    )


def _warn_of_repeats(ends: np.ndarray, place_of: Callable[[int], str]) -> None:
    _, firsts = np.unique((ends[:, 0] << 32) | ends[:, 1], return_index=True)
    if len(repeats := np.delete(np.arange(len(ends)), firsts)):
        warn(
            f"{place_of(repeats[0])}: the edge was given before, and counts once "
            f"(repeats in all: {len(repeats):,})"
        )
