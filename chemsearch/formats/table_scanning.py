"""The tidy lines of a SMILES file, CSV or TSV, split in compiled code.

A line is *tidy* if ``tables.Table`` would take its cells as they stand. Any other goes to that.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.formats.decoding import BOM
from chemsearch.formats.layout import Layout
from chemsearch.formats.spans import long_stretches
from chemsearch.runtime.arrays import Bools, Int64Cube, Int64s, UInt8s
from chemsearch.runtime.compiling import bare_kernel, bare_step
from chemsearch.runtime.scanning import SPACE, after_spaces, array_of, character_at, has_at, line_at

FEWEST_ROWS = 32  # fewer tidy lines in a row are read as soon one by one
_MOST_CELLS = 1 << 22  # in one block
_STRUCTURE, _OTHER, _MARGIN = range(3)  # the part that a column plays
_QUOTE, _APOSTROPHE, _BAR, _HASH, _BACKTICK, _OPEN, _CLOSE = b"\"'|#`[]"
_COMMA, _SEMICOLON = b",;"


class Cells(NamedTuple):
    text: bytes
    spans: np.ndarray  # int64[rows, columns, 2]

    def row(self, at: int) -> list[str]:
        return [self.text[start:end].decode() for start, end in self.spans[at].tolist()]


class Lines(NamedTuple):
    """Some whole lines, and their cells if they are tidy."""

    text: bytes
    cells: Cells | None = None


def tidy_stretches(block: bytes, layout: Layout, wide: int) -> list[Lines]:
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
        ord(layout.separator),
        parts,
        array_of("".join(layout.header[layout.structure :][:1]).encode()),
        layout.separator == " " and wide == layout.width - 1,
        layout.structure == 0 and not layout.field_columns(),
        b"'" in block,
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


def _is_plain_utf8(block: bytes) -> bool:
    try:
        block.decode()
    except UnicodeDecodeError:
        return False
    return BOM not in block


@bare_kernel
def _split_lines(
    text: UInt8s,
    separator: int,
    parts: Int64s,
    heading: UInt8s,
    last_takes_spaces: bool,
    may_be_bare: bool,
    has_apostrophes: bool,
    spans: Int64Cube,
    starts: Int64s,
    is_tidy: Bools,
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
                    is_sound &= parts[column] == _OTHER and first != _BAR
                    is_sound &= not (has_apostrophes and _may_hold_guard(cell))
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
        odd += character == _APOSTROPHE
        brackets += int(character == _OPEN) - int(character == _CLOSE)
    is_heading = len(cell) == len(heading)
    for at in range(len(cell) if is_heading else 0):
        is_heading &= cell[at] == heading[at]
    return (
        len(cell) > 0
        and odd == 0
        and brackets == 0
        and not (is_heading or has_at(cell, 0, b"InChI="))
    )


@bare_step
def _may_hold_guard(cell: np.ndarray) -> bool:
    """See ``formulas``: a guard starts the cell, or follows a separator in it."""
    guards, before = 0, _COMMA
    for character in cell:
        guards += (character == _APOSTROPHE) & ((before == _COMMA) | (before == _SEMICOLON))
        before = character
    return guards > 0
