"""Running a condition over the shards of a snapshot, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress, workers
from chemsearch.runtime.deadline import NEVER, Deadline
from chemsearch.search.conditions import NO_ROWS, Answer, Condition, Scope

if TYPE_CHECKING:
    from distributed import Client


class Finding(NamedTuple):
    positions: np.ndarray  # ascending
    complete: bool  # False if the deadline passed first


def find(
    snapshot: Snapshot,
    condition: Condition,
    *,
    within: np.ndarray | None = None,
    limit: int | None = None,
    deadline: Deadline = NEVER,
    jobs: int | None = 1,
    client: Client | None = None,
) -> Finding:
    """Return the positions that satisfy a condition, or the first ``limit`` of them."""
    threads = threads_for(jobs, client)
    if client is None and within is None and limit is None and len(snapshot) == 1:
        # Most searches, which take less time than setting up a bar.
        rows, complete = answer_task((condition, Scope(snapshot[0], None, None, deadline, threads)))
        return Finding(snapshot.positions(0, rows), complete)
    return _find_in_turn(snapshot, condition, within, limit, deadline, threads, client)


def _find_in_turn(
    snapshot: Snapshot,
    condition: Condition,
    within: np.ndarray | None,
    limit: int | None,
    deadline: Deadline,
    threads: int,
    client: Client | None,
) -> Finding:
    places = places_of(snapshot, within, is_limited=limit is not None) if limit != 0 else []
    parts, found, complete = [], 0, True

    def tasks() -> Iterator[tuple[Condition, Scope]]:
        for number, rows in places:
            wanted = None if limit is None else limit - found
            yield condition, Scope(snapshot[number], rows, wanted, deadline, threads)

    answers = workers.ordered_map(answer_task, tasks(), jobs=1, client=client, are_quick=True)
    with closing(answers), progress.Bar("Searching", snapshot.size) as bar:
        for (number, _), (rows, is_done) in zip(places, answers, strict=False):
            parts.append(snapshot.positions(number, rows))
            found += len(parts[-1])
            complete &= is_done
            if limit is not None and found >= limit:
                break
            bar.update(snapshot[number].live_size)
    positions = parts[0] if len(parts) == 1 else np.concatenate([NO_ROWS, *parts])
    return Finding(positions[:limit], complete)


def find_each(
    snapshot: Snapshot,
    conditions: list[Condition],
    *,
    within: np.ndarray | None,
    limit: int | None,
    deadline: Deadline,
    jobs: int | None,
    client: Client | None,
) -> list[Finding]:
    """Be ``find`` for several conditions. A cluster gets them all in each shard's one task."""
    if client is None or not conditions:
        each = partial(find, snapshot, within=within, limit=limit, deadline=deadline, jobs=jobs)
        return list(map(each, conditions))
    places = places_of(snapshot, within, is_limited=limit is not None)
    tasks = ((conditions, Scope(snapshot[n], rows, limit, deadline)) for n, rows in places)
    parts, complete = [[NO_ROWS] for _ in conditions], [True] * len(conditions)
    answers = workers.ordered_map(answer_each, tasks, jobs=1, client=client)
    with closing(answers), progress.Bar("Searching", snapshot.size) as bar:
        for (number, _), own in zip(places, answers, strict=True):
            for column, (rows, is_done) in enumerate(own):
                if limit is None or sum(map(len, parts[column])) < limit:
                    parts[column].append(snapshot.positions(number, rows))
                    complete[column] &= is_done
            bar.update(snapshot[number].live_size)
    return list(map(Finding, (np.concatenate(own)[:limit] for own in parts), complete))


def threads_for(jobs: int | None, client: Client | None) -> int:
    """Return how many threads search one shard. A cluster's worker has its own share of cores."""
    return 1 if jobs == 1 or client is not None else workers.job_count(jobs)


def answer_task(task: tuple[Condition, Scope]) -> Answer:
    """Answer for one shard, in whichever process this runs."""
    condition, scope = task
    return Answer(NO_ROWS, False) if scope.deadline.is_past() else condition.answer(scope)


def answer_each(
    task: tuple[list[Condition], Scope], on_answer: Callable[[], None] | None = None
) -> list[Answer]:
    conditions, scope = task
    answers = []
    for condition in conditions:
        answers.append(answer_task((condition, scope)))
        if on_answer is not None:
            on_answer()
    return answers


def places_of(
    snapshot: Snapshot, within: np.ndarray | None, *, is_limited: bool
) -> list[tuple[int, np.ndarray | None]]:
    """Return the number of each shard to search, and its rows if not all of them."""
    if within is None:
        # Removed rows are dropped afterwards, unless they would use up the limit.
        return [(n, shard.live_rows if is_limited else None) for n, shard in enumerate(snapshot)]
    return [(share.number, share.rows) for share in snapshot.split(np.unique(within))]
