"""Ids that the user gives as Python values, as text."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from chemsearch.errors import ChemsearchError

Given = TypeVar("Given")


def with_ids(
    mols: Iterable[Given], ids: Iterable[object] | None
) -> Iterator[tuple[Given, str | None]]:
    if ids is None:
        yield from ((mol, None) for mol in mols)
        return
    if isinstance(ids, str) or not isinstance(ids, Iterable):
        raise ChemsearchError("ids must be a list with one id for each molecule")
    names, count = id_texts(ids), 0
    for count, mol in enumerate(mols, 1):
        if count > len(names):
            raise ChemsearchError(f"there are more molecules than the {len(names):,} ids")
        yield mol, names[count - 1]
    if count < len(names):
        raise ChemsearchError(f"there are {len(names):,} ids for {count:,} molecules")


def id_texts(values: Iterable[object]) -> list[str | None]:
    """Return None for a missing one. One gap makes pandas hold 5 as 5.0, which is still 5."""
    given = [None if is_missing(value) else value for value in values]
    floats = [value for value in given if isinstance(value, float | np.floating)]
    if floats and all(float(value).is_integer() for value in floats):
        given = [int(v) if isinstance(v, float | np.floating) else v for v in given]
    return [None if value is None else str(value) for value in given]


def is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")  # without pandas
