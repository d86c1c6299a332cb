"""What a record says beyond its graph: numbers on attachment points, and abbreviations."""

from pathlib import Path

import pytest
from rdkit import Chem
from support.duplicates import library_of, positions_of

from chemsearch import Library

PAIRS = sorted((Path(__file__).parents[1] / "cases" / "pairs").iterdir())


@pytest.mark.parametrize("path", PAIRS, ids=lambda path: path.stem)
def test_the_two_records_of_a_pair_are_one_compound(path):
    library = Library.build(path)
    assert positions_of(library.duplicates()) == [[0, 1]]
    assert library.exact(library[0]).positions.tolist() == [0, 1]


@pytest.mark.parametrize("ignore", ["", "isotopes", "stereo,isotopes,salts,tautomers"])
def test_linkers_differ_in_their_numbered_attachment_points(tmp_path, ignore):
    linkers = ["[*:1]OCC[*:2]", "[*:2]OCC[*:1]", "[*:2]CCO[*:1]", "*OCC*", "*O[CH2:5]C*"]
    library = library_of(tmp_path, [*linkers, "[1*]OCC[2*]", "[2*]OCC[1*]"])
    assert positions_of(library.duplicates(ignore=ignore)) == [[0, 2], [3, 4]]
    assert library.exact("[*:1]CCO[*:2]", ignore=ignore).ids == ["1"]


def abbreviated(smiles, label, atoms):
    mol = Chem.RWMol(Chem.MolFromSmiles(smiles))
    group = Chem.CreateMolSubstanceGroup(mol, "SUP")
    group.SetProp("LABEL", label)
    group.SetAtoms(atoms)
    return Chem.MolToMolBlock(mol)


@pytest.mark.parametrize(
    ("label", "atoms", "is_same"),
    [("OEt", [0, 1, 2], True), ("Me", [0], True), ("CH3", [0], True), ("Boc", [0], False)],
)
def test_an_abbreviation_counts_only_if_it_stands_in_for_atoms(tmp_path, label, atoms, is_same):
    drawn = Chem.MolToMolBlock(Chem.MolFromSmiles("CCOC(N)=O"))
    path = tmp_path / "two.sdf"
    path.write_text(f"{abbreviated('CCOC(N)=O', label, atoms)}$$$$\n{drawn}$$$$\n")
    assert len(Library.build(path).duplicates()) == is_same
