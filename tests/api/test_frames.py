import pickle

import numpy as np
import pandas as pd
import pytest
from rdkit import Chem
from support.frames import CELLS, INDEXES, KINDS, READABLE, frame_of, rdkit_mask
from support.libraries import SAMPLE, use_small_shards, write_smiles

from chemsearch import ChemsearchError, ChemsearchWarning, Library

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("index", INDEXES)
def test_mask_and_frame_are_those_of_the_rows_given(kind, index):
    frame = frame_of(kind, index)
    library = Library.from_frame(frame, "smiles")
    assert len(library) == sum(READABLE)
    assert len(library) + len(library.problems) == len(frame)
    for query in "c1ccncc1", "O", "[U]":
        hits, expected = library.search(query), rdkit_mask(query)
        assert hits.mask.tolist() == expected
        pd.testing.assert_frame_equal(hits.to_frame(), frame[expected])
        pd.testing.assert_frame_equal(hits[::-1].to_frame(), frame[expected].iloc[::-1])


@pytest.mark.parametrize("kind", ["object", "mixed"])
def test_rows_line_up_across_shards(kind, monkeypatch):
    use_small_shards(monkeypatch, shard=8, batch=3)
    frame = pd.concat([frame_of(kind)] * 5)
    assert Library.from_frame(frame, "smiles").search("O").mask.tolist() == rdkit_mask("O") * 5


@pytest.mark.parametrize("kind", ["object", "mixed"])
def test_each_bad_value_has_its_reason(kind):
    frame = frame_of(kind)
    frame.iloc[0, 0] = 42
    with pytest.warns(ChemsearchWarning, match="5 records could not be read") as caught:
        library = Library.from_frame(frame, "smiles")
    assert caught[0].filename == __file__
    reasons = {problem.record.number - 1: problem.reason for problem in library.problems}
    assert reasons[0] == "expected SMILES or an RDKit Mol, not int"
    assert reasons[CELLS.index(None)] == reasons[CELLS.index(" ")] == "the value is missing"
    assert "valence" in reasons[CELLS.index("C(C)(C)(C)(C)C")]


@pytest.mark.parametrize("cells", [[], [None], [np.nan, np.nan], ["?"]])
def test_a_frame_without_molecules(cells):
    frame = pd.DataFrame({"smiles": cells})
    hits = Library.from_frame(frame, "smiles").search("C")
    assert hits.mask.tolist() == [False] * len(cells)
    pd.testing.assert_frame_equal(hits.to_frame(), frame.iloc[:0], check_index_type=False)


def test_ids_come_from_a_column_or_the_index():
    def ids(frame, **options):
        return Library.from_frame(frame, "smiles", **options)[:].ids

    frame = pd.DataFrame({"smiles": ["C", "O"], "Compound ID": [7, None], "lot": ["a", "b"]})
    assert ids(frame) == ["7", "1"]
    assert ids(frame, id_column="lot") == ids(frame.set_index("lot")) == ["a", "b"]
    assert ids(frame[["smiles"]].iloc[::-1]) == ["1", "0"]


@pytest.mark.parametrize("convert", [str, Chem.MolFromSmiles])
def test_other_columns_are_fields(convert):
    frame = pd.DataFrame(
        {
            "smiles": [convert("CCO"), convert("OCC")],
            "price": np.array([0.1, 20], np.float32),
            "note": [None, "é"],
            "bits": [np.zeros(3), [1]],
        }
    )
    library = Library.from_frame(frame, "smiles")
    assert library[0].fields == (("price", "0.1"),)
    assert library[1].fields == (("price", "20"), ("note", "é"))
    assert library.duplicates(keep="max:price").kept.mask.tolist() == [False, True]


def test_the_users_molecules_are_left_alone():
    mol = Chem.MolFromSmiles("CCO")
    Library.from_frame(pd.DataFrame({"mol": [mol], "price": [1]}), "mol")
    assert not mol.HasProp("price") and not mol.HasProp("_Name")


def test_a_column_of_molfiles():
    frame = pd.DataFrame({"ctab": [Chem.MolToMolBlock(Chem.MolFromSmiles(s)) for s in "CO"]})
    assert Library.from_frame(frame, "ctab").search("O").mask.tolist() == [False, True]


def test_later_changes_to_either_frame_do_not_reach_the_hits():
    frame = frame_of("object")
    hits, expected = Library.from_frame(frame, "smiles").search("O"), frame[rdkit_mask("O")].copy()
    frame.iloc[:, 1] = 0
    given = hits.to_frame()
    given.iloc[:, 1] = 0
    pd.testing.assert_frame_equal(hits.to_frame(), expected)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(hits)).to_frame(), expected)


def test_an_edited_library_gives_its_records_and_older_hits_their_rows(tmp_path):
    frame = pd.DataFrame({"smiles": ["CO", "CCO"]}, index=["a", "b"])
    library = Library.from_frame(frame, "smiles")
    before = library.search("O")
    library.remove("a")
    library.add(write_smiles(tmp_path / "more.smi", [("O", "c")]))
    assert library.search("O").to_frame()["id"].tolist() == ["b", "c"]
    pd.testing.assert_frame_equal(before.to_frame(), frame)


def test_hits_from_a_file_are_text_by_position():
    library = Library.build(SAMPLE / "drugs.sdf")
    frame = library.search("[Na+]").to_frame()
    assert list(frame.columns) == ["id", "smiles", "class", "formula", "weight"]
    assert frame.index.tolist() == [5, 7]
    assert frame.loc[5, ["id", "weight"]].tolist() == ["naproxen sodium", "252.24"]
    assert list(library.search("[U]").to_frame().columns) == ["id", "smiles"]


def test_a_field_named_like_a_column_is_kept():
    mol = Chem.MolFromSmiles("CCO")
    mol.SetProp("id", "other")
    frame = Library.from_mols([mol], ["own"])[:].to_frame()
    assert frame.iloc[0].to_dict() == {"id": "own", "smiles": "CCO", "id_2": "other"}


@pytest.mark.parametrize(
    ("frame", "column", "message"),
    [
        (pd.DataFrame({"SMILES": ["C"]}), "smiles", "no column 'smiles'; it has 'SMILES'"),
        (pd.DataFrame([["C", "C"]], columns=["s", "s"]), "s", "2 columns named 's'"),
        (pd.DataFrame({"s": ["C"]}), pd.Series(["C"]), "no column named by a Series"),
        (pd.Series(["C"]), "s", "not Series; use its to_frame"),
    ],
)
def test_wrong_arguments_are_named(frame, column, message):
    with pytest.raises(ChemsearchError, match=message):
        Library.from_frame(frame, column)


@pytest.mark.parametrize("ids", [[5, None, 7], pd.Series([5, None, 7]), pd.array([5, None, 7])])
def test_a_gap_among_whole_numbers_spoils_no_id(ids):
    smiles = ["CO", "CN", "CS"]
    frame = pd.DataFrame({"smiles": smiles, "key": pd.Series(ids).astype(object)})
    by_index = frame.set_index(pd.Index(ids, name="n"))
    assert Library.from_mols(map(Chem.MolFromSmiles, smiles), ids)[:].ids == ["5", "2", "7"]
    assert Library.from_frame(by_index, "smiles")[:].ids == ["5", "2", "7"]
    assert Library.from_frame(frame, "smiles", id_column="key")[:].ids == ["5", "1", "7"]


def test_a_frames_ids_tell_its_rows_apart():
    frame = pd.DataFrame({"UniProt ID": "P1", "Ligand name": [*"abc"], "s": ["CO", "CN", "CS"]})
    with pytest.warns(ChemsearchWarning, match="took ids from 'Ligand name', since 'UniProt ID'"):
        assert Library.from_frame(frame, "s")[:].ids == ["a", "b", "c"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Scaffold_SMILES": "C1CC1", "Structure": "C[C@H](N)C1CC1"},
        {"SMILES": "CC(N)C1CC1", "IsomericSMILES": "C[C@H](N)C1CC1"},
        {"Scaffold_SMILES": "C1CC1", "ROMol": Chem.MolFromSmiles("C[C@H](N)C1CC1")},
    ],
)
def test_the_accessor_takes_whole_structures_with_their_stereo(columns):
    with pytest.warns(ChemsearchWarning, match=f"from '{[*columns][1]}', not from"):
        assert pd.DataFrame([columns]).chem.contains("C[C@H](N)C1CC1").tolist() == [True]
