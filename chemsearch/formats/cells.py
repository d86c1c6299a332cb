"""Splits lines of text into cells. A stray quote stays in its cell and costs no row.

Splitting stops after `MAX_COLUMNS` cells: one more holds the rest of the line.
"""

import csv
import re
from contextlib import suppress

from chemsearch.formats import limits
from chemsearch.formats.languages import EXTENSION
from chemsearch.formats.limits import MAX_COLUMNS

Row = list[str]

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose value the workbook does not hold

_SPACED_EXTENSION = re.compile(rf"(?<=\S) +{EXTENSION}(?!\S)")
_GLUE = "\ud800"  # stands for a space that separates nothing; decoded text never holds it
_LINE_END = re.compile(r"\n|\Z")
_QUOTES = re.compile('"+')


class DelimitedSplitter:
    """Splits blocks of whole lines. A quoted cell may span lines if `multiline` is set."""

    def __init__(self, separator: str, *, multiline: bool = True) -> None:
        self._separator, self._multiline = separator, multiline
        self._pending: list[str] = []
        self._size = self._retry_at = 0

    @property
    def is_in_quotes(self) -> bool:
        """Whether text is held back, because a quote in it may yet close."""
        return self._size > 0

    def rows(self, block: str) -> list[Row]:
        self._pending.append(block)
        self._size += len(block)
        if self._size < self._retry_at:
            return []
        return self._split(may_wait=self._multiline and self._size < limits.MAX_RECORD_BYTES)

    def last_rows(self) -> list[Row]:
        return self._split(may_wait=False)

    def _split(self, *, may_wait: bool) -> list[Row]:
        text = "".join(self._pending)
        rows, rest = _split_block(text, self._separator, self._multiline, may_wait)
        self._pending, self._size = [rest], len(rest)
        self._retry_at = min(2 * self._size, limits.MAX_RECORD_BYTES)
        return rows


def _split_block(
    text: str, separator: str, multiline: bool, may_wait: bool
) -> tuple[list[Row], str]:
    """The rows, and the text from the row whose quote the next block may yet close."""
    lines = list(filter(None, text.split("\n")))
    if '"' not in text:
        return [line.split(separator, MAX_COLUMNS) for line in lines], ""
    if max(map(len, lines)) < MAX_COLUMNS:
        with suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
            if len(rows) == len(lines):
                return rows, ""
    if multiline:
        return split_quoted(text, separator, may_wait)
    return [row for line in lines for row in split_quoted(line, separator, False)[0]], ""


def split_quoted(text: str, separator: str, may_wait: bool) -> tuple[list[Row], str]:
    """Split as CSV does, but take a quote that does not close at the end of a cell as text."""
    cell_end = re.compile(rf"[{separator}\n]|\Z")
    opening, closing = re.compile(' *"'), re.compile(rf" *(?=[{separator}\n]|\Z)")
    rows: list[Row] = []
    row: Row = []
    at = row_start = 0
    while at < len(text) or row:
        cell = None
        if len(row) < MAX_COLUMNS and (opened := opening.match(text, at)):
            quote = _closing_quote(text, opened.end())
            if quote < 0 and may_wait:
                return rows, text[row_start:]
            if quote >= 0 and (closed := closing.match(text, quote + 1)):
                cell, end = text[opened.end() : quote].replace('""', '"'), closed.end()
        if cell is None:
            ending = cell_end if len(row) < MAX_COLUMNS else _LINE_END
            end = next(ending.finditer(text, at)).start()
            cell = text[at:end]
        row.append(cell)
        if text[end : end + 1] != separator:
            if end > row_start:
                rows.append(row)
            row, row_start = [], end + 1
        at = end + 1
    return rows, ""


def _closing_quote(text: str, start: int) -> int:
    runs = _QUOTES.finditer(text, start)
    return next((run.end() - 1 for run in runs if (run.end() - run.start()) % 2), -1)


def split_spaced(line: str, width: int = 0, wide: int = 0) -> Row:
    """Split at spaces. Given a `width`, the column `wide` takes the words that are left over."""
    if '"' in line:
        cells = [cell for cell in split_quoted(line.strip(), " ", False)[0][0] if cell]
        if not width or len(cells) in (1, width):
            return cells
    if "|" in line:
        glued = _SPACED_EXTENSION.sub(lambda match: match[0].replace(" ", _GLUE), line, count=1)
        return [cell.replace(_GLUE, " ") for cell in _split_words(glued, width, wide)]
    return _split_words(line, width, wide)


def _split_words(line: str, width: int, wide: int) -> Row:
    if not width:
        return line.split(None, MAX_COLUMNS)
    cells = line.split(None, wide)
    if len(cells) > wide:
        cells[wide:] = cells[wide].rsplit(None, width - 1 - wide)
    return cells
