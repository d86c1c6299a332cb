"""The hands of allenes, which RDKit drops. InChI reads them from molfiles, and is the oracle."""

import random
from itertools import product

import pytest
from rdkit import Chem
from rdkit.Chem import AllChem
from support.duplicates import groups_by, library_of, positions_of

from chemsearch import Library, explain_pair

ONE, OTHER = "CC=[C@]=CCO", "CC=[C@@]=CCO"


@pytest.mark.parametrize(
    ("first", "second", "ignore", "expected"),
    [
        (ONE, OTHER, "", False),
        (ONE, "CC=C=CCO", "", False),
        (ONE, OTHER, "stereo", True),
        (ONE, "CC=[C@AL1]=CCO", "", True),
        (OTHER, "CC=[C@AL2]=CCO", "", True),
        (ONE, "OCC=[C@]=CC", "", True),
        (ONE, "CC([H])=[C@]=C([H])CO", "", True),
        (ONE, "[H]C(C)=[C@@]=CCO", "", True),
        (ONE, "C(C)=[C@@]=CCO", "", True),
        (ONE, "CC(=[C@]=CCO)[H]", "", True),
        (ONE, "OC%12.CC=[C@]=C%12", "", True),
        (ONE, "Cl.OCC=[C@]=CC", "salts", True),
        (ONE, "Cl.OCC=[C@@]=CC", "salts,tautomers", False),
        (ONE, "CC([2H])=[C@]=CCO", "isotopes", True),
        (ONE, "[2H]C(C)=[C@]=CCO", "isotopes", False),
        ("CC=[C@]=C1CCCCO1", "CC=[C@@]=C(CCCC1)O1", "", True),
        ("CC=[C@]=C1CCCCO1", "CC=[C@]=C(CCCC1)O1", "", False),
        ("CC=C=[C@]=C=CC", "CC=C=[C@@]=C=CC", "", False),
        ("C=[C@]=CC", "C=C=CC", "", True),
        ("CC(C)=[C@]=CCO", "CC(C)=C=CCO", "", True),
        ("CC=[C@]=CC=[C@@]=CC", "CC=[C@@]=CC=[C@]=CC", "", True),  # meso
        ("CC=[C@]=CC=[C@]=CC", "CC=[C@@]=CC=[C@@]=CC", "", False),
        ("CC=[C@]=C[C@H](O)/C=C/C", "C/C=C/[C@@H](O)C=[C@]=CC", "", True),
        ("*C=[C@]=C* |Sg:n:1,2,3:n:ht|", "*C=[C@@]=C* |Sg:n:1,2,3:n:ht|", "", False),
    ],
)
def test_smiles(tmp_path, first, second, ignore, expected):
    library = library_of(tmp_path, [first, second])
    assert len(library.duplicates(ignore=ignore)) == expected
    assert library.exact(second, ignore=ignore).ids == ["0", "1"][not expected :]
    assert explain_pair(first, second, ignore=ignore).same == expected


def flat_molfile(wedges, rng):
    """Draw CC=C=C(F)Cl, with a wedge (1) or a hash (6) to each halogen."""
    mol = Chem.MolFromSmiles("CC=C=C(F)Cl")
    mol = Chem.RenumberAtoms(mol, rng.sample(range(6), 6))
    AllChem.Compute2DCoords(mol)
    lines = Chem.MolToMolBlock(mol).splitlines()
    wedge_to = dict(zip(("F", "Cl"), wedges, strict=True))
    for bond in mol.GetBonds():
        end, ligand = sorted((bond.GetBeginAtom(), bond.GetEndAtom()), key=Chem.Atom.GetAtomicNum)
        numbers = end.GetIdx() + 1, ligand.GetIdx() + 1, int(bond.GetBondTypeAsDouble())
        numbers += (wedge_to.get(ligand.GetSymbol(), 0),)
        lines[10 + bond.GetIdx()] = "".join(f"{number:3}" for number in numbers)
    return "\n".join(lines) + "\n"


def solid_molfile(seed):
    """Place the atoms of the same allene in space, with one hand or the other."""
    mol, conformer = Chem.MolFromSmiles("CC=C=C(F)Cl"), Chem.Conformer(6)
    up = (-1) ** seed
    points = (-2, 1.2, 0), (-1.3, 0, 0), (0, 0, 0), (1.3, 0, 0), (2, 0, up), (2.2, 0, -1.4 * up)
    for atom, point in enumerate(points):
        conformer.SetAtomPosition(atom, point)
    mol.AddConformer(conformer)
    return Chem.MolToMolBlock(mol)


def test_drawings_agree_with_inchi(tmp_path):
    rng = random.Random(1)
    wedges = [(1, 6), (6, 1), (0, 0)]
    molfiles = [flat_molfile(two, rng) for two, _ in product(wedges, range(4))]
    molfiles += map(solid_molfile, range(2))
    (tmp_path / "a.sdf").write_text("".join(f"{text}$$$$\n" for text in molfiles))
    expected = groups_by(Chem.MolBlockToInchi(text, logLevel=None) for text in molfiles)
    assert len(expected) == 3  # the two hands, and none
    assert positions_of(Library.build(tmp_path / "a.sdf").duplicates()) == expected
    mols = list(map(Chem.MolFromMolBlock, molfiles))
    assert positions_of(Library.from_mols(mols).duplicates()) == expected


def test_one_wedge_is_enough():
    rng, wedges = random.Random(2), [(1, 6), (1, 0), (0, 6), (6, 0), (0, 1)]
    mols = [Chem.MolFromMolBlock(flat_molfile(two, rng)) for two in wedges]
    assert positions_of(Library.from_mols(mols).duplicates()) == [[0, 1, 2], [3, 4]]


def test_a_smiles_meets_its_drawing():
    # Seen from the methyl, H, F and Cl run anticlockwise when the fluorine is above the plane.
    library = Library.from_mols(Chem.MolFromMolBlock(solid_molfile(seed)) for seed in range(2))
    assert positions_of(library.exact(["CC=[C@]=C(F)Cl", "CC=[C@@]=C(F)Cl"])) == [[0], [1]]


def test_the_report_and_the_explanation_call_it_stereo(tmp_path):
    report = library_of(tmp_path, [ONE, OTHER, ONE]).duplicates(ignore="stereo").to_frame()
    assert report.difference.tolist() == ["same", "stereo", "same"]
    assert "allene" in repr(explain_pair(ONE, OTHER))
