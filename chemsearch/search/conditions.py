"""What a hit must satisfy, answered one shard at a time.

An answer that a deadline cut short holds only rows that are certain.
"""

from typing import NamedTuple, Protocol

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.index.shard import Shard
from chemsearch.query.patterns import Pattern
from chemsearch.runtime.checks import whole_number
from chemsearch.runtime.deadline import NEVER, Deadline
from chemsearch.search.matching import count_matches, rdkit_matcher

NO_ROWS = np.empty(0, np.int64)

# Absence is certain only when a search ends, so under a deadline it is decided in slices.
_ROWS_PER_SLICE = 32_768


class Scope(NamedTuple):
    """Where to look, and how hard."""

    shard: Shard
    within: np.ndarray | None = None  # ascending rows; None for all
    limit: int | None = None  # the first so many are enough, though more do no harm
    deadline: Deadline = NEVER
    jobs: int = 1

    def rows(self) -> np.ndarray:
        return np.arange(self.shard.size) if self.within is None else self.within


class Answer(NamedTuple):
    rows: np.ndarray  # ascending
    complete: bool


class Condition(Protocol):
    def answer(self, scope: Scope) -> Answer: ...


class Contains(NamedTuple):
    """The molecule holds the pattern."""

    pattern: Pattern

    def answer(self, scope: Scope) -> Answer:
        if not self.pattern.left_to_rdkit:
            return self.by_the_index(scope)
        loose, complete = self.by_the_index(scope._replace(limit=None))
        matches, rows = rdkit_matcher(self.pattern), list[int]()
        for row in loose.tolist():
            if scope.deadline.is_past():
                return Answer(np.array(rows, np.int64), False)
            if len(rows) == scope.limit:
                break
            if matches(scope.shard.mol(row), 1):
                rows.append(row)
        return Answer(np.array(rows, np.int64), complete)

    def by_the_index(self, scope: Scope) -> Answer:
        """Return the rows that hold any of the pattern's forms."""
        shard, within, limit, deadline, jobs = scope
        search, queries = shard.substructure_index.search, self.pattern.queries
        if len(queries) == 1:
            found = search(queries[0], within=within, limit=limit, deadline=deadline, jobs=jobs)
            return Answer(found.rows, found.complete)
        complete = True
        if self.pattern.template is not None:
            fitting = search(self.pattern.template, within=within, deadline=deadline, jobs=jobs)
            scope, complete = scope._replace(within=fitting.rows), fitting.complete
        each = (
            self.pattern.changed(forms=(form,), left_to_rdkit=()) for form in self.pattern.forms
        )
        rows, is_done = Either(tuple(map(Contains, each))).answer(scope)
        return Answer(rows, complete and is_done)


class Occurs(NamedTuple):
    """The molecule holds the pattern at least so many times."""

    pattern: Pattern
    times: int

    def answer(self, scope: Scope) -> Answer:
        rows, complete = Contains(self.pattern).answer(scope._replace(limit=None))
        counts, is_done = count_matches(self.pattern, scope.shard, rows, self.times, scope.deadline)
        return Answer(rows[counts >= self.times], complete and is_done)


class Every(NamedTuple):
    conditions: tuple[Condition, ...]

    def answer(self, scope: Scope) -> Answer:
        if not self.conditions:
            return Answer(scope.rows(), True)
        rows, complete = scope.within, True
        for number, condition in enumerate(self.conditions, 1):
            limit = scope.limit if number == len(self.conditions) else None
            rows, is_done = condition.answer(scope._replace(within=rows, limit=limit))
            complete &= is_done
            if not len(rows):
                break
        return Answer(NO_ROWS if rows is None else rows, complete)


class Either(NamedTuple):
    conditions: tuple[Condition, ...]

    def answer(self, scope: Scope) -> Answer:
        is_hit = np.zeros(scope.shard.size, bool)
        for condition in self.conditions:
            if scope.within is not None and not len(scope.within):
                break
            rows, complete = condition.answer(scope)
            is_hit[rows] = True
            if not complete:
                return Answer(np.flatnonzero(is_hit), False)
            if scope.within is not None and len(rows):
                scope = scope._replace(within=scope.within[~is_hit[scope.within]])
        return Answer(np.flatnonzero(is_hit), True)


class Without(NamedTuple):
    condition: Condition

    def answer(self, scope: Scope) -> Answer:
        rows, kept = scope.rows(), [NO_ROWS]
        size = _ROWS_PER_SLICE if scope.deadline.is_set else max(len(rows), 1)
        for first in range(0, len(rows), size):
            some = rows[first : first + size]
            found, complete = self.condition.answer(scope._replace(within=some, limit=None))
            if not complete:
                return Answer(np.concatenate(kept), False)
            kept.append(np.delete(some, np.searchsorted(some, found)))
        return Answer(np.concatenate(kept), True)


def occurring(pattern: Pattern, least: int = 1, most: int | None = None) -> Condition:
    """Return the condition that a pattern's number of unique matches is within bounds."""
    if least == 1 and most is None:
        return Contains(pattern)

    def at_least(times: int) -> Condition:
        return Contains(pattern) if times == 1 else Occurs(pattern, times)

    conditions = [at_least(least)] if whole_number("the least number of matches", least) else []
    if most is not None:
        if whole_number("the greatest number of matches", most) < least:
            raise ChemsearchError(f"no molecule has at least {least} and at most {most} matches")
        conditions.append(Without(at_least(most + 1)))
    return Every(tuple(conditions))
