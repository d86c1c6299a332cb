"""The speed of exact beside RDKit's canonical SMILES, and of grouping in its hardest cases.

    python benchmarks/duplicates.py exact LIBRARY.smi.gz
    python benchmarks/duplicates.py corners

The peer uses RDKit's default settings, as a user's script would.
"""

import gzip
import random
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice, product
from pathlib import Path

import click
from common import existing, timed
from rdkit import Chem, rdBase
from report import Row, duration, figure, print_table, race

from chemsearch import Library

EXACT_QUERIES = 20_000
C60 = (
    "C12=C3C4=C5C6=C1C7=C8C9=C1C%10=C%11C(=C29)C3=C2C3=C4C4=C5C5=C9C6=C7C6=C7C8=C1C1=C8C%10=C%10"
    "C%11=C2C2=C3C3=C4C4=C5C5=C%11C%12=C(C6=C95)C7=C1C1=C%12C5=C%11C4=C3C3=C5C(=C81)C%10=C23"
)


def first_lines(library: Path, count: int | None, target: Path) -> Path:
    with gzip.open(library, "rt") if library.suffix == ".gz" else open(library) as lines:
        target.write_text("".join(islice(lines, count)))
    return target


def respelled(smiles: Iterable[str], seed: int = 0) -> list[str]:
    mols = filter(None, map(Chem.MolFromSmiles, smiles))
    return [Chem.MolToRandomSmilesVect(mol, 1, seed + n)[0] for n, mol in enumerate(mols, 1)]


def exact_rows(library: Path, molecules: int | None = None) -> list[Row]:
    """Time a batch of respelled queries, half of them absent, once index and dict are built."""
    rdBase.DisableLog("rdApp.*")
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        source, rng = Path(name, "source.smi"), random.Random(0)
        lines = first_lines(library, molecules, source).read_text().splitlines(keepends=True)
        half = min(EXACT_QUERIES // 2, len(lines) // 4)
        source.write_text("".join(lines[half:]))
        asked = respelled(line.split()[0] for line in lines[:half] + rng.sample(lines[half:], half))
        rng.shuffle(asked)
        index = Library.build(source, Path(name, "index.csx"))
        index.exact(asked[:100])
        positions = defaultdict(list)
        for position, record in enumerate(index):
            positions[Chem.CanonSmiles(record.structure)].append(position)

        ours, found = timed(lambda: [hits.positions for hits in index.exact(asked)])
        theirs, expected = timed(lambda: [positions.get(Chem.CanonSmiles(s), []) for s in asked])
    for smiles, one, other in zip(asked, found, expected, strict=True):
        if one.tolist() != other:
            print(f"{smiles}: exact finds {one.tolist()}, and the dict {other}", file=sys.stderr)
    peer = {"canonical SMILES and a dict": theirs / len(asked)}
    return [race("`exact`, each query of a batch, one core", ours / len(asked), peer)]


def stereoisomers(template: str) -> list[str]:
    return [template.format(*signs) for signs in product(["@", "@@"], repeat=template.count("{}"))]


def dendrimer(generations: int) -> str:
    if not generations:
        return "[C@H](N)O"
    branch = dendrimer(generations - 1)
    return f"CCN({branch}){branch}"


def hard_libraries() -> Iterator[tuple[str, list[str]]]:
    yield "copies of ibuprofen", respelled(["CC(C)Cc1ccc(cc1)[C@H](C)C(=O)O"] * 100) * 1000
    yield "stereoisomers of an alditol", stereoisomers("OC" + "[C{}H](O)" * 13 + "CO")
    yield "stereoisomers of a cyclitol", stereoisomers("O[C{}H]1" + "[C{}H](O)" * 10 + "[C{}H]1O")
    yield "spellings of C60", respelled([C60] * 100) * 10
    yield "spellings of a dendrimer of 382 atoms", respelled(["O" + dendrimer(6)] * 40) * 10
    yield "spellings of a chain of 500 carbons", respelled(["C" * 500] * 40) * 10


def corner_rows() -> list[Row]:
    """Time libraries full of copies or symmetry, beside a quarter of each. Linear time gives 4."""

    def seconds_for(smiles: list[str], source: Path) -> float:
        source.write_text("\n".join(smiles))
        return timed(lambda: Library.build(source, jobs=1).duplicates(jobs=1))[0]

    rows = []
    with tempfile.TemporaryDirectory() as name:
        for kind, smiles in hard_libraries():
            random.Random(0).shuffle(smiles)
            sizes = 8, len(smiles) // 4, len(smiles)
            _, quarter, whole = (seconds_for(smiles[:n], Path(name, "a.smi")) for n in sizes)
            peer, growth = f"{duration(quarter)} (a quarter)", f"{figure(whole / quarter)} times"
            rows.append(Row(f"Grouping {len(smiles):,} {kind}", duration(whole), peer, growth))
    return rows


@click.command(help=__doc__)
@click.argument("work", type=click.Choice(["exact", "corners"]))
@click.argument("library", type=existing, required=False)
@click.option("--molecules", type=int, help="Use only the first so many.")
def main(work: str, library: Path | None, molecules: int | None) -> None:
    if work == "corners":
        print_table(corner_rows())
    elif library is None:
        raise click.UsageError(f"{work} needs a library.")
    else:
        print_table(exact_rows(library, molecules))


if __name__ == "__main__":
    main()
