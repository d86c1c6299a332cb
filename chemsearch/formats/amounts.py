"""Numbers as catalogues write them: with currencies, units, signs and either decimal mark."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import date
from functools import lru_cache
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
_CODE = re.compile("|".join(map(re.escape, _SIGNS)), re.IGNORECASE | re.ASCII)
_CURRENCY = re.compile(
    r"[$€£¥₹₩]|(?<![a-z])(?:USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|euros?|dollars?)(?![a-z])",
    re.IGNORECASE | re.ASCII,
)
_PRICE = re.compile(r"(?i)price|cost|preis|prix|precio")
_STOCK = r"in stock|back ?order(?:ed)?|(?:\d+-)?\d+ ?(?:wks?|weeks?|days?)"
# After a price. Anything else in brackets, such as a pack size, counts.
_ASIDE = re.compile(rf"(?i)[\s,]*(?:\((?:(?:{_STOCK})[, ]*)+\)|in stock|\bea(?:ch)?\.?)$")
_PER_PACK = re.compile(r"\s*(?:/|per )\s*(\d[\d.]*) ?([mµuk]?g|[mµu]?[lL]|[mµu]?mol)$")
_NOT_AT_HAND = re.compile(
    r"(?i)\b(?:back[ -]?order|ships|lead time|eta\b|Q[1-4] 20|out of stock|sold out|discontinued"
    r"|call\b|quot|[ie]nquir|request)"
)
_TIME = re.compile(r"(?i)(?<![a-z/])(?<!per )(?:wks?|weeks?|days?|months?|mos?)\b")
_NO_NUMBER = "?"
_STARTS_WITH_NUMBER = re.compile(r"[^A-Za-z]*\d")
_NUMBERED_NAME = re.compile(r"\d(-[A-Za-z]|[A-Za-z]{5}|[a-fi-z]$)")  # 5-HT, 3Dmodel, compound 12b
_WORD = re.compile(r"[^\W\d]{4}")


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


@lru_cache(maxsize=2**16)
def sure_mark(text: str) -> tuple[str, str] | None:
    """Return an amount's decimal mark and its unit, if it leaves the mark in no doubt."""
    number, _, unit = _parts(text)
    if _EITHER.fullmatch(number) or not {*number} & {*",."}:
        return None
    if _DECIMAL_POINT.fullmatch(number):
        return ".", unit
    return (",", unit) if _DECIMAL_COMMA.fullmatch(number) else None


def marks_for(text: str, marks: Marks, *, are_anothers: bool = False) -> set[str]:
    """Return the decimal marks of the amounts that are like this one.

    Another source's decimal comma counts only with the same unit, since that is the rarer habit.
    """
    unit = _parts(text)[2]
    alike = {mark for mark, other in marks if other == unit}
    found = alike or {mark for mark, other in marks if not (other and unit)}
    return set() if are_anothers and found == {","} and not (alike and unit) else found


@lru_cache(maxsize=2**16)
def may_be_remark(text: str) -> bool:
    """Whether a value has a digit and words, and does not start as a price."""
    if currency := _CURRENCY.search(text):
        return _NOT_AT_HAND.search(text[: currency.start()]) is not None
    has_words = _WORD.search(text) or _TIME.search(text) or _NOT_AT_HAND.search(text)
    return bool(has_words and re.search(r"\d", text))


def remarks_among(texts: list[str], name: str) -> set[str]:
    """Return those of some rival values that are no amounts, such as "backorder 4 wk".

    Words that all have, as in "Batch 4" or "12 per gram", are only their unit.
    """
    numbered = {text for text in texts if re.search(r"\d", text)}
    has_currency = any(map(_CURRENCY.search, numbered))
    is_money = has_currency or _PRICE.search(name) is not None
    are_alike = len({_parts(text)[2] for text in numbered}) == 1

    def is_remark(text: str) -> bool:
        is_prose = _WORD.search(re.split(r"\d", _QUALIFIER.sub("", text.strip()))[0]) is not None
        if _parts(text)[0] == _NO_NUMBER:
            return is_prose or bool(_NOT_AT_HAND.search(text) or (is_money and _TIME.search(text)))
        if _NOT_AT_HAND.search(text):
            return is_money or not are_alike
        return is_money and not are_alike and (has_currency or is_prose or bool(_TIME.search(text)))

    return set(filter(is_remark, filter(may_be_remark, numbered)))


def are_amounts(texts: Collection[str], name: str) -> bool:
    """Tell whether a column's distinct values are numbers with some remarks, rather than names."""
    count = sum(map(_is_amount, texts))
    is_money = _PRICE.search(name) or any(map(is_price, texts))
    return count > 0 and (bool(is_money) or 2 * count >= sum(map(bool, texts)))


def strangers_among(texts: Collection[str]) -> set[str]:
    """Return those with letters before their number, as "see note 3", unless most have the same."""
    units = Counter(_parts(text)[2] for text in texts if _parts(text)[0] != _NO_NUMBER)
    usual = [unit for unit, count in units.items() if 2 * count > units.total()]
    return {text for text in filter(is_lettered, texts) if _parts(text)[2] not in usual}


@lru_cache(maxsize=2**16)
def is_lettered(text: str) -> bool:
    return _parts(text)[0] != _NO_NUMBER and not _is_amount(text)


def is_price(text: str) -> bool:
    return _CURRENCY.search(text) is not None and _is_amount(text)


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def _is_amount(text: str) -> bool:
    bare = _CURRENCY.sub("", _CODE.sub("", _QUALIFIER.sub("", text)))
    if not _STARTS_WITH_NUMBER.match(bare) or _NUMBERED_NAME.search(bare):
        return False
    return is_date(text) or _parts(text)[0] != _NO_NUMBER


def _parts(text: str) -> tuple[str, str, str]:
    """Return an amount's digits and marks, its power of ten and its unit. Other text has none."""
    text = _GROUPING.sub("", _QUALIFIER.sub("", text.strip().replace("\N{MINUS SIGN}", "-")))
    if _CURRENCY.search(price := _ASIDE.sub("", text)):
        text = _CODE.sub(lambda code: _SIGNS[code[0].upper()], price)
        if pack := _PER_PACK.search(text):
            number, power, unit = _parts(text[: pack.start()])
            return number, power, f"{unit}/{pack[1]} {pack[2]}"
    if not (parts := _AMOUNT.fullmatch(text)):
        return _NO_NUMBER, "", ""
    return parts["number"], parts["power"] or "", parts["before"].strip() + parts["after"].strip()
