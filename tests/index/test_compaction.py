"""Adding and removing, against a plain list as the oracle."""

import random

import pytest
from support.libraries import answers, answers_for, litter, rows, use_small_shards, write_smiles

from chemsearch import ChemsearchError, Library
from chemsearch.index import compaction, inspection, shard

BROKEN = "C1CC"


def size_of(library):
    return inspection.describe(library._snapshot)["bytes"]


@pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")
@pytest.mark.parametrize("name", ["a.csx", None])
def test_any_run_of_changes_equals_a_fresh_build(name, tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    monkeypatch.setattr(shard, "ROWS_PER_STEP", 7)
    choose, pairs = random.Random(5), rows(90)
    library = Library.build(
        write_smiles(tmp_path / "a.smi", pairs), name and tmp_path / name, jobs=1
    )
    for step in range(30):
        if choose.random() < 0.5:
            new = rows(choose.choice([1, 2, 9, 50]), f"s{step}-")
            new.insert(choose.randint(1, len(new)), (BROKEN, f"broken{step}"))
            assert library.add(write_smiles(tmp_path / "new.smi", new), jobs=1) == len(new) - 1
            pairs += new
        else:
            ids = [id for smiles, id in pairs if smiles != BROKEN]
            first = choose.randrange(len(ids))
            gone = ids[first : first + choose.choice([1, 3, 45]) : choose.choice([1, 2])]
            assert library.remove(gone) == len(gone)
            pairs = [pair for pair in pairs if pair[1] not in gone]
        if step % 3 == 2:
            assert answers(library) == answers_for(tmp_path, pairs)
    if name:
        assert answers(Library.open(library.path)) == answers(library)
        assert litter(library.path) == set()
        assert inspection.find_damage(library.path) == []


def test_small_changes_rewrite_no_large_shard_and_leave_few_small_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(compaction, "TINY", 2)
    library = Library.build(write_smiles(tmp_path / "a.smi", rows(500)), tmp_path / "a.csx")
    large = library._snapshot[0].name
    for step in range(40):
        library.add(write_smiles(tmp_path / "new.smi", rows(1, f"s{step}-")))
        assert len(library._snapshot) <= 6
    library.remove("m3")
    assert library._snapshot[0].name == large
    assert len(library) == 539


def test_the_space_of_removed_records_comes_back(tmp_path):
    pairs = rows(3000)
    library = Library.build(write_smiles(tmp_path / "a.smi", pairs), tmp_path / "a.csx")
    before = size_of(library)
    library.remove([id for _, id in pairs[::2]])
    assert size_of(library) < 0.65 * before
    library.remove([id for _, id in pairs[1::2]])
    assert size_of(library) == len(library) == len(Library.open(library.path).search("C")) == 0
    assert litter(library.path) == set()
    assert library.add(tmp_path / "a.smi") == 3000


def test_remove_takes_every_record_of_an_id_or_nothing(tmp_path):
    source = write_smiles(tmp_path / "a.smi", [("C", "007"), ("N", "7"), ("O", "007")])
    library = Library.build(source, tmp_path / "a.csx")
    with pytest.raises(ChemsearchError, match="'8'; nothing was removed"):
        library.remove(["7", "8"])
    assert library.remove("007") == 2
    assert [record.id for record in Library.open(library.path)] == ["7"]


@pytest.mark.parametrize("name", ["a.csx", None])
def test_add_can_skip_what_is_already_there(name, tmp_path):
    old = write_smiles(tmp_path / "a.smi", [("CCO", "ethanol"), ("C[C@H](N)C(=O)O", "L-alanine")])
    new = [("OCC", "again"), ("C[C@@H](N)C(=O)O", "D-alanine"), ("CN", "amine"), ("NC", "twice")]
    source = write_smiles(tmp_path / "b.smi", new)
    library = Library.build(old, name and tmp_path / name)
    assert library.add(source, skip_duplicates=True, ignore=["stereo"]) == 1
    assert library.add(source, skip_duplicates=True) == 1
    assert library.add(source, skip_duplicates=True) == 0
    library.remove("ethanol")
    assert library.add(source, skip_duplicates=True) == 1
    assert library[:].ids == ["L-alanine", "amine", "D-alanine", "again"]
