import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from rdkit import Chem
from rdkit.Chem import AllChem
from support.libraries import (
    QUERIES,
    SAMPLE,
    answers,
    answers_for,
    rows,
    use_small_shards,
    write_smiles,
)

import chemsearch
from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.index import opening


def test_an_index_of_many_shards_gives_rdkits_hits_after_its_source_is_gone(tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    pairs = rows(130)
    source = write_smiles(tmp_path / "a.smi", pairs)
    Library.build(source, tmp_path / "a.csx")
    source.unlink()
    library = Library.open(tmp_path / "a.csx")
    assert len(library._snapshot) == 4
    for query in QUERIES:
        pattern = Chem.MolFromSmiles(query)
        assert library.search(query).ids == [
            id
            for smiles, id in pairs
            if Chem.MolFromSmiles(smiles).HasSubstructMatch(pattern, useChirality=True)
        ]


def test_sdf_comes_back_byte_for_byte_through_an_index_and_a_copy_of_it(tmp_path):
    Library.build(SAMPLE / "drugs.sdf", tmp_path / "a.csx")
    Library.build(tmp_path / "a.csx", tmp_path / "b.csx")[:].write(tmp_path / "out.sdf")
    assert (tmp_path / "out.sdf").read_bytes() == (SAMPLE / "drugs.sdf").read_bytes()


def test_files_indexes_and_libraries_mix(tmp_path):
    a, b, c = rows(5, "a"), rows(6, "b"), rows(7, "c")
    Library.build(write_smiles(tmp_path / "b.smi", b), tmp_path / "b.csx")
    in_memory = Library.build(write_smiles(tmp_path / "c.smi", c))
    mixed = Library.build([write_smiles(tmp_path / "a.smi", a), tmp_path / "b.csx", in_memory])
    assert answers(mixed) == answers_for(tmp_path, a + b + c)


def test_unreadable_records_are_reported_and_remembered(tmp_path):
    pairs = [("CC", "a"), ("C(C)(C)(C)(C)C", "b"), ("CO", "c")]
    source = write_smiles(tmp_path / "a.smi", pairs)
    with pytest.warns(ChemsearchWarning, match=r"a\.smi, record 2: .*valence") as caught:
        Library.build(source, tmp_path / "a.csx")
    assert [warning.filename for warning in caught] == [__file__]
    (problem,) = Library.open(tmp_path / "a.csx").problems
    assert (problem.record.structure, problem.record.id) == pairs[1]
    with pytest.raises(ChemsearchError, match="record 2"):
        Library.build(source, tmp_path / "b.csx", strict=True)
    assert not (tmp_path / "b.csx").exists()


def test_records_by_position_and_by_id():
    library = Library.build(SAMPLE / "drugs.smi")
    assert library[1] == library["paracetamol"] == library[-99] == list(library)[1]
    assert "aspirin" in library
    assert "unobtainium" not in library
    assert library[1:3].ids == ["paracetamol", "ibuprofen"]
    assert library[[2, 1]].ids == ["ibuprofen", "paracetamol"]
    assert repr(library) == "<Library of 100 molecules in memory>"
    for key, kind in [("unobtainium", KeyError)] + [
        (key, IndexError) for key in (100, -101, 1.5, None, [100], ["aspirin"], [[1]])
    ]:
        with pytest.raises(kind) as caught:
            library[key]
        assert isinstance(caught.value, ChemsearchError)


@pytest.mark.parametrize("name", ["a.csx", None])
def test_a_library_can_be_sent_to_another_process(name, tmp_path):
    library = Library.build(write_smiles(tmp_path / "a.smi", rows(2000)), name and tmp_path / name)
    library.remove("m1")
    expected = library.search("c1ccncc1").ids
    sent = pickle.dumps(library)
    assert name is None or len(sent) < 2000
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).search('c1ccncc1').ids)"
    result = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True)
    assert result.stdout.decode().split() == expected


def test_from_mols_keeps_coordinates_properties_and_numbering():
    mol = Chem.AddHs(Chem.MolFromSmiles("OCc1ccncc1"))
    AllChem.EmbedMolecule(mol, randomSeed=1)
    mol = Chem.RenumberAtoms(mol, list(reversed(range(mol.GetNumAtoms()))))
    mol.SetDoubleProp("price", 1.25)
    mol.SetProp("_Name", "carbinol")
    library = Library.from_mols(iter([Chem.MolFromSmiles("CC"), mol]))
    mol.SetDoubleProp("price", 9.0)
    hits = library.search(smarts="OCc")
    (kept,) = hits.mols()
    assert library[:].ids == ["1", "carbinol"]
    assert kept.GetDoubleProp("price") == 1.25
    assert (kept.GetConformer().GetPositions() == mol.GetConformer().GetPositions()).all()
    assert hits.matches() == [[mol.GetSubstructMatch(Chem.MolFromSmarts("OCc"))]]


def test_from_mols_reports_what_is_no_molecule():
    five_bonds = Chem.MolFromSmiles("C(C)(C)(C)(C)C", sanitize=False)
    mols = [None, Chem.MolFromSmiles("CO"), five_bonds, "CC", Chem.Mol(), Chem.MolFromSmiles("OO")]
    with pytest.warns(ChemsearchWarning, match="4 records"):
        library = Library.from_mols(mols, ids=range(10, 16))
    assert [problem.record.id for problem in library.problems] == ["10", "12", "13", "14"]
    assert library.search("O").mask.tolist() == [False, True, False, False, False, True]
    with pytest.raises(ChemsearchError, match="record 1"):
        Library.from_mols(mols, strict=True)


def test_molecules_in_memory_can_be_added_saved_and_removed(tmp_path):
    def library_of(*texts):
        return Library.from_mols(map(Chem.MolFromSmiles, texts), ids=texts)

    library = library_of("OCC", "NCC")
    library.add(library_of("ClCCO"))
    library.add(write_smiles(tmp_path / "a.smi", [("CCCO", "CCCO")]))
    library.remove("NCC")
    for copy in (library, Library.build(library, tmp_path / "a.csx")):
        hits = copy.search("O")
        assert hits.ids == ["OCC", "ClCCO", "CCCO"]
        for mol, [(atom,)] in zip(hits.mols(), hits.matches(), strict=True):
            assert mol.GetAtomWithIdx(atom).GetSymbol() == "O"


def test_an_empty_library_answers():
    library = Library.from_mols([])
    assert len(library) == len(library.search("C")) == len(library.exact("C")) == 0
    assert list(library.duplicates()) == list(library) == []


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Library.build("no-such-file.sdf"), "no-such-file.sdf"),
        (lambda: Library.build([]), "no source"),
        (lambda: Library.build([Chem.Mol()]), "from_mols"),
        (lambda: Library.build(SAMPLE / "drugs.smi", jobs=0), "jobs"),
        (lambda: Library.build(SAMPLE / "drugs.smi", "no/such/folder.csx"), "cannot write"),
        (lambda: Library.open("no-such-index.csx"), "no such index"),
        (lambda: Library.open(SAMPLE / "drugs.smi"), "not a chemsearch index"),
        (lambda: Library.open(None), "path"),
        (lambda: Library("vendor.csx"), "open"),
        (lambda: Library.from_mols(Chem.Mol()), "list"),
        (lambda: Library.from_mols([Chem.Mol()], ids=[]), "ids"),
        (lambda: Library.from_mols([], ids=["a"]), "ids"),
        (lambda: (drugs := Library.build(SAMPLE / "drugs.smi")).remove(drugs[0]), "record.id"),
    ],
)
def test_mistakes_get_a_clear_error(call, message):
    with pytest.raises(ChemsearchError, match=message):
        call()


def test_opening_maps_a_bounded_number_of_shards_and_loads_no_compiler(tmp_path, monkeypatch):
    use_small_shards(monkeypatch, shard=10)
    monkeypatch.setattr(opening, "MAPPED_AT_ONCE", 2)
    Library.build(write_smiles(tmp_path / "a.smi", rows(50)), tmp_path / "a.csx")
    library = Library.open(tmp_path / "a.csx")
    assert sum("mapped" in vars(shard.arrays) for shard in library._snapshot) == 2
    assert len(library.search("C")) == 50
    script = "import sys, chemsearch; chemsearch.Library.open(sys.argv[1])[3]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, library.path], text=True)
    assert not {"numba", "pandas", "distributed", "chemsearch.runtime.children"} & set(
        loaded.split()
    )


def test_any_text_is_an_id(tmp_path):
    ids = ["", "a\0b", "a\tb\n", "\N{GREEK SMALL LETTER BETA}", "\udcff", "007", "7"]
    given = Library.from_mols([Chem.MolFromSmiles("C" * n) for n in range(1, 8)], ids=ids)
    library = Library.build(given, tmp_path / "a.csx")
    assert library[:].ids == ids
    assert [library[id].structure for id in ids] == ["C" * n for n in range(1, 8)]


def test_the_package_names_just_the_classes_that_callers_get():
    library = Library.build(SAMPLE / "drugs.smi")
    with pytest.warns(ChemsearchWarning):
        (problem,) = Library.from_mols([None]).problems
    groups = library.duplicates()
    results = [
        *(library, problem, library.search("N"), library.exact(["N"])[0]),
        *(library.scan(["N"]), library.explain("N"), chemsearch.explain_pair("N", "O")),
        *(groups, next(groups.described())[0], problem.record),
        Library.build([SAMPLE / "drugs.smi", SAMPLE / "drugs.sdf"]).compare(),
    ]
    others = {ChemsearchError, ChemsearchWarning, chemsearch.explain_pair}
    others |= {chemsearch.list_alerts, chemsearch.list_groups}
    named = {getattr(chemsearch, name) for name in chemsearch.__all__}
    assert named == set(map(type, results)) | others
    assert isinstance(library[0], chemsearch.Record)


def test_the_id_of_an_unreadable_record_gives_its_reason(tmp_path):
    (tmp_path / "two.smi").write_text("CCO good\nC(C)(C)(C)(C)C bad\n")
    with pytest.warns(ChemsearchWarning):
        library = Library.build(tmp_path / "two.smi")
    with pytest.raises(KeyError, match=r"'bad' could not be read: .*valence"):
        library["bad"]


@pytest.mark.parametrize("kind", [np.array, pd.Series, iter])
def test_the_words_to_ignore_may_be_any_sequence(kind):
    library, words = Library.from_smiles(["CC(N)C(=O)[O-]"]), ["charges", "stereo"]
    assert len(library.search("C[C@H](N)C(=O)O[H]", ignore=kind(words))) == 1
    with pytest.raises(ChemsearchError, match="only with skip_duplicates"):
        library.add(library, ignore=kind(words))
