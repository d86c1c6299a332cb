"""Named arrays in one immutable, memory-mapped file, each checked when it is first used."""

import json
import math
import mmap
import os
import secrets
import struct
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import zstandard
from xxhash import xxh3_64_intdigest as checksum

from chemsearch.errors import ChemsearchError, MissingFileError
from chemsearch.graph.labelled import read_only

MAGIC = b"\x89CSX\r\n\x1a\n"
PREFIX = struct.Struct("<8sQ")  # the magic, and the length of the table that follows it
ALIGNMENT = 64
_LARGEST_COMPRESSED = 2 << 30  # far above any array, and any record that the readers admit


class DamagedIndexError(ChemsearchError):
    """Part of an index is not as it was written."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(path, reason)
        self.path, self.reason = path, reason

    def __str__(self) -> str:
        return f"{self.path} is damaged: {self.reason}. Restore the index or build it again."


class Stamp(NamedTuple):
    """What the manifest knows of a file."""

    name: str
    bytes: int
    checksum: int  # of the prefix and the table, which holds the checksums of the arrays


class Place(NamedTuple):
    """Where an array lies in its file."""

    dtype: np.dtype
    shape: tuple[int, ...]
    start: int
    end: int
    checksum: int  # of the stored bytes
    compressed: np.dtype | None = None  # the type of the items in its Zstandard frame, if it is one
    is_summed: bool = False  # whether those items are the differences between the array's


def new_name(suffix: str) -> str:
    """Return a file name that no other writer, here or on a cluster, will choose."""
    return secrets.token_hex(12) + suffix


def bytes_of(array: np.ndarray) -> np.ndarray:
    """Return an array's bytes, without copying them if they are in order."""
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


def decompressed(
    frame: bytes | memoryview,
    size: int | None,
    decompressor: zstandard.ZstdDecompressor | None = None,
) -> bytes:
    """Return what a frame holds, which must be so many bytes if that is known."""
    try:
        stated = zstandard.frame_content_size(frame)
        require(stated <= _LARGEST_COMPRESSED and size in (None, stated))
        return (decompressor or zstandard.ZstdDecompressor()).decompress(frame) if stated else b""
    except zstandard.ZstdError as error:
        raise ValueError(str(error)) from None


def write_file(path: Path, parts: Iterable[bytes | memoryview]) -> int:
    """Write a new file through to the disk, and return its size."""
    with open(path, "xb") as file:
        for part in parts:
            file.write(part)
        file.flush()
        os.fsync(file.fileno())
        return file.tell()


_paths_of_maps: WeakKeyDictionary[mmap.mmap, Path] = WeakKeyDictionary()


def maps_in(folder: Path) -> list[mmap.mmap]:
    """Return the open maps of a folder's files, which on Windows keep those from being deleted."""
    return [mapped for mapped, path in list(_paths_of_maps.items()) if path.parent == folder]


def delete(path: Path) -> bool:
    """Delete a file if that can be done now. Windows keeps a mapped one for a later sweep."""
    with suppress(OSError):
        path.unlink(missing_ok=True)
        return True
    return False


def _padding(length: int) -> bytes:
    return bytes(-length % ALIGNMENT)


class ArrayFile:
    """The arrays of one file. It is mapped on first use, and never changes."""

    def __init__(self, folder: Path, stamp: Stamp) -> None:
        self.path = folder / stamp.name
        self.stamp = stamp
        self._checked: set[str] = set()
        self._opened: dict[str, np.ndarray] = {}  # the compressed ones that are in use

    @classmethod
    def write(
        cls,
        folder: Path,
        suffix: str,
        arrays: Mapping[str, np.ndarray],
        compressed: Collection[str] = (),
        offsets: Collection[str] = (),
    ) -> "ArrayFile":
        """Save arrays under a new name in a folder. Those that are ``offsets`` never descend."""
        table, body, offset = {}, list[bytes | memoryview](), 0
        for name, array in arrays.items():
            data, form = bytes_of(array), dict[str, object]()
            if name in offsets:
                steps = np.diff(array, prepend=array.dtype.type(0))
                steps = steps.astype(np.min_scalar_type(steps.max()))
                data, form["differences"] = bytes_of(steps), steps.dtype.str
            if name in offsets or name in compressed:
                data = np.frombuffer(zstandard.compress(data.data, 1), np.uint8)
                form["compressed"] = len(data)
            table[name] = {
                "dtype": np.lib.format.dtype_to_descr(array.dtype),
                "shape": array.shape,
                "offset": offset,
                "checksum": checksum(data.data),
                **form,
            }
            body += [data.data, _padding(len(data))]
            offset += len(data) + len(body[-1])
        text = json.dumps(table).encode()
        head = PREFIX.pack(MAGIC, len(text)) + text
        name = new_name(suffix)
        size = write_file(folder / name, [head, _padding(len(head)), *body])
        return cls(folder, Stamp(name, size, checksum(head)))

    def __reduce__(self) -> tuple[object, ...]:
        return ArrayFile, (self.path.parent, self.stamp)

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def __getitem__(self, name: str) -> np.ndarray:
        self.check([name])
        return self.unchecked(name)

    def unchecked(self, name: str) -> np.ndarray:
        """Return an array whose parts the caller will check, as it uses them."""
        place = self._place(name)
        with self.blamed(f"array {name}"):
            if place.compressed is None:
                return np.ndarray(place.shape, place.dtype, self.mapped, place.start)
            if name not in self._opened:
                self.check([name])
                size = math.prod(place.shape) * place.compressed.itemsize
                items = np.frombuffer(decompressed(self._bytes(place), size), place.compressed)
                items = np.cumsum(items, dtype=place.dtype) if place.is_summed else items
                self._opened[name] = read_only(items.reshape(place.shape))
            return self._opened[name]

    def _bytes(self, place: Place) -> memoryview:
        return np.ndarray(place.end - place.start, np.uint8, self.mapped, place.start).data

    def check(self, names: Iterable[str]) -> None:
        """Compare these arrays with their checksums, unless that has been done."""
        for name in names:
            if name not in self._checked:
                if checksum(self._bytes(self._place(name))) != self._places[name].checksum:
                    raise self.damage(f"its array {name} fails its checksum")
                self._checked.add(name)

    def check_all(self) -> None:
        """Check every byte of the file."""
        self.check(self._places)
        ends = [self._head_length, *(place.end for place in self._places.values())]
        if any(any(self.mapped[end : end + len(_padding(end))]) for end in ends):
            raise self.damage("the padding between its arrays has changed")

    def damage(self, reason: str) -> DamagedIndexError:
        """Return the error that names this file as damaged."""
        return DamagedIndexError(self.path, reason)

    @contextmanager
    def blamed(self, part: str) -> Iterator[None]:
        """Report as damage whatever goes wrong in reading a part that passed its checksum."""
        try:
            yield
        except (DamagedIndexError, MissingFileError):
            raise
        except (
            ArithmeticError,
            AttributeError,
            ChemsearchError,
            LookupError,
            RecursionError,
            TypeError,
            ValueError,
        ) as error:
            raise self.damage(f"its {part} is malformed") from error

    @cached_property
    def mapped(self) -> mmap.mmap:
        """The file's bytes. Once mapped, they stay readable even if a writer deletes the file."""
        try:
            with open(self.path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                if size != self.stamp.bytes or size < PREFIX.size:
                    raise self.damage(f"it has {size:,} bytes instead of {self.stamp.bytes:,}")
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                _paths_of_maps[mapped] = self.path
                return mapped
        except FileNotFoundError:
            raise MissingFileError(self.path) from None
        except OSError as error:
            raise ChemsearchError(f"cannot read {self.path}: {error.strerror}") from None

    @property
    def _head_length(self) -> int:
        return PREFIX.size + PREFIX.unpack_from(self.mapped)[1]

    @cached_property
    def _places(self) -> dict[str, Place]:
        head = self.mapped[: min(self._head_length, self.stamp.bytes)]
        if checksum(head) != self.stamp.checksum:
            raise self.damage("its table of arrays fails its checksum")
        base = len(head) + len(_padding(len(head)))
        with self.blamed("table of arrays"):
            table = json.loads(head[PREFIX.size :])
            return {name: self._read_place(base, entry) for name, entry in table.items()}

    def _read_place(self, base: int, entry: dict) -> Place:
        dtype, shape, offset = entry["dtype"], entry["shape"], entry["offset"]
        kind = np.dtype(dtype if isinstance(dtype, str) else [tuple(field) for field in dtype])
        size = math.prod(shape) * kind.itemsize
        items = np.dtype(entry.get("differences", kind)) if "compressed" in entry else None
        end = base + offset + entry.get("compressed", size)
        # An array of objects would be an array of pointers that the file chose.
        if kind.hasobject or offset % ALIGNMENT or min([offset, end - base - offset, *shape]) < 0:
            raise ValueError("not a plain array")
        if items is not None and (items.hasobject or size > _LARGEST_COMPRESSED):
            raise ValueError("not a plain array")
        if end > self.stamp.bytes:
            raise ValueError("past the end of the file")
        return Place(
            kind, tuple(shape), base + offset, end, entry["checksum"], items, "differences" in entry
        )

    def _place(self, name: str) -> Place:
        if name not in self._places:
            raise self.damage(f"it has no array {name}")
        return self._places[name]


class MemoryArrays(dict[str, np.ndarray]):
    """Arrays that never were on a disk. They answer like an ``ArrayFile`` and need no checks."""

    def __getitem__(self, name: str) -> np.ndarray:
        return read_only(super().__getitem__(name))

    unchecked = __getitem__

    def check(self, names: Iterable[str]) -> None:
        """Do nothing: memory has no checksums."""

    def blamed(self, part: str) -> AbstractContextManager[None]:
        """Let errors pass: there is no file to blame."""
        return nullcontext()


Arrays = ArrayFile | MemoryArrays


def require(condition: object) -> None:
    """Raise what ``blamed`` reports as damage, unless the condition holds."""
    if not condition:
        raise ValueError("an array does not fit the others")
