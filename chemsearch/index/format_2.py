"""What format 2 adds to a shard's arrays: atoms and columns are stored small, and opened on use."""

from collections.abc import Mapping

import numpy as np
import zstandard

from chemsearch.graph.labelled import offsets_of
from chemsearch.index import atom_code, format_1, stored_names
from chemsearch.index.array_file import ArrayFile, Arrays, checksum, decompressed, require
from chemsearch.index.atom_code import AtomCode
from chemsearch.index.soundness import screen_is_sound, tables_are_sound
from chemsearch.index.stored_names import ATOM_CODE, COLUMN_FRAMES, GRAPHS, SCREEN, from_stored
from chemsearch.runtime import memory
from chemsearch.runtime.bits import words_for
from chemsearch.runtime.locks import ForkSafeLock
from chemsearch.substructure.filtering import NOT_AT_HAND, ScreenColumns
from chemsearch.substructure.packed import PackedGraphs
from chemsearch.substructure.screen import Screen
from chemsearch.substructure.substructure_index import SubstructureIndex

# A command searches a few times, or reads each molecule once. After more, the words are kept.
_SEARCHES_BEFORE_KEEPING, _READINGS_BEFORE_KEEPING = 12, 1.5
_WORD_BYTES = 8
# Few repeats are worth finding in a bitmap, and a frame without them opens sooner.
_FOR_BITMAPS = zstandard.ZstdCompressionParameters.from_level(1, min_match=7, hash_log=6)


def condensed(arrays: Mapping[str, np.ndarray], graphs: PackedGraphs) -> dict[str, np.ndarray]:
    """Return a shard's arrays as they are written."""
    small = {**arrays, **stored_names.to_stored(ATOM_CODE, atom_code.encode(graphs))}
    del small[GRAPHS["atoms"]]
    if (columns := small.pop(SCREEN["columns"], None)) is not None:
        compress = zstandard.ZstdCompressor(compression_params=_FOR_BITMAPS).compress
        frames = [compress(column) for column in columns]
        small[COLUMN_FRAMES["data"]] = np.frombuffer(b"".join(frames), np.uint8)
        small[COLUMN_FRAMES["start"]] = offsets_of(np.array(list(map(len, frames))))
        small[stored_names.SCREEN_CHECKSUMS] = np.array(list(map(checksum, frames)), np.uint64)
    return small


def load_graphs(arrays: Arrays, size: int) -> PackedGraphs:
    if not isinstance(arrays, ArrayFile) or ATOM_CODE["data"] not in arrays:
        return format_1.load_graphs(arrays, size)
    tables = format_1.graphs_in(arrays, np.empty(0, np.int64))
    code = from_stored(ATOM_CODE, AtomCode, arrays.__getitem__)
    with arrays.blamed("set of graphs"):
        require(len(tables.annotated) == size and tables_are_sound(tables))
        require(atom_code.is_sound(code, tables))
    graphs = _CodedGraphs(*tables)
    graphs.source = _Words(arrays, code, tables.atom_start)
    return graphs


def load_substructure_index(arrays: Arrays, graphs: PackedGraphs) -> SubstructureIndex:
    if not isinstance(arrays, ArrayFile) or COLUMN_FRAMES["data"] not in arrays:
        return format_1.load_substructure_index(arrays, graphs)
    with arrays.blamed("screen"):
        columns = _CompressedColumns(arrays, len(graphs.annotated))
        screen = from_stored(SCREEN, Screen, arrays.__getitem__, columns=columns.bitmaps)
        require(screen_is_sound(screen, graphs))
    return SubstructureIndex(graphs, screen, columns)


class _Words:
    """Decodes what is asked for, until keeping all the words pays."""

    def __init__(self, file: ArrayFile, code: AtomCode, atom_start: np.ndarray) -> None:
        self._file, self._code, self._atom_start = file, code, atom_start
        self._size, self._lock = len(atom_start) - 1, ForkSafeLock()
        self._decoded = self.searches = 0
        self.kept: np.ndarray | None = None

    def of(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        self._decoded += len(rows)
        if (
            self.searches > _SEARCHES_BEFORE_KEEPING
            or self._decoded > _READINGS_BEFORE_KEEPING * self._size
        ):
            with self._lock:
                if self.kept is None and memory.may_keep(
                    self, _WORD_BYTES * int(self._atom_start[-1])
                ):
                    self.kept = self.all()
        if self.kept is not None:
            return self._atom_start, self.kept, rows
        return *self._decode(rows), np.arange(len(rows))

    def all(self) -> np.ndarray:
        return self._decode(np.arange(self._size))[1] if self.kept is None else self.kept

    def _decode(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with self._file.blamed("set of graphs"):
            return atom_code.decode(self._code, self._atom_start, rows)


class _CodedGraphs(PackedGraphs):
    """Graphs whose ``atoms`` are empty, and come from a ``source``."""

    source: _Words

    def words_of(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        kept = self.source.kept
        return self.source.of(rows) if kept is None else (self.atom_start, kept, rows)

    def all_words(self) -> np.ndarray:
        return self.source.all()

    def note_search(self) -> None:
        self.source.searches += 1


class _CompressedColumns(ScreenColumns):
    """Opens a column when a query first needs it. Memory is taken only for those, in that order."""

    def __init__(self, file: ArrayFile, size: int) -> None:
        self._file, self._lock, self._kept = file, ForkSafeLock(), 0
        self._data, self._start = (
            file.unchecked(COLUMN_FRAMES["data"]),
            file[COLUMN_FRAMES["start"]],
        )
        self._checksums = file[stored_names.SCREEN_CHECKSUMS]
        self.bitmaps = np.empty((len(self._start) - 1, words_for(size)), np.int64)
        self.row_of = np.full(len(self.bitmaps), NOT_AT_HAND)

    def fetched(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        wanted = np.array(sorted({*wanted.tolist()}), np.int64)  # np.unique loads masked arrays
        with self._lock:
            new = wanted[self.row_of[wanted] == NOT_AT_HAND]
            if not len(new) or memory.may_keep(self, len(new) * self.bitmaps[0].nbytes):
                self._open(new, self.bitmaps, self.row_of, self._kept)
                self._kept += len(new)
                return self.bitmaps, self.row_of
        bitmaps = np.empty_like(self.bitmaps[: len(wanted)])
        row_of = np.full_like(self.row_of, NOT_AT_HAND)
        self._open(wanted, bitmaps, row_of, 0)
        return bitmaps, row_of

    def _open(
        self, columns: np.ndarray, bitmaps: np.ndarray, row_of: np.ndarray, first: int
    ) -> None:
        decompressor = zstandard.ZstdDecompressor()
        with self._file.blamed("screen"):
            for row, column in enumerate(columns.tolist(), first):
                frame = self._data[self._start[column] : self._start[column + 1]].data
                if checksum(frame) != int(self._checksums[column]):
                    raise self._file.damage("a column of its screen fails its checksum")
                bitmaps[row] = np.frombuffer(
                    decompressed(frame, bitmaps[row].nbytes, decompressor), "<i8"
                )
        row_of[columns] = np.arange(first, first + len(columns))
