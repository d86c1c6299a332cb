"""Reads the sheets of an Excel workbook as rows of text.

openpyxl's reader cannot tell an empty cell from a formula without a value, garbles escaped text,
finds no sheet in Strict OOXML, and has warnings that no single thread can silence.
"""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from chemsearch.errors import warn
from chemsearch.formats.archives import unpacking
from chemsearch.formats.cell_formats import (
    CellFormat,
    cell_format,
    date_text,
    number_text,
    unescaped,
)
from chemsearch.formats.cells import UNCALCULATED, Row
from chemsearch.formats.compression import CHUNK_BYTES
from chemsearch.formats.extras import require
from chemsearch.formats.limits import EXCEL_ROWS, MAX_COLUMNS
from chemsearch.formats.markup import elements
from chemsearch.formats.text import printable

_BATCH_ROWS = 1024
_WORKBOOK = re.compile(r"xl/workbook\d*\.xml")
_EPOCHS = {False: datetime.datetime(1899, 12, 30), True: datetime.datetime(1904, 1, 1)}


class Worksheet(NamedTuple):
    name: str  # for messages
    is_hidden: bool
    batches: Iterator[list[Row]]


def is_workbook(file: IO[bytes]) -> bool:
    """Whether an office document is an Excel workbook."""
    with zipfile.ZipFile(file) as archive:
        return any(map(_WORKBOOK.fullmatch, archive.namelist()))


def read_sheets(file: IO[bytes], source: str) -> Iterator[Worksheet]:
    require("openpyxl")
    with zipfile.ZipFile(file) as archive:
        with unpacking(source, "workbook"):
            book = _Book(archive, source)
        for title, is_hidden, part in book.sheets:
            name = source if len(book.sheets) == 1 else f"{source}/{printable(title)}"
            yield Worksheet(name, is_hidden, _batches(book.rows(part), name))


def _batches(rows: Iterator[Row], source: str) -> Iterator[list[Row]]:
    count, has_warned = 0, False
    while True:
        with unpacking(source, "workbook"):
            batch = list(islice(rows, _BATCH_ROWS))
            if (count := count + len(batch)) > EXCEL_ROWS:
                raise ValueError("it has more rows than a sheet can hold")
        if not batch:
            return
        if not has_warned and (has_warned := any(UNCALCULATED in row for row in batch)):
            warn(f"{source} has formulas with no values; open it in Excel and save it again")
        yield [row for row in batch if any(row)]


class _Book:
    """What the sheets of a workbook share."""

    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self._archive, self._source = archive, source
        main = next(filter(_WORKBOOK.fullmatch, archive.namelist()))
        links = self._elements(f"xl/_rels/{posixpath.basename(main)}.rels", "Relationship")
        parts = {
            link.get("Id"): (posixpath.basename(link.attrib["Type"]), _part(link.attrib["Target"]))
            for link in links
        }
        self.sheets: list[tuple[str, bool, str]] = []
        self._epoch = _EPOCHS[False]
        for element in self._elements(main, "workbookPr", "sheet"):
            if element.tag == "workbookPr":
                self._epoch = _EPOCHS[element.get("date1904") in ("1", "true")]
                continue
            kind, part = parts[next(v for name, v in element.items() if name.endswith("}id"))]
            if kind == "worksheet":
                is_hidden = element.get("state", "visible") != "visible"
                self.sheets.append((unescaped(element.get("name", "")), is_hidden, part))
        of_kind = {kind: part for kind, part in parts.values() if part in archive.namelist()}
        self._strings = list(map(_text_in, self._elements(of_kind.get("sharedStrings"), "si")))
        self._formats = self._read_formats(of_kind.get("styles"))

    def rows(self, part: str) -> Iterator[Row]:
        for element in self._elements(part, "row"):
            row: Row = []
            for cell in element.iterfind("c"):
                at = _column_of(cell.get("r"), len(row))
                row += [""] * (at + 1 - len(row))
                row[at] = self._text(cell)
            yield row

    def _text(self, cell: Element) -> str:
        kind, stored = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr" and (inline := cell.find("is")) is not None:
            return _text_in(inline)
        if not stored:
            is_empty_text = kind == "str" and stored is not None
            return "" if is_empty_text or cell.find("f") is None else UNCALCULATED
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            shown = self._formats.get(cell.get("s", "0"), CellFormat())
            return number_text(stored, shown, self._epoch)
        if kind == "b":
            return "FALSE" if stored in ("0", "false") else "TRUE"
        if kind == "d":
            return date_text(require("openpyxl.utils.datetime").from_ISO8601(stored))
        return unescaped(stored)

    def _read_formats(self, part: str | None) -> dict[str, CellFormat]:
        """The format of each style that a cell can name."""
        built_in = require("openpyxl.styles.numbers").BUILTIN_FORMATS
        codes, used = {str(number): code for number, code in built_in.items()}, []
        for element in self._elements(part, "numFmts", "cellXfs"):
            if element.tag == "numFmts":
                codes |= {one.attrib["numFmtId"]: one.get("formatCode", "") for one in element}
            else:
                used = [style.get("numFmtId", "0") for style in element]
        formats = {number: cell_format(codes.get(number, "")[:255]) for number in set(used)}
        return {str(style): formats[number] for style, number in enumerate(used)}

    def _elements(self, part: str | None, *tags: str) -> Iterator[Element]:
        if part is not None:
            with self._archive.open(part) as file:
                chunks = iter(lambda: file.read(CHUNK_BYTES), b"")
                for element, _ in elements(chunks, self._source, *tags):
                    yield element


def _part(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target.replace("\\", "/"))).lstrip("/")


def _text_in(holder: Element) -> str:
    """Plain or in runs of several fonts, but without any guide to its pronunciation."""
    return unescaped("".join(one.text or "" for one in holder.findall("t") + holder.findall("r/t")))


def _column_of(reference: str | None, following: int) -> int:
    number = 0 if reference else following + 1
    for letter in (reference or "").rstrip("0123456789")[:4]:
        number = 26 * number + ord(letter.upper()) - ord("A") + 1
    if not 0 < number <= MAX_COLUMNS:
        raise ValueError("a cell lies outside the sheet")
    return number - 1
