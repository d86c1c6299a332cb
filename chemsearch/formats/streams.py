"""Opens a source and takes off its wrappers: compression, archives and wide encodings."""

import io
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from typing import IO, Any, NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats import archives, limits
from chemsearch.formats.compression import CHUNK_BYTES, codec_of, decompress
from chemsearch.formats.decoding import to_utf8, wide_encoding
from chemsearch.formats.record import STANDARD_INPUT
from chemsearch.formats.text import printable

_HEAD_BYTES = 2**16
# What Dask, Spark and Windows put beside the data.
_BOOKKEEPING = {"_metadata", "_common_metadata", "_SUCCESS", "Thumbs.db", "desktop.ini"}
_BOOKKEEPING_STARTS = ("_started_", "_committed_")


class Stream(NamedTuple):
    """The content of one plain file. Use it up before asking for the next."""

    name: str
    head: bytes  # how the content starts
    chunks: Iterator[bytes]  # all of the content
    file: IO[bytes] | None = None  # for a workbook or a Parquet file, which are read by seeking


def open_streams(path: str, advance: Callable[[int], None]) -> Iterator[Stream]:
    """The plain files in a source. `advance` is told how far into the source reading has come."""
    name = STANDARD_INPUT if path == "-" else path
    if path == "-" and sys.stdin is None:
        raise ChemsearchError("cannot read standard input: it is closed")
    with reading(name), nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
        seekable = file if path != "-" and os.path.isfile(path) else None
        yield from _unwrap(name, _chunks(file, name, advance), seekable, advance, 0)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn an error of the system into one that names the file."""
    try:
        yield
    except OSError as error:
        raise ChemsearchError(f"cannot read {name}: {error.strerror or error}") from error


def _chunks(file: IO[bytes], name: str, advance: Callable[[int], None]) -> Iterator[bytes]:
    done = 0
    with reading(name):
        while chunk := file.read(CHUNK_BYTES):
            done += len(chunk)
            advance(done)
            yield chunk


def peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The start of the content, and the content with that start put back."""
    head = bytearray()
    for chunk in chunks:
        head += chunk
        if len(head) >= _HEAD_BYTES:
            break
    return bytes(head[:_HEAD_BYTES]), chain([bytes(head)], chunks)


def as_file(chunks: Iterator[bytes]) -> io.BufferedReader:
    """The content as a file that can be read once, from start to end."""
    return io.BufferedReader(_ChunkReader(chunks), CHUNK_BYTES)


class _ChunkReader(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._current = filter(None, chunks), io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self._current.readinto(buffer):
            return count
        self._current = io.BytesIO(next(self._chunks, b""))
        return self._current.readinto(buffer)


def _unwrap(
    name: str,
    chunks: Iterator[bytes],
    file: IO[bytes] | None,
    advance: Callable[[int], None],
    depth: int,
) -> Iterator[Stream]:
    if depth > limits.MAX_ARCHIVE_NESTING:
        raise ChemsearchError(
            f"{name}: archives are nested deeper than the limit of {limits.MAX_ARCHIVE_NESTING}"
        )
    head, chunks = peek(chunks)
    if codec := codec_of(head):
        yield from _unwrap(name, decompress(chunks, codec, name), None, advance, depth + 1)
    elif head.startswith(b"PAR1\x15"):
        with nullcontext(file) if file else _spooled(chunks) as whole:
            yield Stream(name, head, iter(()), whole)
    elif archives.is_zip(head):
        with nullcontext(file) if file else _spooled(chunks) as whole:
            for one in archives.joined_zips(whole, name):
                if archives.is_document(one):
                    yield Stream(name, head, iter(()), one)
                else:
                    members = archives.zip_members(one, name, advance if file else lambda _: None)
                    yield from _unwrap_members(name, members, advance, depth)
    elif archives.is_tar(head):
        with nullcontext(file) if file else _spooled(chunks) as whole:
            yield from _unwrap_members(name, archives.tar_members(whole, name), advance, depth)
    else:
        if encoding := wide_encoding(head):
            head, chunks = peek(to_utf8(chunks, encoding, name))
        yield Stream(name, head, chunks)


@contextmanager
def _spooled(chunks: Iterable[bytes]) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as file:
        file.writelines(chunks)
        yield file


def is_hidden(name: str) -> bool:
    """Whether a file or folder is a program's own, and no business of the user's."""
    if name in _BOOKKEEPING or name.startswith(_BOOKKEEPING_STARTS):
        return True
    return name not in (".", "..") and name.startswith((".", "~$", "__MACOSX"))


def _unwrap_members(
    name: str,
    members: Iterable[tuple[str, Iterator[bytes]]],
    advance: Callable[[int], None],
    depth: int,
) -> Iterator[Stream]:
    for member, chunks in members:
        if not any(map(is_hidden, member.split("/"))):
            yield from _unwrap(f"{name}/{printable(member)}", chunks, None, advance, depth + 1)
