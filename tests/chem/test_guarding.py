"""No structure is misread without a word, stalls the run, or crashes the interpreter."""

import os
import signal
import time

import pytest
from rdkit import Chem
from support.encoding import record
from support.files import molfile

from chemsearch.chem import isolation
from chemsearch.chem.guarding import SAFE_ATOMS, SAFE_RINGS, needs_own_process
from chemsearch.chem.isolation import isolated
from chemsearch.chem.parsing import parse, parse_smiles
from chemsearch.errors import ChemsearchError
from chemsearch.formats.limits import MAX_ATOMS

V3000 = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("[13CH3][O-]"))
PDB = Chem.MolToPDBBlock(Chem.MolFromSequence("GA"))


@pytest.mark.parametrize(
    ("structure", "notation", "reason"),
    [
        ("CC\u2013O", "smiles", r"character 3 of the SMILES, '\\u2013'"),
        ("CC\0O", "smiles", r"character 3 of the SMILES, '\\x00'"),
        ("CC\nO", "smiles", "character 3"),
        ("CC O", "smiles", "space in it, after character 2"),
        ("[65549C]", "smiles", "isotope is 65549; it must be from 0 to 65535"),
        ("[Fe+258]", "smiles", "charge is 258"),
        ("[FeH257]", "smiles", "hydrogen count is 257"),
        (V3000.replace("MASS=13", "MASS=65549"), "molfile", "isotope is 65549"),
        (V3000.replace("CHG=-1", "CHG=255"), "molfile", "charge is 255"),
        (molfile().replace("M  END", "M  CHG  1   2 255\nM  END"), "molfile", "charge is 255"),
        (molfile().replace(" O ", "\xa0O "), "molfile", r"line 6 .* '\\xa0' at column 31"),
        (PDB.replace(" GLY ", " GLY\xa0", 1), "pdb", r"line 1 .* '\\xa0' at column 21"),
        (PDB.replace(" ALA ", " \x1b[0mALA ", 1), "pdb", r"line 5 .* '\\x1b'"),
        (PDB.replace("\nATOM      5", "\nREMARK \0\nATOM      5"), "pdb", r"line 5 .* '\\x00'"),
    ],
)
def test_what_rdkit_would_misread_is_refused(structure, notation, reason):
    with pytest.raises(ChemsearchError, match=reason):
        parse(record(structure, notation))


@pytest.mark.parametrize(
    "given",
    [
        record("C" * (MAX_ATOMS + 1)),
        record(V3000.replace("COUNTS 2", "COUNTS 2000000000"), "molfile"),
        record("ATOM  \n" * (MAX_ATOMS + 1), "pdb"),
    ],
)
def test_too_many_atoms_are_refused_before_rdkit_sees_them(given):
    with pytest.raises(ChemsearchError, match="past the limit of 100,000 atoms"):
        parse(given)


def test_free_text_may_hold_any_character():
    assert parse(record(molfile("5 µM"), "molfile")).GetNumAtoms() == 2
    assert parse(record(f"REMARK 1.5 Å\n{PDB}\0\0", "pdb")).GetNumAtoms() == 10


def test_only_large_structures_are_kept_from_this_process():
    for smiles, is_large in [
        ("C" * SAFE_ATOMS, False),
        ("C" * (SAFE_ATOMS + 1), True),
        ("[13CH2]" * 500, False),
        ("C1CC1" * SAFE_RINGS, False),
        ("C1CC1" * (SAFE_RINGS + 1), True),
    ]:
        assert needs_own_process(smiles, "smiles") == is_large
    assert not needs_own_process(V3000, "molfile")
    assert needs_own_process(V3000.replace("COUNTS 2 1", "COUNTS 100 200"), "molfile")


def test_a_protein_passes_with_its_stereo():
    mol = parse_smiles("N[C@@H](Cc1ccccc1)C(=O)" * 120 + "O")
    assert mol.GetNumAtoms() == 11 * 120 + 1
    assert sum(bool(atom.GetChiralTag()) for atom in mol.GetAtoms()) == 120


def test_a_large_structure_gets_rdkits_reason_too():
    with pytest.raises(ChemsearchError, match="valence"):
        parse_smiles("C" * 2000 + "(C)(C)(C)C")


def test_a_crash_costs_only_the_structure():
    with pytest.raises(ChemsearchError, match="ran out of memory or crashed"):
        isolated(os.abort)


def test_a_process_that_dies_for_another_reason_costs_nothing():
    isolated(signal.setitimer, signal.ITIMER_REAL, 0.3)
    assert isolated(time.sleep, 0.5) is None


def test_a_stall_is_cut_short(monkeypatch):
    monkeypatch.setattr(isolation, "MAX_SECONDS", 0.5)
    with pytest.raises(ChemsearchError, match=r"needs more than 0\.5 s"):
        isolated(time.sleep, 100)
