"""Whole commands on a plain file, beside the RDKit script that a user would write.

    python benchmarks/plain_files.py LIBRARY.smi.gz --cache FOLDER

The library is also written as an SDF with three fields, which is kept in the cache folder. The
scripts use RDKit's default settings. "One core" holds a process to one, so this needs Linux.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import click
import numpy as np
import peers
from building import facts_of
from common import existing
from rdkit import Chem, rdBase
from report import Row, duration, figure, note, print_table

QUERY = "c1ccncc1"
ROUNDS = 3  # of our command on one core and on two, before the script and again after it
START = """
import gzip, sys
from rdkit import Chem, rdBase
from rdkit.Chem import rdSubstructLibrary
rdBase.DisableLog("rdApp.*")
source, target, query = sys.argv[1], sys.argv[2], Chem.MolFromSmiles(sys.argv[3])
lines = (gzip.open if source.endswith(".gz") else open)(source, "rt")
"""
SEARCH_SMILES = """
with open(target, "w") as hits:
    for line in lines:
        mol = Chem.MolFromSmiles(line.split()[0])
        if mol is not None and mol.HasSubstructMatch(query):
            hits.write(line)
"""
SEARCH_SDF = """
with open(target, "w") as hits:
    for mol in Chem.ForwardSDMolSupplier(source):
        if mol is not None and mol.HasSubstructMatch(query):
            hits.write(mol.GetProp("_Name") + "\\n")
"""
DEDUPE = """
seen = set()
with open(target, "w") as unique:
    for line in lines:
        mol = Chem.MolFromSmiles(line.split()[0])
        if mol is not None and (key := Chem.MolToSmiles(mol)) not in seen:
            seen.add(key)
            unique.write(line)
"""
INDEX = """
library = rdSubstructLibrary.SubstructLibrary(
    rdSubstructLibrary.CachedMolHolder(), rdSubstructLibrary.PatternHolder()
)
for line in lines:
    if (mol := Chem.MolFromSmiles(line.split()[0])) is not None:
        library.AddMol(mol)
open(target, "w").write("\\n" * len(library))
"""


def as_sdf(library: Path, cache: Path) -> Path:
    saved, draft = cache / f"{library.name}.sdf", cache / "draft.sdf"
    if not saved.exists():
        with Chem.SDWriter(str(draft)) as writer, rdBase.BlockLogs():
            for number, smiles in enumerate(peers.smiles_in(library), 1):
                if (mol := Chem.MolFromSmiles(smiles)) is not None:
                    fields = {"_Name": f"M{number}", "vendor": "acme", "price": f"{number % 97}.50"}
                    for name, value in (*fields.items(), ("amount", "10 mg")):
                        mol.SetProp(name, value)
                    writer.write(mol)
        draft.rename(saved)
    return saved


def seconds(arguments: list[object], cores: int) -> float:
    allowed = set(islice(os.sched_getaffinity(0), cores))
    start = time.perf_counter()
    subprocess.check_call(
        [sys.executable, *map(str, arguments)], preexec_fn=lambda: os.sched_setaffinity(0, allowed)
    )
    return time.perf_counter() - start


def records_in(output: Path) -> int:
    if output.is_dir():
        return facts_of(output)["molecules"]
    return output.read_bytes().count(b"$$$$\n" if output.suffix == ".sdf" else b"\n")


def row(work: str, command: list[object], output: Path, peer: str, script: str) -> Row:
    """Set the median of our runs beside one run of the script, which is long and so steady."""
    ours, listed = ["-m", "chemsearch", *command, "-o", output, "--quiet"], output.with_name("peer")
    seconds(ours, 2)  # compiles
    rounds = [(seconds(ours, 1), seconds(ours, 2)) for _ in range(ROUNDS)]
    theirs = seconds(["-c", START + script, command[1], listed, QUERY], 1)
    rounds += [(seconds(ours, 1), seconds(ours, 2)) for _ in range(ROUNDS)]
    one, two = np.median(rounds, axis=0)
    note(f"{work}: we write {records_in(output):,} records, the script {records_in(listed):,}")
    result = f"{figure(theirs / one)} times as fast; {one / two:.2f} times that on two cores"
    return Row(work, duration(one), f"{duration(theirs)} ({peer})", result)


def rows(library: Path, cache: Path) -> Iterator[Row]:
    sdf, query = as_sdf(library, cache), ["-s", QUERY]
    with tempfile.TemporaryDirectory() as name:
        smiles, index = Path(name, "out.smi"), Path(name, "out.csx")
        loop = "`MolFromSmiles` and `HasSubstructMatch`"
        yield row("A search of the file", ["search", library, *query], smiles, loop, SEARCH_SMILES)
        hits, loop = Path(name, "out.sdf"), "the same with `ForwardSDMolSupplier`"
        yield row("A search of the SDF", ["search", sdf, *query], hits, loop, SEARCH_SDF)
        yield row("`dedupe`", ["dedupe", library], smiles, "a set of canonical SMILES", DEDUPE)
        yield row("`index`", ["index", library], index, "`SubstructLibrary`", INDEX)
        facts = facts_of(index)
    size = f"{facts['bytes'] / facts['molecules']:.0f} bytes a molecule"
    yield Row("Index size, records included", size, "", "")


@click.command(help=__doc__)
@click.argument("library", type=existing)
@click.option("--cache", type=existing, required=True)
def main(library: Path, cache: Path) -> None:
    print_table(rows(library, cache))


if __name__ == "__main__":
    main()
