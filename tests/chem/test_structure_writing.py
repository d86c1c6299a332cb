"""A structure written in another notation reads back as the same molecule."""

import re

import pytest
from rdkit import Chem
from rdkit.Chem import AllChem
from support.encoding import DRUGS, are_equal, record
from support.files import molfile

from chemsearch import Library
from chemsearch.chem import writing
from chemsearch.chem.parsing import mol_of, parse, parse_smiles
from chemsearch.chem.walking import walk
from chemsearch.chem.writing import molfile_of, record_of, smiles_of
from chemsearch.errors import ChemsearchError, ChemsearchWarning

pytestmark = pytest.mark.filterwarnings("error::chemsearch.errors.ChemsearchWarning")

HARD = [
    *("CC=CC", "C/C=C/C=C\\C", "[2H][C@H](C)O", "[CH2]C", "[Na+].[Cl-]", "N->[Pt](Cl)(Cl)<-N"),
    *("C[C@H](O)[C@H](N)C[C@H](C)F |&1:1,3,o1:6|", "C[S@](=O)CC", "[H]/N=C(/C)CC"),
    "O[C@H]1[C@@H](O)[C@@H](O)[C@@H](O)[C@H]1O",
    "N[C@H]1[C@@H](O)[C@@H](O)[C@@H](O)[C@H]1O",
]


def spelling(mol):
    return Chem.MolToCXSmiles(mol, Chem.SmilesWriteParams(), Chem.CXSmilesFields.CX_ENHANCEDSTEREO)


@pytest.mark.parametrize("smiles", HARD + DRUGS[::5])
def test_smiles_to_molfile_and_back(smiles):
    drawn = record(molfile_of(record(smiles)), "molfile")
    original = parse_smiles(smiles)
    assert are_equal(walk(parse(drawn)), walk(original))
    again = parse_smiles(smiles_of(drawn))
    assert Chem.MolToInchi(again) == Chem.MolToInchi(original)
    assert len(walk(again).stereo) == len(walk(original).stereo)
    assert spelling(again).partition(" ")[2] == spelling(original).partition(" ")[2]


def test_a_molfile_gets_its_id_flat_coordinates_and_the_chiral_flag():
    text = molfile_of(record("C[C@H](N)O")._replace(id="two\nlines"))
    mol = Chem.MolFromMolBlock(text)
    places = mol.GetConformer().GetPositions()
    assert mol.GetProp("_Name") == "two lines"
    assert len(set(map(tuple, places))) == 4 and not places[:, 2].any()
    assert mol.GetIntProp("_MolFileChiralFlag") == 1


@pytest.mark.parametrize(
    ("groups", "absolute"),
    [
        ("&1:1", ["2 4 7"]),
        ("o1:1,3", ["1 7"]),
        ("a:3,&1:1", ["2 4 7"]),
        ("a:3", ["3 2 4 7"]),
        ("&1:1,3,o1:6", []),
    ],
)
def test_the_centres_beside_a_stereo_group_are_written_as_absolute(groups, absolute):
    smiles = f"C[C@H](O)[C@H](N)C[C@H](C)F |{groups}|"
    text = molfile_of(record(smiles))
    assert re.findall(r"STEABS ATOMS=\((.*)\)", text) == absolute
    assert Chem.MolFromMolBlock(text).GetIntProp("_MolFileChiralFlag") == 0
    assert are_equal(walk(parse(record(text, "molfile"))), walk(parse_smiles(smiles)))
    assert len(Library.from_mols([mol_of(record(text, "molfile"))]).exact(smiles)) == 1


def test_an_axis_beside_a_stereo_group_is_written_as_absolute():
    smiles = "Cc1cccc(F)c1-c1c(C)cccc1[C@H](C)O |wU:7.6,&1:15|"
    back = parse(record(molfile_of(record(smiles)), "molfile"))
    assert [len(group.GetBonds()) for group in back.GetStereoGroups()] == [1, 0]
    assert are_equal(walk(back), walk(parse_smiles(smiles)))


def test_a_structure_in_the_notation_wanted_is_left_as_it_came():
    assert smiles_of(record("OCC |$;;x$|")) == "OCC |$;;x$|"
    assert molfile_of(record(molfile(), "molfile")) == molfile()


def test_a_smiles_has_no_extension_that_it_can_do_without():
    assert smiles_of(record(molfile_of(record("C[C@H](N)O")), "molfile")) == "C[C@H](N)O"


def test_stereo_that_no_drawing_keeps_is_warned_of(monkeypatch):
    def flat(mol):
        Chem.RemoveStereochemistry(mol)
        yield mol

    monkeypatch.setattr(writing, "_drawings", flat)
    with pytest.warns(ChemsearchWarning, match="test, record 1: .* all of its stereo"):
        molfile_of(record("C[C@H](N)O"))


@pytest.mark.parametrize(
    "smiles", ["*CCO* |Sg:n:1,2,3::ht|", "[*:1]C[CH2] |^1:2|", "[2*]C[C@H](N)O |&1:2|"]
)
def test_the_star_of_a_cxsmiles_does_not_become_a_hydrogen(smiles):
    assert not any(atom.HasQuery() for atom in parse_smiles(smiles).GetAtoms())
    theirs = Chem.MolFromSmiles(smiles)
    AllChem.Compute2DCoords(theirs)
    for text in molfile_of(record(smiles)), record_of(theirs, "a", 1).structure:
        back = parse(record(text, "molfile"))
        assert spelling(back) == spelling(theirs)
        assert len(Chem.GetMolSubstanceGroups(back)) == len(Chem.GetMolSubstanceGroups(theirs))


def test_a_large_ring_does_not_stall_the_drawing():
    with pytest.warns(ChemsearchWarning, match="all of its stereo"):
        molfile_of(record("C1CCCCCCCCCCC[Pt@SP2]" + "C" * 28 + "1"))
    usual, other = writing._drawings(parse_smiles("C1/C=C/" + "C" * 24 + "1"))
    assert (usual.GetNumConformers(), other.GetNumConformers()) == (0, 1)


def test_a_failed_conversion_names_the_record():
    with pytest.raises(ChemsearchError, match="test, record 1: cannot write it as a molfile"):
        molfile_of(record("CC |atomProp:1.molAtomMapNumber.x|"))


def test_a_users_mol_keeps_its_properties_and_coordinates():
    mol = Chem.AddHs(Chem.MolFromSmiles("C[C@H](N)O"))
    mol.SetProp("lot", "007")
    assert record_of(Chem.RemoveHs(mol), "a", 1)[:4] == (
        "a",
        "C[C@H](N)O",
        "smiles",
        (("lot", "007"),),
    )
    AllChem.EmbedMolecule(mol, randomSeed=1)
    before = mol.ToBinary()
    back = mol_of(record_of(mol, "a", 1))
    assert mol.ToBinary() == before and not mol.HasProp("_Name")
    assert abs(back.GetConformer().GetPositions() - mol.GetConformer().GetPositions()).max() < 1e-3
    assert (back.GetProp("_Name"), back.GetProp("lot")) == ("a", "007")
