"""The public face of many graphs: which contain a query, and which are the same as one."""

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.graph import fast_on_star, labelled, text, two_level
from chemsearch.graph.building import LabelCodes
from chemsearch.graph.single import AnyGraph, Graph, as_graph, as_query
from chemsearch.runtime.checks import checked_limit, checked_timeout
from chemsearch.runtime.deadline import Deadline, OutOfTime


@dataclass(frozen=True, eq=False)
class Found:
    """The graphs that a search found, in the collection's order."""

    positions: np.ndarray
    ids: list[str]
    complete: bool
    """False if the timeout cut the search short."""

    def __len__(self) -> int:
        return len(self.ids)


class Collection:
    """Graphs to be searched together. Each index is built on first use, and kept.

    ``graphs`` are Graph objects or NetworkX graphs. Without ``ids``, they are numbered from 0.
    """

    ids: list[str]

    def __init__(self, graphs: Iterable[AnyGraph], ids: Iterable[object] | None = None) -> None:
        if not isinstance(graphs, Iterable) or isinstance(graphs, str):
            raise ChemsearchError("expected a list of graphs; Collection.read reads a file")
        if not isinstance(ids, Iterable | None):
            raise ChemsearchError(f"ids are a list, with one for each graph, not {ids!r}")
        members = [as_graph(graph) for graph in graphs]
        self.ids = [str(name) for name in (range(len(members)) if ids is None else ids)]
        if len(self.ids) != len(members):
            raise ChemsearchError(f"there are {len(members)} graphs but {len(self.ids)} ids")
        self._codes = LabelCodes()
        parts = [self._codes.adopt(graph._arrays, graph._codes) for graph in members]
        nothing = labelled.take(Graph([])._arrays, np.zeros(0, np.int64))
        self._arrays = labelled.concatenate([nothing, *parts])
        self._vertices: list[Sequence[Hashable]] = [graph.vertices for graph in members]

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Collection":
        """Read a t/v/e file of any number of graphs."""
        collection = cls.__new__(cls)
        collection._arrays, collection._codes, collection.ids, collection._vertices = text.read(
            path
        )
        return collection

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, position: int) -> Graph:
        if not isinstance(position, SupportsIndex):
            raise ChemsearchError(f"a graph is chosen by one position, not by {position!r}")
        position = range(len(self))[position]
        arrays = labelled.take(self._arrays, np.array([position]))
        return Graph._of(arrays, self._codes, self._vertices[position])

    def __iter__(self) -> Iterator[Graph]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Collection: {len(self):,} graphs>"

    @cached_property
    def _cache(self) -> fast_on_star.Cache:
        return fast_on_star.build_cache(self._arrays)

    @cached_property
    def _index(self) -> two_level.TwoLevelIndex:
        return two_level.TwoLevelIndex(two_level.keys(self._arrays))

    def search(
        self, query: AnyGraph, *, limit: int | None = None, timeout: float | None = None
    ) -> Found:
        """Return the graphs that contain the query, or the first ``limit`` of them."""
        limit, timeout = checked_limit(limit), checked_timeout(timeout)
        graph = as_query(query)
        arrays = self._codes.translate(graph._arrays, graph._codes)
        positions: list[int] = []
        try:
            for batch in fast_on_star.search(self._cache, arrays, Deadline(timeout)):
                positions += batch.tolist()
                if limit is not None and len(positions) >= limit:
                    break
        except OutOfTime:
            return self._found(positions, complete=False)
        return self._found(positions[:limit], complete=True)

    def exact(self, query: AnyGraph) -> Found:
        """Return the graphs that are isomorphic to the query."""
        graph = as_graph(query)
        arrays = self._codes.translate(graph._arrays, graph._codes)
        _, positions = two_level.lookup(self._index, self._arrays, arrays)
        return self._found(positions.tolist(), complete=True)

    def _found(self, positions: list[int], complete: bool) -> Found:
        return Found(np.array(positions, np.int64), [self.ids[at] for at in positions], complete)
