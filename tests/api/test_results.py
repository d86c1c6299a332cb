"""Combining searches, where they matched, superstructures and scans."""

import pytest
from rdkit import Chem
from support import libraries
from support.searching import library_of, molfile, mols_of

from chemsearch import ChemsearchError, ChemsearchWarning, Library

NITRO = "[N+](=O)[O-]"
ARENES = ["c1ccccc1", f"c1ccccc1{NITRO}", f"c1cc({NITRO})ccc1{NITRO}", "Oc1ccccc1", "CCO"]


@pytest.fixture
def sharded(tmp_path, monkeypatch):
    """An index in several shards, with removed rows, and its molecules."""
    libraries.use_small_shards(monkeypatch)
    pairs = libraries.rows(100)
    library = Library.build(
        libraries.write_smiles(tmp_path / "a.smi", pairs), tmp_path / "a.csx", jobs=1
    )
    library.remove([id for _, id in pairs[::9]])
    assert len(library._snapshot) > 2
    return library, mols_of(record.structure for record in library)


def counts_in(mols, smarts):
    return [len(mol.GetSubstructMatches(Chem.MolFromSmarts(smarts))) for mol in mols]


def test_limits_and_earlier_hits_across_shards(sharded):
    library, mols = sharded
    nitrogen, oxygen = counts_in(mols, "[#7]"), counts_in(mols, "[#8]")
    expected = [row for row, count in enumerate(nitrogen) if count]
    for limit in 0, 1, 30, 1000:
        assert library.search("N", limit=limit).positions.tolist() == expected[:limit]
    both = [row for row in expected if oxygen[row]]
    assert library.search("O", within=library.search("N")).positions.tolist() == both
    assert library.search("O", within=library.search("N"), limit=20).positions.tolist() == both[:20]
    assert not len(library.search("O", within=library.search("[U]")))


@pytest.mark.parametrize(("least", "most"), [(2, None), (0, 0), (0, 1), (1, 1), (2, 2), (0, None)])
def test_bounds_on_the_number_of_matches(sharded, least, most):
    library, mols = sharded
    counts = counts_in(mols, "[#8]")
    hits = library.search("O", min_matches=least, max_matches=most)
    wanted = [
        n for n, count in enumerate(counts) if least <= count <= (99 if most is None else most)
    ]
    assert hits.positions.tolist() == wanted
    assert hits.match_counts.tolist() == [counts[row] for row in wanted]
    assert list(map(len, hits[::-1].matches())) == [counts[row] for row in wanted[::-1]]


def test_hits_of_another_library_are_refused():
    with pytest.raises(ChemsearchError, match="within must be"):
        library_of("C").search("C", within=library_of("C").search("C"))


def test_symmetric_matches_count_once():
    hits = library_of(*ARENES).search("c1ccccc1")
    assert hits.match_counts.tolist() == [1, 1, 1, 1]
    assert library_of(*ARENES).search(NITRO, min_matches=2).ids == [ARENES[2]]


def test_there_is_no_cap_on_matches():
    hits = library_of("C" * 1500).search("CC")
    assert hits.match_counts.tolist() == [1499]
    assert len(hits.matches(limit=3)[0]) == 3


def test_mappings_use_the_numbers_of_the_record_as_drawn(tmp_path):
    drawn = molfile(
        ["H", "H", "C", "O", "H", "C"], [(1, 6, 1), (2, 6, 1), (3, 4, 2), (3, 5, 1), (3, 6, 1)]
    )
    (tmp_path / "a.mol").write_text(drawn)
    (tmp_path / "b.smi").write_text("CC=O\n[H]C(C)=O\n")
    library = Library.build([tmp_path / "a.mol", tmp_path / "b.smi"], jobs=1)
    assert library.search("O=CC").matches() == [[(3, 2, 5)], [(2, 1, 0)], [(3, 1, 2)]]
    assert library.search("[H]C=O").matches() == [[(4, 2, 3)], [(-1, 1, 2)], [(0, 1, 3)]]
    assert library.search(smarts="O=C[#1,F]").matches() == [[(3, 2, 4)], [(2, 1, -1)], [(3, 1, 0)]]


def test_tautomers_that_cover_the_same_atoms_are_one_match():
    hits = library_of("Cc1cnc[nH]1", "O=c1cccc[nH]1").search("Oc1ccccn1", ignore="tautomers")
    assert hits.matches() == [[(0, 1, 2, 3, 4, 5, 6)]]


@pytest.mark.parametrize(
    ("ignore", "more"),
    [
        ("", []),
        ("charges", ["CC(=O)[O-]"]),
        ("isotopes", ["[13CH3]C", "[2H]N"]),
        ("stereo", ["C[C@@H](N)C=O"]),
        ("tautomers", ["C=C(O)O"]),
    ],
)
def test_superstructure(ignore, more):
    always = ["CC(=O)O", "C[C@H](N)C=O", "*N", "N.O"]
    others = ["CC(=O)[O-]", "[13CH3]C", "[2H]N", "C[C@@H](N)C=O", "C=C(O)O", "CCCC", "N.N", "CS"]
    hits = library_of(*always, *others).superstructure("C[C@H](N)C(=O)O", ignore=ignore)
    assert hits.ids == always + more


def test_superstructure_across_shards(sharded):
    library, mols = sharded
    target = ".".join(library[row].structure for row in (3, 50, 80))
    (whole,) = mols_of([target])
    expected = [n for n, mol in enumerate(mols) if whole.HasSubstructMatch(mol, useChirality=True)]
    assert library.superstructure(target).positions.tolist() == expected
    assert library.superstructure(whole, limit=2).positions.tolist() == expected[:2]


def test_a_scan_is_a_table_of_rdkits_answers(sharded):
    library, mols = sharded
    patterns = {"nitrile": "C#N", "amine": "[NX3;!$(NC=O)]", "uranium": "[U]"}
    table = library.scan(patterns)
    expected = [list(map(bool, counts_in(mols, smarts))) for smarts in patterns.values()]
    assert table.matrix.T.tolist() == expected
    assert table.counts == dict(zip(patterns, map(sum, expected), strict=True))
    assert table.clean.positions.tolist() == (~table.flagged).positions.tolist()
    assert table.flagged.ids == (table["nitrile"] | table["amine"]).ids
    for row in range(len(library)):
        assert table.matched(row) == [
            name for name, hit in zip(patterns, expected, strict=True) if hit[row]
        ]
    frame = table.to_frame()
    assert (list(frame.index), list(frame.columns)) == (library[:].ids, list(patterns))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.smarts", "# alerts\n[OX2H] hydroxyl\n\n[N+](=O)[O-]\tnitro group\n"),
        ("list.txt", "hydroxyl\t[OX2H]\nnitro group\t[N+](=O)[O-]\n"),
        ("table.csv", 'smarts,name\n"[OX2H,SH]",hydroxyl\n[N+](=O)[O-],nitro group\n'),
        ("bare.csv", '"[OX2H,SH]","hydroxyl"\n"[N+](=O)[O-]","nitro group"\n'),
        ("list.smi", "[H]O hydroxyl\nCN(=O)=O nitro group\n"),
        (
            "drawn.sdf",
            molfile(["O", "H"], [(1, 2, 1)]).replace("drawn", "hydroxyl")
            + "$$$$\n"
            + molfile(["N", "O"], [(1, 2, 8)]).replace("drawn", "nitro group"),
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_pattern_files(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert library_of(*ARENES).scan(tmp_path / name).counts == {"hydroxyl": 2, "nitro group": 2}


def test_patterns_in_python():
    library = library_of(*ARENES)
    table = library.scan(["O", ("a", "N"), ("a", Chem.MolFromSmarts("c"))])
    assert list(table.counts.values()) == [4, 2, 4]
    assert table.names[:2] == ["O", "a"]
    with pytest.raises(ChemsearchError, match="no pattern has the name"):
        table["b"]


def test_a_bad_pattern_stops_a_scan_unless_it_may_be_skipped():
    library, patterns = library_of(*ARENES), {"good": "O", "bad": "C(("}
    with pytest.raises(ChemsearchError, match=r"pattern 2 \(bad\).*skip_bad"):
        library.scan(patterns)
    with pytest.warns(ChemsearchWarning, match="skipped pattern 2"):
        assert library.scan(patterns, skip_bad=True).names == ["good"]


@pytest.mark.parametrize(
    ("patterns", "message"),
    [([], "no pattern"), ("C=O", "in a list"), ([None], "NoneType"), (3, "int")],
)
def test_bad_pattern_lists(patterns, message):
    with pytest.raises(ChemsearchError, match=message):
        library_of("C").scan(patterns)


def test_numbered_patterns_get_their_description_and_share_one_warning(tmp_path):
    rows = "rule_id,description,smarts\n1,benzene,C1=CC=CC=C1\n2,pyrrole,C1=CC=CN1\n"
    (tmp_path / "rules.csv").write_text(rows)
    with pytest.warns(ChemsearchWarning, match="and 1 more: a ring") as raised:
        assert library_of("C").scan(tmp_path / "rules.csv").names == ["1: benzene", "2: pyrrole"]
    assert len(raised) == 1
