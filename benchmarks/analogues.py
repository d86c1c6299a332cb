"""Similarity beside FPSim2, and a filter on properties beside RDKit, on one thread.

    python benchmarks/analogues.py LIBRARY.smi.gz

The queries are every 500th molecule of the library. Each side's time runs from a query's SMILES to
its hits and their scores, which must agree.
"""

import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import mean

import click
import numpy as np
from common import CHEMSEARCH, existing, timed
from FPSim2 import FPSim2Engine
from FPSim2.io import create_db_file
from rdkit import Chem, rdBase
from rdkit.Chem import Descriptors
from report import Row, duration, note, print_table, race

from chemsearch import Library

EVERY, TOP, THRESHOLD = 500, 10, 0.7
FILTER = "mw < 400 and logp < 4 and tpsa < 90"


def fingerprint(path: Path) -> None:
    """Run the whole command, from start to exit."""
    command = [*CHEMSEARCH, "similar", path, "-s", "CCO", "-j", "1"]
    subprocess.run([*command, "--quiet"], check=True, stdout=subprocess.DEVNULL)


def searches(library: Library, engine: FPSim2Engine, queries: list[str]) -> list[Row]:
    kinds = {
        f"The {TOP} nearest": (
            partial(library.similar, top=TOP),
            partial(engine.top_k, k=TOP, threshold=0.0),
        ),
        f"All from {THRESHOLD}": (
            partial(library.similar, threshold=THRESHOLD),
            partial(engine.similarity, threshold=THRESHOLD),
        ),
    }
    rows = []
    for name, sides in kinds.items():
        ours, theirs = ([timed(partial(side, query)) for query in queries] for side in sides)
        for (_, hits), (_, found) in zip(ours, theirs, strict=True):
            # FPSim2 has single precision, and settles ties for the last place otherwise.
            assert np.array_equal(hits.scores.astype(np.float32), found["coeff"])
            is_sure = hits.scores > hits.scores[-1]
            assert {*hits.positions[is_sure].tolist()} == {*found["mol_id"][is_sure].tolist()}
        times = (mean(seconds for seconds, _ in side) for side in (ours, theirs))
        rows.append(race(name, next(times), {"FPSim2": next(times)}))
    return rows


def filtered(index: Path, smiles: list[str]) -> Row:
    """RDKit too stops at the first test that fails. Its time leaves the parsing out."""
    ours, hits = timed(lambda: Library.open(index)[:].where(FILTER))
    theirs, passed = 0.0, []
    for position, mol in enumerate(map(Chem.MolFromSmiles, smiles)):
        start = time.perf_counter()
        passes = round(Descriptors.MolWt(mol), 9) < 400 and round(Descriptors.MolLogP(mol), 9) < 4
        passes = passes and round(Descriptors.TPSA(mol), 9) < 90
        theirs += time.perf_counter() - start
        passed += [position] if passes else []
    assert hits.positions.tolist() == passed
    return race(f"`{FILTER}`", ours, {"RDKit": theirs})


@click.command()
@click.argument("path", type=existing)
def main(path: Path) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as name, rdBase.BlockLogs():
        index, file, database = (Path(name) / each for each in ("all.csx", "all.smi", "all.h5"))
        library = Library.build(path, index)
        smiles = [record.structure for record in library]
        file.write_text("".join(f"{text} {position}\n" for position, text in enumerate(smiles)))
        library[:100].where(FILTER)  # these two load the kernels
        library.similar("CCO", within=library[:100])
        note(f"The first search of an index: {duration(timed(partial(library.similar, 'CCO'))[0])}")
        ours, _ = timed(partial(fingerprint, file))
        settings = {"radius": 2, "fpSize": 2048}
        theirs, _ = timed(
            partial(create_db_file, str(file), str(database), "smiles", "Morgan", settings)
        )
        rows = searches(library, FPSim2Engine(str(database)), smiles[::EVERY])
        rows.append(race("Fingerprinting the file", ours, {"FPSim2": theirs}))
        print_table([*rows, filtered(index, smiles)])


if __name__ == "__main__":
    main()
