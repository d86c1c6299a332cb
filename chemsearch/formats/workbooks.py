"""Reads the sheets of an Excel workbook as rows of text."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import IO, TYPE_CHECKING

from chemsearch.formats.cells import Row
from chemsearch.formats.compression import CHUNK_BYTES
from chemsearch.formats.decoding import check_size
from chemsearch.formats.extras import require
from chemsearch.formats.limits import EXCEL_ROWS, MAX_RECORD_BYTES
from chemsearch.formats.streams import unpacking
from chemsearch.formats.text import printable

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_BATCH_ROWS = 1024


def is_workbook(file: IO[bytes]) -> bool:
    """Whether an office document is an Excel workbook."""
    with zipfile.ZipFile(file) as archive:
        return any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist())


def read_sheets(file: IO[bytes], source: str) -> Iterator[tuple[str, Iterator[list[Row]]]]:
    """Each sheet's name for messages, and its rows in batches."""
    openpyxl = require("openpyxl")
    with unpacking(source, "workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are of no use here
        _check_cell_sizes(file, source)
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    try:
        for sheet in book.worksheets:
            name = source if len(book.worksheets) == 1 else f"{source}/{printable(sheet.title)}"
            yield name, _batches(sheet, name)
    finally:
        book.close()


def _check_cell_sizes(file: IO[bytes], source: str) -> None:
    """The XML parser would hold an endless cell in memory, so look for one before it does."""
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if member.file_size > MAX_RECORD_BYTES and member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as opened:
                    size = 0
                    while chunk := opened.read(CHUNK_BYTES):
                        size = 0 if b"<" in chunk else size + len(chunk)
                        check_size(size, f"{source}: a cell")


def _batches(sheet: "ReadOnlyWorksheet", source: str) -> Iterator[list[Row]]:
    sheet.reset_dimensions()  # some programs state a size that is too small
    rows = enumerate(sheet.iter_rows(), 1)
    while True:
        with unpacking(source, "workbook"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            batch = list(islice(rows, _BATCH_ROWS))
            if batch and batch[-1][0] > EXCEL_ROWS:
                raise ValueError("it has more rows than a sheet can hold")
            texts = [[_text(cell) for cell in row] for _, row in batch]
        if not batch:
            return
        yield [row for row in texts if any(row)]


def _text(cell: "ReadOnlyCell") -> str:
    """A cell's value as text. A number keeps the leading zeros that the sheet shows."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return value.replace("_x000D_", "").replace("\r\n", "\n")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and abs(value) < 1e16 and value == int(value):
        is_padded = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(cell.number_format) if is_padded else 0)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)
