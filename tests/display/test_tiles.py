import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import AllChem

from chemsearch import Library
from chemsearch.display import drawing, layout, views
from chemsearch.display.contrast import pair_tiles
from chemsearch.display.tiles import MOST_ATOMS, Tile, arrange


def points_of(tile):
    return tile.mol.GetConformer().GetPositions()[:, :2]


def highlighted(tile):
    """Return the elements that are drawn in colour, and the number of such bonds."""
    atoms, bonds = drawing._colours(tile)
    return "".join(sorted(tile.mol.GetAtomWithIdx(atom).GetSymbol() for atom in atoms)), len(bonds)


def view_of(hits, most):
    return views.hits_view(hits._shown(most))


def only_tile(mol, **query):
    (card,) = view_of(Library.from_mols([mol]).search(**query), 1).cards
    return card.tile


def test_the_highlight_is_what_rdkit_matches(drugs):
    query = Chem.MolFromSmarts("[CX3](=O)[OX2H1,NX3]")
    cards = view_of(drugs.search(query), 100).cards
    assert len(cards) > 30
    for _, tile, *_ in cards:
        atoms, bonds = drawing._colours(tile)
        matches = tile.mol.GetSubstructMatches(query)
        assert set(atoms) == {atom for match in matches for atom in match}
        between = tile.mol.GetBondBetweenAtoms
        assert set(bonds) == {between(m[0], end).GetIdx() for m in matches for end in m[1:]}


def test_a_bond_that_the_query_lacks_is_not_highlighted():
    assert highlighted(only_tile(Chem.MolFromSmiles("C1OC1"), query="COC")) == ("CCO", 2)


def test_highlights_survive_drawn_hydrogens_and_3d():
    mol = Chem.AddHs(Chem.MolFromSmiles("CCC(=O)N"))
    mol = Chem.RenumberAtoms(mol, list(reversed(range(mol.GetNumAtoms()))))
    AllChem.EmbedMolecule(mol, randomSeed=1)
    tile = only_tile(mol, smarts="[H]NC=O")
    assert highlighted(tile) == ("CNO", 2)
    assert tile.mol.GetNumAtoms() == 5 and not tile.mol.GetConformer().Is3D()


@pytest.mark.parametrize("query", ["c1ccc2ncccc2c1", "O=C(O)Cc1ccccc1", "O=C1CCN1"])
def test_hits_line_up_with_the_query(drugs, query):
    view = view_of(drugs.search(query), 3)
    assert view.cards
    for _, tile, *_ in view.cards:
        for wanted, atom in zip(points_of(view.query), view.query.mol.GetAtoms(), strict=True):
            distances = np.linalg.norm(points_of(tile) - wanted, axis=1)
            there = int(distances.argmin())
            assert distances[there] < 0.3 * layout.BOND and there in drawing._colours(tile)[0]
            assert tile.mol.GetAtomWithIdx(there).GetSymbol() == atom.GetSymbol()


def test_hits_of_a_flexible_query_line_up_with_each_other(drugs):
    tiles = [card.tile for card in view_of(drugs.search("OCCNC(C)C"), 4).cards]
    cores = [points_of(tile)[[tile.index_of[n] for n in tile.anchor.values()]] for tile in tiles]
    assert len(cores) == 4 and np.ptp(cores, axis=0).max() < 0.5 * layout.BOND


def test_hits_follow_a_query_as_it_was_drawn(drugs):
    query = Chem.MolFromSmiles("c1ccc2ncccc2c1")
    AllChem.Compute2DCoords(query)
    upright = query.GetConformer().GetPositions()[:, [1, 0, 2]]
    query.GetConformer().SetPositions(np.ascontiguousarray(upright))
    view = view_of(drugs.search(query), 3)
    assert np.allclose(points_of(view.query), upright[:, :2], atol=0.05)


@pytest.mark.parametrize("query", ["CCCC", "CC=CC", "CC=CC=CC", "OCCN"])
def test_lining_up_never_changes_the_stereo_that_is_shown(drugs, query):
    awkward = ["C/C=C\\C=C/CC", "C1CCC/C=C/CCCCCC1", "C1CCC/C=C\\CCCCCC1", "O[C@H](C)[C@@H](N)C"]
    for library in drugs, Library.from_mols(map(Chem.MolFromSmiles, awkward)):
        hits = library.search(query)
        for mol, card in zip(hits.mols(), view_of(hits, 100).cards, strict=True):
            seen = Chem.MolFromMolBlock(Chem.MolToMolBlock(drawing._with_wedges(card.tile.mol)))
            assert Chem.MolToInchi(seen) == Chem.MolToInchi(mol), card.record.id


def test_components_are_set_apart():
    tile = Tile(Chem.MolFromSmiles("O.O.[Na+].[O-]C(=O)c1ccccc1.CS(=O)(=O)O.O"))
    arrange([tile])
    points, part_of = points_of(tile), []
    Chem.GetMolFrags(tile.mol, asMols=True, frags=part_of)
    are_apart = np.not_equal.outer(part_of, part_of)
    assert np.linalg.norm(points[:, None] - points, axis=2)[are_apart].min() > 0.99 * layout.BOND


@pytest.mark.parametrize(
    ("first", "second", "marked"),
    [
        ("CC(=O)O", "OC(C)=O", ""),
        ("CC(=O)O", "[Na+].[O-]C(C)=O", "NaO"),
        ("CCN", "Cl.NCC", "Cl"),
        ("O=c1cccc[nH]1", "Oc1ccccn1", "NO"),
        ("C[C@H](N)[C@H](O)CC", "C[C@H](N)[C@@H](O)CC", "C"),
        ("C/C=C/CO", "C/C=C\\CO", "CC"),
        ("CCO", "[2H]OCC", "O"),
        ("CCO", "c1ccccc1", ""),
    ],
)
def test_the_atoms_that_differ_are_marked(first, second, marked):
    tiles = pair_tiles(Chem.MolFromSmiles(first), Chem.MolFromSmiles(second))
    assert [highlighted(tile)[0] for tile in tiles] == ["", marked]


def test_a_component_that_only_the_first_has_is_marked():
    tiles = pair_tiles(Chem.MolFromSmiles("CCN.Cl"), Chem.MolFromSmiles("CCN"))
    assert [highlighted(tile)[0] for tile in tiles] == ["Cl", ""]


def test_two_spellings_of_a_compound_look_the_same():
    first, second = tiles = pair_tiles(*map(Chem.MolFromSmiles, ["OC(=O)CCN", "NCCC(O)=O"]))
    arrange(tiles)
    match = list(second.mol.GetSubstructMatch(first.mol))
    assert np.allclose(points_of(first), points_of(second)[match], atol=0.3)


@pytest.mark.parametrize(
    "smarts",
    ["[$(N),$(O)]c1ccccc1~[Cl,Br]", "cc", "[nH]1cccc1", "*!@[R]", "[H]", "C/C=C\\C", "N[C@H](C)O"],
)
def test_any_smarts_is_drawn(smarts):
    query = Chem.MolFromSmarts(smarts)
    tile = Tile(query, is_query=True, numbered=True)
    arrange([tile])
    assert "<path" in drawing.svg_shapes(tile, (200, 150))
    assert Chem.MolToSmarts(query) == Chem.MolToSmarts(Chem.MolFromSmarts(smarts))


def test_what_cannot_be_drawn_says_why():
    large = Tile(Chem.MolFromSmiles("C" * (MOST_ATOMS + 1)))
    broken = Tile(Chem.MolFromSmiles("c1cccc1", sanitize=False))
    arrange([large, broken])
    assert drawing.svg_shapes(large, (99, 99)) == drawing.svg_shapes(broken, (99, 99)) == ""
    assert "too large" in large.excuse and "kekulize" in broken.excuse
