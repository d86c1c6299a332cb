"""``--sort``: a stable order by some values, with the records that lack one last."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats import amounts
from chemsearch.formats.text import quoted
from chemsearch.runtime.progress import counted
from chemsearch.search import values
from chemsearch.search.field_numbers import FieldNumbers
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ValueName, name_of

_DIRECTION = re.compile(r"(?is)(.*?)\s*:\s*(asc|desc)(?:ending)?\s*")
_DIGITS = re.compile(r"([0-9]+)")
_LOCAL_DATE = re.compile(r"\d\d?([/.])\d\d?\1(\d\d){1,2}")
_ONE_UNIT = "choose one first, as with --where \"{name} contains '{unit}'\""


class SortKey(NamedTuple):
    name: ValueName
    is_descending: bool

    def __str__(self) -> str:
        return f"{self.name.text}, highest first" if self.is_descending else self.name.text


def sort_key_of(given: object, descending: bool = False) -> SortKey:
    """Check a name, which may end in ``:desc``."""
    if isinstance(given, str) and (match := _DIRECTION.fullmatch(given)):
        return SortKey(name_of(match[1]), match[2].lower() == "desc")
    if not isinstance(descending, bool | np.bool_):
        raise ChemsearchError(
            "descending is True or False; for one key of several, write 'mw:desc'"
        )
    return SortKey(name_of(given), bool(descending))


def order_of(selection: Selection, keys: Sequence[SortKey], jobs: int | None = 1) -> np.ndarray:
    """Return the indices in order of the first key, then of the second, and so on."""
    ranks = [
        _ranks(selection, name, jobs) * (-1 if is_descending else 1) for name, is_descending in keys
    ]
    return np.lexsort(ranks[::-1])  # NaN sorts last


def _ranks(selection: Selection, name: ValueName, jobs: int | None) -> np.ndarray:
    ranks = texts = values.column(selection, name, jobs)
    if texts.dtype == object:
        distinct = set(texts)
        if name.within(selection).is_field and amounts.are_amounts(distinct, name.text):
            reader = FieldNumbers(name)
            ranks, units = reader.read(selection, texts)
            reader.require_one_unit(units, _ONE_UNIT)
        else:
            if day := next(filter(_LOCAL_DATE.fullmatch, sorted(distinct)), ""):
                warn(f"{name.text} is sorted as text; {quoted(day)} is a date only as 2024-03-01")
            rank_of = {text: at for at, text in enumerate(sorted(distinct - {""}, key=_natural))}
            ranks = np.array([rank_of.get(text, np.nan) for text in texts], float)
    if len(lacking := np.flatnonzero(np.isnan(ranks))):
        example = next(filter(None, texts[lacking]), "") if texts.dtype == object else ""
        warn(
            f"{counted(len(lacking), 'record')} with no value for {name.text} sorted last"
            + (f", such as {quoted(example)}" if example else "")
        )
    return ranks


def _natural(text: str) -> tuple[list[object], str]:
    """Ignore case, and put CHEMBL25 before CHEMBL100."""
    parts: list[object] = list(_DIGITS.split(text.strip().casefold()))
    numbers = (str(digits).lstrip("0") for digits in parts[1::2])
    parts[1::2] = [(len(digits), digits) for digits in numbers]
    return parts, text
