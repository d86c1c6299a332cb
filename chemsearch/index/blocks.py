"""Records in small compressed blocks, so that reading one checks and unpacks little."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import zstandard
from xxhash import xxh3_64_intdigest as checksum

from chemsearch.formats.packing import files_of, unpack_records
from chemsearch.formats.record import Record
from chemsearch.formats.runs import Run
from chemsearch.graph.labelled import join_offsets, offsets_of
from chemsearch.index.array_file import decompressed

RECORDS_PER_BLOCK, TEXT_PER_BLOCK = 256, 128 << 10


class Blocks(NamedTuple):
    """Zstandard frames, end to end."""

    data: np.ndarray  # uint8
    start: np.ndarray  # int64[blocks + 1]: where each frame starts in the data
    first_row: np.ndarray  # int64[blocks + 1]
    checksums: np.ndarray  # uint64[blocks]: of each frame


class BlockError(ValueError):
    """A block fails its checksum."""


def of_runs(runs: Sequence[Run], pack: Callable[[Run], bytes]) -> Blocks:
    """Return the blocks that hold these records, each packed by the function."""
    compress = zstandard.ZstdCompressor().compress
    frames, sizes = [], []
    for run in runs:
        ends, first = offsets_of(run.sizes()), 0
        while first < len(run):
            full = int(np.searchsorted(ends, ends[first] + TEXT_PER_BLOCK))
            end = min(full, first + RECORDS_PER_BLOCK, len(run))
            frames.append(compress(pack(run.take(slice(first, end)))))
            sizes.append(end - first)
            first = end
    return Blocks(
        np.frombuffer(b"".join(frames), np.uint8),
        offsets_of(np.array([len(frame) for frame in frames], np.int64)),
        offsets_of(np.array(sizes, np.int64)),
        np.array([checksum(frame) for frame in frames], np.uint64),
    )


def concatenate(parts: Sequence[Blocks]) -> Blocks:
    """Return the rows of several sets of blocks as one."""
    return Blocks(
        np.concatenate([part.data for part in parts]),
        join_offsets([part.start for part in parts]),
        join_offsets([part.first_row for part in parts]),
        np.concatenate([part.checksums for part in parts]),
    )


def records_at(blocks: Blocks, rows: np.ndarray, *, for_sdf: bool = False) -> list[Record]:
    """Return the records of these rows, in the order given."""
    wanted, order = np.unique(np.asarray(rows, np.int64), return_inverse=True)
    block_of = np.searchsorted(blocks.first_row, wanted, side="right") - 1
    places = (wanted - blocks.first_row[block_of]).tolist()
    numbers, firsts = np.unique(block_of, return_index=True)
    cuts = pairwise([*firsts.tolist(), len(wanted)])
    decompressor = zstandard.ZstdDecompressor()
    found: list[Record] = []
    for number, (first, end) in zip(numbers.tolist(), cuts, strict=True):
        text = _text(blocks, number, decompressor)
        found += unpack_records(text, places[first:end], for_sdf=for_sdf)
    return [found[index] for index in order.tolist()]


def files_in(blocks: Blocks) -> Iterator[tuple[str, int]]:
    """Yield the files that the records name, in order, each with its number of records."""
    decompressor = zstandard.ZstdDecompressor()
    for number in range(len(blocks.checksums)):
        yield from files_of(_text(blocks, number, decompressor))


def _text(blocks: Blocks, number: int, decompressor: zstandard.ZstdDecompressor) -> bytes:
    frame = blocks.data[blocks.start[number] : blocks.start[number + 1]].data
    if checksum(frame) != int(blocks.checksums[number]):
        raise BlockError(number)
    return decompressed(frame, None, decompressor)
