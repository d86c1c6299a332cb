"""Groups of duplicates, against grouping by RDKit's canonical SMILES."""

import random

import numpy as np
import pytest
from rdkit import Chem
from support.duplicates import (
    DRUGS,
    PEG,
    canonical,
    groups_by,
    library_of,
    positions_of,
    respelled,
    shuffled_copies,
    use_small_steps,
)
from support.libraries import use_small_shards

from chemsearch import ChemsearchError, Library
from chemsearch.duplicates import candidates, comparison
from chemsearch.identity import equivalence


@pytest.fixture(params=["whole", "cut up"])
def scale(request, monkeypatch):
    """Also with many shards, spills and tasks, as in a library of millions."""
    if request.param == "cut up":
        use_small_shards(monkeypatch)
        use_small_steps(monkeypatch)


def test_groups_are_those_of_canonical_smiles(tmp_path, scale):
    smiles = shuffled_copies(DRUGS[:60], 200, random.Random(1))
    groups = library_of(tmp_path, smiles).duplicates(jobs=1)
    expected = groups_by(map(canonical, smiles))
    assert positions_of(groups) == expected
    dropped = sorted(position for group in expected for position in group[1:])
    assert groups.dropped.positions.tolist() == dropped
    assert groups.kept.positions.tolist() == sorted(set(range(200)) - set(dropped))
    assert groups[-1].positions.tolist() == expected[-1]


def test_keys_never_decide(tmp_path, scale, monkeypatch):
    monkeypatch.setattr(
        equivalence, "keys", lambda batch: np.zeros((len(batch.annotated), 2), "u8")
    )
    smiles = shuffled_copies(DRUGS[:30], 70, random.Random(2))
    library = library_of(tmp_path, smiles)
    assert not any(shard.keys.any() for shard in library._snapshot)
    assert positions_of(library.duplicates(jobs=1)) == groups_by(map(canonical, smiles))


def test_copies_that_share_a_key_and_span_many_tasks(tmp_path, scale):
    two = ["C1CCC2CCCCC2C1", "C1CCC(C1)C1CCCC1"]
    smiles = [two[0]] * 30 + shuffled_copies([*two, "CCO"], 100, random.Random(3))
    groups = library_of(tmp_path, smiles).duplicates(jobs=1)
    assert positions_of(groups) == groups_by(map(canonical, smiles))


@pytest.mark.parametrize("ignore", [(), ("stereo",)])
@pytest.mark.parametrize(("offered", "owned"), [(30, 120), (120, 30)])
def test_against_drops_what_is_owned(tmp_path, scale, ignore, offered, owned):
    def key(text):
        return canonical(Chem.CanonSmiles(text, useChiral=not ignore))

    rng = random.Random(4)
    offer = shuffled_copies(DRUGS[15:45], offered, rng)
    stock = shuffled_copies(DRUGS[:30], owned, rng)
    groups = library_of(tmp_path, offer).duplicates(
        against=library_of(tmp_path, stock, "stock.smi"), ignore=ignore, jobs=1
    )
    keys, had = list(map(key, offer)), list(map(key, stock))
    known = [n for n, found in enumerate(keys) if found in had]
    new = [n for n, found in enumerate(keys) if found not in had and keys.index(found) == n]
    assert known and new
    assert (groups.known.positions.tolist(), groups.kept.positions.tolist()) == (known, new)
    report = groups.to_frame()
    survivor_of = dict(report[report.status == "dropped"][["id", "survivor"]].values)
    assert [survivor_of[str(n)] for n in known] == [str(had.index(keys[n])) for n in known]


def test_removed_records_are_in_no_group(tmp_path):
    library_of(tmp_path, ["CCO", "CCN", "OCC", "NCC", "C(O)C", *DRUGS[2:20]])
    library = Library.build(tmp_path / "library.smi", tmp_path / "a.csx", jobs=1)
    before = library.duplicates()
    library.remove(["0", "3"])
    assert [group.ids for group in library.duplicates()] == [["2", "4"]]
    assert [group.ids for group in library.duplicates(ignore="stereo")] == [["2", "4"]]
    assert library.exact("CCO").ids == library.exact("CCO", ignore="salts").ids == ["2", "4"]
    assert [group.ids for group in before] == [["0", "2", "4"], ["1", "3"]]


@pytest.mark.parametrize("ignore", [(), ("salts", "stereo")])
def test_annotated_records_join_only_their_like(tmp_path, scale, ignore):
    kinds = [PEG, "*CCO*", "*CCO* |Sg:n:1,2:n:ht|", "*OCC* |Sg:n:3,2,1:n:ht|", "*OCC*"]
    order = random.Random(5).choices(range(5), k=60)
    library = library_of(tmp_path, [kinds[n] for n in order])
    expected = groups_by([0, 1, 2, 0, 1][n] for n in order)
    assert positions_of(library.duplicates(ignore=ignore, jobs=1)) == expected
    found = library.exact(kinds[:3], ignore=ignore)
    assert sorted(positions_of(found)) == expected


def test_the_report_names_the_fewest_differences(tmp_path):
    differences = {
        "N[C@@H](C)c1cccc(=O)[nH]1": "same",
        "C[C@H](N)c1cccc(=O)[nH]1": "same",
        "C[C@@H](N)c1cccc(=O)[nH]1": "stereo",
        "[13CH3][C@H](N)c1cccc(=O)[nH]1": "isotopes",
        "C[C@H]([NH3+])c1cccc(=O)[nH]1": "charge",
        "C[C@H]([NH3+])c1cccc(=O)[nH]1.[Cl-]": "salt form",
        "C[C@H](N)c1cccc(O)n1": "tautomer",
        "CC(N)C1=NC(=O)CC=C1.Cl": "stereo, tautomer, salt form",
    }
    library = library_of(tmp_path, differences)
    report = library.duplicates(ignore="stereo,isotopes,salts,tautomers").to_frame()
    assert report.difference.tolist() == list(differences.values())
    assert report.status.tolist() == ["kept"] + ["dropped"] * 7
    assert report.record.tolist() == list(range(1, 9))


def test_a_pool_gives_the_same_report(tmp_path, monkeypatch):
    use_small_steps(monkeypatch)
    monkeypatch.setattr(comparison, "POOL_FROM", 1)
    library = library_of(tmp_path, shuffled_copies(DRUGS[:40], 90, random.Random(6)))
    one, two = (library.duplicates(ignore="salts", jobs=jobs).to_frame() for jobs in (1, 2))
    assert len(one) > 50
    assert one.equals(two)


def test_a_library_with_no_duplicates_or_no_molecules(tmp_path):
    for library in library_of(tmp_path, ["C", "N"]), Library.from_mols([]):
        for settings in {}, {"ignore": "salts"}, {"against": Library.from_mols([])}:
            groups = library.duplicates(**settings)
            assert (list(groups), len(groups.kept), len(groups.to_frame())) == ([], len(library), 0)


def test_mols_in_memory_are_grouped_too():
    rng = random.Random(7)
    smiles = [DRUGS[0], PEG, respelled(DRUGS[0], rng), "*CCO*", PEG]
    mols = [Chem.MolFromSmiles(text) for text in smiles]
    mols[0] = Chem.AddHs(mols[0])
    assert positions_of(Library.from_mols(mols).duplicates()) == [[0, 2], [1, 4]]


def test_against_takes_only_a_library(tmp_path):
    with pytest.raises(ChemsearchError, match="against takes a Library"):
        library_of(tmp_path, ["C"]).duplicates(against="stock.csx")


def test_spilled_keys_come_back_whole_and_a_few_at_a_time(monkeypatch):
    monkeypatch.setattr(candidates, "KEYS_IN_MEMORY", 500)
    rng = np.random.default_rng(8)
    keys = rng.integers(0, 2**64, (3000, 2), np.uint64)[rng.integers(0, 3000, 5000)]
    batches = zip(np.split(keys, 50), np.split(np.arange(5000), 50), strict=True)
    parts = list(candidates.shared_keys(batches))
    assert max(len(positions) for positions, _ in parts) < 750
    found = sorted(pair for part in parts for pair in zip(*part, strict=True))
    expected = groups_by(map(bytes, keys))
    assert found == sorted((position, group[0]) for group in expected for position in group)
