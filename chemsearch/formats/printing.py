"""Standard output: UTF-8 unless it is a terminal, and a closed pipe is one error everywhere."""

import codecs
import errno
import os
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
