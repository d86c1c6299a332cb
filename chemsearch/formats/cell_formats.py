"""A workbook's values as text: as they are stored, or as shown where the format is part of them."""

import datetime
import re
from typing import NamedTuple

from chemsearch.formats.extras import require

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|(General|[0#@])|([-/:()+_ ]|[A-Za-z])|(.)', re.DOTALL)
_MONEY = re.compile(
    r"(?i)(?:usd|eur|gbp|chf|jpy|cny|rmb|inr|cad|aud|sek|nok|dkk|pln|czk|krw|uah|s?fr|kr|rs|r)\W*"
)
_PREFIX = re.compile(r"[^\W\d][\w .:#/-]*")


class CellFormat(NamedTuple):
    is_date: bool = False
    is_duration: bool = False
    # Text, with None for each place of a digit, if the format makes an id such as CPD-0012.
    pattern: tuple[str | None, ...] = ()
    digits: int = 0  # that are shown at least


def cell_format(code: str) -> CellFormat:
    numbers = require("openpyxl.styles.numbers")
    if numbers.is_date_format(code):
        return CellFormat(is_date=True, is_duration=numbers.is_timedelta_format(code))
    tokens = _TOKEN.findall(code.partition(";")[0])
    if any(other or bare == "_" for *_, bare, other in tokens):  # decimals, money or a condition
        return CellFormat()
    pattern = tuple(None if token[2] else "".join(token) for token in tokens)
    digits = sum(token[2] == "0" for token in tokens)
    start = "".join(filter(None, pattern[: pattern.index(None)])) if None in pattern else ""
    is_prefixed = _PREFIX.fullmatch(start) and not _MONEY.fullmatch(start)
    # A unit after a number, as in 0 "mg", is no part of the value.
    is_padded = digits > 1 and not start.strip("( ") and pattern[-1] is None
    return CellFormat(pattern=pattern, digits=digits) if is_prefixed or is_padded else CellFormat()


def number_text(stored: str, shown: CellFormat, epoch: datetime.datetime) -> str:
    value = float(stored) if re.search("[.eE]", stored) else int(stored)
    if shown.is_date:
        try:
            convert = require("openpyxl.utils.datetime").from_excel
            return date_text(convert(value, epoch, timedelta=shown.is_duration))
        except (OverflowError, ValueError):
            return stored
    if not (abs(value) < 1e16 and value == int(value)):
        return str(value)
    if value < 0 or not shown.pattern:
        return str(int(value))
    return _filled(shown.pattern, str(int(value)).zfill(shown.digits))


def _filled(pattern: tuple[str | None, ...], digits: str) -> str:
    """Fill the places from the right. The first takes the digits that are left over."""
    parts, first = [], pattern.index(None)
    for at in reversed(range(len(pattern))):
        if (part := pattern[at]) is None:
            part, digits = (digits, "") if at == first else (digits[-1:], digits[:-1])
        parts.append(part)
    return "".join(reversed(parts))


def date_text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


def unescaped(text: str) -> str:
    """Text with the characters that XML cannot hold, and with plain line ends."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
