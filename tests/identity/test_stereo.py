"""Stereo, checked against isomer counts that are known without any toolkit."""

import random
from itertools import permutations, product

import numpy as np
import pytest
from rdkit import Chem
from support.identity import (
    are_same,
    batch,
    distinct,
    from_molfile,
    renumbered,
    respelled,
    through_molfile,
)

from chemsearch.chem import labels
from chemsearch.chem.parsing import parse_smiles
from chemsearch.identity import equivalence
from chemsearch.identity.isomers import MOST_GROUPS


def isomers(template):
    """Fill each ? with both hands, and each ! with both directions."""
    choices = {"?": ("@", "@@"), "!": ("/", "\\")}
    return ["".join(text) for text in product(*(choices.get(sign, sign) for sign in template))]


def cyclitol(size):
    return "O[C?H]1" + "[C?H](O)" * (size - 2) + "[C?H]1O"


@pytest.mark.parametrize(
    ("template", "count"),
    [
        ("OC(=O)[C?H](O)[C?H](O)C(=O)O", 3),  # tartaric acids
        ("OC" + "[C?H](O)" * 3 + "CO", 4),  # pentitols: a pseudo-asymmetric centre
        ("OC" + "[C?H](O)" * 4 + "CO", 10),  # hexitols
        ("OC" + "[C?H](O)" * 7 + "CO", 64),
        (cyclitol(3), 2),
        (cyclitol(4), 4),
        (cyclitol(5), 4),
        (cyclitol(6), 9),  # inositols
        ("O[C?H]1[C?H](O)[C?H](O)[C?H](N)[C?H]1O", 16),  # RDKit alone drops some of these marks
        ("C[C?H]1CC[C?H](C)CC1", 2),
        ("C[C?H]1C[C?H](C)C[C?H](C)C1", 2),
        ("C1CC[C?H]2CCCC[C?H]2C1", 2),  # decalins
        ("C[C?H]1C[C?]2(C1)C[C?H](C)C2", 2),  # a spiro axis
        ("F/C=C1!CC[C?H](C)CC1", 2),
        ("C/C=C!C=C!C", 3),
        ("C/C=C![C?H](O)/C=C!C", 4),  # a centre only between an E and a Z arm
        ("C[S?](=O)CC[S?](=O)C", 3),
        ("[C?]([C?H](N)O)([C?H](N)O)([C?H](N)O)[C?H](N)O", 5),
        ("C[C?H](N)O.C[C?H](N)O", 3),
    ],
)
def test_known_numbers_of_stereoisomers(template, count):
    rng, mols = random.Random(1), [parse_smiles(text) for text in isomers(template)]
    assert distinct(mols) == count
    assert distinct(mols + [respelled(mol, rng) for mol in mols]) == count


@pytest.mark.parametrize(
    ("shape", "ligands", "count"),
    [
        ("SP", "FFFI", 1),
        ("SP", "FFII", 2),
        ("SP", "FINO", 3),
        ("TB", "FFFII", 3),
        ("TB", "FINOS", 20),
        ("OH", "FFFFFI", 1),
        ("OH", "FFFIII", 2),
        ("OH", "FFIINN", 6),
        ("OH", "FINOSP", 30),
    ],
)
def test_known_numbers_of_coordination_isomers(shape, ligands, count):
    rng, numbers = random.Random(2), range(1, {"SP": 3, "TB": 20, "OH": 30}[shape] + 1)
    orders = [ligands, *rng.sample(list(permutations(ligands)), 3)]
    mols = [
        parse_smiles(f"{first}[Pt@{shape}{number}]" + "".join(f"({ligand})" for ligand in rest))
        for first, *rest in orders
        for number in numbers
    ]
    assert distinct(mols + [renumbered(mol, rng) for mol in mols]) == count
    unmarked = "[Pt]" + "".join(f"({ligand})" for ligand in ligands)
    assert are_same(mols[0], unmarked) == (count == 1)


def test_an_all_cis_ring_keeps_the_marks_that_rdkit_drops():
    all_cis, rng = "O[C@H]1[C@@H](O)[C@@H](O)[C@@H](O)[C@H]1O", random.Random(5)
    assert not are_same(all_cis, "OC1C(O)C(O)C(O)C1O")
    assert are_same(all_cis, through_molfile(renumbered(parse_smiles(all_cis), rng)))
    assert not are_same(all_cis, f"{all_cis} |&1:1|")


def test_atropisomers():
    rng, text = random.Random(3), "Fc1cc(c(Cl)cc1)-c1c(Br)cccc1I"
    one, other = parse_smiles(text), parse_smiles(text)
    for mol, stereo in (
        (one, Chem.BondStereo.STEREOATROPCW),
        (other, Chem.BondStereo.STEREOATROPCCW),
    ):
        mol.GetBondBetweenAtoms(3, 8).SetStereo(stereo)
    assert batch(one).stereo["geometry"].tolist() == [labels.ATROPISOMER]
    assert not are_same(one, other)
    assert not are_same(one, text)
    # Coordinates and wedges carry the hand, so shuffling the molfile's atoms is a real test.
    for _ in range(5):
        assert are_same(one, shuffled_molfile(one, rng))


def shuffled_molfile(mol, rng):
    order = rng.sample(range(mol.GetNumAtoms()), mol.GetNumAtoms())
    lines = Chem.MolToMolBlock(mol).splitlines()
    atoms, bonds = slice(4, 4 + len(order)), slice(4 + len(order), -1)
    lines[atoms] = [lines[atoms][old] for old in order]
    lines[bonds] = [
        "".join(f"{order.index(int(line[at : at + 3]) - 1) + 1:3}" for at in (0, 3)) + line[6:]
        for line in lines[bonds]
    ]
    return from_molfile("\n".join(lines))


THREO = "C[C@H](O)[C@@H](N)CC"
ERYTHRO = "C[C@H](O)[C@H](N)CC"
MIRRORED = "C[C@@H](O)[C@H](N)CC"
MESO, CHIRAL = "C[C@H](O)[C@H](O)C", "C[C@H](O)[C@@H](O)C"
CIS, TRANS = "C[C@H]1CC[C@@H](C)CC1", "C[C@H]1CC[C@H](C)CC1"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (f"{THREO} |&1:1,3|", f"{MIRRORED} |&7:1,3|", True),
        (f"{THREO} |o1:1,3|", f"{MIRRORED} |o2:1,3|", True),
        (f"{THREO} |&1:1,3|", f"{ERYTHRO} |&1:1,3|", False),
        (f"{THREO} |&1:1,3|", f"{THREO} |&1:1,&2:3|", False),
        (f"{THREO} |&1:1,&2:3|", f"{ERYTHRO} |&2:1,&1:3|", True),
        (f"{THREO} |&1:1,o1:3|", f"{THREO} |o1:1,&1:3|", False),
        (f"{THREO} |&1:3|", f"{ERYTHRO} |&1:3|", True),
        (f"{THREO} |&1:3|", f"{MIRRORED} |&1:3|", False),
        (f"{THREO} |&1:1,&2:3|", "CC(O)C(N)CC", False),
        (f"{MESO} |o1:1,3|", MESO, True),
        (f"{MESO} |o1:1,3|", f"{MESO} |&1:1,3|", True),
        (f"{CHIRAL} |&1:1,3|", CHIRAL, False),
        (f"{MESO} |&1:1|", MESO, False),
        (f"{CIS} |&1:1,4|", CIS, True),
        (f"{CIS} |&1:1,4|", TRANS, False),
        (f"{CIS} |&1:1,&2:4|", f"{TRANS} |&1:1|", True),  # both are cis and trans together
        (f"{CIS} |&1:1|", f"{CIS} |o1:1|", False),
        (f"{CIS} |&1:1|", "CC1CCC(C)CC1", False),
        (f"{CIS}.C[C@H](N)O |&1:1,4,9|", f"{CIS}.C[C@@H](N)O |&1:9|", True),
    ],
)
def test_groups_mean_the_isomers_that_they_stand_for(first, second, expected):
    assert are_same(first, second) == expected
    rng = random.Random(4)
    assert (
        are_same(through_molfile(parse_smiles(first)), respelled(parse_smiles(second), rng))
        == expected
    )


def test_more_groups_than_are_listed_may_still_be_inverted_and_renumbered():
    def polyol(inverted, names):
        centres = "".join(f"[C{'@@' if n in inverted else '@'}H](O)" for n in range(2 * len(names)))
        groups = ",".join(f"{name}:{4 * n + 1},{4 * n + 3}" for n, name in enumerate(names))
        return f"C{centres}CN |{groups}|"

    names = [f"&{n + 1}" for n in range(MOST_GROUPS + 14)]
    drawn = polyol([], names)
    assert are_same(drawn, polyol([0, 1, 6, 7], names[::-1]))
    assert not are_same(drawn, polyol([0], names))
    assert not are_same(drawn, polyol([], [*names[:-1], "o1"]))


@pytest.mark.parametrize(
    ("marked", "plain", "idle"),
    [
        ("[13CH3][C@H](C)O", "CC(C)O", True),
        ("F/C=C(/C)[13CH3]", "FC=C(C)C", True),
        ("C[C@H]1[13CH2]CC(C)CC1", "CC1CCC(C)CC1", True),
        ("O[C@H]([C@H](C)[13CH3])C(C)C", "OC(C(C)C)C(C)C", True),  # idle once the other is dropped
        ("N[C@H](O)[C@H](C)[13CH3]", "N[C@H](O)C(C)C", True),
        ("N[C@H](O)[C@H](C)[13CH3] |&1:1,&2:3|", "N[C@@H](O)C(C)C |&1:1|", True),
        ("C[C@H]1[13CH2]C[C@H](C)CC1", "CC1CCC(C)CC1", False),
        ("C[C@H]1[13CH2][C@H](C)C[C@H](C)C1", "CC1CC(C)CC(C)C1", False),
    ],
)
def test_marks_that_say_nothing_do_not_count(marked, plain, idle):
    mol = parse_smiles(marked)
    for atom in mol.GetAtoms():
        atom.SetIsotope(0)
    assert len(batch(mol).stereo) > len(batch(plain).stereo)
    assert are_same(mol, plain) == idle


@pytest.mark.parametrize(
    ("template", "count"),
    [("OC" + "[C?H](O)" * 11 + "C=O", 2**11), ("OC" + "[C?H](O)" * 10 + "CO", 2**9 + 2**4)],
    ids=["aldose", "alditol"],
)
def test_keys_alone_split_the_stereoisomers_of_a_sugar(template, count):
    sugars = batch(*isomers(template))
    assert len(np.unique(equivalence.keys(sugars), axis=0)) == count
    assert len(np.unique(equivalence.partition(sugars))) == count


@pytest.mark.parametrize("smiles", ["C/N=P(/C)=NC", "CC/C=P(/Cl)=CCC"])
def test_a_marked_bond_with_an_unmarked_twin_has_one_key_in_every_spelling(smiles):
    rng, mol = random.Random(1), parse_smiles(smiles)
    keys = equivalence.keys(batch(*(respelled(mol, rng) for _ in range(20))))
    assert len(np.unique(keys, axis=0)) == 1
