"""Reads XML an element at a time, within the limits, and expands no entity of the file's own."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

from chemsearch.errors import ChemsearchError
from chemsearch.formats import limits
from chemsearch.formats.decoding import check_size


def elements(
    pieces: Iterable[str] | Iterable[bytes], source: str, *tags: str
) -> Iterator[tuple[Element, Sequence[Element]]]:
    """Each outermost element with one of these tags, and those around it, less any namespace."""
    around: list[Element] = []
    wanted: Any = None
    size = 0
    for event, element in _events(pieces, source):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            if wanted is None and element.tag in tags:
                wanted = element
            around.append(element)
            if len(around) > limits.MAX_NESTING:
                raise too_deep(source)
        elif event == "end":
            around.pop()
            if element is wanted:
                yield element, around
                wanted = None
            if wanted is None and around:
                size = 0
                del around[-1][:]  # it is done with, and the events hold what is to come
        else:
            size += element
            check_size(size, f"{source}: a record or a cell")


def too_deep(source: str) -> ChemsearchError:
    return ChemsearchError(f"{source} is nested deeper than the limit of {limits.MAX_NESTING}")


def _events(pieces: Iterable[str] | Iterable[bytes], source: str) -> Iterator[Any]:
    """The parser's events, and before each piece "read" with its length."""
    parser: XMLPullParser = XMLPullParser(["start", "end"])
    prologue = _Prologue(source)
    try:
        for piece in pieces:
            yield "read", len(piece)
            prologue.check(piece)
            parser.feed(piece)
            yield from parser.read_events()
        parser.close()
        yield from parser.read_events()
    except (ParseError, LookupError, ValueError) as error:
        raise ChemsearchError(f"{source}: the XML is damaged or truncated ({error})") from None


class _Prologue:
    """Looks at what comes before the first element, before the real parser acts on it."""

    def __init__(self, source: str) -> None:
        self._source, self._is_over = source, False
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._element

    def check(self, piece: str | bytes) -> None:
        if not self._is_over:
            with suppress(expat.ExpatError):  # the real parser says it in its turn
                self._parser.Parse(piece)

    def _doctype(self, _: str, __: str | None, ___: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise ChemsearchError(
                f"{self._source} declares XML entities of its own, which chemsearch does not expand"
            )

    def _element(self, *_: object) -> None:
        self._is_over, self._parser.StartElementHandler = True, None
