"""Opens a source and takes off its wrappers: compression, archives and wide encodings."""

import io
import os
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from typing import IO, Any, NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats import limits
from chemsearch.formats.compression import CHUNK_BYTES, codec_of, decompress
from chemsearch.formats.decoding import to_utf8, wide_encoding
from chemsearch.formats.text import printable

STANDARD_INPUT = "standard input"
_HEAD_BYTES = 2**16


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
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PAR1\x15")):
        with nullcontext(file) if file else _spooled(chunks) as whole:
            if head.startswith(b"PAR1") or _is_document(whole, name):
                yield Stream(name, head, iter(()), whole)
            else:
                members = _zip_members(whole, name, advance if file else lambda done: None)
                yield from _unwrap_members(name, members, advance, depth)
    elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
        with nullcontext(file) if file else _spooled(chunks) as whole:
            yield from _unwrap_members(name, _tar_members(whole, name), advance, depth)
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
    """Whether a file or folder is a system's or an editor's own, and no business of the user's."""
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


@contextmanager
def unpacking(name: str, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one clear error."""
    try:
        yield
    except ChemsearchError:
        raise
    except Exception as error:
        reason = printable(str(error).strip().partition("\n")[0][:200]) or type(error).__name__
        raise ChemsearchError(f"{name}: the {kind} is damaged or truncated ({reason})") from error


def _is_document(file: IO[bytes], name: str) -> bool:
    with unpacking(name, "zip archive or workbook"), zipfile.ZipFile(file) as archive:
        members = set(archive.namelist())
    return bool(members & {"[Content_Types].xml", "META-INF/manifest.xml"})


def _zip_members(
    file: IO[bytes], name: str, advance: Callable[[int], None]
) -> Iterator[tuple[str, Iterator[bytes]]]:
    def content(member: zipfile.ZipInfo) -> Iterator[bytes]:
        if member.flag_bits & 1:
            raise ChemsearchError(f"{name} needs a password; unpack it first")
        with unpacking(name, "zip archive"), archive.open(member) as opened:
            while chunk := opened.read(CHUNK_BYTES):
                advance(file.tell())
                yield chunk

    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if not member.filename.endswith("/"):
                yield member.filename, content(member)


def _tar_members(file: IO[bytes], name: str) -> Iterator[tuple[str, Iterator[bytes]]]:
    def content(member: tarfile.TarInfo) -> Iterator[bytes]:
        with unpacking(name, "tar archive"):
            opened = archive.extractfile(member)
            while opened and (chunk := opened.read(CHUNK_BYTES)):
                yield chunk

    file.seek(0)
    with unpacking(name, "tar archive"), tarfile.open(fileobj=file, mode="r:") as archive:
        members = archive.getmembers()
        file.seek(archive.offset)  # tarfile takes a short or damaged header for the end
        if file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("its end is missing")
        for member in members:
            if member.isfile():
                yield member.name.removeprefix("./"), content(member)
