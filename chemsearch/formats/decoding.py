"""From bytes to lines, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats import limits
from chemsearch.formats.text import quoted

BOM = codecs.BOM_UTF8
LINE_END = rb"(?:\r\r\n|\r\n|\n|\r)"  # the first is what text mode on Windows makes of the second

_MAY_GO_ON = b"\r" + bytes(range(128, 256))  # the start of a line end or of a character
_BYTE_ORDER_MARKS = (  # UTF-32 comes first because its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNMARKED = (  # told by where the zero bytes of ASCII characters fall
    (re.compile(rb"(?:[^\0]\0\0\0){2}"), "utf-32-le"),
    (re.compile(rb"(?:\0\0\0[^\0]){2}"), "utf-32-be"),
    (re.compile(rb"(?s:..){0,32}?(?:[^\0]\0){3}"), "utf-16-le"),
    (re.compile(rb"(?s:..){0,32}?(?:\0[^\0]){3}"), "utf-16-be"),
)
# As in browsers, the five bytes that Windows-1252 leaves out keep their Latin-1 meaning.
_WINDOWS_1252 = "".join(
    bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)
)


def wide_encoding(head: bytes) -> str | None:
    """The kind of UTF-16 or UTF-32 in which a file that starts so is written, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    found = [(match.end(), name) for pattern, name in _UNMARKED if (match := pattern.match(head))]
    return min(found)[1] if found else None


def to_utf8(chunks: Iterable[bytes], encoding: str, name: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError as error:
        raise ChemsearchError(
            f"{name}: the {encoding.upper()} text is damaged or truncated; save it again as UTF-8"
        ) from error


def decode(data: bytes) -> str:
    """Text with plain line ends. Each line is UTF-8 if it can be, else Windows-1252."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = "\n".join(map(_decode_line, data.split(b"\n")))
    return text.replace("\ufeff", "")  # files joined with cat have a mark at each joint


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1").translate(_WINDOWS_1252)


def whole_lines(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """The same bytes in blocks that end at a line end. Warns once if they are not UTF-8."""
    warned = False
    for block in _cut_at_line_ends(chunks, name):
        if not (warned or block.isascii()):
            warned = _warn_unless_utf8(block, name)
        yield block


def pieces_of_text(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    """The text of a file that may be one endless line, as XML and JSON are."""
    warned, rest = False, b""
    for chunk in chain(filter(None, chunks), [b""]):
        data = rest + chunk
        end = len(data.rstrip(_MAY_GO_ON)) if chunk else len(data)
        block, rest = data[:end], data[end:]
        check_size(len(rest), f"{name}: a word")
        if not (warned or block.isascii()):
            warned = _warn_unless_utf8(block, name)
        yield decode(block)


def _cut_at_line_ends(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    pending: list[bytes] = []
    size = 0
    for chunk in chunks:
        # A carriage return at the very end may be part of a line end that the next chunk finishes.
        end = chunk.rfind(b"\n") + 1 or chunk.rstrip(b"\r").rfind(b"\r") + 1
        if end and chunk[end - 1 : end + 1] != b"\r\r":
            yield b"".join([*pending, memoryview(chunk)[:end]])
            pending, size, chunk = [], 0, chunk[end:]
        pending.append(chunk)
        size += len(chunk)
        check_size(size, f"{name}: a line")
    if rest := b"".join(pending).rstrip(b"\x1a"):  # DOS marks the end of a file so
        yield rest


def _warn_unless_utf8(block: bytes, name: str) -> bool:
    try:
        block.decode()
    except UnicodeDecodeError as error:
        before, after = block[max(error.start - 20, 0) : error.start], block[error.start :][:20]
        line = decode(re.split(LINE_END, before)[-1] + re.split(LINE_END, after)[0])
        warn(
            f"{name} is not UTF-8 and is read as Windows-1252, as in {quoted(line)}; "
            "if that looks wrong, save the file as UTF-8"
        )
        return True
    return False


def check_size(size: int, what: str) -> None:
    if size > limits.MAX_RECORD_BYTES:
        raise ChemsearchError(
            f"{what} is longer than the limit of {limits.MAX_RECORD_BYTES // 2**20} MB"
        )
