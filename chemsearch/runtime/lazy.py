"""Imports that wait for their first use, so that a command loads only what it needs.

Numba, RDKit and pandas each take longer to load than most searches take. A file that waits says so
at its top, beside the real import for type checkers. ``docs/architecture.md`` names these files.
"""

from collections.abc import Callable, Collection, Mapping
from importlib import import_module
from typing import Any


class LazyModule:
    """Stands for a module, and imports it when one of its names is asked for."""

    __slots__ = "__dict__", "__name"

    def __init__(self, name: str) -> None:
        self.__name = name

    def __getattr__(self, attribute: str) -> Any:
        module = import_module(self.__name)
        self.__dict__ = vars(module)  # from now on its names are found at once
        return getattr(module, attribute)


def lazy_names(package: str, homes: Mapping[str, str]) -> Callable[[str], object]:
    """Return a package's ``__getattr__``, which takes each name from its home module."""

    def find(name: str) -> object:
        _require(package, name, homes)
        return getattr(import_module(homes[name]), name)

    return find


def lazy_modules(package: str, modules: Collection[str]) -> Callable[[str], object]:
    """Return a package's ``__getattr__``, which imports these modules of its own."""

    def find(name: str) -> object:
        _require(package, name, modules)
        return import_module(f"{package}.{name}")

    return find


def _require(package: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
