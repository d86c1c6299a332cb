import numpy as np
import pytest
from support.libraries import SAMPLE, rows, use_small_shards, write_smiles

from chemsearch import ChemsearchError, Hits, Library
from chemsearch.chem.writing import molfile_of, smiles_of
from chemsearch.formats.writing import open_writer


@pytest.fixture
def library(tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    return Library.build(write_smiles(tmp_path / "a.smi", rows(100)), tmp_path / "a.csx", jobs=1)


def test_hits_act_like_a_list_of_records(library):
    hits = library.search("c1ccncc1")
    records = [library[int(position)] for position in hits.positions]
    assert list(hits) == records
    assert (hits[0], hits[-1], hits[np.int64(2)]) == (records[0], records[-1], records[2])
    assert list(hits[::-2]) == records[::-2]
    assert hits[[5, 0, -1]].ids == [records[5].id, records[0].id, records[-1].id]
    assert list(hits[hits.positions > 50]) == [r for r in records if r.number > 51]
    assert records[0] in hits
    assert records[0].id in hits
    assert records[0].id not in hits[1:]
    assert [mol.GetProp("_Name") for mol in hits.mols()] == hits.ids
    assert repr(library[:4]) == "<Hits: 4 of 100 molecules ['m0', 'm1', 'm2', ...]>"
    with pytest.raises(IndexError):
        hits[len(hits)]


def test_hits_combine_like_sets_in_library_order(library):
    a, b = library.search("c1ccncc1"), Library.open(library.path).search("C#N")
    first, second = set(a.positions), set(b.positions)
    assert first & second
    assert (a & b).positions.tolist() == sorted(first & second)
    assert (a | b).positions.tolist() == sorted(first | second)
    assert (a - b).positions.tolist() == sorted(first - second)
    assert (~a).positions.tolist() == sorted(set(range(100)) - first)
    assert ((~a).mask == ~a.mask).all()


def test_whatever_is_made_of_incomplete_hits_is_incomplete(library):
    whole, cut = library[:10], Hits(library, [1], complete=False)
    assert (whole & whole).complete
    assert not any(hits.complete for hits in (whole & cut, whole | cut, whole - cut, ~cut, cut[:1]))
    assert "incomplete" in repr(cut)


def test_hits_stay_as_they_were_when_their_library_changes(library):
    hits = library.search("c1ccncc1")
    records, matches = list(hits), hits.matches()
    library.remove([f"m{number}" for number in range(30)])
    assert (list(hits), hits.matches(), len(hits.library)) == (records, matches, 100)
    with pytest.raises(ChemsearchError, match="before and after"):
        hits & library.search("C")


def test_matches_need_a_query(library):
    hits = library.search("c1ccncc1")
    assert hits.match_counts.tolist() == [record.structure.count("c1ccncc1") for record in hits]
    assert {len(matches) for matches in hits.matches(limit=1)} == {1}
    with pytest.raises(ChemsearchError, match="query"):
        (~hits).matches()


def test_hits_never_replace_an_input(tmp_path):
    source = tmp_path / "drugs.smi"
    source.write_bytes((SAMPLE / "drugs.smi").read_bytes())
    with pytest.raises(ChemsearchError, match="input"):
        Library.build(source)[:1].write(source)
    assert source.read_bytes() == (SAMPLE / "drugs.smi").read_bytes()


@pytest.mark.parametrize("name", [None, "hits.smi", "hits.csv", "hits.sdf"])
def test_the_quick_way_of_writing_gives_what_whole_records_give(name, tmp_path, capsys):
    (tmp_path / "b.csv").write_text("smiles,id,price\nCCO,007,1.50\nCCN,=amine,\n")
    sources = [write_smiles(tmp_path / "a.smi", rows(5)), tmp_path / "b.csv", SAMPLE / "drugs.sdf"]
    hits = Library.build(sources, tmp_path / "a.csx")[11::-1]
    path = name and tmp_path / name

    def output():
        return path.read_text() if path else capsys.readouterr().out

    with open_writer(path, to_smiles=smiles_of, to_molfile=molfile_of) as writer:
        for record in hits:
            writer.write(record)
    expected = output()
    hits.write(path)
    assert output() == expected
    assert ("1.50" in expected) == (name is not None)
