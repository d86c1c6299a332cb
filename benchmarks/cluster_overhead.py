"""What a Dask cluster costs beside the local pool, with as many workers on this machine.

    python benchmarks/cluster_overhead.py LIBRARY.smi.gz QUERIES.smi

It then scales what it measured to a billion molecules.
"""

import itertools
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click
import distributed
import peers
from common import existing, timed
from rdkit import Chem
from report import duration, figure

from chemsearch import Library
from chemsearch.index import inspection, pieces
from chemsearch.runtime.cluster import ITEMS_PER_TASK
from chemsearch.runtime.workers import ordered_map

BILLION, CORES, EMPTY_TASKS = 10**9, 256, 500


def build(library: Path, index: Path, **where: Any) -> list[str]:
    return Library.build(library, index, **where)[:].ids


def search(library: Library, queries: list[str], **where: Any) -> list[bytes]:
    return [library.search(text, **where).positions.tobytes() for text in queries]


def search_together(library: Library, queries: list[str], **where: Any) -> list[bytes]:
    return [hits.positions.tobytes() for hits in library.search(queries, **where)]


def duplicates(library: Library, **where: Any) -> list[list[int]]:
    return [hits.positions.tolist() for hits in library.duplicates(**where)]


def compare(name: str, work: Callable[..., Any], jobs: int, client: Any) -> float:
    """Print a row of the table, and return the cluster's time."""
    here, expected = timed(work, jobs=jobs)
    there, answer = timed(work, client=client)
    if answer != expected:
        raise click.ClickException(f"{name}: the answers differ")
    print(f"| {name} | {duration(here)} | {duration(there)} | {figure(there / here)} |", flush=True)
    return there


def print_estimate(size: float, building: float, query: float, task: float) -> None:
    """Scale bytes and core-seconds for each molecule, and the scheduler's seconds for a task."""
    shards = BILLION // pieces.MOST_ROWS
    tasks = max(CORES, shards // ITEMS_PER_TASK)
    searching = query * BILLION / CORES
    print("\n| | Measured | Estimate for a billion |\n| --- | --- | --- |")
    print(f"| Disk | {size:.0f} bytes a molecule | {size:.0f} GB, in {shards:,} shards |")
    print(
        f"| Building | {duration(building)} a molecule on each core | "
        f"{figure(building * BILLION / 3600)} core-hours, or "
        f"{figure(building * BILLION / 60 / CORES)} minutes |"
    )
    print(
        f"| A query | {duration(query * pieces.MOST_ROWS)} a shard on average, and "
        f"{duration(task)} to schedule a task | {duration(searching)} of searching and "
        f"{duration(task * tasks)} of scheduling |"
    )


@click.command(help=__doc__)
@click.argument("library", type=existing)
@click.argument("queries", type=existing)
@click.option("--workers", default=2)
@click.option("--count", default=80, help="How many of the queries to run.")
def main(library: Path, queries: Path, workers: int, count: int) -> None:
    warnings.simplefilter("ignore")
    texts = list(itertools.islice(filter(Chem.MolFromSmiles, peers.smiles_in(queries)), count))
    with (
        tempfile.TemporaryDirectory() as scratch,
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        index = Path(scratch, "library.csx")
        print("| Work | Local | Cluster | Ratio |\n| --- | --- | --- | --- |")
        building = compare("Building", partial(build, library, index), workers, client)
        opened = Library.open(index)
        for name, work in [
            (f"{len(texts)} searches", partial(search, opened, texts)),
            ("The same, as one list", partial(search_together, opened, texts)),
            ("Finding duplicates", partial(duplicates, opened)),
        ]:
            work(jobs=workers), work(client=client)  # so that both sides have their kernels
            compare(name, work, workers, client)
        searching, _ = timed(partial(search, opened, texts), jobs=1)
        tasks, _ = timed(lambda: list(ordered_map(abs, range(EMPTY_TASKS), jobs=1, client=client)))
        print_estimate(
            inspection.describe(opened._snapshot)["bytes"] / len(opened),
            building * workers / len(opened),
            searching / len(texts) / len(opened),
            tasks / EMPTY_TASKS,
        )


if __name__ == "__main__":
    main()
