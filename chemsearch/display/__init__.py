"""Pictures of results: views for a notebook, reports as web pages, and grids for a slide.

``results`` become ``views`` of ``tiles``, which get a ``layout`` and a ``drawing`` for a template.
The modules that ``api`` calls are loaded on first use, since most work draws nothing.
"""

from typing import TYPE_CHECKING

from chemsearch.runtime.lazy import lazy_modules

__all__ = [
    "contrast",
    "files",
    "notebook",
    "results",
    "sheets",
    "source_names",
    "thumbnails",
    "tiles",
]

if TYPE_CHECKING:
    from chemsearch.display import (
        contrast,
        files,
        notebook,
        results,
        sheets,
        source_names,
        thumbnails,
        tiles,
    )
else:
    __getattr__ = lazy_modules(__name__, __all__)
