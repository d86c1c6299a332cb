"""A grid of structures under a heading, for a slide. One plan serves both SVG and PNG."""

import io
import math
import textwrap
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import rdkit
from PIL import Image, ImageDraw, ImageFont

from chemsearch.display import drawing
from chemsearch.display.rendering import one_line, render
from chemsearch.display.tiles import NOTE_SEPARATOR, Tile

_CELL, _LARGE_CELL = (270, 190), (440, 320)
_MARGIN = 20
_CAPTION = 44  # the height of a title with one line of its note
_NOTE_LINE = 15  # and of each further line
_MOST_NOTE_LINES = 6
_INK, _PALE_INK = "#1b2430", "#5b6675"
_ZOOM = 2  # a PNG stays sharp on a projector


class Text(NamedTuple):
    text: str
    x: float
    y: float  # of the baseline
    size: int
    colour: str
    is_centred: bool = False


class Sheet(NamedTuple):
    width: int
    height: int
    cell: drawing.Size
    tiles: list[tuple[Tile, int, int]]  # each with its top left corner
    heading: list[Text]

    def captions(self) -> list[Text]:
        """Call this after drawing, which is when a tile may find its excuse."""
        width, height = self.cell
        return [
            Text(_shortened(text, width - 16, size), x + width / 2, y + drop, size, ink, True)
            for tile, x, y in self.tiles
            for text, drop, size, ink in (
                (tile.excuse, height / 2, 12, _PALE_INK),
                (tile.title, height + 14, 15, _INK),
                *(
                    (line, height + 31 + n * _NOTE_LINE, 12, _PALE_INK)
                    for n, line in enumerate(_note_lines(tile, width))
                ),
            )
            if text
        ]


def sheet_of(lines: Sequence[str], tiles: Sequence[Tile], *, is_large: bool = False) -> Sheet:
    """Plan a grid of about a slide's shape. The first line is the title."""
    cell = _LARGE_CELL if is_large else _CELL
    longest = max([1, *(len(_note_lines(tile, cell[0])) for tile in tiles)])
    pitch = cell[1] + _CAPTION + (longest - 1) * _NOTE_LINE
    wanted = len(tiles) if len(tiles) <= 4 else math.sqrt(len(tiles) * 16 / 9 * pitch / cell[0])
    rows = math.ceil(len(tiles) / max(math.ceil(wanted), 1))
    columns = math.ceil(len(tiles) / rows) if rows else 1
    inner = max(columns, 2) * cell[0]
    heading, top = [], _MARGIN
    for number, line in enumerate(filter(None, lines)):
        size, ink = (14, _PALE_INK) if number else (20, _INK)
        for part in _wrapped(one_line(line), inner, size):
            heading.append(Text(part, _MARGIN, top + size, size, ink))
            top += size + 7
    top += 8
    left = _MARGIN + (inner - columns * cell[0]) // 2
    placed = [
        (tile, left + n % columns * cell[0], top + n // columns * pitch)
        for n, tile in enumerate(tiles)
    ]
    return Sheet(inner + 2 * _MARGIN, top + rows * pitch + _MARGIN // 2, cell, placed, heading)


def _note_lines(tile: Tile, width: int) -> list[str]:
    """Break a note between its parts."""
    lines: list[str] = []
    for part in tile.note.split(NOTE_SEPARATOR):
        joined = NOTE_SEPARATOR.join([*lines[-1:], part])
        if len(lines) == _MOST_NOTE_LINES or _font(12).getlength(one_line(joined)) <= width - 16:
            lines[-1:] = [joined]
        else:
            lines.append(part)
    return lines


def _shortened(text: str, width: int, size: int) -> str:
    cuts = (one_line(text, letters) for letters in range(3 * width // size, 0, -1))
    return next(cut for cut in cuts if _font(size).getlength(cut) <= width)


def _wrapped(text: str, width: int, size: int) -> list[str]:
    wraps = (textwrap.wrap(text, letters) for letters in range(3 * width // size, 0, -2))
    return next(w for w in wraps if all(_font(size).getlength(part) <= width for part in w))


def _svg(sheet: Sheet) -> bytes:
    drawings = [(drawing.svg_shapes(tile, sheet.cell), x, y) for tile, x, y in sheet.tiles]
    texts = sheet.heading + sheet.captions()
    return render("grid.svg", sheet=sheet, drawings=drawings, texts=texts).encode()


def _png(sheet: Sheet) -> bytes:
    picture = Image.new("RGBA", (sheet.width * _ZOOM, sheet.height * _ZOOM), "white")
    for tile, x, y in sheet.tiles:
        if drawn := drawing.png(tile, sheet.cell, _ZOOM):
            part = Image.open(io.BytesIO(drawn)).convert("RGBA")
            picture.alpha_composite(part, (x * _ZOOM, y * _ZOOM))
    pen = ImageDraw.Draw(picture)
    for text, across, down, size, colour, is_centred in sheet.heading + sheet.captions():
        anchor = "ms" if is_centred else "ls"
        pen.text((across * _ZOOM, down * _ZOOM), text, colour, _font(size * _ZOOM), anchor)
    file = io.BytesIO()
    picture.convert("RGB").save(file, "PNG", dpi=(96 * _ZOOM, 96 * _ZOOM))
    return file.getvalue()


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Return a font that comes with RDKit. It has Greek letters, which Pillow's own lacks.

    Its widths are those of Helvetica and Arial, so it measures the text of an SVG too.
    """
    path = Path(rdkit.__file__).parent / "Chem" / "Draw" / "FreeSans.ttf"
    return ImageFont.truetype(str(path), size) if path.is_file() else ImageFont.load_default(size)


FORMATS: dict[str, Callable[[Sheet], bytes]] = {".png": _png, ".svg": _svg}
