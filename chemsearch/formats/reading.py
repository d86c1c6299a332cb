"""Reads records from files, folders and standard input."""

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import cast

from chemsearch.formats.contents import read_parts
from chemsearch.formats.folders import expand_sources
from chemsearch.formats.languages import PATTERNS, SMILES
from chemsearch.formats.layout import Wanted
from chemsearch.formats.paths import AnyPath
from chemsearch.formats.record import Record
from chemsearch.formats.runs import Run

OnProgress = Callable[[int, int | None], None]


def read_records(
    sources: Sequence[AnyPath],
    *,
    structure_column: str | None = None,
    id_column: str | None = None,
    on_progress: OnProgress | None = None,
) -> Iterator[Record]:
    """Every record of the sources in order, the damaged ones too, holding few in memory.

    `on_progress` gets the bytes read and the bytes in all, which a pipe leaves unknown.
    """
    entries = read_entries(sources, structure_column, id_column, on_progress, in_runs=False)
    return cast(Iterator[Record], entries)


def read_entries(
    sources: Sequence[AnyPath],
    structure_column: str | None,
    id_column: str | None,
    on_progress: OnProgress | None,
    *,
    in_runs: bool,
) -> Iterator[Record | Run]:
    """The same records. With `in_runs`, the plain ones of a large file come many at a time."""
    wanted = Wanted(SMILES, _as_text(structure_column), _as_text(id_column), in_runs)
    return chain.from_iterable(_parts(sources, wanted, on_progress or (lambda done, total: None)))


def _as_text(column: object) -> str | None:
    return None if column is None else str(column)


def _parts(
    sources: Sequence[AnyPath], wanted: Wanted, on_progress: OnProgress
) -> Iterator[Iterator[Record | Run]]:
    paths = expand_sources(sources)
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
    for file in expand_sources([path]):
        for records, name in read_parts(file, Wanted(PATTERNS)):
            patterns += cast(Iterator[Record], records)
            column = column or name
    return patterns, column
