"""Whether 1,250 is above a thousand: the other values of its column tell."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice

from chemsearch.errors import warn
from chemsearch.formats import amounts
from chemsearch.formats.fields import SOURCE
from chemsearch.formats.record import Record
from chemsearch.formats.text import quoted

# Whose habits a value follows: its source, and what an earlier ``--with source`` wrote beside it.
Origin = tuple[str, str]
# Yields the value of every record of a source, or with None of all.
WholeColumn = Callable[[str | None], Iterable[tuple[str, Origin]]]

RECORDS_TRIED = 10_000  # of a source, where looking further is unlikely to change anything


def origin_of(record: Record) -> Origin:
    return record.source, dict(record.fields).get(SOURCE, "")


class DecimalMarks:
    """Reads the amounts of one field. Its column is gone through only if a value is in doubt."""

    def __init__(self, name: str, whole_column: WholeColumn) -> None:
        self._name = name
        self._marks: dict[Origin | None, amounts.Marks] = defaultdict(set)
        self._warned: set[Origin] = set()
        self.go_on_with(whole_column)

    def go_on_with(self, whole_column: WholeColumn) -> None:
        """Turn to the next part of the column, keeping what the earlier ones showed."""
        self._whole_column = whole_column
        self._read: set[tuple[str | None, int | None]] = set()

    def amount_of(self, text: str, origin: Origin) -> tuple[float, str]:
        return amounts.amount_of(text, self._mark_of(text, origin))

    def _mark_of(self, text: str, origin: Origin) -> str:
        doubtful = amounts.doubtful_mark(text)
        if not doubtful:
            return ""
        self._learn(origin[0], None if doubtful == "," else RECORDS_TRIED)
        found = amounts.marks_for(text, own := self._marks[origin])
        if doubtful == "," and not own:
            self._learn(None, None)
            found = amounts.marks_for(text, self._marks[None], are_anothers=True)
        mark = next(iter(found)) if len(found) == 1 else ""
        if doubtful == "." and "," in found and origin not in self._warned:
            self._warned.add(origin)
            value = amounts.amount_of(text, mark)[0]
            warn(
                f"{self._name} {quoted(text)} stands among decimal commas, and is read as {value:g}"
            )
        return mark

    def _learn(self, source: str | None, most: int | None) -> None:
        if (source, most) not in self._read:
            self._read.add((source, most))
            for text, origin in islice(self._whole_column(source), most):
                if sure := amounts.sure_mark(text):
                    self._marks[None if source is None else origin].add(sure)
