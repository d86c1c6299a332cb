import os
from itertools import count, islice

import pytest
from support import tasks

from chemsearch import ChemsearchError, ChemsearchWarning
from chemsearch.runtime import workers
from chemsearch.runtime.calls import AHEAD
from chemsearch.runtime.workers import ordered_map


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_errors_and_warnings_arrive_in_order(jobs):
    results = ordered_map(tasks.square, [*range(20), -1, 5], jobs=jobs)
    with pytest.warns(ChemsearchWarning, match="unlucky"):
        assert list(islice(results, 20)) == [number * number for number in range(20)]
    with pytest.raises(ChemsearchError, match="negative"):
        next(results)


def test_only_a_few_items_are_taken_ahead():
    items = count()
    results = ordered_map(tasks.square, items, jobs=2)
    assert list(islice(results, 3)) == [0, 1, 4]
    assert next(items) <= 3 + 2 * AHEAD
    results.close()


def test_one_job_or_one_item_starts_no_process():
    assert set(ordered_map(tasks.process_id, range(5), jobs=1)) == {os.getpid()}
    assert list(ordered_map(tasks.process_id, [0], jobs=2)) == [os.getpid()]
    assert os.getpid() not in ordered_map(tasks.process_id, range(5), jobs=2)


def test_the_work_of_a_dead_worker_is_done_again(tmp_path):
    items = [(number, tmp_path / "died") for number in range(12)]
    assert list(ordered_map(tasks.die_once, items, jobs=2)) == list(range(12))
    assert (tmp_path / "died").exists()


def test_workers_that_keep_dying_are_an_error():
    with pytest.raises(ChemsearchError, match="keeps dying"):
        list(ordered_map(tasks.die, range(3), jobs=2))


@pytest.mark.parametrize("quota, cores", [("150000 100000", 2), ("max 100000", 48), (None, 48)])
def test_all_cores_means_those_that_a_container_allows(quota, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(48), raising=False)
    monkeypatch.setattr(workers, "CPU_QUOTA", tmp_path / "cpu.max")
    if quota:
        workers.CPU_QUOTA.write_text(quota)
    assert workers.job_count(None) == cores
