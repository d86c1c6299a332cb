"""Marks on bridgeheads, with RDKit's embedding as the oracle of what can be built."""

import random
from itertools import product

import pytest
from rdkit import Chem
from rdkit.Chem import rdDistGeom
from support.duplicates import firsts, graphs_of, respelled
from support.identity import are_same, from_molfile

from chemsearch.chem.parsing import parse_smiles

ONE_ISOMER = [
    "OC12CC3CC(CC(C3)C1)C2",
    "O=C1C2CC3CC(C2)CC1C3",
    "C1CC2CCC1C2",
    "CN1C2CCC1CC(=O)C2",
    "NC12CC(C1)C2",
    "OC(=O)C12C3C4C1C1C2C3C41",
    "CC12CC3CC(C)(C1)CC(N)(C3)C2",
]


def in_three_dimensions(smiles, seed):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    assert rdDistGeom.EmbedMolecule(mol, randomSeed=seed) == 0
    return from_molfile(Chem.MolToMolBlock(mol))


@pytest.mark.parametrize("smiles", ONE_ISOMER)
def test_a_model_of_a_cage_with_one_isomer_is_its_flat_smiles(smiles):
    for seed in 1, 2:
        assert are_same(in_three_dimensions(smiles, seed), parse_smiles(smiles))


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("O=C1C[C@H]2CC[C@@H]1C2", "O=C1CC2CCC1C2", False),
        ("O=C1C[C@H]2CC[C@@H]1C2", "O=C1C[C@@H]2CC[C@H]1C2", False),
        ("O=C1C[C@H]2CC[C@@H]1C2", "O=C1C[C@H]2CCC1C2", True),
        ("CN1[C@H]2CC[C@@H]1C[C@H](O)C2", "CN1[C@H]2CC[C@@H]1C[C@@H](O)C2", False),
        ("C1CC[C@H]2CCCC[C@@H]2C1", "C1CC[C@H]2CCCC[C@H]2C1", False),
        ("C1CC[C@H]2CCCC[C@H]2C1", "C1CCC2CCCCC2C1", False),
    ],
    ids=["unmarked", "enantiomer", "one mark gives both", "endo and exo", "decalins", "decalin"],
)
def test_marks_that_tell_isomers_apart_still_count(first, second, expected):
    assert are_same(first, second) == expected


def test_spelling_never_counts_whatever_the_marks():
    rng, marks = random.Random(1), ["[C@H]", "[C@@H]", "C"]
    frames = ["O{}1C{}2CC{}1C2", "N{}1C{}2CC{}1CC2", "CC12C{}3C{}(C{}(C3)C1)C2"]
    smiles = [frame.format(*some) for frame in frames for some in product(marks, repeat=3)]
    first = firsts(graphs_of(smiles + [respelled(text, rng) for text in smiles]), ())
    assert first[: len(smiles)] == first[len(smiles) :]
