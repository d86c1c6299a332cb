"""The papers' ideas change no answer, only the work. So these count candidates and steps."""

import networkx as nx
import numpy as np
import pytest

from chemsearch.graph import (
    Collection,
    Graph,
    fast_match_filter,
    fast_match_plan,
    fast_on,
    fast_on_star,
)
from chemsearch.runtime.deadline import Deadline

# A triangle 2-3-4, with a tail on 2 and a leaf on 3.
KITE = Graph([(0, 1), (1, 2), (2, 3), (2, 4), (3, 4), (3, 5)])


def path(labels):
    return Graph([(at, at + 1) for at in range(len(labels) - 1)], labels)


def in_terms_of(data, query):
    return data._codes.translate(query._arrays, query._codes)


@pytest.fixture
def search(monkeypatch):
    """Give a function that searches some graphs, and returns the hits and the steps taken."""
    steps, test_graphs = [], fast_on_star._test_graphs

    def counting(*arguments):
        last, taken = test_graphs(*arguments)
        steps.append(taken)
        return last, taken

    def run(query, *graphs):
        steps.clear()
        return Collection(graphs).search(query).positions.tolist(), sum(steps)

    monkeypatch.setattr(fast_on_star, "_test_graphs", counting)
    return run


def test_each_vertex_has_the_most_edges_to_those_before_it():
    graph, order = KITE._arrays, np.empty(6, np.int64)
    # Vertex 4 costs more than 1 and 5, but has two edges back, which close the triangle.
    cost = np.array([9.0, 2, 0, 1, 8, 3])
    fast_on.order_vertices(graph.edge_start, graph.neighbour, cost, -1, order)
    assert order.tolist() == [2, 3, 4, 1, 5, 0]


def test_inclusion_leaves_the_vertices_that_have_the_query_vertexs_neighbours():
    data = Collection([path("ABA"), path("ABC"), path("CBC"), path("BBA")])
    matrix = fast_on_star.inclusion_matrix(data._cache, in_terms_of(data, path("ABA")))
    # Of the five Bs, only the first lies between two As. Every A has a B beside it.
    candidates = [np.flatnonzero(row[data._cache.class_of]).tolist() for row in matrix]
    assert candidates == [[0, 2, 3, 11], [1], [0, 2, 3, 11]]


def test_the_rarest_vertex_goes_first(search):
    # The vertices are scanned once for the first. From there, a step finds each of the others, and
    # at most one more passes over the neighbour that is taken.
    hits, steps = search(path("AAAAAAB"), path("A" * 20 + "B"))
    assert hits == [0] and steps <= 21 + 2 * 6


def test_a_graph_with_too_few_vertices_takes_no_step(search):
    assert search(nx.path_graph(5), nx.complete_graph(4)) == ([], 0)


def test_a_graph_with_too_few_edges_takes_no_step(search):
    assert search(nx.cycle_graph(5), nx.path_graph(5)) == ([], 0)


def test_a_graph_with_no_vertex_for_some_query_vertex_takes_no_step(search):
    star, chain = nx.star_graph(3), nx.path_graph(9)  # the chain has no vertex of degree three
    hits, steps = search(star, star)
    assert hits == [0] and search(star, star, chain) == (hits, steps)


def test_fast_match_keeps_only_vertices_of_enough_degree():
    data = Graph.from_networkx(nx.star_graph(5))  # each of its edges has the degree sum asked for
    query = in_terms_of(data, Graph.from_networkx(nx.path_graph(3)))
    candidates = fast_match_filter.discover(data._index, query, Deadline())
    assert fast_match_filter.candidates_of(candidates, 1).tolist() == [0]  # the middle, on the hub


def test_fast_match_starts_with_the_fewest_candidates_and_ends_with_the_leaves():
    assert fast_match_plan.vertex_order(KITE._arrays, [1, 900, 60, 3, 20, 1]) == [3, 4, 2, 1, 5, 0]
