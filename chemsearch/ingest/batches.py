"""Records to pieces, a batch at a time."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, groupby, islice
from typing import TYPE_CHECKING

from chemsearch.chem.encoding import Encoded, encode_runs
from chemsearch.chem.reader import choosing
from chemsearch.formats.record import Record
from chemsearch.formats.runs import ListedRun, Run, text_size
from chemsearch.index import pieces
from chemsearch.index.pieces import Precomputed
from chemsearch.index.shard import Shard
from chemsearch.runtime import workers
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.identity import equivalence
else:  # a search of a file needs no keys
    equivalence = LazyModule("chemsearch.identity.equivalence")

Batch = list[Run]
Finish = Callable[[Encoded], Shard]

BATCH_ROWS, BATCH_TEXT = 4096, 4 << 20
POOL_FROM = 4096  # records that RDKit has had to read; fewer take less time than a pool's start
_WORTH_OF_RDKIT = 10  # records that are done in compiled code while RDKit reads one


def cut(entries: Iterable[Record | Run], scale: int = 1) -> Iterator[Batch]:
    """Cut a stream of records and runs into batches of about one size."""
    most_rows, most_text = BATCH_ROWS * scale, BATCH_TEXT * scale
    batch: list[Record | Run] = []
    rows = text = 0
    for entry in entries:
        parts: Iterable[Record | Run] = [entry]
        if isinstance(entry, Run) and len(entry) > 2 * most_rows:
            starts = range(0, len(entry), most_rows)
            parts = [entry.take(slice(start, start + most_rows)) for start in starts]
        for part in parts:
            batch.append(part)
            rows += len(part) if isinstance(part, Run) else 1
            text += int(part.sizes().sum()) if isinstance(part, Run) else text_size(part)
            if rows >= most_rows or text >= most_text:
                yield _in_runs(batch)
                batch, rows, text = [], 0, 0
    if batch:
        yield _in_runs(batch)


def _in_runs(entries: list[Record | Run]) -> Batch:
    batch: Batch = []
    for kind, some in groupby(entries, type):
        alike: list = list(some)
        batch += [ListedRun(alike)] if kind is Record else alike
    return batch


def stored_piece(encoded: Encoded, precomputed: Precomputed) -> Shard:
    """Return a piece that holds its records as an index does."""
    molecules, readable, problems, problem_rows, _ = encoded
    keys = equivalence.keys(molecules) if precomputed.keys else None
    return pieces.assemble(molecules, readable, problems, problem_rows, keys=keys)


def pieces_of(
    entries: Iterable[Record | Run], finish: Finish, jobs: int
) -> Generator[Shard, None, None]:
    """Yield the piece of each batch, in order.

    Threads share the work, since most of it is in kernels. RDKit holds the GIL, so once it has
    enough to read that threads would queue for it, processes take over.
    """
    waiting, encode = cut(entries), partial(_encoded, finish=finish)
    records = by_rdkit = 0

    def counted(results: Iterable[tuple[Shard, int]]) -> Iterator[Shard]:
        nonlocal records, by_rdkit
        for piece, declined in results:
            records, by_rdkit = records + piece.size + piece.contents.problems, by_rdkit + declined
            yield piece

    def for_threads() -> Iterator[Batch]:
        while by_rdkit < POOL_FROM or by_rdkit * _WORTH_OF_RDKIT * jobs < records:
            if (batch := next(waiting, None)) is None:
                return
            yield batch

    first = list(islice(waiting, 2 if jobs > 1 else 0))
    waiting = chain(iter(first), waiting)
    if len(first) < 2:
        yield from counted(map(encode, waiting))
        return
    # Any compiling of the reader happens here, where Ctrl-C can end it.
    choosing.uses_reader(sum(map(len, first[0])))
    del first
    with closing(workers.threaded_map(encode, for_threads(), jobs)) as results:
        yield from counted(results)
    with closing(workers.ordered_map(encode, waiting, jobs=jobs)) as results:
        yield from counted(results)


def _encoded(batch: Batch, finish: Finish) -> tuple[Shard, int]:
    encoded = encode_runs(batch)
    return finish(encoded), encoded.by_rdkit


def lone_shard(records: Sequence[Record]) -> Shard:
    """Return a few records as one shard in memory, with nothing worked out ahead."""
    precomputed = Precomputed(keys=False, screen=False)
    piece = stored_piece(encode_runs([ListedRun(records)]), precomputed)
    return pieces.join([piece], precomputed, None)
