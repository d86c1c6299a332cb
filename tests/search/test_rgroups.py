import pandas as pd
import pytest
from rdkit import Chem
from rdkit.Chem.rdRGroupDecomposition import RGroupDecompose
from support.encoding import SAMPLE
from support.libraries import run

from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.display import views
from chemsearch.search import rgroups

CORE = "[*:1]c1cccc(Nc2ncnc3cc([*:3])c([*:2])cc23)c1"
PYRIDINES = ["c1ccncc1", "Cc1cccnc1.Cl", "Cc1ccc(O)nc1", "Clc1ccccn1"]

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def series():
    return Library.build(SAMPLE / "quinazolines.csv")


def groups(frame):
    return frame.filter(regex=r"^R\d+$").to_dict("records")


def put_together(row):
    parts = dict.fromkeys(
        text for name, text in row.items() if name == "core" or name[1:].isdigit()
    )
    return Chem.MolToSmiles(
        Chem.RemoveHs(Chem.molzip(Chem.MolFromSmiles(".".join(filter(None, parts)))))
    )


@pytest.mark.parametrize("core", [CORE, "c1ccc(Nc2ncnc3ccccc23)cc1"])
def test_the_table_is_rdkits(series, core):
    hits = series.search(core, rgroups=True)
    theirs, unmatched = RGroupDecompose([Chem.MolFromSmiles(core)], hits.mols(), asSmiles=True)
    assert len(hits) == len(series) and not unmatched
    assert groups(hits.rgroups()) == groups(pd.DataFrame(theirs))


@pytest.mark.parametrize("core", [CORE, "c1ccc(Nc2ncnc3ccccc23)cc1", "*Oc1ccc2c(N[2*])ncnc2c1"])
@pytest.mark.parametrize("most", [100, 0])
def test_the_pieces_make_the_molecule_again(series, core, most, monkeypatch):
    monkeypatch.setattr(rgroups, "MOST_WEIGHED_TOGETHER", most)
    table = series.search(core).sort("mw").rgroups()
    assert len(table) and [put_together(row) for row in table.to_dict("records")] == list(
        table["smiles"]
    )


def test_a_numbered_position_may_hold_hydrogen_only_on_request(tmp_path):
    library = Library.from_smiles(PYRIDINES)
    drawn = Chem.MolFromSmiles("*c1ccc(*)nc1")
    for atom, number in (0, 1), (5, 4):
        drawn.GetAtomWithIdx(atom).SetIntProp("_MolFileRLabel", number)
    Chem.MolToMolFile(drawn, str(tmp_path / "core.mol"))
    queries = [
        *(
            {"query": text}
            for text in (
                "[*:1]c1ccc([*:4])nc1",
                "[1*]c1ccc([4*])nc1",
                "*c1ccc(*)nc1 |$_R1;;;;;_R4;;$|",
            )
        ),
        {"query": Chem.MolFromMolFile(str(tmp_path / "core.mol"))},
        {"smarts": "[*:1]c1ccc([*:4])nc1"},
    ]
    expected = [
        {"R1": f"{first}[*:1]", "R4": f"{second}[*:4]"}
        for first, second in [("[H]", "[H]"), ("C", "[H]"), ("C", "O"), ("[H]", "Cl")]
    ]
    for query in queries:
        assert library.search(**query).ids == ["3"]
        assert groups(library.search(**query, rgroups=True).rgroups()) == expected, query
    printed = run(
        "search", "-", "-q", tmp_path / "core.mol", "--rgroups", input="\n".join(PYRIDINES)
    )
    assert [line.split("\t")[2:] for line in printed.stdout.splitlines()] == [
        [*row.values()] for row in expected
    ]


def test_a_bare_star_still_needs_an_atom_and_loses_no_group_beside_a_numbered_one():
    table = Library.from_smiles(PYRIDINES).search("[2*]c1ccc(*)nc1", rgroups=True).rgroups()
    assert groups(table) == [{"R1": "O[*:1]", "R2": "C[*:2]"}, {"R1": "Cl[*:1]", "R2": "[H][*:2]"}]


@pytest.mark.parametrize(
    ("query", "word", "smiles"),
    [
        ("O=c1ccc([*:1])c[nH]1", "tautomers", ["Cc1ccc(=O)[nH]c1", "Oc1ccc(F)cn1"]),
        ("[*:1]C(=O)[O-]", "charges", ["CC(=O)[O-]", "O=C(O)F"]),
        ("[*:1]c1ccc([C@H](C)N)cc1", "stereo", ["Cc1ccc([C@H](C)N)cc1", "Fc1ccc([C@@H](C)N)cc1"]),
    ],
)
def test_hits_of_a_loosened_search_have_their_groups_too(query, word, smiles):
    table = Library.from_smiles(smiles).search(query, ignore=[word], rgroups=True).rgroups()
    assert list(table["R1"]) == ["C[*:1]", "F[*:1]"]


def test_a_hit_that_rdkit_cannot_take_apart_keeps_its_row(monkeypatch):
    monkeypatch.setattr(rgroups, "_skeleton", lambda core: core)
    hits = Library.from_smiles(["CC(=O)[O-]", "CC(=O)O"]).search("*C(=O)[O-]", ignore=["charges"])
    with pytest.warns(ChemsearchWarning, match="no R groups for 1 hit, whose cells stay empty: 2"):
        table = hits.rgroups()
    assert list(table["R1"]) == ["C[*:1]", ""] and "<img" in table._repr_html_()


def test_there_must_be_one_core_but_need_be_no_hit(series):
    for hits in series[:], series.similar("CCO", top=1), ~series.search("F"):
        with pytest.raises(ChemsearchError, match="one substructure query"):
            hits.rgroups()
    assert "one substructure query" in run("search", "-", "-s", "C", "-s", "N", "--rgroups").stderr
    empty = series.search("[*:1][Se][*:2]").rgroups()
    assert list(empty) == ["id", "smiles", "R1", "R2", "core"] and "0 hits" in empty._repr_html_()


def test_each_group_is_drawn_where_the_core_has_its_label(series):
    view = views.hits_view(series.search(CORE, rgroups=True)._shown(24))
    labelled = {
        a.GetProp("atomLabel"): a for a in view.query.mol.GetAtoms() if a.HasProp("atomLabel")
    }
    assert sorted(labelled) == list(view.positions) == ["R1", "R2", "R3", "R4"]
    checked = 0
    for tile in (card.tile for card in view.cards):
        for name, colour in view.positions.items():
            atoms = {at for each in tile.highlights if each.colour == colour for at in each.atoms}
            bearer = tile.mol.GetAtomWithIdx(tile.anchor[labelled[name].GetNeighbors()[0].GetIdx()])
            assert not atoms or atoms & {atom.GetIdx() for atom in bearer.GetNeighbors()}
            checked += bool(atoms)
    assert checked > 50


def test_a_notebook_draws_the_table_with_the_columns_that_it_has_now(series):
    hits = series.search(CORE, rgroups=True)[:2]
    table = hits.rgroups(["mw"])
    table["IC50"] = ["<b>weak", "3.5"]
    page = table._repr_html_()
    assert page.count("<img") == hits._repr_html_().count("<img") == 1 + 2 + 3
    assert "&lt;b&gt;weak" in page and "360.211" in page
    assert type(table.head(1)) is pd.DataFrame
    table.index = table.index[::-1]
    assert "<img" not in table._repr_html_()


@pytest.mark.parametrize(
    "core, right, wrong, expected",
    [
        (
            "N[C@@H]([*:1])C(=O)O",
            ["N[C@@H](C)C(=O)O", "NCC(=O)O"],
            ["N[C@H](C)C(=O)O", "NC(C)C(=O)O"],
            ["C[*:1]", "[H][*:1]"],
        ),
        (
            "N[C@@]([H])([*:1])C(=O)O",
            ["N[C@@H](C)C(=O)O", "NCC(=O)O"],
            ["N[C@H](C)C(=O)O"],
            ["C[*:1]", "[H][*:1]"],
        ),
        (
            "[*:1]/C=C/C(=O)O",
            ["C/C=C/C(=O)O", "C=CC(=O)O"],
            ["C/C=C\\C(=O)O", "CC=CC(=O)O"],
            ["C[*:1]", "[H][*:1]"],
        ),
        ("N[C@@]([*:1])(C)C(=O)O", ["N[C@@H](C)C(=O)O"], ["N[C@H](C)C(=O)O"], ["[H][*:1]"]),
    ],
)
def test_a_cores_stereo_holds_and_its_flat_parent_is_a_hit(core, right, wrong, expected):
    hits = Library.from_smiles([*right, *wrong]).search(core, rgroups=True)
    assert [record.structure for record in hits] == right
    assert hits.rgroups()["R1"].tolist() == expected


def test_older_columns_give_way_to_the_groups(tmp_path):
    (old := tmp_path / "old.csv").write_text("smiles,id,R1,core\nCc1ccncc1,a,mine,kept\n")
    result = run("search", old, "-s", "[*:1]c1ccncc1", "--rgroups", "-o", tmp_path / "new.csv")
    assert result.exit_code == 0
    (row,) = pd.read_csv(tmp_path / "new.csv").to_dict("records")
    assert (row["R1"], row["R1_2"], row["core_2"]) == ("C[*:1]", "mine", "kept")
