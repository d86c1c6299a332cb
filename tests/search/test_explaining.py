import random

import pytest
from rdkit import Chem
from support.random_smarts import random_smarts
from support.searching import ODD_RING, grid, library_of, rdkit_hits, varied

from chemsearch.search import explaining


def explain(smarts, molecule):
    return library_of("C").explain(molecule=molecule, smarts=smarts)


def test_a_query_is_put_into_words():
    text = repr(library_of("C").explain(smarts="[CX3;!R](=O)-;!@[OH,$(N-c),Cl;+0].[r{5-6}]~*"))
    for words in (
        "atom 0: aliphatic carbon, 3 connections, not in a ring",
        "(aliphatic oxygen, 1 hydrogen) or aliphatic nitrogen [single bond to aromatic carbon] or",
        "uncharged",
        "atom 3: in a smallest ring of 5 to 6 atoms",
        "atom 4: any atom",
        "bond 0-2: single, not in a ring",
        "bond 3-4: any",
    ):
        assert words in text


def test_stages_narrow_down_to_the_hits():
    library = varied()[2]
    stages = library.explain(smarts="[$(CCCCCN)]").stages
    assert len(library) == stages["library"] > stages["screen"] >= stages["hits"]
    assert stages["hits"] == len(rdkit_hits("smarts", "[$(CCCCCN)]"))


@pytest.mark.parametrize(
    ("smarts", "words"),
    [
        ("CC[O-]", "With --ignore charges it has 1 hit, such as CCO."),
        ("C[Se]", "No molecule has an atom for query atom 1: selenium."),
        ("C1=CC=CC=C1", "aromatic in every molecule"),
    ],
)
def test_why_there_are_no_hits(smarts, words):
    assert words in repr(library_of("CCO", "c1ccccc1").explain(smarts=smarts))


def test_a_hit_has_its_mapping():
    found = explain("O=C[H]", "[H]C([H])([H])C([H])=O")
    assert (found.is_hit, found.mapping) == (True, {0: 6, 1: 4, 2: 5})
    assert "first of 2 matches" in repr(explain("CO", "OCCO"))


@pytest.mark.parametrize(
    ("smarts", "molecule", "words"),
    [
        ("C[C@H](N)O", "C[C@@H](N)O", "matches if stereo is ignored"),
        ("[13C][O-]", "CO", "--ignore charges,isotopes"),
        ("Oc1ccccn1", "O=c1cccc[nH]1", "tautomers are ignored"),
        ("C1=CC=NC=C1", "Cc1ccncc1", "aromatic in the molecule (atoms 1, 2, 3, 4, 5, 6)"),
        ("c1ccccc1", "C1=CCCCC1", "aromatic where the molecule is not"),
        ("O=[CH]C", "CC(C)=O", "Query atom 1 asks for: 1 hydrogen. Atom 1 of the molecule is"),
        ("[N;!$(NC=O)]", "CC(N)=O", "asks for: not aliphatic nitrogen [single or aromatic bond to"),
        ("OC#N", "NCO", "Query bond 1-2 asks for: triple. Bond 1-0 of the molecule is single"),
        ("O-@C", "CO", "single, in a ring. Bond 1-0 of the molecule is single, not in a ring"),
        ("Clc1ccccc1O", "Oc1ccccc1", "The largest part that fits is Oc1ccccc1"),
        ("Clc1ccccc1O", "Oc1ccccc1", "no atom for query atom 0: aliphatic chlorine"),
        ("C1CCCCC1", "CCCCCCC", "closes a ring"),
        ("O.O.N", "OCCN", "3 parts fits"),
    ],
)
def test_the_cause_of_a_miss(smarts, molecule, words):
    found = explain(smarts, molecule)
    assert found.is_hit is False
    assert words in repr(found)


@pytest.mark.parametrize(
    ("smarts", "molecule", "blamed"),
    [
        ("C(=O)[O-]", "CC(=O)O", (3,)),
        ("N[C@H](C)C[C@H](C)O", "N[C@H](C)C[C@@H](C)O", (4,)),
        ("[CH2]O", "CC(C)O", (1,)),
    ],
)
def test_the_picture_marks_the_atoms_at_fault(smarts, molecule, blamed):
    assert explain(smarts, molecule)._blamed == blamed


def test_the_largest_part_is_not_merely_the_first():
    assert sorted(explain("OCSCCCCN", "OC.NCCCC").mapping) == [3, 4, 5, 6, 7]


def test_a_record_or_a_mol_may_be_the_molecule():
    library = library_of("CCO")
    assert library.explain("CO", library["CCO"]).is_hit
    assert not library.explain("CN", Chem.MolFromSmiles("CCO")).is_hit


def test_a_hard_molecule_does_not_hang(monkeypatch):
    monkeypatch.setattr(explaining, "_PATIENCE", 0.2)
    found = explain(ODD_RING, grid(10))
    assert found.is_hit is None
    assert "could not be decided" in repr(found)


@pytest.mark.parametrize("smarts", [f"{ODD_RING}.[U]", f"{ODD_RING}[U]"])
def test_a_hard_part_of_a_plain_miss_does_not_hang(monkeypatch, smarts):
    monkeypatch.setattr(explaining, "_PATIENCE", 0.2)
    found = explain(smarts, grid(10))
    assert found.is_hit is False
    assert "no atom for query atom 61: uranium" in repr(found)


def test_every_verdict_is_rdkits_and_every_miss_has_a_cause():
    choose, (mols, _, library) = random.Random(0), varied()
    rows = [row for row, mol in enumerate(mols) if mol.GetNumAtoms() < 30]
    for _ in range(50):
        smarts, row = random_smarts(choose, [mols[row] for row in rows]), choose.choice(rows)
        found = library.explain(molecule=library[row].id, smarts=smarts)
        assert found.is_hit == (row in rdkit_hits("smarts", smarts)), smarts
        assert not found.lines[-1].endswith("a hit."), smarts
