"""This checkout beside another, such as the last release: the same work, turn by turn.

Both search one index, which the other builds. Their hits must be the same.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import click
import numpy as np
from common import CHEMSEARCH, COMMON_GROUPS, SAMPLE

HERE = Path(__file__).parents[1]
PATH = click.Path(exists=True, path_type=Path, resolve_path=True)


def use_checkout(checkout: Path) -> None:
    sys.path.insert(0, str(checkout))
    warnings.simplefilter("ignore")


@cache
def opened(index: Path):
    import chemsearch  # only now is the checkout on the path

    assert Path(chemsearch.__file__).parents[1] == Path(sys.path[0])
    return chemsearch.Library.open(index), chemsearch.ChemsearchError


def search(index: Path, queries: list[str]) -> list[tuple[float, int | None]]:
    """Return each query's seconds and a hash of its hits, which is None if it is refused."""
    library, error = opened(index)
    results = []
    for query in queries:
        start = time.perf_counter()
        try:
            positions = library.search(query).positions
        except error:
            positions = None
        seconds = time.perf_counter() - start
        results.append((seconds, None if positions is None else hash(tuple(positions.tolist()))))
    return results


def time_searches(
    checkouts: list[Path], index: Path, queries: list[str], rounds: int
) -> np.ndarray:
    """Return seconds[checkout, query], each the least of the rounds."""
    seconds = np.full((2, len(queries)), np.inf)
    context = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, context, use_checkout, (checkouts[0],)) as one,
        ProcessPoolExecutor(1, context, use_checkout, (checkouts[1],)) as other,
    ):
        for turn in range(rounds):
            for first in range(0, len(queries), 50):
                some, hits = slice(first, first + 50), []
                for side in (turn % 2, 1 - turn % 2):
                    results = (one, other)[side].submit(search, index, queries[some]).result()
                    times, found = zip(*results, strict=True)
                    seconds[side, some] = np.minimum(seconds[side, some], times)
                    hits.append(found)
                if hits[0] != hits[1]:
                    raise SystemExit(f"the hits differ among {queries[some]}")
    return seconds


def run(checkout: Path, arguments: list[object], **environment: str) -> float:
    command = [*CHEMSEARCH, *map(str, arguments)]
    start = time.perf_counter()
    subprocess.run(
        command, cwd=checkout, env=os.environ | environment, check=True, capture_output=True
    )
    return time.perf_counter() - start


def time_command(checkouts: list[Path], arguments: list[object], runs: int) -> list[float]:
    """Return each checkout's least seconds, after a run that compiles."""
    times = [[run(checkout, arguments) for checkout in checkouts] for _ in range(runs + 1)]
    return [min(side) for side in zip(*times[1:], strict=True)]


def time_first_search(checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return run(checkout, ["search", SAMPLE, "-s", "C[C@H](N)C=O"], NUMBA_CACHE_DIR=empty)


def show(work: str, seconds) -> None:
    theirs, ours = seconds
    click.echo(
        f"| {work} | {1000 * theirs:,.2f} ms | {1000 * ours:,.2f} ms | {ours / theirs:.2f} |"
    )


def smiles_in(path: Path) -> list[str]:
    return [line.split()[0] for line in path.read_text().splitlines() if line.strip()]


@click.command(help=__doc__)
@click.argument("other", type=PATH)
@click.argument("library", type=PATH)
@click.argument("queries", type=PATH)
@click.option("--rounds", default=7, show_default=True, help="How often each thing is timed.")
def main(other: Path, library: Path, queries: Path, rounds: int) -> None:
    checkouts = [other, HERE]
    click.echo("| Work | The other | This one | Times as long |\n| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as scratch:
        index = Path(scratch, "library.csx")
        run(other, ["index", library, "-o", index])
        seconds = time_searches(checkouts, index, smiles_in(queries), rounds)
        show(f"{seconds.shape[1]:,} queries in all", seconds.sum(axis=1))
        show("The median query", np.median(seconds, axis=1))
        groups = time_searches(checkouts, index, smiles_in(COMMON_GROUPS), 3 * rounds)
        show("The common groups", groups.sum(axis=1))
        for work, arguments, runs in (
            ("`--help`", ["--help"], 10 * rounds),
            ("`search --help`", ["search", "--help"], 3 * rounds),
            ("`info`", ["info", index], 2 * rounds),
            ("`search` of the index", ["search", index, "-s", "C1COCCN1"], 2 * rounds),
            ("The same with a SMARTS", ["search", index, "--smarts", "[CX3]=[SX1]"], 2 * rounds),
            ("`search` of the sample", ["search", SAMPLE, "-s", "c1ccncc1"], 2 * rounds),
            ("`dedupe` of the sample", ["dedupe", SAMPLE], rounds),
        ):
            show(work, time_command(checkouts, arguments, runs))
    show("The first search, which compiles", map(time_first_search, checkouts))


if __name__ == "__main__":
    main()
