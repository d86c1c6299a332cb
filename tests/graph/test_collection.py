import random

import networkx as nx
import pytest
from support.networks import matcher, random_network, random_query, renamed

from chemsearch import ChemsearchError
from chemsearch.graph import Collection, Graph, fast_match, fast_on_star
from chemsearch.runtime import deadline


@pytest.fixture(scope="module")
def networks():
    rng = random.Random(1)
    return [random_network(rng, rng.randint(0, 10), rng.uniform(0.2, 0.7)) for _ in range(40)]


@pytest.fixture(scope="module")
def answers(networks):
    rng = random.Random(2)
    queries = [random_query(rng, graph, rng.randint(1, 6)) for graph in networks * 2 if graph]
    return [
        (
            query,
            [at for at, g in enumerate(networks) if matcher(g, query).subgraph_is_monomorphic()],
        )
        for query in queries
    ]


def check(networks, answers):
    collection = Collection(networks)
    for query, expected in answers:
        found = collection.search(query)
        assert found.positions.tolist() == expected
        assert found.ids == [str(at) for at in expected]
        assert found.complete


def test_search_agrees_with_networkx(networks, answers):
    assert {min(len(expected), 2) for _, expected in answers} == {0, 1, 2}
    check(networks, answers)


def test_search_with_shared_neighbour_labels_and_in_small_slices(monkeypatch, networks, answers):
    monkeypatch.setattr(fast_on_star, "MOST_NEIGHBOUR_LABELS", 3)
    monkeypatch.setattr(deadline, "WORK_PER_CALL", 5)
    check(networks, answers)


def test_hard_graphs_go_to_fast_match(monkeypatch):
    handed_over = []
    embeddings = fast_match.embeddings

    def spy(*arguments, **options):
        handed_over.append(arguments)
        return embeddings(*arguments, **options)

    monkeypatch.setattr(fast_match, "embeddings", spy)
    bipartite, ring = nx.complete_bipartite_graph(12, 12), nx.cycle_graph(5)
    graphs = [ring, bipartite, nx.disjoint_union(bipartite, ring), nx.path_graph(9), ring]
    assert Collection(graphs).search(ring).positions.tolist() == [0, 2, 4]
    assert len(handed_over) == 2


def test_queries_of_more_vertices_than_a_word():
    chains = Collection([nx.path_graph(size) for size in (62, 63, 64, 65, 130)])
    for size, count in [(62, 5), (63, 4), (64, 3), (65, 2), (66, 1), (131, 0)]:
        assert len(chains.search(nx.path_graph(size))) == count


def test_exact_agrees_with_networkx():
    rng = random.Random(3)
    graphs = [random_network(rng, rng.randint(0, 4), 0.6, 2, 1) for _ in range(60)]
    collection = Collection(graphs)
    for query in [*graphs, *(random_network(rng, 4, 0.6, 3, 2) for _ in range(20))]:
        expected = [at for at, g in enumerate(graphs) if matcher(g, query).is_isomorphic()]
        assert collection.exact(renamed(rng, query)).positions.tolist() == expected


def test_limit_and_timeout():
    collection = Collection([nx.path_graph(3)] * 5, ids="abcde")
    edge = Graph([(0, 1)])
    assert collection.search(edge, limit=2).ids == ["a", "b"]
    assert collection.search(edge, limit=0).ids == []
    assert not collection.search(edge, timeout=0).complete


def test_labels_mean_the_same_in_every_member():
    collection = Collection([Graph([(0, 1)], "CO", ["="]), Graph([(0, 1)], "OC", ["-"])])
    assert collection.search(Graph([(0, 1)], "CO", ["-"])).ids == ["1"]
    assert collection.search(Graph([(0, 1)], "CN", ["-"])).ids == []
    assert collection[-1].isomorphism(Graph([(0, 1)], "CO", ["-"])) == {0: 1, 1: 0}


@pytest.mark.parametrize("graphs", [[], [Graph([])], [Graph([], "a")]])
def test_collections_with_next_to_nothing(graphs):
    for query in Graph([(0, 1)]), Graph([], "b"):
        assert len(Collection(graphs).search(query)) == len(Collection(graphs).exact(query)) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["file.graph"], "Collection.read"),
        ([[1]], "not int"),
        ([[Graph([])], ["a", "b"]], "1 graphs but 2 ids"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ChemsearchError, match=message):
        Collection(*arguments)


@pytest.mark.parametrize(
    "call", [lambda: Collection([], ids=5), lambda: Graph.read(5), lambda: Collection([])[:1]]
)
def test_an_argument_of_the_wrong_type_is_our_error(call):
    with pytest.raises(ChemsearchError, match=r", not (5|int|by slice)"):
        call()
