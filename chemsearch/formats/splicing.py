"""Spans of a text, copied out end to end."""

from collections.abc import Sequence

import numpy as np

from chemsearch.formats.spans import Spanned, concatenated, end_to_end, lengths_of
from chemsearch.runtime.arrays import Int64Cube, Int64s, UInt8s
from chemsearch.runtime.compiling import bare_kernel
from chemsearch.runtime.scanning import array_of

_PRINTABLE = bytes(range(ord(" "), ord("~") + 1))


def compacted(texts: Spanned) -> Spanned:
    """Return the same texts with nothing between them."""
    text, spans = texts
    return spliced(text, spans[:, None], [b"", b""]), end_to_end(lengths_of(spans))


def printable_lines(first: Spanned, second: Spanned) -> str:
    """Return two columns as lines with a tab, or nothing unless all cells are printable ASCII."""
    text, spans = concatenated([first, second])
    lines = spliced(text, np.stack(np.split(spans, 2), axis=1), [b"", b"\t", b"\n"])
    others = len(lines.translate(None, _PRINTABLE))
    return lines.decode() if others == len(spans) and lengths_of(spans).all() else ""


def spliced(text: bytes, spans: np.ndarray, glue: Sequence[bytes]) -> bytes:
    """Return rows of spans as one text, with the glue before, between and after each row's."""
    glue_start = np.cumsum([0, *map(len, glue)])
    out = np.empty(lengths_of(spans).sum() + len(spans) * glue_start[-1], np.uint8)
    own = np.array(spans, np.int64, order="C")
    _splice(array_of(text), own, array_of(b"".join(glue)), glue_start, out)
    return out.tobytes()


@bare_kernel
def _splice(text: UInt8s, spans: Int64Cube, glue: UInt8s, glue_start: Int64s, out: UInt8s) -> None:
    at = 0
    for row in range(len(spans)):
        for part in range(2 * spans.shape[1] + 1):
            column = part >> 1
            if part & 1:
                piece = text[spans[row, column, 0] : spans[row, column, 1]]
            else:
                piece = glue[glue_start[column] : glue_start[column + 1]]
            place = out[at : at + len(piece)]
            for index in range(len(piece)):
                place[index] = piece[index]
            at += len(piece)
