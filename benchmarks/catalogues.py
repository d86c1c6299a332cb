"""Replacing a catalogue beside adding it, and searching a frame beside a plain RDKit loop.

    python benchmarks/catalogues.py LIBRARY.smi.gz

The first 190,000 molecules stand for other vendors, and the next two sets of 10,000 for the old
and the new edition of one catalogue.
"""

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import click
import pandas as pd
import peers
from common import CHEMSEARCH, existing, timed
from rdkit import Chem, rdBase
from report import Row, duration, figure, print_table, race

from chemsearch import Library

OTHERS, CATALOGUE, ROWS, ROUNDS = 190_000, 10_000, 50_000, 5
QUERIES = ["c1ccncc1", "C(=O)N", "c1ccc2ncccc2c1", "S(=O)(=O)N", "C1CCNCC1"]


def updates(smiles: list[str], folder: Path) -> list[Row]:
    ends = {
        "others": (0, OTHERS),
        "old": (OTHERS, CATALOGUE),
        "new": (OTHERS + CATALOGUE, CATALOGUE),
    }
    for name, (start, size) in ends.items():
        rows = (f"{text},{n},{n % 97}.50\n" for n, text in enumerate(smiles[start : start + size]))
        (folder / f"{name}.csv").write_text("smiles,id,price\n" + "".join(rows))
    old = Library.build(folder / "old.csv", label="acme")
    index, copy = Library.build([old, folder / "others.csv"], folder / "all.csx"), folder / "copy"
    command = [*CHEMSEARCH, "add", copy, folder / "new.csv", "--quiet"]
    times: dict[str, list[float]] = {"": [], "--replace": []}
    for _ in range(ROUNDS):
        for flag, own in times.items():
            shutil.copytree(index.path, copy)
            arguments = [*command, "--as", "acme", *flag.split()]
            own.append(timed(partial(subprocess.check_call, arguments))[0])
            shutil.rmtree(copy)
    adding, replacing = map(median, times.values())
    beside, result = f"{duration(adding)} (`add`)", f"{figure(replacing / adding)} times as long"
    return [Row("`add --replace`", duration(replacing), beside, result)]


def searches(smiles: list[str]) -> list[Row]:
    with rdBase.BlockLogs():
        frame = pd.DataFrame(
            {"smiles": smiles[:ROWS], "mol": list(map(Chem.MolFromSmiles, smiles[:ROWS]))}
        )
    frame = frame.dropna()

    def loop(query: str) -> list[bool]:
        pattern = Chem.MolFromSmiles(query)
        return [mol.HasSubstructMatch(pattern) for mol in frame["mol"]]

    def row(name: str, column: str, is_shuffled: bool) -> Row:
        frame[column].chem.contains("C")
        ours = theirs = 0.0
        for number, query in enumerate(QUERIES * ROUNDS):
            some = (
                frame[column].sample(frac=1, random_state=number) if is_shuffled else frame[column]
            )
            ours += timed(partial(some.chem.contains, query))[0]
            theirs += timed(partial(loop, query))[0]
        count = ROUNDS * len(QUERIES)
        return race(name, ours / count, {"RDKit": theirs / count})

    rows = [
        row("A column of SMILES", "smiles", False),
        row("The same, reordered each time", "smiles", True),
    ]
    rows.append(row("A column of `Mol`", "mol", False))
    frame["mol"].chem.freeze()
    return [*rows, row("The same after `freeze()`, reordered each time", "mol", True)]


@click.command()
@click.argument("library", type=existing)
def main(library: Path) -> None:
    smiles = list(peers.smiles_in(library))
    with tempfile.TemporaryDirectory() as folder:
        rows = updates(smiles, Path(folder)) + searches(smiles)
    print_table(rows)


if __name__ == "__main__":
    main()
