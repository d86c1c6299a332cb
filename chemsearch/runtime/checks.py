"""Checks of the arguments that users pass: limits, timeouts, and one value or several."""

import numbers
from collections.abc import Iterable
from typing import cast

from chemsearch.errors import ChemsearchError


def whole_number(name: str, value: object) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < 0:
        raise ChemsearchError(f"{name} must be a whole number, 0 or more, not {value!r}")
    return int(value)


def checked_limit(limit: object) -> int | None:
    return None if limit is None else whole_number("limit", limit)


def checked_timeout(timeout: object) -> float | None:
    if timeout is None:
        return None
    if not isinstance(timeout, numbers.Real) or not float(timeout) >= 0:  # nan fails this too
        raise ChemsearchError(f"timeout must be a number of seconds, 0 or more, not {timeout!r}")
    return float(timeout)


def listed(values: object) -> list[object]:
    """Return an argument that is one value or several as a list."""
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(cast(Iterable[object], values)) if is_several else [values]
