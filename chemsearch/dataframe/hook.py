"""Adds ``df.chem`` as soon as pandas is imported, without importing pandas for that.

pandas has no entry point for accessors, and loading it takes longer than most commands do.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import Any


def install() -> None:
    """Register the accessor now if pandas is loaded, and otherwise when it is."""
    if sys.modules.get("pandas") is not None:
        _register()
    elif not any(isinstance(finder, _Watcher) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Watcher())


def _register() -> None:
    import_module("chemsearch.dataframe.accessor")


class _Watcher:
    """A finder that leaves the finding to the others, and wraps the loader of pandas.

    It stays in ``sys.meta_path``: taking it out could make another thread's import skip a finder.
    """

    def __init__(self) -> None:
        self._is_asking = False  # another such hook may well ask this one in turn

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name != "pandas" or self._is_asking:
            return None
        self._is_asking = True
        try:
            spec: Any = None if name in sys.modules else find_spec(name)
        finally:
            self._is_asking = False
        if spec is not None and spec.loader is not None:
            spec.loader = _RegisteringLoader(spec.loader)
        return spec


class _RegisteringLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> object:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register()
