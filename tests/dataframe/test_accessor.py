import subprocess
import sys

import pandas as pd
import pytest
from rdkit import Chem
from support.frames import CELLS, INDEXES, KINDS, MOLS, READABLE, frame_of, rdkit_mask
from support.libraries import rows, write_smiles

from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.api import column_cache, frames

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")


@pytest.fixture
def builds(monkeypatch):
    """Start with an empty cache, and list the size of each library that gets built."""
    sizes, build = [], frames.snapshot_of
    monkeypatch.setattr(column_cache, "_pools", [])
    monkeypatch.setattr(
        frames, "snapshot_of", lambda df, *rest: sizes.append(len(df)) or build(df, *rest)
    )
    return sizes


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("index", INDEXES)
def test_contains_search_and_scan_agree_with_rdkit(kind, index):
    frame = frame_of(kind, index)
    expected = pd.Series(rdkit_mask("[OH]"), frame.index, name="smiles")
    pd.testing.assert_series_equal(frame.chem.contains(smarts="[OH]"), expected)
    pd.testing.assert_series_equal(frame["smiles"].chem.contains(smarts="[OH]"), expected)
    pd.testing.assert_frame_equal(frame.chem.search("c1ccncc1"), frame[rdkit_mask("c1ccncc1")])
    table = pd.DataFrame({"oxygen": rdkit_mask("O"), "ring": rdkit_mask("[R]")}, frame.index)
    pd.testing.assert_frame_equal(frame.chem.scan({"oxygen": "O", "ring": "[R]"}), table)


def test_na_fills_the_rows_without_a_molecule():
    frame, unread = frame_of("object"), [not is_read for is_read in READABLE]
    assert frame.chem.contains("[U]", na=True).tolist() == unread
    assert frame.chem.contains("O", na=pd.NA).isna().tolist() == unread
    assert frame.chem.scan(["[U]"], na=True)["[U]"].tolist() == unread
    assert frame.chem.scan(["O"], na=None)["O"].isna().tolist() == unread


@pytest.mark.parametrize("kind", ["object", "mol"])
@pytest.mark.parametrize("keep", ["first", "last", False])
@pytest.mark.parametrize("subset", [None, "smiles", ["smiles", "vendor"], "vendor"])
def test_duplicates_are_those_of_pandas_on_canonical_smiles(kind, keep, subset):
    frame = frame_of(kind, "repeated")
    keys = [Chem.MolToSmiles(mol) if mol else f"none {n}" for n, mol in enumerate(MOLS)]
    columns = ["smiles"] if subset in (None, "smiles") else ["smiles", "vendor"]
    expected = frame.assign(smiles=keys).duplicated(columns, keep=keep)
    assert expected.any()
    pd.testing.assert_series_equal(frame.chem.duplicated(subset, keep), expected)
    kept = frame[~expected.to_numpy()]
    pd.testing.assert_frame_equal(frame.chem.drop_duplicates(subset, keep=keep), kept)


def test_a_series_drops_duplicates_at_a_looser_level():
    series = pd.Series(["CCN", "NCC.Cl", "CCO"], index=[5, 6, 7], name="s")
    assert len(series.chem.drop_duplicates()) == 3
    kept = series.chem.drop_duplicates(ignore=["salts"], keep="last", ignore_index=True)
    pd.testing.assert_series_equal(kept, pd.Series(["NCC.Cl", "CCO"], name="s"))


def test_an_empty_frame():
    frame = frame_of("object").iloc[:0]
    assert frame.chem.contains("C").dtype == frame.chem.duplicated().dtype == bool
    assert frame.chem.drop_duplicates().shape == frame.chem.search("C").shape == frame.shape


@pytest.mark.parametrize("kind", KINDS)
def test_the_index_is_reused(kind, builds):
    frame = frame_of(kind)
    frame.chem.contains("O")
    frame["new"] = 1
    frame.index = list("jihgfedcba")
    assert frame.chem.search("c1ccncc1").index.tolist() == ["h", "d"]
    frame["smiles"].chem.duplicated()
    assert frame[::-1].chem.search("c1ccncc1").index.tolist() == ["d", "h"]
    assert frame.iloc[[6, 4, 6]].chem.duplicated().tolist() == [False, False, True]
    assert frame.iloc[[6, 0]].chem.scan(["n"]).to_numpy().tolist() == [[True], [False]]
    assert len(builds) == 1


def test_any_rows_of_an_indexed_column_give_their_own_answers(builds):
    smiles = [smiles for smiles, _ in rows(300)]
    frame = pd.DataFrame({"smiles": smiles, "key": list(map(Chem.CanonSmiles, smiles))})
    frame["hit"] = [
        Chem.MolFromSmiles(s).HasSubstructMatch(Chem.MolFromSmiles("C#N")) for s in smiles
    ]
    frame["smiles"].chem.contains("C")
    for size in 300, 150, 20, 1:
        some = frame.sample(size, replace=True, random_state=size)
        column = some["smiles"].chem
        assert column.contains("C#N").tolist() == some["hit"].tolist()
        assert column.scan({"a": "C#N"})["a"].tolist() == some["hit"].tolist()
        assert column.ngroup().tolist() == pd.factorize(some["key"])[0].tolist()
        assert (
            column.isin(frame["smiles"][:40]).tolist()
            == some["key"].isin(frame["key"][:40]).tolist()
        )
    frame.loc[7, "smiles"] = "[Xe]"
    assert frame["smiles"].chem.search("[Xe]").index.tolist() == [7]
    assert builds == [len(set(smiles)), 1]


def test_frozen_molecules_are_not_looked_into():
    mols = pd.Series(list(map(Chem.MolFromSmiles, ["CO", "CN", "CC"])))
    assert mols.chem.freeze() is mols
    for mol in mols:
        mol.ToBinary = None
    assert mols[::-1].chem.contains("O").tolist() == [False, False, True]
    mols[2].GetAtomWithIdx(0).SetAtomicNum(8)
    assert mols.chem.freeze().chem.contains("O").tolist() == [True, False, True]


def test_isin_takes_any_collection_of_compounds(tmp_path):
    frame, theirs = frame_of("mixed", "repeated"), ["OCC", "c1ccncc1"]
    expected = [cell in ("CCO", "OCC", "c1ccncc1") for cell in CELLS]
    library = Library.build(
        write_smiles(tmp_path / "a.smi", zip(theirs, "ab", strict=True)), tmp_path / "a.csx"
    )
    more = Library.from_smiles([*theirs, "Oc1ccncc1"])
    for other in (
        *(theirs, iter(theirs), map(Chem.MolFromSmiles, theirs), pd.Series([*theirs, None, "?"])),
        *(pd.DataFrame({"SMILES": theirs}), library, more[:2], more[[1, 0]]),
        *(tmp_path / "a.smi", str(tmp_path / "a.csx")),
    ):
        pd.testing.assert_series_equal(
            frame.chem.isin(other), pd.Series(expected, frame.index, name="smiles")
        )
    assert frame.chem.isin(theirs, ignore=["salts"]).sum() == sum(expected) + 1
    assert not frame.chem.isin([]).any()
    with pytest.raises(ChemsearchError, match="put a SMILES in a list"):
        frame.chem.isin("CCO")


def test_dates_in_two_spellings_of_a_column_are_compared():
    old = pd.DataFrame({"smiles": ["CO", "CN"], "Date": pd.to_datetime(["2020", "2019"])})
    new = pd.DataFrame({"smiles": ["OC"], "DATE": pd.to_datetime(["2025"])})
    both = pd.concat([old, old[1:], new])
    assert both.chem.drop_duplicates(keep="max:date")["smiles"].tolist() == ["CN", "OC"]


def test_ngroup_gives_a_row_with_no_molecule_a_number_of_its_own():
    assert frame_of("object").chem.ngroup().tolist() == [0, 1, 2, 3, 0, 4, 5, 6, 7, 0]


@pytest.mark.parametrize(
    ("prices", "cheapest", "dearest"),
    [
        ([20, 9.5, None, 100], 1, 3),
        ([20, float("inf"), float("-inf"), 100], 2, 1),
        (["$1,050", "$95.00", "backorder 4 wk", "$1,200.00"], 1, 3),
        (pd.to_datetime(["2024-03-01 10:00", None, "2024-03-01 09:00", "2025-01-01 00:00"]), 2, 3),
    ],
)
def test_the_survivor_may_be_chosen_by_a_column(prices, cheapest, dearest):
    frame = pd.DataFrame(
        {"smiles": ["CO", "OC", "CO", "[OH]C"], "Price": prices, "lot": [1, 2, 1, 2]}
    )
    assert frame.chem.drop_duplicates(keep="min:price").index.tolist() == [cheapest]
    assert frame.chem.drop_duplicates(keep="max:Price").index.tolist() == [dearest]
    assert len(frame.chem.drop_duplicates(["smiles", "lot"], keep="max:Price")) == 2
    with pytest.raises(ChemsearchError, match="no column 'cost'"):
        frame.chem.duplicated(keep="min:cost")


@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_changed_column_is_never_answered_from_the_old(dtype):
    frame = pd.DataFrame({"smiles": pd.Series(["CO", "CN"], dtype=dtype)})
    accessor = frame.chem
    assert accessor.contains("O").tolist() == [True, False]
    frame.loc[1, "smiles"] = "OO"
    assert accessor.contains("O").tolist() == [True, True]
    frame["smiles"].array[0] = "S"  # behind the back of pandas
    assert accessor.contains("O").tolist() == [False, True]
    frame["smiles"] = frame["smiles"].array[::-1]
    assert accessor.contains("O").tolist() == [True, False]


def test_a_molecule_changed_in_place_is_noticed():
    mols = pd.Series([Chem.MolFromSmiles("C[C@H](N)O")])
    assert mols.chem.contains("C[C@H](N)O").all()
    mols[0].GetAtomWithIdx(1).InvertChirality()
    assert not mols.chem.contains("C[C@H](N)O").any()


def test_only_a_few_libraries_are_kept(builds):
    for size in [*range(1, column_cache.KEPT + 2), column_cache.KEPT, 1]:
        pd.Series(["C" * size + "N" * n for n in range(size)]).chem.contains("C")
    assert builds == [*range(1, column_cache.KEPT + 2), 1]


def test_unreadable_values_warn_each_time_and_missing_ones_never():
    frame = frame_of("object", "text")
    for call in frame.chem.duplicated, frame.chem.drop_duplicates, lambda: frame.chem.search("C"):
        with pytest.warns(ChemsearchWarning, match="2 values could not be read:\n  row d") as told:
            call()
        assert [warning.filename for warning in told] == [__file__]


@pytest.mark.parametrize(
    "columns",
    [
        {"name": ["CCN"], "Canonical_SMILES": ["CCO"]},
        {"ID": ["x"], "ROMol": [Chem.MolFromSmiles("CCO")]},
        {"flag": ["N"], "mol": [3.5], 0: ["CCO"]},
        {"reactant_smiles": ["CCN"], "smiles": ["CCO"]},
    ],
)
def test_the_column_is_found(columns):
    assert pd.DataFrame(columns).chem.contains("O").tolist() == [True]


def test_the_column_can_be_named():
    frame = pd.DataFrame({"a": ["CCO", "OCC"], "b": ["CCN", "CCS"]})
    with pytest.raises(ChemsearchError, match=r"more than one column.*column= among 'a', 'b'"):
        frame.chem.contains("O")
    assert frame.chem.contains("N", column="b").tolist() == [True, False]
    assert frame.chem.duplicated("a").any() and not frame.chem.duplicated("b").any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda df: df[["count"]].chem.contains("C"), "no column seems to hold"),
        (lambda df: df.chem.contains("C", na="no"), "na must be"),
        (lambda df: df.chem.duplicated(keep="best"), "keep must be"),
        (lambda df: df.chem.duplicated("colour"), "no column 'colour'"),
        (lambda df: df["smiles"].chem.contains("C", column="smiles"), "a Series has no columns"),
    ],
)
def test_wrong_arguments_are_named(call, message):
    with pytest.raises(ChemsearchError, match=message):
        call(frame_of("object"))


@pytest.mark.parametrize(
    "imports",
    [
        "import chemsearch; assert not {'pandas', 'numpy'} & set(sys.modules); import pandas",
        "import pandas, chemsearch",
        "import chemsearch.dataframe.accessor, pandas",
        "import chemsearch, importlib.util as u; u.find_spec('pandas'); import pandas.api.types",
    ],
)
def test_the_accessor_is_there_in_any_order_of_imports(imports):
    script = f"""import sys; {imports}
assert pandas.DataFrame().chem.contains and pandas.Series().chem.contains
assert 'chemsearch' not in type(pandas.__spec__.loader).__module__
assert not {{'numba', 'rdkit'}} & set(sys.modules)"""
    command = [sys.executable, "-W", "error::UserWarning", "-c", script]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
