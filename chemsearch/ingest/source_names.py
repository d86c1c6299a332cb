"""The sources of a library that a user means by a name, and what to say if there is none."""

import difflib
import os
from collections.abc import Collection, Iterable

from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Problem
from chemsearch.formats.text import quoted, some_of


def meant_by(name: str, sources: Collection[str]) -> list[str]:
    """Return the source of this name, or else those of that file, folder, archive or workbook."""
    if name in sources:
        return [name]
    inside = os.path.join(os.path.normpath(name), "")
    members = [source for source in sources if os.path.normpath(source).startswith(inside)]
    return same_files([name], sources) + members if name else []


def same_files(names: Iterable[str], sources: Iterable[str]) -> list[str]:
    """Return the sources that are one of these files, however their paths are spelled."""
    wanted = set(map(os.path.abspath, names))
    return [source for source in sources if os.path.abspath(source) in wanted]


def all_meant_by(names: Iterable[str], sources: Collection[str], outcome: str = "") -> set[str]:
    """Return the sources of several names, each of which must stand for some."""
    found: set[str] = set()
    for name in names:
        if not (meant := meant_by(name, sources)):
            raise ChemsearchError("; ".join(filter(None, [no_such(name, sources), outcome])))
        found.update(meant)
    return found


def no_such(name: str, sources: Collection[str]) -> str:
    """Say that there is no such source, and which there are, the likeliest first."""
    known = dict.fromkeys([*difflib.get_close_matches(name, sources), *sources])
    return f"there is no source {quoted(name)}" + (f", only {some_of(known)}" if known else "")


def no_such_ids(ids: Iterable[str], sources: Collection[str] | None = None) -> str:
    """Say that no record, or none of these sources, has these ids."""
    place = f" of {some_of(sources)}" if sources else ""
    return f"no record{place} has the id {some_of(list(map(repr, ids)))}"


def unreadable_id(problem: Problem) -> str:
    """Say that the record with an id is there, but is no molecule."""
    return f"the record {problem.record.id!r} could not be read: {problem.reason}"
