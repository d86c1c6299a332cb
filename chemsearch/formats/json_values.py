"""The entries of a JSON or JSON Lines file, one at a time. Numbers stay as they are written."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats import limits
from chemsearch.formats.decoding import check_size
from chemsearch.formats.markup import too_deep

REMARKS = r"(?:\s*(?:#|//|```).*\n)*"  # that people leave above JSON, and a fence of Markdown

_SPACE = re.compile(r"\s*")
_LINES = re.compile(r'\s*\{.*\n\s*?(?<=\n)\{\s*".*\}[ \t]*(?:\n|\Z)|\s*\{.*\}[ \t]*\n\s*\S')


class Number(str):
    """A number, with its digits as the file has them."""


class Unreadable(NamedTuple):
    """A line of JSON Lines that is no JSON. It costs only itself."""

    text: str
    reason: str


_DECODER = json.JSONDecoder(
    parse_float=Number,
    parse_int=Number,
    parse_constant={"Infinity": "inf", "-Infinity": "-inf"}.get,
    strict=False,
)


def json_values(pieces: Iterable[str], source: str) -> Iterator[Any]:
    """Each value in the file, but for a list at the top, whose items come in its place."""
    text = _Window(iter(pieces), source)
    try:
        text.read_more(2**16)
        text.at = next(re.finditer(REMARKS, text.held)).end()
        values = _lines(text, source) if _LINES.match(text.held, text.at) else _values(text)
        for value in values:
            _check_depth(value, source)
            yield value
    except RecursionError:
        raise too_deep(source) from None


def as_json(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_json(key)}: {as_json(value[key])}" for key in value) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_json, value)) + "]"
    return str(value) if isinstance(value, Number) else json.dumps(value, ensure_ascii=False)


def _check_depth(value: Any, source: str) -> None:
    level = [value]
    for _ in range(limits.MAX_NESTING):
        inner = chain.from_iterable(
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        )
        if not (level := [each for each in inner if isinstance(each, dict | list)]):
            return
    raise too_deep(source)


class _Window:
    """The text from the place that reading has reached, held as far as it is needed."""

    def __init__(self, pieces: Iterator[str], source: str) -> None:
        self._pieces, self._source = pieces, source
        self.held, self.at, self._lines_before = "", 0, 0

    def read_more(self, least: int = 1) -> bool:
        """Hold at least twice as much, so that a long value is not tried too often."""
        rest = self.held[self.at :]
        more, size = [rest], 0
        while size < max(least, len(rest)) and len(rest) + size <= limits.MAX_RECORD_BYTES:
            if (piece := next(self._pieces, None)) is None:
                break
            more.append(piece)
            size += len(piece)
        if size:
            self._lines_before += self.held.count("\n", 0, self.at)
            self.held, self.at = "".join(more), 0
        return size > 0

    def next_character(self) -> str:
        """The next character that is no space, or nothing at the end."""
        while True:
            self.at = next(_SPACE.finditer(self.held, self.at)).end()
            if self.at < len(self.held) or not self.read_more():
                return self.held[self.at : self.at + 1]

    def is_at_last_fence(self) -> bool:
        while self.held.startswith("`", self.at) and len(self.held) < self.at + 100:
            if not self.read_more():
                return self.held[self.at :].strip() == "```"
        return False

    def value(self) -> Any:
        self.next_character()
        while True:
            try:
                value, end = _DECODER.raw_decode(self.held, self.at)
            except json.JSONDecodeError as error:
                is_cut = error.pos > len(self.held) - 10 or error.msg.startswith("Unterminated")
                if is_cut and self.read_more():
                    continue
                if is_cut:
                    check_size(len(self.held) - self.at, f"{self._source}: a JSON value")
                self.at = error.pos
                raise self.damage(error.msg.removesuffix(" at").lower()) from None
            if end < len(self.held) or not self.read_more():  # a number may go on
                self.at = end
                return value

    def damage(self, reason: str) -> ChemsearchError:
        line = self._lines_before + self.held.count("\n", 0, self.at) + 1
        return ChemsearchError(
            f"{self._source}: the JSON is damaged or truncated (line {line:,}: {reason})"
        )


def _values(text: _Window) -> Iterator[Any]:
    while (character := text.next_character()) and not text.is_at_last_fence():
        if character != "[":
            yield text.value()
            continue
        text.at += 1
        while text.next_character() != "]":
            yield text.value()
            if text.next_character() not in (",", "]"):
                raise text.damage("a comma or the end of the list is missing")
            text.at += text.next_character() == ","
        text.at += 1


def _lines(text: _Window, source: str) -> Iterator[Any]:
    while text.next_character() and not text.is_at_last_fence():
        while (end := text.held.find("\n", text.at)) < 0 and text.read_more():
            pass
        end = len(text.held) if end < 0 else end
        line, text.at = text.held[text.at : end].strip(), end
        check_size(len(line), f"{source}: a line")
        try:
            yield _DECODER.decode(line.removesuffix(","))
        except json.JSONDecodeError as error:
            yield Unreadable(line, f"the line is no JSON ({error.msg.removesuffix(' at').lower()})")
