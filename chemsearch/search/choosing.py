"""Which records go out, and in which order: ``--where``, then ``--sort``, then ``--limit``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from chemsearch.formats.fields import field_key
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import FieldCheck, ValueName

if TYPE_CHECKING:
    from chemsearch.search import filtering, sorting
else:  # most records go out as they are
    filtering = LazyModule("chemsearch.search.filtering")
    sorting = LazyModule("chemsearch.search.sorting")

Whole = TypeVar("Whole")

_FIRST_TRIED = 256  # records, when only the first few that pass are wanted


class Chooser:
    """Takes the parts of one answer in turn. To be sorted, an answer must come in one part."""

    def __init__(
        self,
        *,
        where: Sequence[str] = (),
        sort: Sequence[object] = (),
        descending: bool = False,
        shown: Iterable[ValueName] = (),
        limit: int | None = None,
        jobs: int | None = 1,
    ) -> None:
        """``shown`` are further names, which are only checked."""
        self._filter = filtering.Filter(where, jobs) if where else None
        self._keys = [sorting.sort_key_of(key, descending) for key in sort]
        self._limit, self._jobs = limit, jobs
        names = [*(self._filter.names if self._filter else ()), *(key.name for key in self._keys)]
        self._check = FieldCheck([*names, *shown], self._filter.compared if self._filter else ())
        self.words = tuple(f"where {text.strip()}" for text in where)
        self.words += (f"sorted by {', then '.join(map(str, self._keys))}",) if sort else ()
        self.rejected = self.chosen = 0
        self.cut = 0  # of those known to pass, by the limit

    @property
    def filters(self) -> bool:
        return self._filter is not None

    @property
    def sorts(self) -> bool:
        return bool(self._keys)

    @property
    def enough(self) -> int | None:
        """How many more records are worth finding, if there is a bound."""
        return self._room if not (self.filters or self.sorts) or self.is_full else None

    @property
    def is_full(self) -> bool:
        return self.chosen == self._limit

    def reads(self, *names: str) -> bool:
        """Tell whether the filter needs any of these."""
        return self._filter is not None and any(
            field_key(n.text) in names for n in self._filter.names
        )

    def choose(self, selection: Selection) -> Selection:
        """Return what goes out of a whole answer."""
        ((_, chosen),) = self.in_parts([(None, selection)])
        return chosen

    def in_parts(
        self, parts: Iterable[tuple[Whole, Selection]]
    ) -> Iterator[tuple[Whole, Selection]]:
        """Yield what goes out of each part, beside whatever came with it.

        While a field has not turned up, a part waits for the next. So a misspelt name in a small
        file is refused before anything is printed.
        """
        held: list[tuple[Whole, Selection]] = []
        for whole, selection in parts:
            yield from held
            self.check(selection, is_last=self.sorts)
            passed = self.passing(selection, None if self.sorts else self._room)
            held = [(whole, self.arranged(passed))]
            if not self._check.is_waiting:
                yield held.pop()
                if self.is_full:
                    break
        self.finish()
        yield from held

    def check(self, selection: Selection, *, is_last: bool = True) -> None:
        """Look for the fields that were named."""
        self._check.look_at(selection)
        if is_last:
            self._check.require_all()

    def passing(self, selection: Selection, wanted: int | None) -> Selection:
        """Return the records that pass, or the first so many, trying no more than it takes."""
        if self._filter is None:
            return selection.take(slice(wanted))
        passed, tried = np.empty(0, np.int64), 0
        while tried < selection.size and len(passed) != wanted:
            end = selection.size if wanted is None else 4 * tried + max(wanted, _FIRST_TRIED)
            left = None if wanted is None else wanted - len(passed)
            more = self._filter.passing(selection.take(slice(tried, end)), left)
            passed, tried = np.append(passed, more + tried), min(end, selection.size)
        if len(passed) == wanted:
            tried = int(passed[-1]) + 1 if wanted else 0
        self.rejected += tried - len(passed)
        return selection.take(passed)

    def arranged(self, selection: Selection) -> Selection:
        if self.sorts:
            selection = selection.take(sorting.order_of(selection, self._keys, self._jobs))
        chosen = selection.take(slice(self._room))
        self.chosen += chosen.size
        self.cut += selection.size - chosen.size
        return chosen

    def finish(self) -> None:
        """Raise for a field that no part had, and tell of the records that had no value."""
        self._check.require_all()
        if self._filter is not None:
            self._filter.warn_of_lacking()

    @property
    def _room(self) -> int | None:
        return None if self._limit is None else self._limit - self.chosen
