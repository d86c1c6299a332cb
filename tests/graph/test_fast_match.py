import _thread
import itertools
import math
import random
import threading

import networkx as nx
import numpy as np
import pytest
from support.networks import expected_embeddings, is_embedding, random_network, random_query

from chemsearch.graph import Graph, edge_index, fast_match, fast_match_filter, fast_match_plan
from chemsearch.runtime import deadline
from chemsearch.runtime.deadline import Deadline


def cases(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        size = rng.randint(1, 16)
        density = rng.uniform(1, 5) / max(size, 5)
        data = random_network(rng, size, density, rng.randint(1, 3), rng.randint(1, 2))
        yield data, random_query(rng, data, rng.randint(1, 5))


def listed(data, query, **bounds):
    found = Graph.from_networkx(data).match(query, **bounds)
    return [tuple(mapping.values()) for mapping in found]


def test_random_graphs_agree_with_networkx():
    outcomes = set()
    for data, query in cases(1, 300):
        expected = sorted(expected_embeddings(data, query))
        assert sorted(listed(data, query)) == expected
        assert Graph.from_networkx(data).match(query).count() == len(expected)
        outcomes.add((bool(expected), nx.is_connected(query)))
    assert len(outcomes) == 4


def test_jumping_back_loses_nothing_on_larger_queries():
    rng = random.Random(2)
    for _ in range(40):
        data = random_network(rng, 22, 0.17, 2, 1)
        query = random_query(rng, data, 10)
        query = query.subgraph(max(nx.connected_components(query), key=len)).copy()
        assert sorted(listed(data, query)) == sorted(expected_embeddings(data, query))


def test_a_search_can_be_left_and_taken_up_at_any_step(monkeypatch):
    expected = [listed(*case) for case in cases(3, 30)]
    monkeypatch.setattr(deadline, "WORK_PER_CALL", 3)
    monkeypatch.setattr(fast_match, "BATCH_CELLS", 1)
    assert [listed(*case) for case in cases(3, 30)] == expected


@pytest.mark.parametrize("words", [1, 16])
def test_queries_deeper_than_a_word(monkeypatch, words):
    monkeypatch.setattr(fast_match_plan, "MOST_WORDS", words)
    ladder, part = nx.circular_ladder_graph(90), nx.ladder_graph(70)
    found = list(Graph.from_networkx(ladder).match(part))
    assert len(found) == 90 * 4
    assert all(is_embedding(mapping, ladder, part) for mapping in found[::20])


def test_a_query_of_thousands_of_vertices_does_not_recurse():
    chain = Graph([(at, at + 1) for at in range(2999)], [at % 50 for at in range(3000)])
    assert chain.match(chain).count() == 1


def as_sets(candidates):
    vertices = range(len(candidates.size))
    return [set(fast_match_filter.candidates_of(candidates, vertex)) for vertex in vertices]


def test_filtering_keeps_every_image_and_refinement_only_removes():
    removed = 0
    for data, query in cases(4, 150):
        whole, part = Graph.from_networkx(data), Graph.from_networkx(query)
        arrays = whole._codes.translate(part._arrays, part._codes)
        images = [set(column) for column in zip(*expected_embeddings(data, query), strict=True)]
        candidates = fast_match_filter.discover(whole._index, arrays, Deadline())
        if candidates is None:
            assert not images
            continue
        before = as_sets(candidates)
        if not fast_match_filter.refine(whole._arrays, arrays, candidates, Deadline()):
            assert not images
        for image, vertices, earlier in zip(images, as_sets(candidates), before, strict=False):
            assert image <= vertices <= earlier
            removed += len(earlier) - len(vertices)
    assert removed


def test_the_spanning_forest_has_the_greatest_degree_sums():
    for data, _ in cases(5, 50):
        for a, b in data.edges:
            data.edges[a, b]["weight"] = data.degree[a] + data.degree[b]
        forest = fast_match_filter.spanning_forest(Graph.from_networkx(data)._arrays)
        assert sorted(vertex for _, vertex, _ in forest) == list(data)
        forest = [item for item in forest if item[0] != fast_match_filter.NONE]
        best = nx.maximum_spanning_tree(data)
        assert len(forest) == best.number_of_edges()
        assert sum(data.edges[a, b]["weight"] for a, b, _ in forest) == best.size("weight")


def test_the_edge_index_gives_the_edges_with_these_labels_and_enough_degree():
    data = random_network(random.Random(6), 30, 0.2)
    graph = Graph.from_networkx(data)
    index, arrays = graph._index, graph._arrays
    probe = edge_index.probe(index, arrays)
    half_edges = list(zip(edge_index.sources_of(arrays), arrays.neighbour, strict=True))

    def labels(a, b):
        return data.nodes[a], data.edges[a, b], data.nodes[b]

    for (a, b), first, last in zip(half_edges, probe.first, probe.last, strict=True):
        least = data.degree[a] + data.degree[b]
        assert set(zip(index.source[first:last], index.target[first:last], strict=True)) == {
            (c, d)
            for c, d in half_edges
            if labels(c, d) == labels(a, b) and data.degree[c] + data.degree[d] >= least
        }


@pytest.fixture
def clique():
    return Graph.from_networkx(nx.complete_graph(40))


def test_a_count_beyond_one_slice_of_work(clique):
    assert clique.match(nx.path_graph(4)).count() == math.perm(40, 4)


@pytest.mark.parametrize("limit", [0, 1, 7, 20_000])
def test_limit(clique, limit):
    found = clique.match(nx.path_graph(12), limit=limit)
    assert found.count() == limit
    assert len({tuple(row) for batch in found.arrays() for row in batch.tolist()}) == limit
    assert found.complete


def test_listing_is_lazy(clique):
    assert len(list(itertools.islice(clique.match(nx.path_graph(20)), 5))) == 5


@pytest.mark.parametrize("timeout", [0, 0.05])
def test_timeout(clique, timeout):
    found = clique.match(nx.path_graph(20), timeout=timeout)
    found.count()
    assert not found.complete


def test_ctrl_c_stops_a_search_and_leaves_the_index_sound(clique):
    assert clique.match(nx.path_graph(2)).count() == 40 * 39
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        clique.match(nx.path_graph(20)).count()
    assert clique.match(nx.path_graph(2)).count() == 40 * 39


def test_too_few_vertices_of_a_label_is_seen_without_a_search(clique):
    found = clique.match(Graph([], np.zeros(41, int)), timeout=20)
    assert (found.count(), found.complete) == (0, True)


def test_graphs_without_edges_or_vertices():
    assert Graph([]).match(Graph([], [0])).count() == 0
    assert Graph([], "aab").match(Graph([], "ab")).count() == 2
    assert Graph([], "aab").match(Graph([(0, 1)], "ab")).count() == 0
