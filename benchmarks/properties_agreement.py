"""Properties, fingerprints, named alerts and groups beside RDKit's own.

    python benchmarks/properties_agreement.py LIBRARY.smi.gz --cache FOLDER

Every molecule is compared, but for the alerts, which RDKit tries on the first 20,000.
"""

import pickle
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import click
import numpy as np
import peers
from common import existing
from rdkit import Chem, rdBase
from rdkit.Chem import FilterCatalog

import chemsearch
from chemsearch.search.neighbours import bits_of_all

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.rdkit_properties import CATALOGUES, GROUPS, MORGAN, PROPERTIES, agree

WITH_ALERTS = 20_000
SETS = "pains", "brenk", "nih", "zinc", "chembl"


@cache
def entries() -> list:
    catalogues = [FilterCatalog.FilterCatalog(getattr(CATALOGUES, name.upper())) for name in SETS]
    return [each.GetEntryWithIdx(at) for each in catalogues for at in range(each.GetNumEntries())]


def described(smiles: str) -> dict[str, object]:
    with rdBase.BlockLogs():
        mol = Chem.MolFromSmiles(smiles)
        found = {name: calculate(mol) for name, calculate in PROPERTIES.items()}
    found["groups"] = {name for name, query in GROUPS.items() if mol.HasSubstructMatch(query)}
    return found | {"bits": list(MORGAN.GetFingerprint(mol).GetOnBits())}


def flagged(smiles: str) -> list[int]:
    mol = Chem.MolFromSmiles(smiles)
    return [number for number, entry in enumerate(entries()) if entry.HasFilterMatch(mol)]


def cached(path: Path, function: Callable[[str], object], smiles: list[str]) -> list:
    if not path.exists():
        with ProcessPoolExecutor() as pool:
            path.write_bytes(pickle.dumps(list(pool.map(function, smiles, chunksize=500))))
    return pickle.loads(path.read_bytes())


def tell(what: str, smiles: list[str], are_same: list[bool]) -> int:
    differing = sorted((s for s, same in zip(smiles, are_same, strict=True) if not same), key=len)
    print(f"{what}: {len(differing):,} of {len(smiles):,} differ", *differing[:5], flush=True)
    return len(differing)


@click.command()
@click.argument("path", type=existing)
@click.option("--cache", "folder", type=click.Path(path_type=Path), required=True)
def main(path: Path, folder: Path) -> None:
    library = chemsearch.Library.from_smiles(peers.smiles_in(path))
    smiles, stem = [record.structure for record in library], f"{path.name}-{rdBase.rdkitVersion}"
    folder.mkdir(parents=True, exist_ok=True)
    theirs, wrong = cached(folder / f"{stem}.properties", described, smiles), 0
    ours = library[:].to_frame(list(PROPERTIES))
    for name in PROPERTIES:
        wrong += tell(name, smiles, list(map(agree, ours[name], (own[name] for own in theirs))))
    bits = zip(bits_of_all(library._snapshot), theirs, strict=True)
    wrong += tell("fingerprints", smiles, [sorted(a.tolist()) == b["bits"] for a, b in bits])

    found: list[set[str]] = [set() for _ in smiles]
    for name in chemsearch.list_groups():
        for position in library.search(group=name).positions.tolist():
            found[position].add(name)
    wrong += tell("groups", smiles, [a == b["groups"] for a, b in zip(found, theirs, strict=True)])

    some = smiles[:WITH_ALERTS]
    expected = np.zeros((len(some), len(entries())), bool)
    for row, columns in enumerate(cached(folder / f"{stem}.alerts", flagged, some)):
        expected[row, columns] = True
    table = chemsearch.Library.from_smiles(some).scan(alerts=SETS)
    more, fewer = table.matrix & ~expected, expected & ~table.matrix
    wrong += tell("alerts that only RDKit raises", some, (~fewer.any(axis=1)).tolist())
    tell("alerts that only chemsearch raises", some, (~more.any(axis=1)).tolist())
    for column in np.flatnonzero((more | fewer).any(axis=0)).tolist():
        name, gained, lost = table.names[column], more[:, column].sum(), fewer[:, column].sum()
        print(f"  {name}: {gained} more, {lost} fewer; {table[name]._question.description()}")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
