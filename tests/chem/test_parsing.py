"""Parsing gives RDKit's molecule or RDKit's reason, and leaves RDKit as it found it."""

import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from rdkit import Chem, rdBase
from rdkit.Chem import AllChem
from support.encoding import DRUGS, UNUSUAL, are_equal, record
from support.files import molfile

from chemsearch.chem.parsing import (
    mol_of,
    own_numbering,
    parse,
    parse_all,
    parse_smiles,
    prepare,
)
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.chem.walking import walk
from chemsearch.errors import ChemsearchError

BAD_SMILES = {
    "C(C)(C)(C)(C)C": "valence for atom # 0 C, 5",
    "C[C@](C)(C)(N)O": "valence for atom # 1 C, 5",
    "c1cccc1": "kekulize",
    "c1ccnc1/C=C/C": "kekulize",
    "cc": "non-ring atom 0 marked aromatic",
    "": "no atoms",
}


def marks(mol):
    return len(walk(mol).stereo)


@pytest.mark.parametrize("smiles", UNUSUAL)
def test_the_shortcuts_give_what_rdkit_gives(smiles):
    with our_perception(), quiet():
        expected = Chem.MolFromSmiles(smiles)
    assert are_equal(walk(parse_smiles(smiles)), walk(expected))


def test_text_and_mol_are_prepared_alike_whatever_false_marks_they_carry():
    """The text of a SMILES lets parsing skip steps that a Mol always goes through."""
    arms = [
        *("C", "O", "[C@H](C)C", "[C@@H](C)C", "C(C)C", "[C@H](C)O", "[C@@H](C)O"),
        *("/C=C/C", "/C=C\\C", "/C=C(/C)C", "C=C(C)C", "[C@H]1CC[C@H](C)CC1", "[C@H]1CCCCC1"),
    ]
    as_written = Chem.SmilesParserParams()
    as_written.sanitize = as_written.removeHs = False
    for one in arms:
        for two in arms:
            for smiles in f"N[C@H]({one}){two}", f"NC({one}){two}", f"F/C=C(/C{one})C{two}":
                mol = Chem.MolFromSmiles(smiles, as_written)
                assert are_equal(walk(parse_smiles(smiles)), walk(prepare(mol))), smiles


def test_a_centre_that_only_false_marks_made_look_real_is_dropped():
    assert marks(parse_smiles("N[C@H]([C@H](C)C)[C@@H](C)C")) == 0
    mol = Chem.AddHs(Chem.MolFromSmiles("CC(C)C(O)C(C)C"))
    for seed in range(1, 6):
        AllChem.EmbedMolecule(mol, randomSeed=seed)
        assert marks(parse(record(Chem.MolToMolBlock(mol), "molfile"))) == 0


def test_a_symmetric_ring_keeps_its_real_centres():
    smiles = "O[C@H]1[C@@H](O)[C@@H](O)[C@@H](O)[C@H]1O"
    assert marks(parse_smiles(smiles)) == 5
    assert marks(prepare(mol_of(record(smiles)))) == 5


@pytest.mark.parametrize(("smiles", "reason"), BAD_SMILES.items())
def test_an_impossible_molecule_gets_rdkits_reason_and_nothing_is_printed(smiles, reason, capfd):
    with pytest.raises(ChemsearchError, match=reason):
        parse_smiles(smiles)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("structure", "notation", "reason"),
    [
        ("C1CC", "smiles", "unclosed ring"),
        ("C(C", "smiles", "parenthes"),
        ("CXC", "smiles", "syntax error"),
        (molfile(element="Zz"), "molfile", "Element 'Zz' not found"),
        (molfile().replace("  1  2  1", "  1  9  1"), "molfile", "."),
    ],
)
def test_a_syntax_error_gets_one_line(structure, notation, reason, capfd):
    with pytest.raises(ChemsearchError) as raised:
        parse(record(structure, notation))
    assert re.search(reason if hasattr(rdBase, "CaptureErrorLog") else ".", str(raised.value))
    assert "\n" not in str(raised.value)
    assert capfd.readouterr() == ("", "")


def test_many_records_are_parsed_as_each_is_alone():
    texts = [*DRUGS[:20], *UNUSUAL, *BAD_SMILES, "C1CC", " CCO ", "CCO ethanol", "[70000C]", "CµC"]
    records = [*map(record, texts), record(molfile(), "molfile")]
    records.append(record("CCO")._replace(damage="cut short"))
    for given, result in zip(records, parse_all(records), strict=True):
        if isinstance(result, str):
            with pytest.raises(ChemsearchError, match=f"^{re.escape(result)}$"):
                parse(given)
        else:
            assert are_equal(walk(result), walk(parse(given)))


@pytest.mark.parametrize("is_legacy", [True, False])
def test_the_stereo_switch_is_restored_after_errors_and_threads(is_legacy):
    before = Chem.GetUseLegacyStereoPerception()
    Chem.SetUseLegacyStereoPerception(is_legacy)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(parse_smiles, DRUGS))
        with pytest.raises(ChemsearchError):
            parse_smiles("c1cccc1")
        assert Chem.GetUseLegacyStereoPerception() == is_legacy
    finally:
        Chem.SetUseLegacyStereoPerception(before)


def test_rdkit_prints_again_afterwards():
    before = rdBase.LogStatus()
    parse_smiles("CCO")
    assert rdBase.LogStatus() == before


def test_a_mol_is_prepared_like_its_text_and_is_not_changed():
    for smiles in DRUGS:
        mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
        Chem.Kekulize(mol, clearAromaticFlags=True)
        before = mol.ToBinary()
        assert are_equal(walk(prepare(mol)), walk(parse_smiles(smiles))), smiles
        assert mol.ToBinary() == before


def test_only_a_mol_can_be_prepared():
    with pytest.raises(ChemsearchError, match="expected an RDKit Mol, got NoneType"):
        prepare(None)


def test_own_numbering_leads_back_past_the_removed_hydrogens():
    mol = Chem.AddHs(Chem.MolFromSmiles("NCO[2H]"))
    order = list(range(mol.GetNumAtoms()))
    random.Random(1).shuffle(order)
    assert [order[at] for at in own_numbering(Chem.RenumberAtoms(mol, order))] == [
        at for at in order if at < 4
    ]


def test_a_record_as_drawn_keeps_its_hydrogens_name_and_fields():
    fields = (("lot", "007"), ("bytes", "a\udcffb"), ("__computedProps", "x"))
    mol = mol_of(record("[H]OC", fields=fields))
    assert [atom.GetSymbol() for atom in mol.GetAtoms()] == ["H", "O", "C"]
    assert [mol.GetProp(name) for name in ("_Name", "lot", "bytes")] == ["name", "007", "a?b"]
    assert Chem.MolToSmiles(Chem.RemoveHs(mol)) == "CO"
