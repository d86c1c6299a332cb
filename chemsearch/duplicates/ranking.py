"""Ranking the records of groups by a field whose values are text."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import islice, pairwise

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats import amounts
from chemsearch.formats.text import quoted
from chemsearch.graph.labelled import owners
from chemsearch.runtime.progress import counted

RECORDS_TRIED = 10_000  # of a source, where looking further is unlikely to change anything


class RankedField(ABC):
    """A field of the members of some groups, which stand end to end."""

    def __init__(self, name: str, values: list[list[str]], sources: Sequence[str]) -> None:
        """``values`` has for each member those of ``values_of``."""
        self.name, self.sources = name, sources
        # Columns of one name that are never filled together are two halves of one field.
        are_halves = all(sum(bool(text.strip()) for text in own) < 2 for own in values)
        self.texts = ["".join(own if are_halves else own[:1]) for own in values]

    @abstractmethod
    def whole_column(self, source: str | None) -> Iterable[str]:
        """Yield the value of every record of a source or of all, also of those in no group."""

    @abstractmethod
    def place_of(self, member: int) -> str:
        """Say where a member stands, for a message."""

    @abstractmethod
    def ids(self, members: range) -> list[str]: ...


def best_of(field: RankedField, starts: np.ndarray, rule: str) -> np.ndarray:
    """Return the member of each group with the least or the greatest amount."""
    values, units = _amounts(field)
    for start, end in pairwise(starts.tolist()) if len(set(units) - {""}) > 1 else ():
        if len(different := sorted(set(units[start:end]) - {""})) > 1:
            ids = ", ".join(field.ids(range(start, end)[:5]))
            raise ChemsearchError(
                f"cannot compare {field.name} in {different[0]!r} with {different[1]!r} ({ids})"
            )
    if len(missing := np.flatnonzero(np.isnan(values))):
        example = next(filter(None, (field.texts[at].strip() for at in missing.tolist())), "")
        warn(
            f"{counted(len(missing), 'duplicate')} with no number for {field.name} ranked last"
            + (f", such as {quoted(example)}" if example else "")
        )
    # A tie goes to the earlier, and NaN sorts last.
    return np.lexsort((values if rule == "min" else -values, owners(starts)))[starts[:-1]]


def _amounts(field: RankedField) -> tuple[np.ndarray, list[str]]:
    remarks, mark_of = amounts.remarks_among(field.texts, field.name), _mark_finder(field)

    @cache
    def read(text: str, source: str) -> tuple[float, str]:
        return (np.nan, "") if text in remarks else amounts.amount_of(text, mark_of(text, source))

    values, units = np.empty(len(field.texts)), []
    for member, (text, source) in enumerate(zip(field.texts, field.sources, strict=True)):
        try:
            values[member], unit = read(text, source)
        except ValueError as error:
            place = field.place_of(member)
            raise ChemsearchError(f"{place}: {field.name} {text!r} {error}") from None
        units.append(unit)
    return values, units


def _mark_finder(field: RankedField) -> Callable[[str, str], str]:
    """Return a function that tells a value's decimal mark by the others in its column."""

    @cache
    def marks(source: str | None, most: int | None) -> amounts.Marks:
        return amounts.marks_in(islice(field.whole_column(source), most))

    def mark_of(text: str, source: str) -> str:
        doubtful = amounts.doubtful_mark(text)
        if doubtful == ".":  # it is the decimal mark, unless the source plainly has another
            return amounts.mark_for(text, marks(source, RECORDS_TRIED))
        return doubtful and amounts.mark_for(text, marks(source, None) or marks(None, None))

    return mark_of
