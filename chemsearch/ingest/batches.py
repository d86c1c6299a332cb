"""Records to pieces, a batch at a time."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.chem.encoding import encode_records
from chemsearch.formats.record import Record
from chemsearch.index import blocks, pieces
from chemsearch.index.pieces import Precomputed
from chemsearch.index.shard import Shard
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.identity import equivalence
else:  # a search of a file needs no keys
    equivalence = LazyModule("chemsearch.identity.equivalence")

BATCH_ROWS, BATCH_TEXT = 2048, 2 << 20


def cut(records: Iterable[Record], scale: int = 1) -> Iterator[list[Record]]:
    """Cut a stream of records into batches of bounded size."""
    batch, text = [], 0
    for record in records:
        batch.append(record)
        text += blocks.text_size(record)
        if len(batch) >= BATCH_ROWS * scale or text >= BATCH_TEXT * scale:
            yield batch
            batch, text = [], 0
    if batch:
        yield batch


def encode(records: Sequence[Record], precomputed: Precomputed) -> Shard:
    """Turn a batch of records into a piece."""
    molecules, readable, problems = encode_records(records)
    unreadable = np.setdiff1d(np.arange(len(records)), readable, assume_unique=True)
    return pieces.assemble(
        molecules,
        [records[index] for index in readable],
        problems,
        unreadable - np.arange(len(unreadable)),
        keys=equivalence.keys(molecules) if precomputed.keys else None,
    )


def lone_shard(records: Sequence[Record]) -> Shard:
    """Return a few records as one shard in memory, with nothing worked out ahead."""
    precomputed = Precomputed(keys=False, screen=False)
    return pieces.join([encode(records, precomputed)], precomputed, None)
