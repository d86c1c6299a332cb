"""The public face of one graph: making it, matching in it and comparing it."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from chemsearch.errors import ChemsearchError, UndecidedError
from chemsearch.graph import crab, edge_index, fast_match, text
from chemsearch.graph.building import LabelCodes, from_edges
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.checks import checked_limit, checked_timeout
from chemsearch.runtime.deadline import Deadline, OutOfTime

if TYPE_CHECKING:
    import networkx

AnyGraph: TypeAlias = "Graph | networkx.Graph"
Edges = np.ndarray | Iterable[Sequence[int]]


class Graph:
    """A simple undirected graph with labels on its vertices and edges.

    ``edges`` holds pairs of vertex numbers, counted from 0. Labels are numbers, text or any other
    hashable values, and match when they are equal; a missing one is 0. There are as many vertices
    as ``vertex_labels``, or else as the edges need.

    >>> water = Graph([(0, 1), (0, 2)], vertex_labels=["O", "H", "H"])
    """

    vertices: Sequence[Hashable]
    """What the vertices are called in results: their numbers, ids in a file, or NetworkX nodes."""

    def __init__(
        self,
        edges: Edges,
        vertex_labels: Iterable[Hashable] | None = None,
        edge_labels: Iterable[Hashable] | None = None,
    ) -> None:
        ends = _checked_edges(edges)
        codes = LabelCodes()
        if vertex_labels is None:
            vertex_label = np.full(ends.max(initial=-1) + 1, codes[0], np.int64)
        else:
            vertex_label = codes.encode(vertex_labels)
        edge_label = (
            np.full(len(ends), codes[0]) if edge_labels is None else codes.encode(edge_labels)
        )
        size = len(vertex_label)
        if ends.max(initial=-1) >= size:
            raise ChemsearchError(
                f"an edge names vertex {ends.max()}, but there are {size} vertex labels, "
                "and vertices are counted from 0"
            )
        if len(edge_label) != len(ends):
            raise ChemsearchError(f"there are {len(ends)} edges but {len(edge_label)} edge labels")
        self._arrays = from_edges(
            np.array([0, size], np.int64), vertex_label, ends, edge_label, "edge {}".format
        )
        self._codes, self.vertices = codes, range(size)

    @classmethod
    def _of(cls, arrays: Graphs, codes: LabelCodes, vertices: Sequence[Hashable]) -> Graph:
        graph = cls.__new__(cls)
        graph._arrays, graph._codes, graph.vertices = arrays, codes, vertices
        return graph

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Graph:
        """Read a t/v/e file that holds one graph. ``Collection.read`` reads many."""
        file = text.read(path)
        if len(file.ids) != 1:
            raise ChemsearchError(
                f"{os.fspath(path)}: holds {len(file.ids):,} graphs where one is expected; for a "
                "collection use `chemsearch graph search` or Collection.read"
            )
        return cls._of(file.graphs, file.codes, file.vertices[0])

    @classmethod
    def from_networkx(
        cls,
        graph: networkx.Graph,
        vertex_label: str | None = "label",
        edge_label: str | None = "label",
    ) -> Graph:
        """Convert a NetworkX graph, with labels from these attributes (None: no labels)."""
        if not _is_networkx(graph):
            raise ChemsearchError(
                f"expected a Graph or a NetworkX graph, not {type(graph).__name__}"
            )
        if graph.is_directed() or graph.is_multigraph():
            raise ChemsearchError(
                "directed graphs and multigraphs are not supported; "
                "networkx.Graph(graph) makes a simple undirected one"
            )
        number = {node: position for position, node in enumerate(graph)}
        for node in graph:
            if graph.has_edge(node, node):
                raise ChemsearchError(f"node {node!r} has a loop, and loops are not supported")
        made = cls(
            [(number[one], number[other]) for one, other in graph.edges],
            _attribute(graph.nodes.values(), vertex_label, "node"),
            _attribute(graph.edges.values(), edge_label, "edge"),
        )
        made.vertices = list(number)
        return made

    def __len__(self) -> int:
        return len(self.vertices)

    def __repr__(self) -> str:
        return f"<Graph: {len(self):,} vertices, {len(self._arrays.neighbour) // 2:,} edges>"

    @cached_property
    def _index(self) -> edge_index.EdgeIndex:
        return edge_index.build_index(self._arrays)

    def match(
        self, query: AnyGraph, *, limit: int | None = None, timeout: float | None = None
    ) -> Embeddings:
        """Return the embeddings of a query (a Graph or a NetworkX graph) in this graph.

        The first search indexes this graph, and later ones use that index.
        """
        limit, timeout = checked_limit(limit), checked_timeout(timeout)
        return Embeddings(self, as_query(query), limit, timeout)

    def isomorphism(
        self, other: AnyGraph, *, timeout: float | None = None
    ) -> dict[Hashable, Hashable] | None:
        """Return a mapping of these vertices to the other graph's, or None if the two differ.

        Test the answer with ``is None``: two empty graphs give an empty mapping. If it is not
        known after ``timeout`` seconds, a ``TimeoutError`` is raised.
        """
        other, deadline = as_graph(other), Deadline(checked_timeout(timeout))
        arrays = self._codes.translate(other._arrays, other._codes)
        try:
            image = crab.isomorphism(self._arrays, arrays, deadline)
        except OutOfTime:
            raise UndecidedError(f"the time ran out after {timeout:g} s") from None
        if image is None:
            return None
        images = image.tolist()
        if other.vertices != range(len(other)):
            images = map(other.vertices.__getitem__, images)
        return dict(zip(self.vertices, images, strict=True))


class Embeddings:
    """The embeddings of a query in a graph, found as they are asked for. None is stored.

    Each loop over it, and each ``count()``, searches anew within the limit and the timeout.
    """

    complete: bool
    """False once the timeout has cut the latest search short."""

    def __init__(self, data: Graph, query: Graph, limit: int | None, timeout: float | None) -> None:
        self._data, self._query, self._limit, self._timeout = data, query, limit, timeout
        self.complete = True

    def count(self) -> int:
        """Return how many there are."""
        return sum(map(len, self._search(listing=False)))

    def arrays(self) -> Iterator[np.ndarray]:
        """Yield them in batches: a row each, of positions in the data graph's ``vertices``."""
        return self._search(listing=True)

    def __iter__(self) -> Iterator[dict[Hashable, Hashable]]:
        """Yield each as a mapping from the query's vertices to the data graph's."""
        keys, name_of = self._query.vertices, self._data.vertices.__getitem__
        for batch in self.arrays():
            for row in batch.tolist():
                yield dict(zip(keys, map(name_of, row), strict=True))

    def _search(self, listing: bool) -> Iterator[np.ndarray]:
        index = self._data._index
        query = self._data._codes.translate(self._query._arrays, self._query._codes)
        self.complete = True
        deadline = Deadline(self._timeout)
        try:
            yield from fast_match.embeddings(index, query, self._limit, deadline, listing=listing)
        except OutOfTime:
            self.complete = False


def as_graph(graph: AnyGraph) -> Graph:
    """Return a Graph as it is, and convert a NetworkX graph."""
    return graph if isinstance(graph, Graph) else Graph.from_networkx(graph)


def as_query(query: AnyGraph) -> Graph:
    """Likewise, for a graph to be sought inside others."""
    graph = as_graph(query)
    if not len(graph):
        raise ChemsearchError("the query has no vertices")
    return graph


def _is_networkx(graph: object) -> bool:
    return hasattr(graph, "is_multigraph") and hasattr(graph, "nodes")


def _checked_edges(edges: Edges) -> np.ndarray:
    if _is_networkx(edges):
        raise ChemsearchError("use Graph.from_networkx for a NetworkX graph")
    expected = "edges must be pairs of vertex numbers, such as [(0, 1), (1, 2)]"
    try:
        ends = np.asarray(edges if hasattr(edges, "__array__") else list(edges))
    except (TypeError, ValueError) as error:
        raise ChemsearchError(expected) from error
    if ends.size == 0:
        return np.zeros((0, 2), np.int64)
    if ends.ndim != 2 or ends.shape[1] != 2 or ends.dtype.kind not in "iu":
        raise ChemsearchError(f"{expected}, not {ends.dtype} of shape {ends.shape}")
    if ends.min() < 0 or ends.max() >= 2**31 - 1:
        raise ChemsearchError(
            f"vertex numbers must be from 0 to 2**31 - 2, not {ends.min()} to {ends.max()}"
        )
    return ends.astype(np.int64)


def _attribute(items: Iterable[dict[str, Hashable]], name: str | None, kind: str) -> list[Hashable]:
    attributes = list(items)
    if name not in (None, "label") and attributes and not any(name in one for one in attributes):
        raise ChemsearchError(f"no {kind} has the attribute {name!r}")
    return [0 if name is None else one.get(name, 0) for one in attributes]
