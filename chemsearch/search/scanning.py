"""Many patterns against one snapshot. Each shard is visited once, for all of them."""

from __future__ import annotations

from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress, workers
from chemsearch.runtime.deadline import Deadline
from chemsearch.search.conditions import NO_ROWS, Condition, Scope
from chemsearch.search.finding import Finding, answer_each, threads_for

if TYPE_CHECKING:
    from distributed import Client


class Scan(NamedTuple):
    findings: list[Finding]  # of each pattern
    is_checked: np.ndarray  # for each position, whether every pattern was tried to the end


def scan(
    snapshot: Snapshot,
    patterns: list[Condition],
    deadline: Deadline,
    jobs: int | None,
    client: Client | None,
) -> Scan:
    threads = threads_for(jobs, client)
    tasks = ((patterns, Scope(shard, deadline=deadline, jobs=threads)) for shard in snapshot)
    parts: list[list[np.ndarray]] = [[NO_ROWS] for _ in patterns]
    is_finished = np.ones((len(snapshot), len(patterns)), bool)
    with progress.Bar("Scanning", len(snapshot) * len(patterns), "searches") as bar:
        task = answer_each if client is not None else partial(answer_each, on_answer=bar.update)
        with closing(workers.ordered_map(task, tasks, jobs=1, client=client)) as results:
            for number, answers in enumerate(results):
                for column, (rows, complete) in enumerate(answers):
                    parts[column].append(snapshot.positions(number, rows))
                    is_finished[number, column] = complete
                bar.update((number + 1) * len(patterns) - bar.done)
    findings = list(map(Finding, map(np.concatenate, parts), map(all, is_finished.T)))
    return Scan(findings, np.repeat(is_finished.all(axis=1), np.diff(snapshot.starts)))
