"""A drawn complex is one compound, whether it is stored, explained or used as a query."""

import pytest
from rdkit import Chem
from support.encoding import are_equal, needs_reader, record
from support.files import said, save
from support.formats import built

from chemsearch.chem.parsing import mol_of, parse, prepare
from chemsearch.chem.reader.agreement import disagreements
from chemsearch.chem.walking import walk

AMMINE = "Cl[Pt](Cl)(N([H])([H])[H])N([H])([H])[H]"
AMIDE = "Cl[Pt](Cl)(N([H])[H])N([H])[H]"
WITH_HYDROGENS = {
    AMMINE: "Cl[Pt](Cl)(<-N)<-N",
    AMIDE: "Cl[Pt](Cl)(N)N",
    "CCCC[Cu]O([H])[H]": "CCCC[Cu]<-O",
    "CCCCN([H])([H])[Pd]Cl": "CCCC[NH2]->[Pd]Cl",
    "C[Zr]([H])([H])C": "C[ZrH2]C",
    "[Fe][S+]([H])([H])([Fe])[Fe]": "[Fe][SH2+]([Fe])[Fe]",
    "CCCC[S+]([H])([H])(C)C": "CCCC[SH2+](C)C",
}
CHELATE = "C1=CN2C=CN3=CC=CN4C=CN(=C1)[Co]234"


def as_written(smiles):
    mol = Chem.MolFromSmiles(smiles, sanitize=False)
    mol.UpdatePropertyCache(strict=False)
    return mol


def drawing(smiles):
    """Return a molfile that has plain bonds to its metals, and states no valences."""
    mol = as_written(smiles)
    lines = Chem.MolToMolBlock(mol, includeStereo=False, kekulize=False).split("\n")
    for at in range(4, 4 + mol.GetNumAtoms()):
        lines[at] = lines[at][:48]
    return "\n".join(lines).replace("  2  3\n", "  2  0\n")


@pytest.mark.parametrize(("drawn", "expected"), WITH_HYDROGENS.items())
def test_no_drawn_hydrogen_is_lost(drawn, expected):
    mol = parse(record(drawing(drawn), "molfile"))
    assert Chem.MolToSmiles(mol) == Chem.CanonSmiles(expected)


def test_a_pdb_block_keeps_its_hydrides():
    mol = Chem.MolFromMolBlock(drawing("C[Zr]([H])([H])C"), removeHs=False)
    assert Chem.MolToSmiles(parse(record(Chem.MolToPDBBlock(mol), "pdb"))).count("[ZrH2]") == 1


@pytest.mark.parametrize("drawn", [*WITH_HYDROGENS, CHELATE])
def test_a_complex_finds_itself(tmp_path, drawn):
    given = record(drawing(drawn), "molfile")
    assert are_equal(walk(prepare(mol_of(given))), walk(parse(given)))
    assert len(built(save(tmp_path, given.structure)).search(mol_of(given))) == 1


def test_a_complex_keeps_the_geometry_outside_its_chelate_rings():
    mol = Chem.MolFromSmiles("C/C=C/CN(C)(C)->[Pd]Cl")
    text = Chem.MolToMolBlock(mol)
    assert Chem.MolToSmiles(mol_of(record(text, "molfile"))) == Chem.MolToSmiles(mol)


def test_an_ammine_is_no_duplicate_of_the_amide(tmp_path):
    text = "".join(f"{drawing(each)}$$$$\n" for each in (AMMINE, AMIDE))
    assert len(built(save(tmp_path, text)).duplicates()) == 0


@pytest.mark.parametrize("drawn", ["[H]N([H])([H])[H]", "CCCC[Pd]Cl([H])[Pd]"])
def test_hydrogens_that_no_valence_allows_are_left_out_with_a_warning(tmp_path, drawn):
    with said() as warnings:
        assert len(built(save(tmp_path, drawing(drawn)))) == 1
    assert ["more hydrogens than its valence allows" in each for each in warnings] == [True]


@needs_reader
def test_the_compiled_reader_agrees_or_declines():
    assert disagreements(list(map(drawing, [*WITH_HYDROGENS, CHELATE])), "molfile")[0] == []
