"""Labels, replacing, hits as sources and as removals, against a list that does the same."""

import pickle
import random
import zipfile
from collections import Counter
from itertools import combinations

import pytest
from rdkit import Chem
from support.libraries import answers, answers_for, rows, use_small_shards, write_smiles

from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.display.source_names import shortened
from chemsearch.index import inspection


@pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")
@pytest.mark.parametrize("path", [None, "a.csx"])
def test_any_changes_leave_what_a_list_would(tmp_path, monkeypatch, path):
    use_small_shards(monkeypatch)
    choose, model = random.Random(1), []
    library = Library.build(write_smiles(tmp_path / "a.smi", []), path and tmp_path / path)
    for step in range(30):
        label, action = choose.choice("abcd"), choose.choice(["add", "add", "replace", "remove"])
        if action != "add" and label in library.sources:
            model = [entry for entry in model if entry[2] != label]
            if action == "remove":
                library.remove(source=label)
        if action != "remove":
            pairs = rows(choose.choice([2, 9, 50]), seed=step)
            pairs.insert(choose.randrange(3), ("C1C", f"bad{step}"))
            library.add(write_smiles(tmp_path / "a.smi", pairs), label, action == "replace", jobs=1)
            model += [(*pair, label) for pair in pairs]
        good = [entry for entry in model if entry[0] != "C1C"]
        assert [(each.structure, each.id, each.source) for each in library] == good
        assert library.sources == Counter(label for *_, label in good)
        bad = [(each.record.id, each.record.source) for each in library.problems]
        assert bad == [entry[1:] for entry in model if entry[0] == "C1C"]
        assert library[:].mask.tolist() == [entry[0] != "C1C" for entry in model]
    assert answers(library) == answers_for(tmp_path, [entry[:2] for entry in model])
    assert path is None or inspection.find_damage(library.path) == []


def test_a_file_replaces_itself_and_an_archive_all_its_members(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def archive(*members):
        with zipfile.ZipFile("a.zip", "w") as file:
            for member in members:
                file.writestr(member, "CO x\n")

    archive("1.smi", "2.smi")
    library = Library.build(["a.zip", write_smiles(tmp_path / "a.smi", rows(3)).name])
    archive("2.smi", "3.smi")
    library.add(["./a.zip", write_smiles(tmp_path / "a.smi", rows(2)).name], replace=True)
    assert library.sources == {"./a.zip/2.smi": 1, "./a.zip/3.smi": 1, "a.smi": 2}
    assert library.remove(source="a.zip") == 2
    library.add(tmp_path / "a.smi", replace=True)
    assert library.sources == {str(tmp_path / "a.smi"): 2}


def test_a_replacement_skips_only_what_the_other_sources_have():
    library = Library.build(Library.from_smiles(["CO", "CN"]), label="a")
    library.add(Library.from_smiles(["CF"]), "b")
    assert library.add(Library.from_smiles(["OC", "FC"]), "a", True, skip_duplicates=True) == 1
    assert [record.structure for record in library] == ["CF", "OC"]


def test_from_smiles_numbers_reports_and_keeps_its_texts():
    with pytest.warns(ChemsearchWarning, match="3 records could not be read"):
        library = Library.from_smiles(iter(["OCC", None, "C1C", 5, "InChI=1S/CH4O/c1-2/h2H,1H3"]))
    assert (library[:].ids, library[0].structure, library.exact("CO").ids) == (
        ["1", "5"],
        "OCC",
        ["5"],
    )
    assert Library.from_smiles(["C", "N", "O"], [5.0, float("nan"), 7.0])[:].ids == ["5", "2", "7"]
    assert len(Library.from_smiles([]).search("C")) == 0
    for arguments, message in ((["CCO"], "a list of SMILES"), ([["C"], [1, 2]], "2 ids for 1")):
        with pytest.raises(ChemsearchError, match=message):
            Library.from_smiles(*arguments)


@pytest.mark.parametrize("path", [None, "b.csx"])
@pytest.mark.parametrize(
    "chosen", [slice(5, 70, 3), slice(None, None, -2), [80, 3, 91, 3], slice(0)]
)
def test_hits_are_a_source_in_their_order(tmp_path, monkeypatch, path, chosen):
    use_small_shards(monkeypatch)
    with pytest.warns(ChemsearchWarning):
        library = Library.build(write_smiles(tmp_path / "a.smi", [("C1C", "x"), *rows(90)]))
    library.add(Library.from_mols(map(Chem.MolFromSmiles, ["CO", "CN"])), "mine")
    hits = library[chosen]
    copy = Library.build(hits, path and tmp_path / path)
    assert answers(copy) == answers_for(tmp_path, [(each.structure, each.id) for each in hits])
    assert [each.source for each in copy] == [each.source for each in hits]
    assert library.add(hits) == len(hits)


@pytest.mark.parametrize("path", [None, "a.csx"])
def test_removing_hits_takes_those_records_alone_even_after_other_changes(tmp_path, path):
    library = Library.build(
        Library.from_smiles(["CO", "CN", "CCO"], list("xyz")), path and tmp_path / path
    )
    library.add(Library.from_smiles(["CF", "NO"], list("xy")), "other")
    oxygen, nitrogen = library.search("O"), library.search("N")
    assert [library.remove(hits) for hits in (oxygen, nitrogen, oxygen)] == [3, 1, 0]
    assert [each.structure for each in library] == ["CF"]
    library.add(library[:])
    dropped = library.duplicates().dropped
    assert [library.remove(dropped), library.remove(dropped), len(library)] == [1, 0, 1]
    with pytest.raises(ChemsearchError, match="must come from this library"):
        library.remove(Library.from_smiles(["CF"], ["x"])[:])


def test_a_records_mol_is_numbered_as_its_matches_are(tmp_path):
    given = Chem.RenumberAtoms(Chem.MolFromSmiles("OCCN"), [2, 0, 3, 1])
    library = Library.from_mols([given, given])
    for hits in library.search("O"), Library.from_smiles(["NCCO"]).search("O"):
        for record in hits[0], next(iter(hits)), pickle.loads(pickle.dumps(hits[0])):
            assert record.mol.GetAtomWithIdx(hits.matches()[0][0][0]).GetSymbol() == "O"
    member = next(library.duplicates().described())[1]
    assert member.record.mol.GetAtomWithIdx(1).GetSymbol() == "O"
    assert repr(library[0]).startswith("Record(id='1'")


def test_spellings_of_a_field_share_a_column_everywhere(tmp_path):
    (tmp_path / "a.csv").write_text("smiles,id,Price\nCO,a,1\n")
    (tmp_path / "b.csv").write_text("smiles,id,PRICE,Source\nCO,b,2,plant\n")
    (tmp_path / "c.csv").write_text("smiles,id,price,Price\nCN,c,3,4\n")
    library = Library.build(tmp_path / "a.csv", label="A")
    library.add([tmp_path / "b.csv", tmp_path / "c.csv"], "B")
    library[:].write(tmp_path / "out.csv", properties=["source"])
    assert (tmp_path / "out.csv").read_text().split() == [
        *("smiles,id,Price,source,Source,price", "CO,a,1,A,,", "CO,b,2,B,plant,", "CN,c,4,B,,3")
    ]
    frame = library[:].to_frame(properties=["source"])
    assert (frame["Price"].tolist(), frame["source"].tolist()) == (["1", "2", "4"], ["A", "B", "B"])
    library[:].write(tmp_path / "out.html")
    assert "PRICE" not in (tmp_path / "out.html").read_text()


def test_pictures_name_the_source_only_if_there_are_several(tmp_path):
    library = Library.build(Library.from_smiles(["CO"]), label="acme")
    assert "acme" not in library.search("C")._repr_html_()
    library.add(Library.from_smiles(["OC"]), "<b>eta")
    for result in (
        library,
        library.search("C"),
        library.scan(["C"]),
        library.duplicates(),
        library.compare(),
    ):
        html = result._repr_html_()
        if result is not library:
            result.write(tmp_path / "a.html")
        for page in html, html if result is library else (tmp_path / "a.html").read_text():
            assert ("acme" in page, "&lt;b&gt;eta" in page, "<b>eta" in page) == (True, True, False)


def test_a_report_shows_as_little_of_a_path_as_tells_sources_apart():
    names = ["/home/a/x.sdf", "/home/b/x.sdf", "/home/a/y.sdf", "acme", "z", "./z"]
    assert list(map(shortened(names).get, names)) == [
        "a/x.sdf",
        "b/x.sdf",
        "y.sdf",
        "acme",
        "z",
        "./z",
    ]


@pytest.mark.parametrize("ignore", [[], ["stereo"]])
def test_the_overlap_is_that_of_sets_of_canonical_smiles(ignore):
    choose, pool = random.Random(2), [smiles for smiles, _ in rows(60)]
    pool += [smiles.replace("@", "@@") for smiles in pool]
    library, sets = Library.from_smiles([]), {}
    for label in [*"abcdefghij", "a"]:
        some = choose.choices(pool, k=choose.randrange(1, 40))
        library.add(Library.from_smiles(some), label)
        sets.setdefault(label, set()).update(Chem.CanonSmiles(s, not ignore) for s in some)
    overlap = library.compare(ignore=ignore)
    frame = overlap.to_frame()
    assert (overlap.sources, overlap.compounds) == (list(sets), len(set().union(*sets.values())))
    assert frame["records"].to_dict() == library.sources
    for label, own in sets.items():
        others = set().union(*(each for other, each in sets.items() if other != label))
        assert frame.loc[label, ["compounds", "alone"]].tolist() == [len(own), len(own - others)]
    for a, b in combinations(sets, 2):
        assert frame.loc[a, b] == frame.loc[b, a] == len(sets[a] & sets[b])
