"""The table of the manual's page on performance. Run nothing else meanwhile.

LIBRARY and QUERIES are SMILES files. The peers' indexes are built once and kept in the cache
folder. Rows go to standard output, and details to standard error.
"""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import building
import click
import duplicates
import growth
import many_parts
import peers
import plain_files
import searching
import whole_process
from common import existing
from rdkit import Chem
from report import Row, print_table

from chemsearch import Library

PARTS = ("search", "parts", "scan", "files", "exact", "start", "growth")
SCAN_SAMPLE = 4000
GROWTH_QUERIES = 200


def numbers(context: click.Context, parameter: click.Parameter, text: str) -> list[int]:
    return [int(word) for word in text.split(",") if word]


def large_rows(
    large: Path, sizes: list[int], queries: list[str], cache: Path, plot: Path | None
) -> Iterator[Row]:
    points, whole = [], sum(1 for _ in peers.smiles_in(large))
    sample = queries[:: len(queries) // GROWTH_QUERIES + 1]
    for size in sorted({*sizes, whole}):
        with tempfile.TemporaryDirectory() as scratch:
            point, index = growth.measure(large, size, sample, Path(scratch))
            if size == whole:
                yield whole_process.command_row(large, index, cache)
        points.append(point)
        yield list(growth.growth_rows(points))[-1]
        if plot:
            growth.plot(points, plot)


@click.command(help=__doc__)
@click.argument("library", type=existing)
@click.argument("queries", type=existing)
@click.option("--cache", type=existing, required=True, help="A folder outside the repository.")
@click.option("--slow", default="", callback=numbers, help="Lines of QUERIES that stall RDKit.")
@click.option("--patterns", type=existing, multiple=True, help="A file of SMARTS to scan with.")
@click.option("--large", type=existing, help="A SMILES file of millions, for growth.")
@click.option("--sizes", default="190000", callback=numbers, help="Of it, beside its own size.")
@click.option("--plot", type=click.Path(path_type=Path), help="Draw the growth here.")
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="Measure only this part.")
@click.option("--peer", type=click.Choice(searching.PEERS), multiple=True, default=searching.PEERS)
def main(
    library: Path,
    queries: Path,
    cache: Path,
    slow: list[int],
    patterns: tuple[Path, ...],
    large: Path | None,
    sizes: list[int],
    plot: Path | None,
    only: tuple[str, ...],
    peer: tuple[str, ...],
) -> None:
    warnings.simplefilter("ignore")
    parts, lines = set(only or PARTS), dict(enumerate(peers.smiles_in(queries), 1))
    with peers.reference_settings():
        usual = [
            text for line, text in lines.items() if line not in slow and Chem.MolFromSmiles(text)
        ]

    def rows() -> Iterator[Row]:
        if parts & {"search", "parts", "scan"}:
            with tempfile.TemporaryDirectory() as scratch, peers.reference_settings():
                index = Library.build(library, Path(scratch, "library.csx"))
                if "search" in parts:
                    stalling = [lines[line] for line in slow]
                    yield from searching.search_rows(index, library, usual, stalling, cache, peer)
                    size = building.facts_of(index.path)["bytes"] / len(index)
                    yield Row("The index, records included", f"{size:.0f} bytes a molecule", "", "")
                if "parts" in parts:
                    yield many_parts.row(index)
                if "scan" in parts:
                    yield from (searching.scan_row(index, file, SCAN_SAMPLE) for file in patterns)
        if "files" in parts:
            yield from plain_files.rows(library, cache)
        if "exact" in parts:
            yield from duplicates.exact_rows(library)
        if "start" in parts:
            yield from whole_process.start_rows(library)
        if "growth" in parts and large:
            yield from large_rows(large, sizes, usual, cache, plot)

    print_table(rows())


if __name__ == "__main__":
    main()
