"""Reads records from files, folders and standard input."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import cast

from chemsearch.errors import ChemsearchError
from chemsearch.formats.atomic import AnyPath
from chemsearch.formats.contents import read_parts, warn_skipped
from chemsearch.formats.languages import PATTERNS, SMILES
from chemsearch.formats.layout import Wanted
from chemsearch.formats.record import NoMoleculesError, Record
from chemsearch.formats.runs import Run
from chemsearch.formats.streams import is_hidden, reading
from chemsearch.formats.suffixes import SDF_SUFFIXES, SMILES_SUFFIXES, split_suffixes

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


def expand_sources(sources: Sequence[AnyPath]) -> list[str]:
    """The files that the sources name, with each folder replaced by its molecule files."""
    paths = []
    for path in [os.fspath(source) for source in sources]:
        if path != "-" and os.path.isdir(path):
            files = [file for file in _walk(path, set()) if _holds_molecules(file)]
            if not files:
                raise ChemsearchError(f"the folder {path} holds no molecule files")
            paths += files
        else:
            if path != "-":
                with reading(path):  # a misspelt name should not wait its turn behind a long file
                    os.stat(path)
            paths.append(path)
    if paths.count("-") > 1:
        raise ChemsearchError("standard input can be read only once")
    return paths


def _walk(folder: str, seen: set[str]) -> Iterator[str]:
    if os.path.realpath(folder) in seen:
        return
    seen.add(os.path.realpath(folder))
    with reading(folder):
        names = sorted(name for name in os.listdir(folder) if not is_hidden(name))
    for path in (os.path.join(folder, name) for name in names):
        if os.path.isfile(path):
            yield path
        elif not os.path.isdir(path):
            warn_skipped(f"{path} is not an ordinary file")
        elif _is_index(path):
            warn_skipped(f"{path} is an index; name it as a source of its own")
        else:
            yield from _walk(path, seen)


def _is_index(folder: str) -> bool:
    marks = [os.path.join(folder, name) for name in ("manifest.json", "writer.lock")]
    return folder.lower().endswith(".csx") or all(map(os.path.exists, marks))


def _holds_molecules(path: str) -> bool:
    """Whether a file in a folder is to be read. One that is damaged is, so that it is an error."""
    if split_suffixes(path)[0] in SDF_SUFFIXES + SMILES_SUFFIXES and os.path.getsize(path):
        return True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they come again when the file is read
            next(read_parts(path, Wanted()))
    except NoMoleculesError as error:
        warn_skipped(error)
        return False
    except ChemsearchError:
        pass
    return True
