"""Reads records from files, folders and standard input."""

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import cast

from chemsearch.formats.contents import read_parts
from chemsearch.formats.folders import expand_sources
from chemsearch.formats.given_columns import Columns, Names
from chemsearch.formats.languages import PATTERNS, SMILES
from chemsearch.formats.layout import Wanted
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.formats.record import Record
from chemsearch.formats.runs import Run

OnProgress = Callable[[int, int | None], None]


def read_records(
    sources: Sequence[AnyPath],
    *,
    structure_column: Names = None,
    id_column: Names = None,
) -> Iterator[Record]:
    """Every record of the sources in order, the damaged ones too, holding few in memory."""
    wanted = Wanted(SMILES, Columns.of(structure_column, id_column))
    return cast(Iterator[Record], _entries(sources, wanted, None))


def read_entries(
    sources: Sequence[AnyPath], columns: Columns, on_progress: OnProgress | None, *, in_runs: bool
) -> Iterator[Record | Run]:
    """The records of a library, which may be none. `in_runs`, plain ones come many at a time.

    `on_progress` gets the bytes read and the bytes in all, which a pipe leaves unknown.
    """
    wanted = Wanted(SMILES, columns, may_be_empty=True, in_runs=in_runs)
    return _entries(sources, wanted, on_progress)


def _entries(
    sources: Sequence[AnyPath], wanted: Wanted, on_progress: OnProgress | None
) -> Iterator[Record | Run]:
    return chain.from_iterable(_parts(sources, wanted, on_progress or (lambda done, total: None)))


def _parts(
    sources: Sequence[AnyPath], wanted: Wanted, on_progress: OnProgress
) -> Iterator[Iterator[Record | Run]]:
    paths = expand_sources(sources, wanted)
    sizes = [os.path.getsize(p) if p != "-" and os.path.isfile(p) else None for p in paths]
    total = None if None in sizes else sum(filter(None, sizes))
    before = done = 0

    def advance(position: int) -> None:
        nonlocal done
        done = max(done, before + position)
        on_progress(done, total)

    for path, size in zip(paths, sizes, strict=True):
        for records, _ in read_parts(path, wanted, advance):
            yield records
        advance(size or 0)
        before = done


def read_patterns(path: AnyPath) -> tuple[list[Record], str]:
    """The queries in a file, and the name of their column in lower case, if it has one."""
    patterns: list[Record] = []
    column = ""
    for records, name in read_parts(with_home(path), Wanted(PATTERNS)):
        patterns += cast(Iterator[Record], records)
        column = column or name
    return patterns, column
