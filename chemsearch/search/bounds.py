"""Comparing numbers of which only a bound may be known, as with an IC50 of ">100"."""

import re
from typing import NamedTuple

import numpy as np

_BOUND = re.compile(r"\s*([<>]=?|[≤≥])")


class Bounds(NamedTuple):
    """The least and the most that each value may be. Both are NaN where there is no number."""

    least: np.ndarray
    most: np.ndarray


def bounds_of(numbers: np.ndarray, texts: np.ndarray) -> Bounds:
    """Return the bounds of the numbers that were read from some texts."""
    sign_of = {text: found[1] for text in set(texts) if (found := _BOUND.match(text))}
    if not sign_of:
        return Bounds(numbers, numbers)
    signs = np.where(np.isnan(numbers), "", [sign_of.get(text, "") for text in texts])
    least = np.where(signs == ">", np.nextafter(numbers, np.inf), numbers)
    most = np.where(signs == "<", np.nextafter(numbers, -np.inf), numbers)
    least[np.isin(signs, ("<", "<=", "≤"))] = -np.inf
    most[np.isin(signs, (">", ">=", "≥"))] = np.inf
    return Bounds(least, most)


def compared(one: Bounds, sign: str, other: Bounds) -> tuple[np.ndarray, np.ndarray]:
    """Return where a comparison surely holds, and where it surely does not."""
    if sign in (">", ">="):
        return compared(other, sign.replace(">", "<"), one)
    if sign == "<":
        return one.most < other.least, one.least >= other.most
    if sign == "<=":
        return one.most <= other.least, one.least > other.most
    are_equal = (one.most <= other.least) & (other.most <= one.least)
    differ = (one.most < other.least) | (other.most < one.least)
    return (differ, are_equal) if sign == "!=" else (are_equal, differ)
