"""What a kernel takes, read from its annotations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias, get_type_hints

import numpy as np

from chemsearch.runtime.arrays import ArrayOf


class TupleOf(NamedTuple):
    """Describes a named tuple, or the plain one that holds a call's arguments."""

    kind: Any
    names: tuple[str, ...]
    fields: tuple[Declared, ...]


Declared: TypeAlias = "ArrayOf | TupleOf | type"  # the last is int, float or bool


def parameters_of(function: Callable[..., object]) -> TupleOf:
    return TupleOf(tuple, *_fields_of(function))


def expected_objects(declared: Declared) -> Iterator[object]:
    """Yield the class of each tuple and the dtype of each array, in the order of their testing."""
    if isinstance(declared, ArrayOf):
        yield np.dtype(declared.dtype)
    elif isinstance(declared, TupleOf):
        yield declared.kind
        for field in declared.fields:
            yield from expected_objects(field)


@cache
def _fields_of(owner: Any) -> tuple[tuple[str, ...], tuple[Declared, ...]]:
    hints = get_type_hints(owner, include_extras=True)
    hints.pop("return", None)
    return tuple(hints), tuple(
        _declared(hint, f"{name} of {owner}") for name, hint in hints.items()
    )


def _declared(hint: Any, place: str) -> Declared:
    if hint in (int, float, bool):
        return hint
    if hasattr(hint, "__metadata__"):
        dtype, dimensions = hint.__metadata__[0]
        return ArrayOf(np.dtype(dtype), dimensions)
    if hasattr(hint, "_fields"):
        return TupleOf(hint, *_fields_of(hint))
    raise TypeError(f"{place} must be a number, a named tuple or a type from runtime.arrays")
