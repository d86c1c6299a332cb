"""Ranking the records of groups by a field whose values are text."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats import amounts
from chemsearch.formats.decimal_marks import DecimalMarks, Origin
from chemsearch.formats.text import quoted
from chemsearch.graph.labelled import owners
from chemsearch.runtime.progress import counted


class RankedField(ABC):
    """A field of the members of some groups, which stand end to end."""

    def __init__(self, name: str, values: list[list[str]], origins: Sequence[Origin]) -> None:
        """``values`` has for each member those of ``values_of``."""
        self.name, self.origins = name, origins
        # Columns of one name that are never filled together are two halves of one field.
        are_halves = all(sum(bool(text.strip()) for text in own) < 2 for own in values)
        self.texts = ["".join(own if are_halves else own[:1]) for own in values]

    @abstractmethod
    def whole_column(self, source: str | None) -> Iterable[tuple[str, Origin]]:
        """Yield the value of every record of a source or of all, also of those in no group."""

    @abstractmethod
    def place_of(self, member: int) -> str:
        """Say where a member stands, for a message."""

    @abstractmethod
    def ids(self, members: range) -> list[str]:
        """Name some members, for a message."""


def best_of(field: RankedField, starts: np.ndarray, rule: str) -> np.ndarray:
    """Return the member of each group with the least or the greatest amount."""
    values, units = _amounts(field, starts)
    if len(set(units) - {""}) > 1:
        _check_one_unit_in_each_group(field, starts, units)
    if len(missing := np.flatnonzero(np.isnan(values))):
        example = next(filter(None, (field.texts[at].strip() for at in missing.tolist())), "")
        warn(
            f"{counted(len(missing), 'duplicate')} with no number for {field.name} ranked last"
            + (f", such as {quoted(example)}" if example else "")
        )
    # A tie goes to the earlier, and NaN sorts last.
    return np.lexsort((values if rule == "min" else -values, owners(starts)))[starts[:-1]]


def _check_one_unit_in_each_group(field: RankedField, starts: np.ndarray, units: list[str]) -> None:
    for start, end in pairwise(starts.tolist()):
        if len(different := sorted(set(units[start:end]) - {""})) > 1:
            ids = ", ".join(field.ids(range(start, end)[:5]))
            raise ChemsearchError(
                f"cannot compare {field.name} in {different[0]!r} with {different[1]!r} ({ids})"
            )


def _amounts(field: RankedField, starts: np.ndarray) -> tuple[np.ndarray, list[str]]:
    is_remark = _remarks(field, starts)
    read = cache(DecimalMarks(field.name, field.whole_column).amount_of)
    values, units = np.empty(len(field.texts)), []
    for member, (text, origin) in enumerate(zip(field.texts, field.origins, strict=True)):
        try:
            values[member], unit = (np.nan, "") if is_remark[member] else read(text, origin)
        except ValueError as error:
            place = field.place_of(member)
            raise ChemsearchError(f"{place}: {field.name} {text!r} {error}") from None
        units.append(unit)
    return values, units


def _remarks(field: RankedField, starts: np.ndarray) -> list[bool]:
    is_remark = list(map(amounts.may_be_remark, field.texts))
    for group in np.unique(owners(starts)[np.array(is_remark, bool)]).tolist():
        members = slice(starts[group], starts[group + 1])
        remarks = amounts.remarks_among(field.texts[members], field.name)
        is_remark[members] = [text in remarks for text in field.texts[members]]
    return is_remark
