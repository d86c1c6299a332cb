"""The numbers in a field's text, read as ``--keep`` reads them."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.formats import amounts
from chemsearch.formats.decimal_marks import DecimalMarks, Origin, origin_of
from chemsearch.formats.text import quoted
from chemsearch.index.snapshot import Snapshot
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ValueName, as_typed
from chemsearch.search.values import in_library_order, text_of

_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)[ T]\d\d:[\d:.+Z-]+")  # which counts as its day
_RIVALS_KEPT = 1000  # of the earlier parts of a file


class Amounts(NamedTuple):
    numbers: np.ndarray  # NaN where a text holds none
    units: np.ndarray


class FieldNumbers:
    """Reads one field, in any number of parts of a library."""

    def __init__(self, name: ValueName) -> None:
        self._name = name.text
        self._marks = DecimalMarks(name.text, lambda _: ())
        self._snapshot: Snapshot | None = None
        self._units: dict[str, str] = {}
        self._is_surveyed = False  # whether the next two are those of the snapshot's whole column
        self._rivals: dict[str, None] = {}
        self._remarks: set[str] = set()

    def read(self, selection: Selection, texts: np.ndarray) -> Amounts:
        """Return the amounts, given the field's text in each record."""
        if selection.snapshot is not self._snapshot:
            self._snapshot = selection.snapshot
            self._marks.go_on_with(partial(self._whole_column, selection.snapshot))
            self._is_surveyed = False
        codes: dict[str, int] = {}
        code_of = np.array([codes.setdefault(text, len(codes)) for text in texts], np.int64)
        remarks = self._remarks_among(codes, selection.snapshot)
        numbers, units = np.full(len(codes), np.nan), np.full(len(codes), "", object)
        is_doubtful = np.zeros(len(codes), bool)
        for text, code in codes.items():
            if text not in remarks:
                is_doubtful[code] = bool(amounts.doubtful_mark(text))
                numbers[code], units[code] = _amount_or_none(text)
        found = Amounts(numbers[code_of], units[code_of])
        self._settle(selection, texts, np.flatnonzero(is_doubtful[code_of]), found)
        return found

    def require_one_unit(self, units: np.ndarray, remedy: str) -> None:
        """Raise if these and the earlier ones differ. The remedy may hold {name} and {unit}."""
        self._units |= {plain_unit(unit): unit for unit in dict.fromkeys(filter(None, units))}
        if len(self._units) > 1:
            first, second, *_ = self._units.values()
            raise ChemsearchError(
                f"cannot compare {self._name} in {quoted(first)} with {quoted(second)}; "
                + remedy.format(name=as_typed(self._name), unit=first)
            )

    def _remarks_among(self, texts: Iterable[str], snapshot: Snapshot) -> set[str]:
        """What is a remark hangs on the rest of the column, and not on who is asked about."""
        if not self._is_surveyed and any(map(_is_suspect, texts)):
            earlier = islice(self._rivals, _RIVALS_KEPT)
            own = (text for text, _ in self._whole_column(snapshot, None))
            self._rivals, self._is_surveyed = dict.fromkeys(chain(earlier, own)), True
            self._remarks = amounts.remarks_among(list(self._rivals), self._name)
            self._remarks |= amounts.strangers_among(self._rivals.keys() - self._remarks)
        return self._remarks

    def _settle(
        self, selection: Selection, texts: np.ndarray, doubtful: np.ndarray, found: Amounts
    ) -> None:
        """Read again those in which a mark may part decimals or thousands."""
        read = cache(self._marks.amount_of)
        for places, some in in_library_order(selection.take(doubtful)):
            for at, record in zip(doubtful[places].tolist(), some.records(), strict=True):
                try:
                    found.numbers[at], found.units[at] = read(texts[at], origin_of(record))
                except ValueError as error:
                    place = f"{record.source}, record {record.number}"
                    raise ChemsearchError(f"{place}: {self._name} {texts[at]!r} {error}") from None

    def _whole_column(self, snapshot: Snapshot, source: str | None) -> Iterator[tuple[str, Origin]]:
        runs = snapshot.source_runs()
        for record in snapshot.stream(runs.rows_of(runs.names if source is None else [source])):
            yield text_of(record.fields, self._name), origin_of(record)


def plain_unit(unit: str) -> str:
    return unit.replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")


def _is_suspect(text: str) -> bool:
    return amounts.may_be_remark(text) or amounts.is_lettered(text)


def _amount_or_none(text: str) -> tuple[float, str]:
    try:
        return amounts.amount_of(moment[1] if (moment := _MOMENT.fullmatch(text)) else text)
    except ValueError:  # such as a range
        return np.nan, ""
