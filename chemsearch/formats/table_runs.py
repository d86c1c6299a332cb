"""The tidy lines of a SMILES file, CSV or TSV, split in compiled code.

A line is *tidy* if ``tables.Table`` would take its cells as they stand. Any other goes to that.
"""

from collections.abc import Iterator
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np

from chemsearch.formats import spans as texts
from chemsearch.formats.decoding import BOM
from chemsearch.formats.layout import Layout
from chemsearch.formats.packing import pack_alike
from chemsearch.formats.record import Record, records_from_columns
from chemsearch.formats.runs import ListedRun, TextRun
from chemsearch.formats.spans import Spanned
from chemsearch.formats.splicing import compacted, spliced
from chemsearch.runtime.compiling import bare_kernel, bare_step
from chemsearch.runtime.scanning import SPACE, after_spaces, array_of, character_at, line_at

FEWEST_ROWS = 32  # fewer tidy lines in a row are read as soon one by one
_MOST_CELLS = 1 << 22  # in one block
_STRUCTURE, _OTHER, _MARGIN = range(3)  # the part that a column plays
_QUOTE, _APOSTROPHE, _BAR, _HASH, _BACKTICK, _OPEN, _CLOSE = b"\"'|#`[]"
_JSON_QUOTE = b"\x01"  # stands for a quote of JSON's own; no tidy line holds it


class Cells(NamedTuple):
    text: bytes
    spans: np.ndarray  # int64[rows, columns, 2]


class Lines(NamedTuple):
    """Some whole lines, and their cells if they are tidy."""

    text: bytes
    cells: Cells | None = None


def tidy_stretches(block: bytes, layout: Layout, separator: str, wide: int) -> list[Lines]:
    """Cut whole lines into tidy stretches and others. Only column `wide` may hold spaces."""
    most = block.count(b"\n") + 1
    if not (block.isascii() or _is_plain_utf8(block)) or most * layout.width > _MOST_CELLS:
        return [Lines(block)]
    parts = np.full(layout.width, _OTHER)
    parts[list(layout.margins)], parts[layout.structure] = _MARGIN, _STRUCTURE
    spans, starts = np.empty((most, layout.width, 2), np.int64), np.empty(most + 1, np.int64)
    is_tidy = np.empty(most, bool)
    rows = _split_lines(
        array_of(block),
        ord(separator),
        parts,
        array_of("".join(layout.header[layout.structure :][:1]).encode()),
        separator == " " and wide == layout.width - 1,
        layout.structure == 0 and not layout.field_columns(),
        spans,
        starts,
        is_tidy,
    )
    stretches, done = [], 0
    for first, end in long_stretches(is_tidy[:rows], FEWEST_ROWS):
        start, stop = starts[first], starts[end]
        stretches.append(Lines(block[done:start]))
        stretches.append(
            Lines(block[start:stop], Cells(block[start:stop], spans[first:end] - start))
        )
        done = stop
    return [lines for lines in (*stretches, Lines(block[done:])) if lines.text]


def long_stretches(flags: np.ndarray, fewest: int) -> list[tuple[int, int]]:
    """Return where each stretch of at least so many true flags starts and ends."""
    cuts = [-1, *np.flatnonzero(~flags).tolist(), len(flags)]
    return [(before + 1, end) for before, end in pairwise(cuts) if end - before > fewest]


def _is_plain_utf8(block: bytes) -> bool:
    try:
        block.decode()
    except UnicodeDecodeError:
        return False
    return BOM not in block


@bare_kernel
def _split_lines(
    text: np.ndarray,
    separator: int,
    parts: np.ndarray,
    heading: np.ndarray,
    last_takes_spaces: bool,
    may_be_bare: bool,
    spans: np.ndarray,
    starts: np.ndarray,
    is_tidy: np.ndarray,
) -> int:
    """Give each line that is not empty a row, and return their number."""
    rows = at = 0
    while at < len(text):
        line, following = line_at(text, at)
        if len(line):
            cells = spans[rows]
            count = _split_line(line, separator, last_takes_spaces, cells)
            is_sound = count == len(parts) or (count == 1 and may_be_bare)
            for column in range(len(parts) if is_sound else 0):
                if column >= count:
                    cells[column, 0] = cells[column, 1] = 0
                cell = line[cells[column, 0] : cells[column, 1]]
                first = character_at(cell, 0)
                if parts[column] == _STRUCTURE:
                    is_sound &= _is_plain_structure(cell, heading)
                elif len(cell):
                    is_sound &= parts[column] == _OTHER and first != _APOSTROPHE and first != _BAR
                    is_sound &= max(first, cell[-1]) < 128  # it could be a space of another script
                is_sound &= column > 0 or (first != _HASH and first != _BACKTICK)
                cells[column, 0] += at
                cells[column, 1] += at
            starts[rows], is_tidy[rows] = at, is_sound
            rows += 1
        at = following
    starts[rows] = len(text)
    return rows


@bare_step
def _split_line(
    line: np.ndarray, separator: int, last_takes_spaces: bool, cells: np.ndarray
) -> int:
    """Note the cells without their quotes and spaces. Return their number, or 0 if odd."""
    is_spaced, at = separator == SPACE, 0
    for column in range(len(cells)):
        is_quoted = (column == 0 or not is_spaced) and character_at(line, at) == _QUOTE
        ending = _QUOTE if is_quoted else separator
        if last_takes_spaces and not is_quoted and column == len(cells) - 1:
            ending = -1
        start = at = after_spaces(line, at + is_quoted)
        is_odd = False
        while at < len(line) and line[np.uint64(at)] != ending:
            character = line[np.uint64(at)]
            is_odd |= (character < SPACE) | (character == _QUOTE)
            is_odd |= is_spaced & ((character == _BAR) | (character > 127))
            at += 1
        end = at
        while end > start and line[end - 1] == SPACE:
            end -= 1
        cells[column, 0], cells[column, 1] = start, end
        if is_odd or (is_quoted and at == len(line)):
            return 0
        at += is_quoted
        if (after_spaces(line, at) if is_spaced else at) == len(line):
            return column + 1
        if line[at] != separator or (is_quoted and is_spaced):
            return 0
        at += 1
    return 0


@bare_step
def _is_plain_structure(cell: np.ndarray, heading: np.ndarray) -> bool:
    odd = brackets = 0
    for character in cell:
        odd += (character <= SPACE) | (character > 126) | (character == _BAR)
        brackets += int(character == _OPEN) - int(character == _CLOSE)
    is_heading = len(cell) == len(heading)
    for at in range(len(cell) if is_heading else 0):
        is_heading &= cell[at] == heading[at]
    return len(cell) > 0 and odd == 0 and brackets == 0 and not is_heading


class TableRun(TextRun):
    def __init__(
        self, text: bytes, spans: np.ndarray, numbers: np.ndarray, source: str, layout: Layout
    ) -> None:
        super().__init__(text, spans, numbers, source)
        self._layout = layout
        self._names = {column: layout.name(column) for column in layout.field_columns()}

    def __iter__(self) -> Iterator[Record]:
        layout, numbers = self._layout, self._numbers.tolist()
        ids = [""] * len(self) if layout.id is None else self._column(layout.id)
        pairs = [zip(repeat(name), self._column(at)) for at, name in self._names.items()]
        return records_from_columns(
            ids if all(ids) else [id or str(n) for id, n in zip(ids, numbers, strict=True)],
            self._column(layout.structure),
            repeat("smiles"),
            zip(*pairs, strict=True) if pairs else repeat(()),
            repeat(b""),
            repeat(self.source),
            numbers,
            repeat(""),
        )

    def _column(self, at: int) -> list[str]:
        return spliced(self._text, self._spans[:, at, None], [b"", b"\n"]).decode().split("\n")[:-1]

    def sizes(self) -> np.ndarray:
        return texts.lengths_of(self._spans).sum(axis=1)

    def structures(self) -> tuple[Spanned, np.ndarray]:
        return (self._text, self._spans[:, self._layout.structure]), np.zeros(len(self), bool)

    def ids(self) -> Spanned:
        if self._layout.id is None:
            return compacted(texts.numerals(self._numbers))
        given = self._spans[:, self._layout.id]
        rows = np.flatnonzero(texts.lengths_of(given) == 0)
        numbers = texts.numerals(self._numbers[rows])
        return compacted(texts.replaced((self._text, given), rows, numbers))

    def smiles(self) -> Spanned:
        return compacted(self.structures()[0])

    def is_bare(self) -> np.ndarray:
        return np.full(len(self), not self._names)

    def packed_rest(self) -> bytes:
        if not self._names:
            return pack_alike("smiles", self.source, self._numbers)
        if not all(map(str.isprintable, self._names.values())):
            return ListedRun(list(self)).packed_rest()
        quote = _JSON_QUOTE
        starts = [
            b"[%b,%b" % (quote + name.encode() + quote, quote) for name in self._names.values()
        ]
        glue = [b"[" + starts[0], *(quote + b"]," + start for start in starts[1:]), quote + b"]],"]
        fields = spliced(self._text, self._spans[:, list(self._names)], glue)[:-1]
        fields = fields.replace(b"\\", b"\\\\").replace(b'"', b'\\"').replace(quote, b'"')
        return pack_alike("smiles", self.source, self._numbers, fields=fields)
