"""Molecule files as a stream of shards, each of which is searched and then let go."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import cast

from chemsearch.chem.encoding import Encoded
from chemsearch.index import pieces
from chemsearch.index.passing import PassingShard
from chemsearch.ingest import batches, building
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import progress
from chemsearch.substructure.packing import pack

SCREEN_FROM = 32  # searches of each molecule; fewer take less time than its screen does
_ROWS_FOR_EACH_SEARCH = 64  # so that what a search spends on each shard stays small beside them


def passing_shards(
    files: Sequence[str], reading: Reading, searches: int, bar: progress.Bar
) -> Generator[PassingShard, None, None]:
    """Yield the molecules of files in order, made ready for about so many searches."""
    entries = building.entries_of(files, reading, bar)
    with closing(batches.pieces_of(entries, _passing_piece, reading.jobs)) as made:
        told = cast(Iterator[PassingShard], building.reported(made, reading, bar))
        if searches < SCREEN_FROM:
            yield from told
            return
        for group in pieces.gather(told, searches * _ROWS_FOR_EACH_SEARCH):
            yield PassingShard.screened(group, reading.jobs)


def _passing_piece(encoded: Encoded) -> PassingShard:
    return PassingShard(pack(encoded.molecules), encoded.readable, encoded.problems)
