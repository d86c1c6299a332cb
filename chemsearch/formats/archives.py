"""The members of zip and tar archives, also of several that were joined with `cat`."""

import io
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.compression import CHUNK_BYTES, PADDING
from chemsearch.formats.extras import require
from chemsearch.formats.text import printable

Members = Iterator[tuple[str, Iterator[bytes]]]  # each one's name and content

_DEFLATE64 = 9  # Windows packs files of over 2 GB so
_DEFLATE64_STEP = 512  # its decompressor has no cap on output
_OTHER_METHODS = {6: "implode", 93: "zstd", 95: "xz", 98: "PPMd"}
_LOCAL_HEADER = struct.Struct("<4s22xHH")  # the signature, and the lengths of what follows it
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_END = struct.Struct("<12xIH")
_SEE_ZIP64 = 2**32 - 1
_LONGEST_END = 2**16 + 22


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


def is_zip(head: bytes) -> bool:
    return head.startswith(_ZIP_STARTS)


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]


def joined_zips(file: IO[bytes], name: str) -> list[IO[bytes]]:
    """Each zip archive in a file. One is read from its end, and so hides those before it."""
    zips: list[IO[bytes]] = []
    end = file.seek(0, io.SEEK_END)
    while end > 0:
        zips.append(io.BufferedReader(_FileStart(file, end)))
        with unpacking(name, "zip archive or workbook"), zipfile.ZipFile(zips[-1]) as archive:
            stated, rest = _end_of(zips[-1], end)
            first = min([archive.start_dir, *(each.header_offset for each in archive.infolist())])
            start = first if stated == _SEE_ZIP64 else archive.start_dir - stated
            if not 0 <= start < end:
                raise zipfile.BadZipFile("its offsets are wrong")
            if rest.startswith(b"PK"):
                raise zipfile.BadZipFile("one that was joined to it has no end")
        if rest:
            warn(f"{name}: the {len(rest):,} bytes after the end of the zip archive are not read")
        end = start
    return zips[::-1]


def _end_of(file: IO[bytes], size: int) -> tuple[int, bytes]:
    """Where a zip archive says that its list of members starts, and what follows its comment."""
    file.seek(max(size - _LONGEST_END, 0))
    end = file.read().rpartition(_ZIP_STARTS[1])[2]
    stated, comment_length = _END.unpack_from(end)
    return stated, end[_END.size + comment_length :].strip(PADDING)


class _FileStart(io.RawIOBase):
    """The first bytes of a file, as a file."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._size, self._at = file, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (at := offset + (0, self._at, self._size)[whence]) < 0:
            raise OSError("before the start of the file")
        self._at = at
        return at

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._at)
        data = self._file.read(max(min(len(buffer), self._size - self._at), 0))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


def is_document(file: IO[bytes]) -> bool:
    """Whether a zip archive is an office program's own file."""
    with zipfile.ZipFile(file) as archive:
        return bool({"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()))


def zip_members(file: IO[bytes], name: str, advance: Callable[[int], None]) -> Members:
    def content(member: zipfile.ZipInfo) -> Iterator[bytes]:
        if member.flag_bits & 1:
            raise ChemsearchError(f"{name} needs a password; unpack it first")
        if method := _OTHER_METHODS.get(member.compress_type):
            raise ChemsearchError(f"{name} is a zip archive packed with {method}; unpack it first")
        with unpacking(name, "zip archive"):
            is_64 = member.compress_type == _DEFLATE64
            for chunk in _inflated_64(file, member) if is_64 else _chunks(archive.open(member)):
                advance(file.tell())
                yield chunk

    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if not member.filename.endswith("/"):
                yield member.filename, content(member)


def _inflated_64(file: IO[bytes], member: zipfile.ZipInfo) -> Iterator[bytes]:
    inflater, checksum = require("inflate64").Inflater(), 0
    file.seek(member.header_offset)
    _, name_length, extra_length = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    file.seek(name_length + extra_length, io.SEEK_CUR)
    pending = bytearray()
    for left in range(member.compress_size, 0, -_DEFLATE64_STEP):
        if not (data := file.read(min(left, _DEFLATE64_STEP))):
            raise EOFError("it ends early")
        pending += inflater.inflate(data)
        while len(pending) >= CHUNK_BYTES or (pending and left <= _DEFLATE64_STEP):
            checksum = zlib.crc32(chunk := bytes(pending[:CHUNK_BYTES]), checksum)
            del pending[:CHUNK_BYTES]
            yield chunk
    if checksum != member.CRC:
        raise zipfile.BadZipFile("a checksum is wrong")


def _chunks(member: IO[bytes]) -> Iterator[bytes]:
    with member:
        yield from iter(lambda: member.read(CHUNK_BYTES), b"")


def tar_members(file: IO[bytes], name: str) -> Members:
    """A link gives the content of its file, as it would if the archive were unpacked."""

    def content(member: IO[bytes]) -> Iterator[bytes]:
        with unpacking(name, "tar archive"):
            yield from _chunks(member)

    with unpacking(name, "tar archive"):
        for archive in _joined_tars(file):
            for member in (each for each in archive.getmembers() if not each.isdir()):
                opened, path = None, member.name.removeprefix("./")
                with suppress(KeyError, RecursionError):  # a link to nothing, or to itself
                    opened = archive.extractfile(member)
                if opened is not None:
                    yield path, content(opened)
                else:
                    what = "a link to no file in the archive" if member.linkname else "no file"
                    warn(f"skipped: {name}/{printable(path)} is {what}")


def _joined_tars(file: IO[bytes]) -> list[tarfile.TarFile]:
    archives = []
    file.seek(0)
    while _skip_padding(file):
        archives.append(archive := tarfile.TarFile(fileobj=file))
        archive.getmembers()
        file.seek(archive.offset)  # tarfile takes a short or damaged header for the end
        if file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("its end is missing")
    return archives


def _skip_padding(file: IO[bytes]) -> bool:
    """Move on to the next block that holds anything, and say whether there is one."""
    while block := file.read(tarfile.BLOCKSIZE):
        if block.strip(PADDING):
            file.seek(-len(block), io.SEEK_CUR)
            return True
    return False
