"""Choosing the record that stands for a group."""

import re
from datetime import date
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.record import Problem, Record
from chemsearch.graph.labelled import owners
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime.progress import counted

_AMOUNT = re.compile(
    r"[<>=~≤≥ ]*(?P<before>[^\d+.,-]*)"
    r"(?P<number>[+-]?(?:\d[\d.,]*|\.\d+))(?P<power>[eE][+-]?\d+)?\+?(?P<after>\D*)"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DECIMAL_POINT = re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|\d{1,3}(\.\d{3})+),\d+")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_RECORDS_TRIED = 10_000  # for a field's name, when no member of any group has it


class Keep(NamedTuple):
    """A rule for the survivor: "first", "last", or "min" or "max" of a field."""

    rule: str
    field: str = ""


def choose(snapshot: Snapshot, positions: np.ndarray, starts: np.ndarray, keep: Keep) -> np.ndarray:
    """Return each group's survivor. A tie goes to the earlier, and no value comes last."""
    if not keep.field:
        return positions[starts[:-1] if keep.rule == "first" else starts[1:] - 1]
    values, units = _amounts(snapshot, positions, keep.field)
    for start, end in pairwise(starts.tolist()) if len(set(units) - {""}) > 1 else ():
        if len(different := sorted(set(units[start:end]) - {""})) > 1:
            ids = ", ".join(snapshot.ids(positions[start:end][:5]))
            raise ChemsearchError(
                f"cannot compare {keep.field} in {different[0]!r} with {different[1]!r} ({ids})"
            )
    group = owners(starts)
    order = np.lexsort((values if keep.rule == "min" else -values, group))  # NaN sorts last
    return positions[order[starts[:-1]]]


def _amounts(snapshot: Snapshot, positions: np.ndarray, field: str) -> tuple[np.ndarray, list[str]]:
    values, units = np.full(len(positions), np.nan), [""] * len(positions)
    order = np.argsort(positions)
    has_field = False
    for index, record in zip(order.tolist(), snapshot.stream(positions[order]), strict=True):
        if (text := _value_of(record, field)) is None:
            continue
        has_field = True
        try:
            values[index], units[index] = amount_of(text)
        except ValueError as error:
            raise ChemsearchError(str(Problem(record, f"{field} {text!r} {error}"))) from None
    if not has_field:
        _require_field(snapshot, field)
    if missing := int(np.isnan(values).sum()):
        warn(f"{counted(missing, 'duplicate')} with no number for {field} ranked last")
    return values, units


def _value_of(record: Record, field: str) -> str | None:
    """Return a field's value. Letter case counts only if the record has the name both ways."""
    wanted = field.casefold()
    alike = [item for item in record.fields if item[0].strip().casefold() == wanted]
    return min(alike, key=lambda item: item[0] != field)[1] if alike else None


def _require_field(snapshot: Snapshot, field: str) -> None:
    names: dict[str, None] = {}
    for record in islice(snapshot.stream(np.arange(snapshot.size)), _RECORDS_TRIED):
        if _value_of(record, field) is not None:
            return
        names.update(dict.fromkeys(name for name, _ in record.fields))
    known = f"the fields are {', '.join(names)}" if names else "the records have no fields"
    raise ChemsearchError(f"there is no field {field!r} to choose survivors by; {known}")


def amount_of(text: str) -> tuple[float, str]:
    """Read "$1,250.00", ">95%", "12,5" or an ISO date as a number and a unit. "n/a" is NaN."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if not re.search(r"\d", text):
        return np.nan, ""
    if _DATE.fullmatch(text):
        try:
            return date.fromisoformat(text).toordinal(), "days"
        except ValueError:
            raise ValueError("is not a date") from None
    if not (parts := _AMOUNT.fullmatch(text)):
        raise ValueError("is not one number")
    number = parts["number"]
    if _EITHER.fullmatch(number):
        raise ValueError("could have a decimal comma or thousands; write it without the comma")
    if _DECIMAL_POINT.fullmatch(number):
        number = number.replace(",", "")
    elif _DECIMAL_COMMA.fullmatch(number):
        number = number.replace(".", "").replace(",", ".")
    else:
        raise ValueError("is not one number")
    return float(number + (parts["power"] or "")), parts["before"].strip() + parts["after"].strip()
