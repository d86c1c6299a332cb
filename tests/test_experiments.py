"""The baselines of the papers' experiments still fit the kernels that they are built on."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from chemsearch.graph import Collection, Graph

TRIANGLE, PATH = Graph([(0, 1), (1, 2), (0, 2)]), Graph([(0, 1), (1, 2)])


@pytest.fixture
def ullmann(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks" / "papers")
    return importlib.import_module("ullmann")


def test_each_filter_finds_the_triangle(ullmann):
    data = Collection([PATH, TRIANGLE])
    matrices = ullmann.matrices_of(data._arrays)
    for test in ullmann.LABELS, ullmann.DEGREES, ullmann.NEIGHBOURHOODS:
        found = ullmann.search(data._cache, matrices, TRIANGLE._arrays, test, True, 1000)
        assert found.tolist() == [False, True]


def test_a_path_lies_in_a_triangle_in_six_ways(ullmann):
    matrix = ullmann.matrices_of(TRIANGLE._arrays)
    assert ullmann.count(matrix, PATH._arrays, [0, 1, 2], [np.arange(3)] * 3) == 6
