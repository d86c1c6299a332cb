"""Coordinates give every atom with four ligands a hand, but a query asks only for true centres."""

import pytest
from rdkit import Chem
from rdkit.Chem import rdDistGeom
from support.libraries import run, write_smiles

from chemsearch import Library

COMPOUNDS = [
    "CC(C)CN",
    "CC[NH+](C(C)C)C(C)C",
    "O=S(Cc1ccccc1)Cc1ccccc1",
    "CC(C)[C@H](N)C(=O)N[C@H](C(=O)O)C(C)C",
    "CC(C)[C@@H](N)C(=O)N[C@H](C(=O)O)C(C)C",
    "CC1(C)[C@H]2CC[C@]1(C)[C@@H](N)C2",
    "CC1(C)[C@H]2CC[C@]1(C)[C@H](N)C2",
]


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("smiles", COMPOUNDS)
def test_a_conformer_finds_its_compound_and_no_isomer(smiles, seed, tmp_path):
    source = write_smiles(tmp_path / "all.smi", zip(COMPOUNDS, COMPOUNDS, strict=True))
    conformer = Chem.AddHs(Chem.MolFromSmiles(smiles))
    assert rdDistGeom.EmbedMolecule(conformer, randomSeed=seed) == 0
    Chem.MolToMolFile(conformer, query := tmp_path / "query.mol")
    assert run("search", source, "-q", query).stdout == f"{smiles}\t{smiles}\n"
    assert Library.build(source).search(Library.build(query)[0].mol).ids == [smiles]
