"""All embeddings in one large graph: FastMatch beside igraph's LAD, and beside vertex filtering."""

from collections.abc import Iterator
from pathlib import Path

import click
import igraph
import numpy as np
import ullmann
from measuring import edges_of, graphs_folder, in_terms_of, labels_of, print_table, require, timed

from chemsearch.graph import Graph, edge_index, fast_match_filter, fast_match_plan
from chemsearch.graph.edge_index import Signatures, keep_covering
from chemsearch.graph.fast_match_filter import Candidates, candidates_of
from chemsearch.runtime.compiling import bare_kernel
from chemsearch.runtime.deadline import Deadline

LABELS = 20
# The paper's random graphs and queries: vertices and edges of each.
RANDOM = [
    (5000, 80_000, 10, 14),
    (5000, 80_000, 30, 42),
    (5000, 80_000, 50, 70),
    (1000, 40_000, 20, 34),
    (1000, 40_000, 20, 58),
]


def beside_lad(path: Path, queries: list[Graph], published: list[int]) -> list[object]:
    """Time both on graphs that are already read. Ours includes building its index."""
    Graph.read(path).match(queries[0]).count()
    data = Graph.read(path)
    ours, counts = timed(lambda: [data.match(query).count() for query in queries])
    require(counts == published, "FastMatch's counts are not the published ones")

    target, labels = igraph.Graph(len(data), edges_of(data._arrays)), labels_of(data)
    theirs = 0.0
    for query, expected in zip(queries, published, strict=True):
        pattern = igraph.Graph(len(query), edges_of(query._arrays))
        domains = [np.flatnonzero(labels == label).tolist() for label in labels_of(query)]
        time, found = timed(target.get_subisomorphisms_lad, pattern, domains)
        require(len(found) == expected, "LAD's count is not the published one")
        theirs += time
    return [len(queries), sum(counts), theirs, ours, theirs / ours]


def planted(
    rng: np.random.Generator, vertices: int, edges: int, size: int, query_edges: int
) -> tuple[Graph, list[Graph]]:
    """Return a random graph and ten connected queries that are planted in it.

    The paper extracts its queries, but graphs this sparse seldom have parts this dense.
    """

    def filled(pairs: set[tuple[int, ...]], among: int, total: int) -> list[tuple[int, ...]]:
        while len(pairs) < total:
            ends = np.sort(rng.integers(among, size=(total - len(pairs), 2)))
            pairs.update(map(tuple, ends[ends[:, 0] != ends[:, 1]].tolist()))
        return sorted(pairs)

    labels, queries, taken = rng.integers(LABELS, size=vertices), [], set()
    for _ in range(10):
        tree = {(int(rng.integers(child)), child) for child in range(1, size)}
        ends, image = filled(tree, size, query_edges), rng.choice(vertices, size, replace=False)
        taken.update(map(tuple, np.sort(image[np.array(ends)]).tolist()))
        queries.append(Graph(ends, labels[image]))
    return Graph(filled(taken, vertices, edges), labels), queries


class VertexBased:
    """The framework that the paper improves on, with our signatures and our vertex order."""

    def __init__(self, data: Graph) -> None:
        self._data, self._matrix = data, ullmann.matrices_of(data._arrays)
        labels = data._arrays.vertex_label
        self._with_label = {
            label: np.flatnonzero(labels == label).astype(np.int32) for label in np.unique(labels)
        }

    def candidates(self, query: Graph) -> Candidates:
        index, arrays = self._data._index, in_terms_of(self._data, query)
        lists = [self._with_label[label] for label in arrays.vertex_label.tolist()]
        size = np.array(list(map(len, lists)))
        found = Candidates(size.cumsum() - size, size, np.concatenate(lists))
        _keep_covering(index.signatures, found, edge_index.probe(index, arrays).signatures)
        return found

    def count(self, query: Graph) -> int:
        arrays, found = in_terms_of(self._data, query), self.candidates(query)
        order = fast_match_plan.vertex_order(arrays, found.size.tolist())
        lists = [candidates_of(found, vertex) for vertex in order]
        return ullmann.count(self._matrix, arrays, order, lists)


@bare_kernel
def _keep_covering(data: Signatures, found: Candidates, query: Signatures) -> None:
    for vertex in range(len(found.size)):
        found.size[vertex] = keep_covering(data, candidates_of(found, vertex), query, vertex)


def beside_vertex_filtering(data: Graph, queries: list[Graph]) -> list[float]:
    baseline, sizes = VertexBased(data), np.zeros(3)
    for query in queries:
        arrays = in_terms_of(data, query)
        candidates = fast_match_filter.discover(data._index, arrays, Deadline())
        sizes[0] += baseline.candidates(query).size.mean()
        sizes[1] += candidates.size.mean()
        fast_match_filter.refine(data._arrays, arrays, candidates, Deadline())
        sizes[2] += candidates.size.mean()
    theirs, expected = timed(lambda: list(map(baseline.count, queries)), runs=2)
    ours, counts = timed(lambda: [data.match(query).count() for query in queries], runs=2)
    require(counts == expected and all(counts), "the two frameworks disagree")
    return [*sizes / len(queries), theirs / len(queries), ours / len(queries)]


@click.command(help=__doc__)
@graphs_folder
@click.option("--every", default=1, help="Run every Nth of HPRD's queries.")
def main(graphs: Path, every: int) -> None:
    folder = graphs / "hprd"
    lines = (folder / "expected_output.res").read_text().split()[::every]
    names, counts = zip(*(line.split(":") for line in lines), strict=True)
    queries = [Graph.read(folder / "query_graph" / f"{name}.graph") for name in names]
    path = folder / "data_graph" / "HPRD.graph"
    print_table(
        "HPRD, with every count as published",
        ["Queries", "Embeddings", "LAD, ms", "FastMatch, ms", "Ratio"],
        [beside_lad(path, queries, list(map(int, counts)))],
    )

    def rows() -> Iterator[list[object]]:
        yield ["HPRD; 16 vertices", *beside_vertex_filtering(Graph.read(path), queries)]
        for vertices, edges, size, query_edges in RANDOM:
            case = planted(np.random.default_rng(1), vertices, edges, size, query_edges)
            name = f"Random {vertices:,}; {size} vertices of degree {2 * query_edges / size}"
            yield [name, *beside_vertex_filtering(*case)]

    print_table(
        "Candidates for each query vertex, and milliseconds for each query",
        ["Graph; queries", "By vertices", "By edges", "Refined", "Vertex-based", "FastMatch"],
        rows(),
    )


if __name__ == "__main__":
    main()
