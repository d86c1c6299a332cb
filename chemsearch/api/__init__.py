"""The Python interface: ``Library``, its results, and the one way to export them.

The commands and the pandas accessor call these modules, each of which is loaded on first use.
Only the names in ``chemsearch.__all__`` are public.
"""

from typing import TYPE_CHECKING

from chemsearch.runtime.lazy import lazy_modules

__all__ = [
    "column_cache",
    "columns",
    "comparisons",
    "compounds",
    "converting",
    "editing",
    "explanations",
    "export",
    "frames",
    "groups",
    "inspection",
    "library",
    "lookups",
    "named",
    "overlap",
    "preparing",
    "queries",
    "reading",
    "scanning",
    "searching",
    "similarity",
    "sources",
    "state",
]

if TYPE_CHECKING:
    from chemsearch.api import (
        column_cache,
        columns,
        comparisons,
        compounds,
        converting,
        editing,
        explanations,
        export,
        frames,
        groups,
        inspection,
        library,
        lookups,
        named,
        overlap,
        preparing,
        queries,
        reading,
        scanning,
        searching,
        similarity,
        sources,
        state,
    )
else:
    __getattr__ = lazy_modules(__name__, __all__)
