"""Ullmann, degree filtering and the parts of Fast-ON, on the AIDS graphs with Q4 to Q24."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np
import ullmann
from measuring import aids, figure, graphs_folder, in_terms_of, print_table, require, timed

from chemsearch.graph import Collection, Graph, labelled, neighbourhoods

BASELINES = {
    "Ullmann": (ullmann.LABELS, False),
    "SGI-DF": (ullmann.DEGREES, False),
    "Ordering alone": (ullmann.DEGREES, True),
    "Neighbourhoods alone": (ullmann.NEIGHBOURHOODS, False),
    "Fast-ON": (ullmann.NEIGHBOURHOODS, True),
}


def methods_for(data: Collection, steps: int) -> dict[str, Callable[[Graph], np.ndarray]]:
    matrices = ullmann.matrices_of(data._arrays)

    def baseline(test: int, is_ordered: bool, query: Graph) -> np.ndarray:
        return ullmann.search(
            data._cache, matrices, in_terms_of(data, query), test, is_ordered, steps
        )

    def shipped(query: Graph) -> np.ndarray:
        return np.bincount(data.search(query).positions, minlength=len(data)) > 0

    methods = {name: partial(baseline, *setting) for name, setting in BASELINES.items()}
    return methods | {"`Collection.search`": shipped}


def distinct_without_centre(data: Collection) -> int:
    """Count neighbourhoods as the paper defines them. The cache adds the vertex's own label."""
    graphs = data._arrays
    neighbour_labels = graphs.vertex_label[labelled.far_ends(graphs)] << 32 | graphs.edge_label
    nothing = np.zeros((len(graphs.vertex_label), 1), np.int64)
    _, classes = neighbourhoods.distinct(
        neighbourhoods.Neighbourhoods(nothing, graphs.edge_start, neighbour_labels)
    )
    return len(classes.labels)


@click.command(help=__doc__)
@graphs_folder
@click.option("--every", default=20, help="Run every Nth query of each set.")
@click.option("--steps", default=40_000_000, help="Stop a baseline after so many steps on a query.")
def main(graphs: Path, every: int, steps: int) -> None:
    data = aids(graphs)
    methods = methods_for(data, steps)
    for method in methods.values():
        method(data[0])

    def rows() -> Iterator[list[object]]:
        for edges in range(4, 25, 4):
            queries = list(Collection.read(graphs / "aids10k" / f"Q{edges}.my"))[::every]
            totals, stopped, hits = np.zeros(len(methods)), np.zeros(len(methods), int), 0
            for query in queries:
                times, answers = zip(*(timed(one, query) for one in methods.values()), strict=True)
                agree = all(np.array_equal(one, answers[-1][: len(one)]) for one in answers)
                require(agree, f"the methods disagree on a query of Q{edges}")
                totals += times
                stopped += [len(answer) < len(data) for answer in answers]
                hits += answers[-1].sum()
            cells = (
                f"> {figure(mean)} ({count})" if count else mean
                for mean, count in zip(totals / len(queries), stopped, strict=True)
            )
            yield [f"Q{edges}", hits / len(queries), *cells]

    print_table(
        "Milliseconds for each query (and queries stopped)", ["Queries", "Hits", *methods], rows()
    )
    click.echo(
        f"\n{len(data._arrays.vertex_label):,} vertices have {distinct_without_centre(data):,} "
        f"distinct neighbourhoods, or {len(data._cache.class_label):,} with their own label."
    )


if __name__ == "__main__":
    main()
