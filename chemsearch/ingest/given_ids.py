"""Ids that the user gives as Python values, as text."""

from collections.abc import Iterable

import numpy as np


def id_texts(values: Iterable[object]) -> list[str | None]:
    """Return None for a missing one. One gap makes pandas hold 5 as 5.0, which is still 5."""
    given = [None if _is_missing(value) else value for value in values]
    floats = [value for value in given if isinstance(value, float | np.floating)]
    if floats and all(float(value).is_integer() for value in floats):
        given = [int(v) if isinstance(v, float | np.floating) else v for v in given]
    return [None if value is None else str(value) for value in given]


def _is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")  # without pandas
