"""The settings for reading sources."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats.given_columns import NO_COLUMNS, Columns
from chemsearch.formats.record import Problem

if TYPE_CHECKING:
    from distributed import Client


class Reading(NamedTuple):
    """How molecule files are read, where the work runs, and who hears of bad records."""

    columns: Columns = NO_COLUMNS
    strict: bool = False
    jobs: int = 1
    client: Client | None = None
    on_problem: Callable[[Problem], object] | None = None
    label: str | None = None  # the source of all that is read, in place of its files
    needs_molecules: bool = False  # whether it is an error if no record can be read

    def report(self, problem: Problem) -> None:
        """Pass an unreadable record on, or stop at it if the reading is strict."""
        if self.strict:
            raise ChemsearchError(str(problem))
        if self.on_problem is not None:
            self.on_problem(problem)
