"""The Python interface: ``Library``, its results, and the one way to export them.

The commands, the server and the pandas accessor call these modules, each loaded on first use.
Only the names in ``chemsearch.__all__`` are public.
"""

from typing import TYPE_CHECKING

from chemsearch.runtime.lazy import lazy_modules

__all__ = [
    "asking",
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
    "watching",
]

if TYPE_CHECKING:
    from chemsearch.api import (
        asking,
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
        watching,
    )
else:
    __getattr__ = lazy_modules(__name__, __all__)
