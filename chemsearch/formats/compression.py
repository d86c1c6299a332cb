"""gzip, bzip2, xz and zstd: told by content when reading, and by suffix when writing.

The standard readers of three of the four stop without a word at a damaged or short stream, which
would pass for a whole file. So one loop here drives the decompressors and checks each stream's end.
"""

import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, TYPE_CHECKING, Any, BinaryIO, NamedTuple

import zstandard

from chemsearch.errors import ChemsearchError
from chemsearch.formats.decoding import decode
from chemsearch.formats.suffixes import COMPRESSIONS, split_suffixes
from chemsearch.formats.text import quoted
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    import bz2
    import lzma
else:  # some builds of Python lack these
    bz2 = LazyModule("bz2")
    lzma = LazyModule("lzma")

CHUNK_BYTES = 2**18
_ZSTD_STEP = 512  # its decompressor has no cap on output, and can expand 32,000-fold
_ZSTD_WINDOW = 2**zstandard.WINDOWLOG_MAX  # as `zstd --long=31` writes
PADDING = b"\0\r\n\t \x1a"  # what tapes, editors and web servers put after a stream
_MAGIC_BYTES = 10


class Codec(NamedTuple):
    name: str
    magic: re.Pattern[bytes]
    decompressor: Callable[[], Any]  # for one stream
    expand: Callable[[Any, bytes], Iterator[bytes]]  # feeds it, and yields pieces of bounded size
    compressor: Callable[[BinaryIO], Any]


def _expand_gzip(decompressor: "zlib._Decompress", data: bytes) -> Iterator[bytes]:
    while not decompressor.eof and (piece := decompressor.decompress(data, CHUNK_BYTES)):
        yield piece
        data = decompressor.unconsumed_tail


def _expand_buffered(
    decompressor: "bz2.BZ2Decompressor | lzma.LZMADecompressor", data: bytes
) -> Iterator[bytes]:
    yield decompressor.decompress(data, CHUNK_BYTES)
    while not (decompressor.eof or decompressor.needs_input):
        yield decompressor.decompress(b"", CHUNK_BYTES)


class _ZstdDecompressor:
    def __init__(self) -> None:
        self._frame = zstandard.ZstdDecompressor(max_window_size=_ZSTD_WINDOW).decompressobj()
        self.eof = False
        self.unused_data = b""

    def expand(self, data: bytes) -> Iterator[bytes]:
        for start in range(0, len(data), _ZSTD_STEP):
            piece = self._frame.decompress(data[start : start + _ZSTD_STEP])
            for offset in range(0, len(piece), CHUNK_BYTES):
                yield piece[offset : offset + CHUNK_BYTES]
            if self._frame.eof:
                self.eof = True
                self.unused_data = self._frame.unused_data + data[start + _ZSTD_STEP :]
                return


def _gzip_writer(file: BinaryIO) -> gzip.GzipFile:
    return gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=file, mtime=0)


def _zstd_writer(file: BinaryIO) -> zstandard.ZstdCompressionWriter:
    return zstandard.ZstdCompressor(write_checksum=True).stream_writer(file, closefd=False)


CODECS = (
    Codec(
        "gzip",
        re.compile(rb"\x1f\x8b"),
        lambda: zlib.decompressobj(16 + zlib.MAX_WBITS),
        _expand_gzip,
        _gzip_writer,
    ),
    Codec(
        "bzip2",
        re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)"),
        lambda: bz2.BZ2Decompressor(),
        _expand_buffered,
        lambda file: bz2.BZ2File(file, "wb"),
    ),
    Codec(
        "xz",
        re.compile(rb"\xfd7zXZ\x00"),
        lambda: lzma.LZMADecompressor(memlimit=2**30),
        _expand_buffered,
        lambda file: lzma.LZMAFile(file, "wb"),
    ),
    Codec(
        "zstd",
        re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
        _ZstdDecompressor,
        _ZstdDecompressor.expand,
        _zstd_writer,
    ),
)


def codec_of(head: bytes) -> Codec | None:
    return next((codec for codec in CODECS if codec.magic.match(head)), None)


def decompress(chunks: Iterable[bytes], codec: Codec, name: str) -> Iterator[bytes]:
    """The content of one or more compressed streams that follow each other."""
    decompressor, data = None, b""
    for chunk in chain(filter(None, chunks), [b""]):
        data += chunk
        while data:
            if decompressor is None:
                data = data.lstrip(PADDING)
                if not data or (chunk and len(data) < _MAGIC_BYTES):
                    break
                codec = _next_codec(data, codec, name)
                decompressor = codec.decompressor()
            try:
                yield from codec.expand(decompressor, data)
            except Exception as error:  # each library has an error type of its own
                raise ChemsearchError(
                    f"{name}: the {codec.name} data is damaged ({error})"
                ) from error
            data = b""
            if decompressor.eof:
                data, decompressor = decompressor.unused_data, None
    if decompressor is not None:
        raise ChemsearchError(f"{name}: the {codec.name} data ends early; the file is truncated")


def _next_codec(data: bytes, last: Codec, name: str) -> Codec:
    if (codec := codec_of(data)) is None:
        raise ChemsearchError(
            f"{name}: the {last.name} data is damaged, or was joined to a file that is not "
            f"compressed: {quoted(decode(data[:20]))} follows it"
        )
    return codec


@contextmanager
def compressing(file: BinaryIO, path: str) -> Iterator[IO[bytes]]:
    """A file that writes to `file`, compressed as the suffix of `path` asks."""
    suffix = split_suffixes(path)[1]
    if not suffix:
        yield file
    elif suffix == ".zip":
        member = os.path.basename(path)[: -len(suffix)]
        with (
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
            archive.open(member, "w", force_zip64=True) as compressed,
        ):
            yield compressed
    else:
        codec = next(codec for codec in CODECS if codec.name == COMPRESSIONS[suffix])
        with codec.compressor(file) as compressed:
            yield compressed
