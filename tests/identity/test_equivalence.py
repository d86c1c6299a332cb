import random

import numpy as np
import pytest
from rdkit import Chem
from support.duplicates import CASES, DRUGS
from support.identity import C60, are_same, batch, distinct, renumbered, respelled, through_molfile

from chemsearch.chem import molecules
from chemsearch.chem.parsing import parse_smiles, prepare
from chemsearch.identity import equivalence

# Attachment numbers are not in a graph. The tests of duplicates have those rows.
STRICT_CASES = [case for case in CASES if not case["ignore"] and "[*:" not in case["first"]]


@pytest.fixture(scope="module")
def drugs():
    return list(map(parse_smiles, DRUGS))


def verdicts(firsts, seconds):
    one, other, rows = batch(*firsts), batch(*seconds), np.arange(len(firsts))
    found = equivalence.same(one, rows, other, rows)
    assert (equivalence.keys(one) == equivalence.keys(other))[found].all()
    return found


@pytest.mark.parametrize("case", STRICT_CASES, ids=lambda case: case["why"])
def test_listed_cases(case):
    assert are_same(case["first"], case["second"]) == (case["expected"] == "same")


@pytest.mark.parametrize("seed", range(3))
def test_renumbering_respelling_and_a_molfile_keep_identity(drugs, seed):
    rng = random.Random(seed)
    assert verdicts(drugs, [renumbered(mol, rng) for mol in drugs]).all()
    assert verdicts(drugs, [respelled(mol, rng) for mol in drugs]).all()
    assert verdicts(drugs, [through_molfile(renumbered(mol, rng)) for mol in drugs]).all()


def change_atom(mol, rng):
    atom = rng.choice([atom for atom in mol.GetAtoms() if not atom.GetIsotope()])
    if atom.GetAtomicNum() == 6 and not atom.GetIsAromatic():
        atom.SetAtomicNum(14)
    else:
        atom.SetIsotope(round(atom.GetMass()) + 1)
    return True


def change_bond(mol, rng):
    Chem.Kekulize(mol, clearAromaticFlags=True)
    bond = rng.choice(list(mol.GetBonds()))
    if bond.GetBondType() == Chem.BondType.SINGLE:
        mol.RemoveBond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx())
    else:
        bond.SetBondType(Chem.BondType.SINGLE)
        bond.SetStereo(Chem.BondStereo.STEREONONE)
    return True


def invert_centre(mol, rng):
    centres = [atom for atom in mol.GetAtoms() if atom.GetChiralTag()]
    if centres:
        rng.choice(centres).InvertChirality()
    return bool(centres)


@pytest.mark.parametrize("change", [change_atom, change_bond, invert_centre])
def test_one_change_breaks_identity(drugs, change):
    rng = random.Random(4)
    pairs = [(mol, copy) for mol in drugs * 2 if change(copy := Chem.RWMol(mol), rng)]
    assert len(pairs) > 40
    changed = [renumbered(prepare(copy), rng) for _, copy in pairs]
    assert not verdicts([mol for mol, _ in pairs], changed).any()


def test_partition_agrees_with_inchi(drugs):
    rng = random.Random(5)
    mols = drugs + [respelled(mol, rng) for mol in rng.sample(drugs, 30)]
    inchis = [Chem.MolToInchi(mol, options="/FixedH", logLevel=None) for mol in mols]
    assert equivalence.partition(batch(*mols)).tolist() == [inchis.index(text) for text in inchis]


def test_a_mapping_keeps_atoms_bonds_and_chirality(drugs):
    rng = random.Random(6)
    for mol in [*drugs[::4], parse_smiles("C[C@H](O)[C@H](O)C")]:
        copy = renumbered(mol, rng)
        image = equivalence.mapping(batch(mol), 0, batch(copy), 0).tolist()
        aligned = batch(prepare(Chem.RenumberAtoms(copy, image)))
        assert all(map(np.array_equal, aligned.graphs[1:4], batch(mol).graphs[1:4]))
        assert sorted(aligned.stereo.tolist()) == sorted(batch(mol).stereo.tolist())


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("CC1=C(C)C=CC=CC=C1", "CC1=CC=CC=CC=C1C", True),  # not aromatic to RDKit
        ("CC1=CC=C2C=CC=C12", "CC1=C2C=CC=C2C=C1", True),  # pentalene
        ("C1=CC=C2C(=C1)C1=CC=CC=C21", "C1=CC2=C(C=C1)C1=C2C=CC=C1", True),  # biphenylene
        ("CC1=CCC=C1", "CC1=CC=CC1", False),
        ("C1=CS=SC=C1", "C1=CSSC=C1", False),  # the same hydrogens, and other valences
        ("C1=CC#CC=C1", "C1=CC=CC=C1", False),
        ("N->[Pt]", "[Pt]<-N", True),
        ("[Fe]->[Pt]", "[Fe]<-[Pt]", False),
        ("[Fe]->[Pt]", "[Fe][Pt]", False),
    ],
)
def test_kekule_form_does_not_count_but_other_bonds_do(first, second, expected):
    assert are_same(first, second) == expected


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("[H]/N=C(/C)C", "N=C(C)C", True),
        ("[H]/N=C(/C)CC", "N=C(C)CC", False),
        ("[H]/N=C(/C)CC", "[H]/N=C(\\C)CC", False),
        ("[H]/N=C(/C)CC", "CC/C(C)=N\\[H]", True),
        ("[H][H]", "[HH]", True),
        ("[2H][H]", "[H][H]", False),
        ("[H]*", "[*H]", True),
        ("Cl[Pt@SP1]([H])(Br)F", "Cl[Pt@SP1H](Br)F", True),
        ("Cl[Pt@SP2]([H])(Br)F", "Cl[Pt@SP1H](Br)F", False),
        ("C[P@]([H])CC", "C[P@@]([H])CC", False),
    ],
)
def test_hydrogens_that_rdkit_keeps_do_not_count(first, second, expected):
    assert are_same(first, second) == expected


def test_a_mapping_pairs_drawn_hydrogens():
    both = batch("[H]/N=C(/C)CC", "CC/C(C)=N\\[H]", "[H]/N=C(/C)O.[H][H]", "[HH].O/C(C)=N\\[H]")
    assert equivalence.mapping(both, 0, both, 1).tolist() == [5, 4, 2, 3, 1, 0]
    assert equivalence.mapping(both, 2, both, 3).tolist() == [5, 4, 2, 3, 1, 0, -1]


def dendrimer(generations, leaves):
    if generations == 0:
        return next(leaves)
    return f"CCN({dendrimer(generations - 1, leaves)}){dendrimer(generations - 1, leaves)}"


def test_dendrimers_that_differ_in_which_leaves_are_inverted():
    def with_inverted(*places):
        leaves = (f"[C{'@@' if place in places else '@'}H](N)O" for place in range(128))
        return renumbered(parse_smiles("O" + dendrimer(7, leaves)), rng)

    rng = random.Random(7)
    mols = [with_inverted(0, 2), with_inverted(125, 127), with_inverted(0, 4), with_inverted(0, 1)]
    assert equivalence.partition(batch(*mols)).tolist() == [0, 0, 2, 3]


@pytest.mark.parametrize(
    "smiles",
    [C60, "C" * 900, "C1" + "C" * 500 + "1", "C(C)(C)" * 300, ".".join(["O"] * 500)],
    ids=["fullerene", "chain", "ring", "branched", "waters"],
)
def test_symmetric_molecules_in_any_order(smiles):
    rng, mol = random.Random(8), parse_smiles(smiles)
    assert distinct([mol, *(respelled(mol, rng) for _ in range(4))]) == 1


def test_the_23_ways_to_label_two_atoms_of_a_fullerene():
    mols = []
    for other in range(1, 60):
        mols.append(parse_smiles(C60))
        for atom in 0, other:
            mols[-1].GetAtomWithIdx(atom).SetIsotope(13)
    assert distinct(mols) == 23


def test_many_copies_and_none():
    two = batch("C[C@H](N)CO", "C[C@@H](N)CO")
    rows = np.arange(5000) % 2
    assert equivalence.partition(molecules.take(two, rows)).tolist() == rows.tolist()
    nothing = molecules.take(two, rows[:0])
    assert equivalence.keys(nothing).shape == (0, 2)
    assert len(equivalence.partition(nothing)) == len(equivalence.same(two, [], two, [])) == 0


def test_keys_do_not_depend_on_the_batch(drugs):
    mols = [*drugs[:20], "C[C@H](O)[C@H](O)C |&1:1,3|", "[H][H]", "OC[C@H](O)[C@H](O)[C@H](O)CO"]
    alone = [equivalence.keys(batch(mol))[0].tolist() for mol in mols]
    assert equivalence.keys(batch(*mols)).tolist() == alone
