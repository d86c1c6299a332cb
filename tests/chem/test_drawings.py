"""Drawings and labels that would mislead RDKit."""

import math
from itertools import product
from random import Random

import pytest
from rdkit import Chem
from rdkit.Chem import rdDepictor
from support.files import CASES, said, save
from support.formats import built, canonical, smiles_in

from chemsearch import Library
from chemsearch.chem.parsing import parse_smiles

HAWORTH = CASES.parent / "drawings" / "haworth.sdf"


def labelled(smiles, atom, label, *, as_group=False):
    mol = Chem.MolFromSmiles(smiles)
    mol.SetProp("_Name", "a")
    if not as_group:
        Chem.SetAtomAlias(mol.GetAtomWithIdx(atom), label)
        return Chem.MolToMolBlock(mol) + "$$$$\n"
    group = Chem.CreateMolSubstanceGroup(mol, "SUP")
    group.AddAtomWithIdx(atom)
    group.SetProp("LABEL", label)
    return Chem.MolToV3KMolBlock(mol) + "$$$$\n"


@pytest.mark.parametrize("as_group", [False, True])
@pytest.mark.parametrize(
    ("smiles", "label", "expected", "message"),
    [
        ("C.CN", "0.5H2SO4", "*.CN", "the text '0.5H2SO4' stands in place of atoms"),
        ("C.CN", "racemic", "*.CN", "read as a dummy atom"),
        ("C.CN", "HCl", "*.CN", "read as a dummy atom"),
        ("Cl.CN", "2HCl", "CN.Cl", "read as one Cl atom"),
        (
            "CNC",
            "Boc",
            "CNC",
            "the label 'Boc' stands in place of atoms, and is read as one C atom",
        ),
        ("*NC", "Fmoc", "*NC", "the label 'Fmoc'"),
        ("Cl.CN", "hydrochloride", "CN.Cl", "read as one Cl atom"),
        ("CNCCCC", "CF3", "CNCCCC", "the label 'CF3'"),
        ("[Na+].CCCC[O-]", "NA", "[Na+].CCCC[O-]", None),
        ("O.CCCCN", "O1W", "CCCCN.O", None),
        ("Cl.CN", "HCl", "CN.Cl", None),
        ("O.CN", "H2O", "CN.O", None),
        ("CNC", "Me", "CNC", None),
        ("CNC", "4a", "CNC", None),
        ("NCC", "H2N", "CCN", None),
        ("*NC", "R1", "*NC", None),
    ],
)
def test_a_label_in_place_of_atoms_is_named(tmp_path, smiles, label, expected, message, as_group):
    with said() as warnings:
        library = built(save(tmp_path, labelled(smiles, 0, label, as_group=as_group)))
    assert smiles_in(library) == canonical([expected])
    assert ["record 1 ('a')" in each and message in each for each in warnings] == [True] * bool(
        message
    )


def test_two_texts_are_not_one_compound_and_neither_is_methane(tmp_path):
    text = "".join(labelled("C.NO", 0, label) for label in ("HBr", "HCl", "HBr"))
    with said():
        library = built(save(tmp_path, text))
    assert [group.positions.tolist() for group in library.duplicates()] == [[0, 2]]
    assert not library.search("C")


def test_a_label_in_a_cxsmiles_is_named_once_for_all_its_records(tmp_path):
    with said() as warnings:
        built(save(tmp_path, "*NC |$Boc;;$| a\n*NC |$_R1;;$| b\n*NO |$Boc;;$| c\n"))
    assert ["records 1 ('a'), 3 ('c'): the label 'Boc'" in each for each in warnings] == [True]


@pytest.mark.parametrize(
    "field", ["THB:0:1:3.4:6.7.8", "TLB:0:1:3.4:6.7.8,9:7:1:3.4", "ha:1,2,hb:3", "lp:1:1,9:2"]
)
@pytest.mark.parametrize("around", ["|{}|", "|r,{}|", "|{},&1:2,5,7|", "|&1:2,5,7,{}|"])
def test_a_field_that_only_guides_a_drawing_changes_nothing(field, around):
    smiles = "CN1[C@H]2CC[C@@H]1C[C@@H](C2)OC "
    plain = Chem.MolToCXSmiles(parse_smiles(smiles + ("|&1:2,5,7|" if "&" in around else "")))
    mol = parse_smiles(smiles + around.format(field))
    assert Chem.MolToCXSmiles(mol) == plain
    assert len(Library.from_mols([mol]).search(smiles + around.format(field))) == 1


def test_wedges_that_fit_no_bond_cost_no_record(tmp_path):
    with said() as warnings:
        library = built(save(tmp_path, "C[C@H](N)CO |wU:1.3| a\n"))
    assert smiles_in(library) == canonical(["C[C@H](N)CO"])
    assert "wedges of the CXSMILES" in warnings[0]


def test_the_haworth_ring_of_the_cases():
    with said() as warnings:
        library = built(HAWORTH)
    assert len(library.exact("O[C@@H]1COC[C@@H]1F")) == 1
    assert warnings == []


def projection(ring, heights, rng, *, is_bold, slant=0.0):
    """Return a ring drawn from the side, and the molecule of the model that it shows."""
    size, elements, model, bonds = len(ring), list(ring), [], []
    for at in range(size):
        turn = 2 * math.pi * (at - 0.5) / size  # atoms 0 and 1 are nearest to the viewer
        model.append((1.5 * math.sin(turn), 0.0, 1.5 * math.cos(turn)))
        bonds.append((at, (at + 1) % size, 0))
    flat = [(x, -0.45 * z) for x, _, z in model]
    bonds[0], bonds[1], bonds[-1] = (0, 1, int(is_bold)), (2, 1, 1), (size - 1, 0, 1)
    for (at, height), element in zip(heights, ["O", "F", "N", "Cl", "S", "Br"], strict=False):
        x, _, z = model[at]
        bonds.append((at, len(model), 0))
        elements.append(element)
        model.append((1.5 * x, 1.2 * height, 1.5 * z))
        flat.append((x + slant * (at == 2), flat[at][1] + 0.6 * height))
    angle, order = rng.uniform(0, 7), rng.sample(range(len(model)), len(model))
    turned = [
        (x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle), 0)
        for x, y in flat
    ]
    rng.shuffle(bonds)

    def molfile(places, has_wedges):
        lines = ["a", f"{'':20}{'2D' if has_wedges else '3D'}", ""]
        lines.append(f"{len(model):3}{len(bonds):3}  0  0  0  0  0  0  0  0999 V2000")
        lines += [
            "".join(f"{c:10.4f}" for c in places[at]) + f" {elements[at]:3} 0  0" for at in order
        ]
        for first, second, wedge in bonds:
            lines.append(
                f"{order.index(first) + 1:3}{order.index(second) + 1:3}  1{wedge * has_wedges:3}"
            )
        return "\n".join([*lines, "M  END", "$$$$", ""])

    return molfile(turned, True), Chem.MolToSmiles(Chem.MolFromMolBlock(molfile(model, False)))


@pytest.mark.parametrize("is_bold", [True, False])
@pytest.mark.parametrize("ring", ["CCCOC", "CCCOCC"])
def test_a_haworth_projection_gives_the_stereo_of_its_model(tmp_path, ring, is_bold):
    rng, last = Random(1), len(ring) - 1
    sets = [list(zip((0, 1, 2, last), up, strict=True)) for up in product((1, -1), repeat=4)]
    sets += [[(0, 1), (0, -1), (1, up), (2, 1), (2, -1)] for up in (1, -1)]
    texts, models = zip(
        *(projection(ring, each, rng, is_bold=is_bold) for each in sets), strict=True
    )
    with said() as warnings:
        library = built(save(tmp_path, "".join(texts)))
    assert [hits.positions.tolist() for hits in library.exact(models)] == [[n] for n in range(18)]
    assert not [each for each in warnings if "title" not in each]


def test_a_substituent_that_is_neither_up_nor_down_gets_no_stereo_and_a_warning(tmp_path):
    text, model = projection("CCCOC", [(0, 1), (1, 1), (2, 1)], Random(1), is_bold=True, slant=1)
    with said() as warnings:
        library = built(save(tmp_path, text))
    (found,) = smiles_in(library)
    assert len(Chem.FindMolChiralCenters(Chem.MolFromSmiles(found))) == 2
    assert Chem.MolFromSmiles(model).HasSubstructMatch(Chem.MolFromSmiles(found), useChirality=True)
    assert "drawn in perspective" in warnings[0]


def test_wedges_in_a_ring_that_is_seen_from_above_keep_their_meaning(tmp_path):
    mol = Chem.MolFromSmiles("FC1C(O)C(N)C(Cl)OC1")
    rdDepictor.Compute2DCoords(mol)
    text = Chem.MolToMolBlock(mol).replace("RDKit", "other").replace("  2  3  1  0", "  2  3  1  1")
    text = text.replace("  5  7  1  0", "  7  5  1  1")
    expected = Chem.MolToSmiles(Chem.MolFromMolBlock(text))
    with said() as warnings:
        assert smiles_in(built(save(tmp_path, text))) == [expected]
    assert (expected.count("[C@"), warnings) == (2, [])


def test_the_wedges_that_rdkit_lays_along_a_ring_are_no_perspective(tmp_path):
    smiles = "O=C1[C@@H]2[C@H](C(=O)N1O)[C@H]1C=C[C@@H]2C1"
    text = Chem.MolToMolBlock(Chem.MolFromSmiles(smiles))
    with said() as warnings:
        assert smiles_in(built(save(tmp_path, text))) == canonical([smiles])
    assert warnings == []
    with said() as warnings:
        built(save(tmp_path, text.replace("RDKit", "other")))
    assert "perspective" in warnings[0]


def test_the_atom_names_of_a_pdb_ligand_are_no_labels(tmp_path):
    mol = Chem.MolFromSequence("AG")
    for atom in mol.GetAtoms():
        Chem.SetAtomAlias(atom, atom.GetPDBResidueInfo().GetName().strip())
    with said() as warnings:
        library = built(save(tmp_path, Chem.MolToMolBlock(mol)))
    assert (smiles_in(library), warnings) == ([Chem.MolToSmiles(mol)], [])


def test_a_haworth_ring_with_slanted_front_substituents_is_not_read_in_silence(tmp_path):
    text = HAWORTH.read_text().replace("  1  2  1  1", "  1  2  1  0").replace("  7  7", "  8  8")
    text = text.replace("    0.5000   -1.8000", "    0.9000   -1.8000")
    text = text.replace(
        "  1  2  1  0", "    0.8000    0.1000    0.0000 N   0  0\n  5  8  1  0\n  1  2  1  0"
    )
    with said() as warnings:
        (found,) = smiles_in(built(save(tmp_path, text)))
    assert (found.count("[C@"), "drawn in perspective" in warnings[0]) == (2, True)
