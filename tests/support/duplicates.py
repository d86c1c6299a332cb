"""Compounds and their variants, for the tests of de-duplication."""

import csv
from pathlib import Path

from rdkit import Chem
from support.libraries import SAMPLE

from chemsearch import Library
from chemsearch.chem.parsing import parse_smiles
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import our_perception
from chemsearch.duplicates import candidates, compounds, lookup, partitioning
from chemsearch.identity import equivalence
from chemsearch.identity.standardising.forms import standardise
from chemsearch.identity.standardising.level import level_of
from chemsearch.index import shard

DRUGS = [line.split()[0] for line in (SAMPLE / "drugs.smi").read_text().splitlines()]
PEG = "*CCO* |Sg:n:1,2,3:n:ht|"

with open(Path(__file__).parents[1] / "cases" / "identity.tsv", newline="") as file:
    CASES = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def graphs_of(smiles):
    return encode([parse_smiles(text) for text in smiles])


def firsts(batch, ignore, salts=None):
    """Return for each molecule the first that is the same at a level."""
    return equivalence.partition(standardise(batch, level_of(ignore, salts))).tolist()


def library_of(folder, smiles, name="library.smi"):
    """Return a library whose ids are its positions."""
    path = folder / name
    path.write_text("".join(f"{text}\t{number}\n" for number, text in enumerate(smiles)))
    return Library.build(path, jobs=1)


def use_small_steps(monkeypatch):
    """Make a few dozen molecules fill several spills, tasks and steps."""
    monkeypatch.setattr(candidates, "KEYS_IN_MEMORY", 32)
    monkeypatch.setattr(partitioning, "AT_ONCE", 11)
    for module in shard, lookup, compounds:
        monkeypatch.setattr(module, "ROWS_PER_STEP", 17)


def shuffled_copies(smiles, count, rng):
    return [respelled(text, rng) for text in rng.choices(smiles, k=count)]


def positions_of(groups):
    return [group.positions.tolist() for group in groups]


def groups_by(keys):
    """Return the groups of two or more positions that have equal keys."""
    found = {}
    for position, key in enumerate(keys):
        found.setdefault(key, []).append(position)
    return [group for group in found.values() if len(group) > 1]


def canonical(smiles):
    with our_perception():
        return Chem.MolToCXSmiles(Chem.MolFromSmiles(smiles))


def respelled(smiles, rng):
    """Return the same molecule with its atoms in another order, perhaps in Kekule form."""
    with our_perception():
        mol = Chem.MolFromSmiles(smiles)
        mol = Chem.RenumberAtoms(mol, rng.sample(range(mol.GetNumAtoms()), mol.GetNumAtoms()))
        options = Chem.SmilesWriteParams()
        options.canonical, options.doKekule = False, rng.random() < 0.5
        return Chem.MolToCXSmiles(mol, options)
