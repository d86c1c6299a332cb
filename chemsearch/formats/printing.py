"""Standard output: UTF-8 unless it is a terminal, and a closed pipe is one error everywhere."""

import codecs
import errno
import io
import os
import re
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, cast

from chemsearch.formats.text import printable

_CELL = re.compile(r"[^\t\n]+")


def is_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def print_line(text: object) -> None:
    with printing() as show:
        show(f"{text}\n")


@contextmanager
def printing() -> Iterator[Callable[[str], None]]:
    """A function that prints text. What a terminal cannot show is escaped."""
    stream = sys.stdout
    encoding = codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name
    # Windows would send the local code page into a file or a pipe.
    is_recoded = encoding != "utf-8" and hasattr(stream, "buffer") and not stream.isatty()

    def show(text: str) -> None:
        try:
            if is_recoded and not text.isascii():
                _print_utf8(text)
            else:
                stream.write(text)
        except UnicodeEncodeError:
            show(text.encode(encoding, "backslashreplace").decode(encoding))
        except OSError as error:
            raise _as_on_posix(error) from None

    yield show
    flush()


def takes_bytes() -> bool:
    """Whether standard output is a file or a pipe, and no person or notebook is reading it."""
    return hasattr(sys.stdout, "buffer") and not is_terminal()


@contextmanager
def as_file() -> Iterator[BinaryIO]:
    """Standard output as a binary file. A terminal gets it as text, with no control characters."""
    with printing() as show:
        flush()
        yield cast(BinaryIO, _BinaryOutput() if takes_bytes() else _TextOutput(show))


class _BinaryOutput(io.RawIOBase):
    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        try:
            left = memoryview(data)
            while left:  # an unbuffered stream may take only a part
                left = left[sys.stdout.buffer.write(left) :]
        except OSError as error:
            raise _as_on_posix(error) from None
        return len(data)


class _TextOutput(_BinaryOutput):
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._decoder = show, codecs.getincrementaldecoder("utf-8")("backslashreplace")

    def write(self, data: Any) -> int:
        text = self._decoder.decode(bytes(data)).replace("\r\n", "\n")
        self._show(_CELL.sub(lambda cell: printable(cell[0]), text))
        return len(data)


def _print_utf8(text: str) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(text.replace("\n", os.linesep).encode(errors="backslashreplace"))


def flush() -> None:
    try:
        sys.stdout.flush()
    except OSError as error:
        raise _as_on_posix(error) from None


def flush_and_check() -> None:
    """Send on what has been printed. Raise if nobody reads it any more, even if there is none."""
    flush()
    if hasattr(select, "poll") and (own := sys.__stdout__) and own is sys.stdout:
        watcher = select.poll()
        watcher.register(own, 0)
        if any(event & select.POLLERR for _, event in watcher.poll(0)):
            raise BrokenPipeError


def _as_on_posix(error: OSError) -> OSError:
    """Windows calls writing to a closed pipe an invalid argument."""
    return BrokenPipeError() if error.errno == errno.EINVAL else error
