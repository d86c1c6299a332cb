import gc
import tempfile

import pandas as pd
import pytest
from support.libraries import answers, answers_for, rows, use_small_shards, write_smiles

from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.api.library import load
from chemsearch.api.sources import resolve
from chemsearch.formats.runs import Run
from chemsearch.ingest import batches, building
from chemsearch.ingest.reading import Reading
from chemsearch.runtime import progress, workers


@pytest.mark.parametrize("workers_are", ["threads", "processes"])
def test_a_pool_builds_what_one_process_builds(tmp_path, monkeypatch, workers_are):
    use_small_shards(monkeypatch)
    pooled_maps, pooled_map = [], workers._pooled_map
    monkeypatch.setattr(workers, "_pooled_map", lambda *a: pooled_maps.append(a) or pooled_map(*a))
    if workers_are == "processes":
        monkeypatch.setattr(batches, "POOL_FROM", 10)
    pairs = rows(160)
    pairs[20:31] = [("C1CC", f"broken{number}") for number in range(11)]  # a whole batch of them
    source = write_smiles(tmp_path / "a.smi", pairs)
    with pytest.warns(ChemsearchWarning, match="11 records"):
        alone = Library.build(source, tmp_path / "1.csx", jobs=1)
        pooled = Library.build(source, tmp_path / "2.csx", jobs=2)
    assert len(pooled_maps) == (workers_are == "processes")
    assert answers(pooled) == answers(alone)
    for one, other in zip(alone._snapshot, pooled._snapshot, strict=True):
        assert one.arrays.path.read_bytes() == other.arrays.path.read_bytes()


def test_a_small_file_starts_no_pool(tmp_path, monkeypatch):
    monkeypatch.delattr(workers, "_pool")
    assert len(Library.build(write_smiles(tmp_path / "a.smi", rows(2500)), jobs=2)) == 2500


def test_a_large_file_goes_through_a_scratch_folder_that_is_then_deleted(tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    a, b = rows(100, "a"), rows(5, "b")
    index = Library.build(write_smiles(tmp_path / "b.smi", b), tmp_path / "b.csx").path
    library = load(resolve([write_smiles(tmp_path / "a.smi", a), index], Reading()), Reading())
    assert len(list(scratch.glob("*/*.shard"))) == 2
    assert library._snapshot[-1].arrays.path.parent == index
    assert answers(library) == answers_for(tmp_path, a + b)
    del library
    gc.collect()
    assert list(scratch.iterdir()) == []


def test_the_bar_knows_early_how_many_records_there_are(tmp_path):
    source = write_smiles(tmp_path / "a.smi", [("CCO", f"{n:0200}") for n in range(6000)])
    bar = progress.Bar("Reading")
    totals = [
        bar.total
        for entry in building.entries_of([str(source)], Reading(), bar)
        for _ in (entry if isinstance(entry, Run) else [entry])
    ]
    assert totals[1500:] == pytest.approx([6000] * 4500, rel=0.02)
    assert bar.total == 6000


def test_a_frame_is_not_taken_for_a_list_of_paths():
    with pytest.raises(ChemsearchError, match=r"not DataFrame.*from_frame"):
        Library.build(pd.DataFrame({"smiles": ["CCO"]}))


def test_a_named_column_counts_when_a_folders_files_are_chosen(tmp_path):
    (tmp_path / "a.csv").write_text("Name,Hazard class\na,C\nb,O\n")
    (tmp_path / "notes.csv").write_text("Who,What\nlab,order more\n")
    with pytest.warns(ChemsearchWarning, match="skipped: .*notes"):
        assert Library.build(tmp_path, structure_column="Hazard class")[:].ids == ["a", "b"]


def test_a_folder_of_patterns_is_judged_as_smarts(tmp_path):
    (tmp_path / "a.csv").write_text("name,smarts\nchain,[#6]!@[#8]\nring,a@a\n")
    assert Library.from_smiles(["CO"]).scan(tmp_path).counts == {"chain": 1, "ring": 0}
