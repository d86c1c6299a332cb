"""The settings for reading sources, from a user's arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from typing import TYPE_CHECKING

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.given_columns import Columns, Names
from chemsearch.formats.record import Problem
from chemsearch.formats.text import printable
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import cluster
from chemsearch.runtime.progress import counted
from chemsearch.runtime.workers import job_count

if TYPE_CHECKING:
    from distributed import Client

_MOST_NAMED = 5


@contextmanager
def reporting_each(
    on_problem: Callable[[Problem], object],
    structure_column: Names,
    id_column: Names,
    strict: bool,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Reading]:
    """Give settings under which each unreadable record is passed on as it is met."""
    with nullcontext() if scheduler is None else cluster.connect(scheduler) as client:
        columns = Columns.of(structure_column, id_column)
        yield Reading(columns, strict, job_count(jobs), client, on_problem, needs_molecules=True)


@contextmanager
def with_one_warning(
    structure_column: Names = None,
    id_column: Names = None,
    strict: bool = False,
    jobs: int | None = None,
    client: Client | None = None,
) -> Iterator[Reading]:
    """Give settings under which all unreadable records end in one warning."""
    named: list[str] = []
    count = 0

    def collect(problem: Problem) -> None:
        nonlocal count
        count += 1
        if count <= _MOST_NAMED:
            named.append(str(problem))

    yield Reading(Columns.of(structure_column, id_column), strict, job_count(jobs), client, collect)
    if count:
        warn_of_many(
            f"{counted(count, 'record')} could not be read; see library.problems:", named, count
        )


def labelled(reading: Reading, label: str | None) -> Reading:
    """Return the settings under which all that is read has this source."""
    if label is not None and not (isinstance(label, str) and label.strip()):
        raise ChemsearchError(f"a label is a name such as 'acme', not {label!r}")
    return reading._replace(label=label and label.strip())


def warn_of_many(heading: str, causes: Iterable[str], count: int) -> None:
    """Raise one warning that names the first few of so many causes."""
    lines = [heading, *map(printable, islice(causes, _MOST_NAMED))]
    if count > _MOST_NAMED:
        lines.append("...")
    warn("\n  ".join(lines))
