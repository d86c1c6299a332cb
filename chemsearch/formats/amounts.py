"""Numbers as catalogues write them: with currencies, units, signs and either decimal mark."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import islice
from math import nan

Marks = set[tuple[str, str]]  # the decimal marks that a column shows, each with its unit

_AMOUNT = re.compile(
    r"[<>=~≤≥ ]*(?P<before>[^\d+.,-]*)"
    r"(?P<number>[+-]?(?:\d[\d.,]*|\.\d+))(?P<power>[eE][+-]?\d+)?\+?(?P<after>\D*)"
)
_QUALIFIER = re.compile(r"(?i)^(?:about|approx|ca|circa|from|min|max|over|under|up to)\b\.?\s*")
_GROUPING = re.compile("(?<=\\d)[ '\u2019\u00a0\u202f](?=\\d{3}(?!\\d))")  # 1 250 and 1'250
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DECIMAL_POINT = re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|\d{1,3}(\.\d{3})+),\d+")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([,.])\d{3}")
_SIGNS = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "INR": "₹"}
_CODE = re.compile("|".join(map(re.escape, _SIGNS)), re.IGNORECASE)
_CURRENCY = re.compile(
    r"[$€£¥₹₩]|(?<![A-Za-z])(?i:USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD)(?![a-z])"
)
_PRICE = re.compile(r"(?i)price|cost|preis|prix|precio")
_ASIDE = re.compile(r"(?i)\s*\((?:[^()]*(?:stock|order|week|wk|day)[^()]*)\)$")  # not "(5 mg)"
_WORDS = re.compile(r"(?i)^\D*[^\W\d]{4}|\d\s*[^\W\d]+\s+(?!per\b)[^\W\d]{4}")
_TIME = re.compile(r"(?i)(?<![a-z])(?:wks?|weeks?|days?|months?|mos?)\b|^ETA\b")
_ENOUGH_MARKS = 100


def amount_of(text: str, mark: str = "") -> tuple[float, str]:
    """Read "$1,250.00", ">95%", "12,5" or an ISO date as a number and a unit. "n/a" is NaN.

    ``mark`` is the column's decimal mark, if that is known. It settles 1,250 and 1.250.
    """
    if not re.search(r"\d", text):
        return nan, ""
    if _DATE.fullmatch(text := text.strip()):
        try:
            return date.fromisoformat(text).toordinal(), "days"
        except ValueError:
            raise ValueError("is not a date") from None
    number, power, unit = _parts(text)
    if (either := _EITHER.fullmatch(number)) and (mark or either[1] == ","):
        if not mark:
            raise ValueError("could have a decimal comma or thousands; write it without the comma")
        number = number.replace(either[1], "." if either[1] == mark else "")
    elif _DECIMAL_POINT.fullmatch(number):
        number = number.replace(",", "")
    elif _DECIMAL_COMMA.fullmatch(number):
        number = number.replace(".", "").replace(",", ".")
    else:
        raise ValueError("is not one number")
    return float(number + power), unit


def doubtful_mark(text: str) -> str:
    """Return the comma or the point of an amount in which it may part decimals or thousands."""
    either = _EITHER.fullmatch(_parts(text)[0])
    return either[1] if either else ""


def marks_in(texts: Iterable[str]) -> Marks:
    """Return the decimal marks that the first of these values leave in no doubt."""
    return set(islice(filter(None, map(_sure_mark, texts)), _ENOUGH_MARKS))


def mark_for(text: str, marks: Marks) -> str:
    """Return the one decimal mark of the amounts that are like this one, or nothing."""
    unit = _parts(text)[2]
    alike = {mark for mark, other in marks if other == unit}
    alike = alike or {mark for mark, other in marks if not (other and unit)}
    return alike.pop() if len(alike) == 1 else ""


def remarks_among(texts: list[str], name: str) -> set[str]:
    """Return the values with a digit that are no amounts of their column, as "backorder 4 wk".

    Where all are worded, as in "Batch 4", the words are only their unit.
    """
    numbered = {text for text in texts if re.search(r"\d", text)}
    priced = set(filter(_CURRENCY.search, numbered))
    is_money = bool(priced or _PRICE.search(name))
    remarks = {
        text
        for text in numbered - priced
        if _WORDS.search(_QUALIFIER.sub("", text.strip())) or (is_money and _TIME.search(text))
    }
    return remarks if is_money or remarks != numbered else set()


def _parts(text: str) -> tuple[str, str, str]:
    """Return an amount's digits and marks, its power of ten and its unit. Other text has none."""
    text = _GROUPING.sub("", _QUALIFIER.sub("", text.strip().replace("\N{MINUS SIGN}", "-")))
    if _CURRENCY.search(price := _ASIDE.sub("", text)):
        text = _CODE.sub(lambda code: _SIGNS[code[0].upper()], price)
    if not (parts := _AMOUNT.fullmatch(text)):
        return "?", "", ""
    return parts["number"], parts["power"] or "", parts["before"].strip() + parts["after"].strip()


def _sure_mark(text: str) -> tuple[str, str] | None:
    number, _, unit = _parts(text)
    if _EITHER.fullmatch(number) or not {*number} & {*",."}:
        return None
    if _DECIMAL_POINT.fullmatch(number):
        return ".", unit
    return (",", unit) if _DECIMAL_COMMA.fullmatch(number) else None
