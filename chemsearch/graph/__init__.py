"""Algorithms on labelled graphs. This package knows no chemistry.

>>> from chemsearch.graph import Graph
>>> triangle = Graph([(0, 1), (1, 2), (2, 0)])
>>> Graph.read("network.graph").match(triangle).count()

The names in ``__all__`` are public. The modules are not.
"""

from typing import TYPE_CHECKING

from chemsearch.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from chemsearch.graph.collection import Collection, Found
    from chemsearch.graph.single import Embeddings, Graph
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "Collection": "chemsearch.graph.collection",
            "Embeddings": "chemsearch.graph.single",
            "Found": "chemsearch.graph.collection",
            "Graph": "chemsearch.graph.single",
        },
    )

__all__ = ["Collection", "Embeddings", "Found", "Graph"]


def __dir__() -> list[str]:
    return __all__
