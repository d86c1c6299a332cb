"""Streams of records to shards, on one core, on all of them, or on a cluster."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import accumulate, chain
from pathlib import Path

from chemsearch.chem.reader import choosing
from chemsearch.errors import MissingFileError
from chemsearch.formats.reading import OnProgress, read_entries
from chemsearch.formats.record import Record
from chemsearch.formats.runs import Run, TextRun
from chemsearch.index import pieces
from chemsearch.index.array_file import delete
from chemsearch.index.pieces import Precomputed
from chemsearch.index.shard import Shard, steps
from chemsearch.ingest import batches
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import cluster, progress, workers

BATCHES_PER_TASK = 2  # on a cluster, where each task ends in a file
BYTES_PER_TASK = 256 << 10  # small files share a task, up to this size


def new_bar(total: int | None = None, *, is_shown: bool = True) -> progress.Bar:
    return progress.Bar("Reading", total, unit="records", is_shown=is_shown)


def pieces_of_files(
    files: Sequence[str],
    reading: Reading,
    precomputed: Precomputed,
    folder: Path | None,
    bar: progress.Bar,
) -> Iterator[Shard]:
    """Yield the pieces of molecule files in order. A cluster leaves them in the folder."""
    if reading.client is None:
        made = _pieces_here(entries_of(files, reading, bar), reading.jobs, precomputed)
    else:
        assert folder is not None
        made = _pieces_on_cluster(files, reading, precomputed, folder, bar)
    return reported(made, reading, bar)


def shards_of_records(
    records: Iterable[Record], reading: Reading, total: int | None = None
) -> list[Shard]:
    """Return shards in memory that hold these records."""
    precomputed = Precomputed(keys=False)
    with new_bar(total) as bar:
        made = reported(_pieces_here(records, reading.jobs, precomputed), reading, bar)
        return finish(made, reading, precomputed, lambda: None)


def reported(made: Iterable[Shard], reading: Reading, bar: progress.Bar) -> Iterator[Shard]:
    """Pass pieces on, counting their records and reporting the unreadable ones."""
    for piece in made:
        for problem in piece.problems():
            reading.report(problem)
        bar.update(piece.size + piece.contents.problems)
        yield piece


def parsed_again(
    shard: Shard, reading: Reading, precomputed: Precomputed, bar: progress.Bar
) -> Iterator[Shard]:
    """Yield pieces made from the records of a shard's live rows, rather than from its graphs."""
    records = chain.from_iterable(map(shard.records, steps(shard.all_live_rows())))
    return reported(_pieces_here(records, reading.jobs, precomputed), reading, bar)


def finish(
    made: Iterable[Shard],
    reading: Reading,
    precomputed: Precomputed,
    next_folder: Callable[[], Path | None],
) -> list[Shard]:
    """Join pieces into full shards. ``next_folder`` tells where each goes; None is memory."""
    tasks = ((group, next_folder()) for group in pieces.gather(made))
    if reading.client is not None:
        return _finish_on_cluster(tasks, reading, precomputed)
    join = partial(pieces.join, precomputed=precomputed, jobs=reading.jobs, label=reading.label)
    if reading.jobs == 1:
        return [join(group, folder=folder) for group, folder in tasks]
    # On a thread, so that the pool goes on reading; one at a time, so that memory stays flat.
    joined: list[Future[Shard]] = []
    with ThreadPoolExecutor(1) as thread:
        for group, folder in tasks:
            if joined:
                joined[-1].result()
            joined.append(thread.submit(join, group, folder=folder))
            del group
        return [shard.result() for shard in joined]


def entries_of(files: Sequence[str], reading: Reading, bar: progress.Bar) -> Iterator[Record | Run]:
    """Yield the records of files, and keep the bar's total an estimate of their number."""
    before, count, spent = bar.done, 0, 0

    def estimate(taken: int, total: int | None) -> None:
        # The records so far came from the bytes that had been taken before these.
        nonlocal spent
        if taken > spent or taken == total:
            bar.total = before + count * total // spent if total and spent and count else None
            spent = taken

    for entry in _entries(files, reading, estimate):
        count += len(entry) if isinstance(entry, Run) else 1
        yield entry


def _entries(
    files: Sequence[str], reading: Reading, on_progress: OnProgress | None
) -> Iterator[Record | Run]:
    return read_entries(files, reading.columns, on_progress, in_runs=not choosing.is_off())


def _pieces_here(
    entries: Iterable[Record | Run], jobs: int, precomputed: Precomputed
) -> Iterator[Shard]:
    return batches.pieces_of(entries, partial(batches.stored_piece, precomputed=precomputed), jobs)


def _pieces_on_cluster(
    files: Sequence[str],
    reading: Reading,
    precomputed: Precomputed,
    folder: Path,
    bar: progress.Bar,
) -> Iterator[Shard]:
    assert reading.client is not None
    tasks: Iterable[Callable[[], Iterable[Record | Run]]]
    bytes_done: list[int] = []
    # With too few files to keep half the cluster busy, it pays to split them here.
    has_enough = len(files) > max(len(cluster.threads_of(reading.client)) // 2, 1)
    if has_enough and all(map(os.path.isfile, files)):
        columns = Reading(reading.columns)
        shares = list(_shared(files))
        tasks = (partial(_read_in_place, some, os.getcwd(), columns) for some in shares)
        bytes_done = list(accumulate(sum(map(os.path.getsize, some)) for some in shares))
    else:
        waiting = batches.cut(entries_of(files, reading, bar), BATCHES_PER_TASK)
        tasks = (partial(iter, batch) for batch in waiting)
    save, before = partial(_save_pieces, precomputed=precomputed, folder=folder), bar.done
    for number, saved in enumerate(workers.ordered_map(save, tasks, jobs=1, client=reading.client)):
        yield from saved
        if bytes_done:
            bar.total = before + (bar.done - before) * bytes_done[-1] // max(bytes_done[number], 1)


def _shared(files: Sequence[str]) -> Iterator[list[str]]:
    some, size = [], 0
    for file in files:
        some.append(file)
        size += os.path.getsize(file)
        if size >= BYTES_PER_TASK:
            yield some
            some, size = [], 0
    if some:
        yield some


def _read_in_place(files: list[str], base: str, reading: Reading) -> Iterator[Record | Run]:
    """On a worker, yield the records of files under the names that the user gave them."""
    for file in files:
        path = os.path.join(base, file)
        if not os.path.exists(path):
            raise MissingFileError(path)
        for entry in _entries([path], reading, None):
            if isinstance(entry, TextRun):
                entry.source = entry.source.replace(path, file, 1)
            elif isinstance(entry, Record):
                entry = entry._replace(source=entry.source.replace(path, file, 1))
            yield entry


def _save_pieces(
    read: Callable[[], Iterable[Record | Run]], precomputed: Precomputed, folder: Path
) -> list[Shard]:
    if not folder.is_dir():
        raise MissingFileError(folder)
    made = _pieces_here(read(), 1, precomputed)
    unscreened = precomputed._replace(screen=False)
    return [pieces.join(group, unscreened, folder) for group in pieces.gather(made)]


def _finish_on_cluster(
    tasks: Iterable[tuple[list[Shard], Path | None]], reading: Reading, precomputed: Precomputed
) -> list[Shard]:
    shards = []
    join = partial(_join_in_place, precomputed=precomputed, label=reading.label)
    for shard, spent in workers.ordered_map(join, tasks, jobs=1, client=reading.client):
        shards.append(shard)
        for path in spent:  # only now: a worker that died would have needed them again
            delete(path)
    return shards


def _join_in_place(
    task: tuple[list[Shard], Path | None], precomputed: Precomputed, label: str | None
) -> tuple[Shard, list[Path]]:
    group, folder = task
    unscreened = [shard for shard in group if not shard.has_screen]
    spent = [file.path for shard in unscreened for file in shard.files]
    shard = pieces.join(group, precomputed, folder, label=label)
    return shard, [path for path in spent if path.parent == folder]
