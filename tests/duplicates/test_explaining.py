import pytest
from rdkit import Chem
from support.duplicates import CASES, PEG

from chemsearch import explain_pair


@pytest.mark.parametrize("case", CASES, ids=range(2, len(CASES) + 2))
def test_the_verdict_is_right_and_the_words_that_it_names_do_join(case):
    pair = case["first"], case["second"]
    found = explain_pair(*pair, ignore=case["ignore"])
    assert found.same == (case["expected"] == "same")
    if found.joined_by:
        assert f"--ignore {','.join(found.joined_by)}" in repr(found)
        assert explain_pair(*pair, ignore=found.joined_by).same
        assert not explain_pair(*pair, ignore=found.joined_by[1:]).same


def test_the_mapping_counts_atoms_as_they_were_written():
    expected = {1: 2, 2: 1, 4: 0}
    assert explain_pair("[H]OC([H])N", "NCO").mapping == expected
    drawn = Chem.MolFromSmiles("[H]OC([H])N", sanitize=False)
    assert explain_pair(drawn, Chem.MolFromSmiles("NCO")).mapping == expected


@pytest.mark.parametrize(
    ("first", "second", "joined_by", "reason"),
    [
        ("C[C@H](N)CO", "C[C@@H](N)CO", ("stereo",), "mirror images. By atom, counted from 0, "),
        ("C[C@H](N)CO", "CC(N)CO", ("stereo",), "has S at 1; the second has no stereo"),
        ("C/C=C/CO", "C/C=C\\CO", ("stereo",), "has E at 1-2; the second has Z at 1-2"),
        ("C[C@H](N)CO |&1:1|", "C[C@H](N)CO", ("stereo",), "S at 1 (AND 1)"),
        ("CCN.Cl", "NCC", ("salts",), "The first is C2H7N . HCl and the second is C2H7N."),
        ("Oc1ccccn1", "O=c1cccc[nH]1", ("tautomers",), "tautomer"),
        ("NCC(=O)O", "[NH3+]CC(=O)[O-]", ("charges",), "charge"),
        ("Oc1ccccn1.Cl", "O=c1cccc[nH]1", ("salts",), "salt form"),
        ("NCCC(O)=C.Cl", "NCCC(C)=O", ("tautomers", "salts"), "tautomer, salt form"),
        ("CCO", "COC", None, "Both are C2H6O"),
        ("CCO", "CCN", None, "The first is C2H6O and the second is C2H7N."),
        (PEG, "*CCO*", None, "S-groups"),
    ],
)
def test_the_difference_is_named(first, second, joined_by, reason):
    found = explain_pair(first, second)
    assert (found.same, found.joined_by, found.mapping) == (False, joined_by, None)
    assert reason in repr(found)


@pytest.mark.parametrize(
    ("first", "second", "are_mirror_images"),
    [
        ("C[C@H](O)C=[C@]=CC", "C[C@@H](O)C=[C@@]=CC", True),
        ("C[C@H](O)C=[C@]=CC", "C[C@@H](O)C=[C@]=CC", False),
        ("C[C@H](O)C=[C@]=CC", "C[C@@H](O)C=C=CC", False),
        ("C[C@H](O)[Co@OH1](F)(Cl)(Br)(I)S", "C[C@@H](O)[Co@OH2](F)(Cl)(Br)(I)S", True),
        ("C[C@H](O)[Co@OH1](F)(Cl)(Br)(I)S", "C[C@@H](O)[Co@OH1](F)(Cl)(Br)(I)S", False),
        ("C[As@TB1](F)(Cl)(Br)I", "C[As@TB2](F)(Cl)(Br)I", True),
        ("C[C@H](O)[Pt@SP1](F)(Cl)Br", "C[C@@H](O)[Pt@SP1](F)(Cl)Br", True),
        ("C[C@H](O)[Pt@SP1](F)(Cl)Br", "C[C@@H](O)[Pt@SP2](F)(Cl)Br", False),
        ("CC1(C)[C@@H]2CC[C@@]1(C)C(=O)C2", "CC1(C)[C@H]2CCC1(C)C(=O)C2", True),
    ],
)
def test_a_mirror_image_inverts_every_kind_of_stereo(first, second, are_mirror_images):
    assert ("mirror images" in repr(explain_pair(first, second))) == are_mirror_images


def test_a_notebook_shows_both_molecules():
    page = explain_pair("C[C@H](N)CO", "C[C@@H](N)CO")._repr_html_()
    assert "mirror images" in page
    assert page.count("<svg") + page.count("<img") == 2
