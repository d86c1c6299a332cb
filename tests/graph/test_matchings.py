"""Alternating paths, beside a list of every matching of a small graph."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from chemsearch.graph import matchings
from chemsearch.graph.labelled import offsets_of


def matching_in(graph):
    around = [sorted(graph[vertex]) for vertex in range(len(graph))]
    starts = offsets_of(np.array(list(map(len, around))))
    return matchings.empty_matching(starts, np.array([far for own in around for far in own]))


def covered_sets(graph):
    found = {frozenset()}
    for edge in graph.edges:
        found |= {before | {*edge} for before in found if not before & {*edge}}
    return found


@pytest.mark.parametrize("seed", range(3))
def test_covering_each_vertex_gives_a_largest_matching(seed):
    for number in range(100):
        graph = nx.gnm_random_graph(14, 10 + number // 6, seed=100 * seed + number)
        matching = matching_in(graph)
        matchings.cover_each(matching, np.arange(14), np.ones(14, bool))
        pairs = {(one, mate) for one, mate in enumerate(matching.mate.tolist()) if one < mate}
        assert nx.is_matching(graph, pairs)
        assert len(pairs) == len(nx.max_weight_matching(graph))


def test_ends_are_linked_if_some_matching_trades_one_for_the_other():
    rng = random.Random(1)
    for _ in range(300):
        graph = nx.gnm_random_graph(9, rng.randrange(7, 13), seed=rng)
        matching, ends = matching_in(graph), rng.sample(range(9), 4)
        matchings.cover_each(matching, np.array(rng.sample(range(9), 4)), np.ones(9, bool))
        covered = frozenset(np.flatnonzero(matching.mate != matchings.EXPOSED).tolist())
        possible, links = covered_sets(graph), nx.empty_graph(9)
        links.add_edges_from(
            pair for pair in combinations(ends, 2) if covered ^ {*pair} in possible
        )
        leader = np.arange(9)
        matchings.link_ends(matching, np.isin(leader, ends), leader)
        assert leader.tolist() == [min(nx.node_connected_component(links, at)) for at in range(9)]
