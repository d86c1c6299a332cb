"""Whole commands, from start to exit: installing, the first search, and a search of millions."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import peers
from common import SAMPLE
from rdkit import Chem
from rdkit.Chem import rdSubstructLibrary
from report import Row, duration, figure, note, race

from chemsearch import Library

ROOT = Path(__file__).resolve().parents[1]
FLOOR, IMPORTS = ["-c", "import numpy; from rdkit import Chem"], "importing NumPy and RDKit"
QUERIES = {
    "quinuclidine": "C1CN2CCC1CC2",
    "coumarin": "O=c1ccc2ccccc2o1",
    "indole": "c1ccc2[nH]ccc2c1",
    "morpholine": "C1COCCN1",
    "pyridine": "c1ccncc1",
}
SCRIPT = """
import sys
from rdkit import Chem
from rdkit.Chem import rdSubstructLibrary
with open(sys.argv[1], "rb") as file:
    library = rdSubstructLibrary.SubstructLibrary(file.read())
hits = library.GetMatches(Chem.MolFromSmiles(sys.argv[2]), useChirality=True, maxResults=-1)
sys.stdout.write("".join(f"{position}\\n" for position in hits))
"""


def save_peer(library: Path, saved: Path) -> None:
    holder = rdSubstructLibrary.CachedTrustedSmilesMolHolder()
    for smiles in peers.smiles_in(library):
        holder.AddSmiles(smiles)
    built = rdSubstructLibrary.SubstructLibrary(holder)
    rdSubstructLibrary.AddPatterns(built, numThreads=-1)
    saved.write_bytes(built.Serialize())


def timed(
    command: list[object], runs: int, python: object = sys.executable
) -> tuple[float, list[str]]:
    """Return a command's median time, and the lines that it printed."""
    times, arguments = [], list(map(str, [python, *command]))
    for _ in range(runs):
        start = time.perf_counter()
        printed = subprocess.check_output(arguments, encoding="utf-8", cwd=tempfile.gettempdir())
        times.append(time.perf_counter() - start)
    return statistics.median(times), printed.splitlines()


def beside(work: str, ours: float, floor: float, what: str) -> Row:
    return Row(
        work, duration(ours), f"{duration(floor)} ({what})", f"{figure(ours / floor)} times as long"
    )


def start_rows(library: Path) -> Iterator[Row]:
    """Install the checkout in a new environment, and time commands there beside their floors."""
    with (
        tempfile.TemporaryDirectory() as name,
        patch.dict(os.environ, NUMBA_CACHE_DIR=f"{name}/cache"),
    ):
        os.environ.pop("PYTHONPATH", None)
        venv.create(f"{name}/venv", with_pip=True)
        python = Path(name, "venv", "Scripts" if os.name == "nt" else "bin", "python")
        yield Row(
            "Installing",
            duration(timed(["-m", "pip", "install", "-q", ROOT], 1, python)[0]),
            "",
            "",
        )

        def in_turn(*commands: list[object]) -> list[float]:
            times = [[timed(command, 1, python)[0] for command in commands] for _ in range(15)]
            return list(map(statistics.median, zip(*times, strict=True)))

        (floor,) = in_turn(FLOOR)
        sample = ["-m", "chemsearch", "search", SAMPLE, "-s", "C[C@H](N)C=O", "--quiet"]
        yield beside("The first search of the sample", timed(sample, 1, python)[0], floor, IMPORTS)

        index = Path(name, "library.csx")
        timed(["-m", "chemsearch", "index", library.resolve(), "-o", index, "--quiet"], 1, python)
        search = ["-m", "chemsearch", "search", index, "-s", QUERIES["coumarin"], "--quiet"]
        yield beside("A search of the index", *in_turn(search, FLOOR), IMPORTS)
        helping = in_turn(["-m", "chemsearch", "--help"], ["-c", "import click"])
        yield beside("`chemsearch --help`", *helping, "importing click")

        shutil.rmtree(next(Path(name).glob("venv/**/chemsearch/machine_code")))
        work = "The first search where no kernels came with the package"
        yield beside(work, timed(sample, 1, python)[0], floor, IMPORTS)


def check_hits(library: Library, query: str, printed: int, theirs: set[int]) -> None:
    """Where the hits differ, a molecule that RDKit has perceived in full decides."""
    ours, pattern = set(library.search(query).positions.tolist()), Chem.MolFromSmiles(query)
    if printed != len(ours):
        raise SystemExit(f"{query}: the command printed {printed} of {len(ours)} hits")
    for position in ours ^ theirs:
        smiles = library[position].structure
        if Chem.MolFromSmiles(smiles).HasSubstructMatch(pattern) != (position in ours):
            raise SystemExit(f"{query} is answered wrongly for {smiles}")
        note(f"{query}: the saved library is wrong about {smiles}")


def command_row(library: Path, index: Path, cache: Path) -> Row:
    """Time searches beside a script with a saved SubstructLibrary, both on all cores.

    That holder trusts its SMILES, and MOSES is nearly all as RDKit writes it. We print
    each hit's SMILES and id; the script prints only its position.
    """
    saved, opened = cache.resolve() / f"{library.stem}.saved.bin", Library.open(index)
    if not saved.exists():
        save_peer(library, saved)
    pairs = []
    for name, query in QUERIES.items():
        ours, lines = timed(["-m", "chemsearch", "search", index, "-s", query, "--quiet"], 5)
        theirs, positions = timed(["-c", SCRIPT, saved, query], 1)
        check_hits(opened, query, len(lines), set(map(int, positions)))
        note(f"{name}: {len(lines):,} hits in {duration(ours)}, the script {duration(theirs)}")
        pairs.append((theirs / ours, ours, theirs))
    _, ours, theirs = statistics.median_low(pairs)
    work = f"One command on {len(opened):,} molecules, the median of {len(pairs)} queries"
    return race(work, ours, {"a saved SubstructLibrary": theirs})
