"""A table as an Excel sheet that is ready to read: with pictures, filters and a frozen header."""

import io
import re
import struct
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import chain, islice
from typing import IO, Any

import xlsxwriter

from chemsearch.errors import ChemsearchError
from chemsearch.formats.figures import Figure
from chemsearch.formats.limits import EXCEL_CELL_CHARACTERS, EXCEL_ROWS, MAX_COLUMNS, SHEET_ZOOM

_ROWS_MEASURED = 1000
_NARROWEST, _WIDEST = 9, 48  # in characters
_MARGIN, _CAPTION = 3, 18  # in pixels. A picture's cell keeps its text, in small print below it.
# What XML cannot hold or would change, and the underscore of a text that reads like an escape.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_PNG_SIZE = struct.Struct(">16x2I")

_HEADER = {"bold": True, "bg_color": "#e9edf1", "bottom": 1, "valign": "vcenter"}
_CENTRED = {"align": "center"}
_BESIDE_PICTURE = _CENTRED | {"valign": "vcenter", "bottom": 1, "bottom_color": "#dde2e8"}
_UNDER_PICTURE = {"valign": "bottom", "font_size": 8, "font_color": "#5b6675", "shrink": True}


def write_sheet(
    file: IO[bytes],
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    pictures: Sequence[Mapping[str, bytes]],
) -> None:
    """Write text as text, and numbers as numbers. The first rows may have pictures."""
    if len(header) > MAX_COLUMNS:
        raise _too_much(f"there are over {MAX_COLUMNS:,} columns")
    rest = iter(rows)
    first = list(islice(rest, _ROWS_MEASURED))
    with tempfile.TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(file, options) as book:
            sheet = _SheetWriter(book, header)
            sheet.start(first, pictures)
            for row in chain(first, rest):
                sheet.add(row, pictures[sheet.rows] if sheet.rows < len(pictures) else {})
            sheet.finish()


class _EscapingSheet(xlsxwriter.worksheet.Worksheet):
    @staticmethod
    def _escape_control_characters(data: str) -> str:
        """XlsxWriter's own misses a text in which two such escapes overlap."""
        return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", data)


class _SheetWriter:
    def __init__(self, book: xlsxwriter.Workbook, header: Sequence[str]) -> None:
        self._sheet, self._header = book.add_worksheet("chemsearch", _EscapingSheet), list(header)
        self._style = cache(lambda **style: book.add_format(style) if style else None)
        self._pixels: dict[int, int] = {}  # the width of each column with pictures
        self.rows = 0

    def start(self, rows: list[Sequence[object]], pictures: Sequence[Mapping[str, bytes]]) -> None:
        """Write the header, and make the columns wide enough for these first rows."""
        self._sheet.set_row_pixels(0, 26)
        for name, picture in (pair for own in pictures for pair in own.items()):
            self._pixels[self._header.index(name)] = _size_of(picture)[0] + 2 * _MARGIN
        for column, name in enumerate(self._header):
            self._write(column, name, _HEADER | _CENTRED if self._pixels else _HEADER)
            lengths = [len(name) + 4, *(_length_of(row[column]) for row in rows)]  # and its arrow
            if column in self._pixels:
                self._sheet.set_column_pixels(column, column, self._pixels[column])
            else:
                width = min(max(1.1 * max(lengths) + 2, _NARROWEST), _WIDEST)
                self._sheet.set_column(column, column, width)

    def add(self, row: Sequence[object], pictures: Mapping[str, bytes]) -> None:
        self.rows += 1
        if self.rows >= EXCEL_ROWS:
            raise _too_much(f"there are over {EXCEL_ROWS:,} rows")
        height = max((_size_of(picture)[1] for picture in pictures.values()), default=0)
        if pictures:
            self._sheet.set_row_pixels(self.rows, height + _MARGIN + _CAPTION)
        for column, (name, value) in enumerate(zip(self._header, row, strict=True)):
            style: dict[str, Any] = _BESIDE_PICTURE | {"text_wrap": True} if pictures else {}
            style = style | _CENTRED if self._pixels and name != self._header[0] else style
            if name in pictures:
                style = _BESIDE_PICTURE | _UNDER_PICTURE
                self._place(column, pictures[name], height)
            self._write(column, value, style)

    def finish(self) -> None:
        last = self.rows, max(len(self._header) - 1, 0)
        self._sheet.freeze_panes(1, 2 if self._pixels else 0)
        self._sheet.autofilter(0, 0, *last)
        cells = xlsxwriter.utility.xl_range(0, 0, *last)
        self._sheet.ignore_errors({"number_stored_as_text": cells})
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        self._sheet.repeat_rows(0)

    def _place(self, column: int, picture: bytes, height: int) -> None:
        options = {
            "image_data": io.BytesIO(picture),
            "x_offset": _MARGIN,
            "y_offset": _MARGIN + (height - _size_of(picture)[1]) // 2,
            "x_scale": 1 / SHEET_ZOOM,
            "y_scale": 1 / SHEET_ZOOM,
            "object_position": 1,  # it follows its cell when the rows are sorted or filtered
            "description": "Structure",
        }
        self._sheet.insert_image(self.rows, column, "structure.png", options)

    def _write(self, column: int, value: object, style: dict[str, Any]) -> None:
        if isinstance(value, Figure):
            style = style | {"num_format": f"{0:.{value.decimals}f}"}
            value = value.number
        if value is None or value == "":
            self._sheet.write_blank(self.rows, column, None, self._style(**style))
        elif not isinstance(value, str):
            self._sheet.write_number(self.rows, column, value, self._style(**style))
        elif len(text := value.encode(errors="backslashreplace").decode()) > EXCEL_CELL_CHARACTERS:
            raise _too_much(
                f"row {self.rows + 1} has a cell of over {EXCEL_CELL_CHARACTERS:,} characters"
            )
        else:
            if text.startswith(("=", "#")):  # editing it would make it a formula or an error value
                style = style | {"quote_prefix": True}
            self._sheet.write_string(self.rows, column, text, self._style(**style))


def _size_of(picture: bytes) -> tuple[int, int]:
    width, height = _PNG_SIZE.unpack_from(picture)
    return width // SHEET_ZOOM, height // SHEET_ZOOM


def _length_of(cell: object) -> int:
    return _NARROWEST - 2 if isinstance(cell, Figure) else len(str(cell or ""))


def _too_much(what: str) -> ChemsearchError:
    return ChemsearchError(f"{what}, which Excel cannot hold; write CSV or Parquet instead")
