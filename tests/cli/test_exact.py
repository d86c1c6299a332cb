import pytest
from support.duplicates import CASES
from support.files import sdf_record
from support.libraries import SAMPLE, run, write_smiles

SIDES = ("first", "second")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stock = [("CCO", "s1"), ("CCN.Cl", "s2"), ("OCC", "s3"), ("CO", "s4")]
    write_smiles(tmp_path / "stock.smi", stock)


@pytest.fixture(scope="module")
def index_of_cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    pairs = [(case[side], f"{side}{n}") for n, case in enumerate(CASES) for side in SIDES]
    run("index", write_smiles(folder / "cases.smi", pairs), "-o", folder / "cases.csx")
    return folder / "cases.csx"


@pytest.mark.parametrize("number", range(len(CASES)))
def test_listed_cases(index_of_cases, number):
    case = CASES[number]
    for asked, other in SIDES, SIDES[::-1]:
        result = run("exact", index_of_cases, "-s", case[asked], "--ignore", case["ignore"])
        ids = [line.split("\t")[1] for line in result.stdout.splitlines()]
        assert f"{asked}{number}" in ids
        assert (f"{other}{number}" in ids) == (case["expected"] == "same")


def test_one_compound():
    result = run("exact", "stock.smi", "-s", "C(C)O")
    assert result.stdout == "CCO\ts1\nOCC\ts3\n"
    assert result.stderr.endswith("2 hits in 4 molecules.\n")
    assert run("exact", "stock.smi", "-s", "C(C)O", "--count").stdout == "2\n"
    nothing = run("exact", "stock.smi", "-s", "CCN")
    assert (nothing.exit_code, nothing.stdout) == (0, "")
    assert "--ignore" in nothing.stderr


def test_a_batch_says_which_query_each_hit_answers_and_which_found_nothing(tmp_path):
    wanted = [("NCC", "q1"), ("CCCC", "q2"), ("OCC", "q3"), ("C1C", "q4"), ("CC[O-].[Na+]", "q5")]
    write_smiles(tmp_path / "wanted.smi", wanted)
    result = run("exact", "stock.smi", "-q", "wanted.smi", "--ignore", "salts")
    assert result.stdout == "CCO\ts1\tq3; q5\nCCN.Cl\ts2\tq1\nOCC\ts3\tq3; q5\n"
    assert "wanted.smi, record 4" in result.stderr
    assert result.stderr.endswith(
        "Not found: q2\n5 queries: 3 found, 1 not found, 1 unreadable. 3 hits.\n"
    )
    run("exact", "stock.smi", "-q", "wanted.smi", "-s", "CO", "-o", "a.csv", "--missing", "m.smi")
    assert (tmp_path / "a.csv").read_text().split() == [
        *("smiles,id,query", "CCO,s1,q3", "OCC,s3,q3", "CO,s4,CO")
    ]
    assert (tmp_path / "m.smi").read_text().splitlines() == [
        *(
            "NCC\tq1\t",
            "CCCC\tq2\t",
            "C1C\tq4\tSMILES Parse Error: unclosed ring for input: 'C1C'",
            "CC[O-].[Na+]\tq5\t",
        )
    ]


def test_sdf_hits_and_misses_keep_their_records(tmp_path):
    (tmp_path / "a.sdf").write_text(sdf_record("a", note="x") + sdf_record("b", "N"))
    (tmp_path / "q.sdf").write_text(sdf_record("q1", "S", note="y") + sdf_record("q2"))
    run("exact", "a.sdf", "-q", "q.sdf", "-o", "found.sdf", "--missing", "missing.sdf")
    assert (tmp_path / "found.sdf").read_text() == sdf_record("a", note="x", query="q2")
    assert (tmp_path / "missing.sdf").read_text() == sdf_record("q1", "S", note="y")


def test_every_drawing_of_the_sample_finds_its_smiles():
    run("index", SAMPLE / "drugs.sdf", "-o", "drawn.csx")
    lines = run("exact", SAMPLE / "drugs.smi", "-q", "drawn.csx").stdout.splitlines()
    rows = [line.split("\t") for line in lines]
    assert len(rows) == 100
    assert all(name in queries.split("; ") for _, name, queries in rows)
    assert sum(name != queries for _, name, queries in rows) == 6


def test_hits_can_be_drawn(tmp_path):
    assert run("exact", "stock.smi", "-s", "CO", "-s", "CCO", "-o", "hits.html").exit_code == 0
    assert "s4" in (tmp_path / "hits.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "Give a compound"),
        (["--smarts", "C"], 2, "not a compound"),
        (["-s", "C", "--count", "-o", "a.smi"], 2, "--count"),
        (["-s", "C", "-o", "a.smi", "--missing", "a.smi"], 2, "would both write"),
        (["-s", "C1C"], 1, "cannot read 'C1C'"),
        (["-q", "absent.smi"], 1, "absent.smi"),
        (["-s", "C", "--missing", "stock.smi"], 1, "stock.smi"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, arguments, status, message):
    result = run("exact", "stock.smi", *arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr.splitlines()[-1]
    assert [len(path.read_text().splitlines()) for path in tmp_path.iterdir()] == [4]
