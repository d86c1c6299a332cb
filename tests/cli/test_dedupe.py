import csv
import gzip

import pytest
from support.duplicates import CASES
from support.files import sdf_record
from support.libraries import SAMPLE, run, write_smiles

CATALOGUE = """\
name,smiles,price,vendor
a,CCO,10,x
b,OCC,5,y
c,CCN.Cl,3,x
bad,C1CC,1,x
d,NCC,4,z
worse,C1CC,1,x
e,CCC,2,z
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(CATALOGUE)


def table(path):
    with open(path, newline="") as file:
        return [",".join(row) for row in csv.reader(file)]


@pytest.mark.parametrize("case", CASES, ids=range(2, len(CASES) + 2))
def test_listed_cases(case, tmp_path):
    write_smiles(tmp_path / "pair.smi", [(case["first"], "a"), (case["second"], "b")])
    lines = [f"{case['first']}\ta", f"{case['second']}\tb"]
    result = run("dedupe", "pair.smi", "--ignore", case["ignore"])
    assert result.stdout.splitlines() == lines[: 1 if case["expected"] == "same" else 2]


@pytest.mark.parametrize("is_indexed", [False, True])
def test_every_record_ends_in_one_file(is_indexed):
    if is_indexed:
        run("index", "a.csv", "-o", "a.csx")
    result = run(
        *("dedupe", "a.csx" if is_indexed else "a.csv", "--ignore", "salts", "--keep", "min:price"),
        *("-o", "kept.csv", "--dropped", "dropped.csv", "--unreadable", "bad.csv"),
        *("--report", "report.csv"),
    )
    assert result.stderr.endswith("7 records: 3 kept, 2 dropped, 2 unreadable.\n")
    assert table("kept.csv")[1:] == ["OCC,b,5,y", "CCN.Cl,c,3,x", "CCC,e,2,z"]
    assert table("dropped.csv")[1:] == ["CCO,a,10,x", "NCC,d,4,z"]
    assert table("bad.csv")[1:] == ["C1CC,bad,1,x", "C1CC,worse,1,x"]
    assert table("report.csv") == [
        "group,status,id,source,record,difference,survivor",
        "1,kept,b,a.csv,2,same,b",
        "1,dropped,a,a.csv,1,same,b",
        "2,kept,c,a.csv,3,same,c",
        "2,dropped,d,a.csv,5,salt form,c",
    ]


def test_sdf_records_keep_their_bytes(tmp_path):
    empty = "empty\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n$$$$\n"
    texts = [sdf_record("a", note="x"), empty, sdf_record("b"), empty, sdf_record("c", "N")]
    records = [text.replace("\n", "\r\n").encode() for text in texts]
    (tmp_path / "a.sdf.gz").write_bytes(gzip.compress(b"".join(records)))
    result = run("dedupe", "a.sdf.gz", "-o", "k.sdf", "--dropped", "d.sdf", "--unreadable", "u.sdf")
    assert result.stderr.endswith("5 records: 2 kept, 1 dropped, 2 unreadable.\n")
    assert (tmp_path / "k.sdf").read_bytes() == records[0] + records[4]
    assert (tmp_path / "d.sdf").read_bytes() == records[2]
    assert (tmp_path / "u.sdf").read_bytes() == records[1] + records[3]


def test_an_unreadable_record_of_another_format_keeps_its_text(tmp_path):
    run("dedupe", "a.csv", "--unreadable", "bad.sdf")
    assert (tmp_path / "bad.sdf").read_text().count("> <smiles>\nC1CC\n") == 2


def test_the_survivor_carries_ids_and_fields(tmp_path):
    run("dedupe", "a.csv", "--keep", "last", "--merge", "ids", "--merge", "fields", "-o", "k.csv")
    assert table("k.csv")[:3] == [
        "smiles,id,price,vendor,group_ids",
        "OCC,b,5; 10,y; x,b; a",
        "CCN.Cl,c,3,x,c",
    ]
    first = sdf_record("a", vendor="x")
    (tmp_path / "a.sdf").write_text(first + sdf_record("b", vendor="x", purity="98"))
    run("dedupe", "a.sdf", "--merge", "fields", "-o", "k.sdf")
    assert (tmp_path / "k.sdf").read_text() == sdf_record("a", vendor="x", purity="98")


def test_against_names_the_record_that_is_owned(tmp_path):
    write_smiles(tmp_path / "stock.smi", [("CCCC", "s1"), ("C(O)C", "s2"), ("CCCC", "s3")])
    run("index", "stock.smi", "-o", "stock.csx")
    result = run("dedupe", "a.csv", "--against", "stock.csx", "--report", "r.csv", "--merge", "ids")
    assert result.stdout == "CCN.Cl\tc\tc\nNCC\td\td\nCCC\te\te\n"
    assert result.stderr.endswith("3 kept, 2 dropped (2 already in stock.csx), 2 unreadable.\n")
    assert table("r.csv")[1:] == [
        "1,known,s2,stock.smi,2,same,s2",
        "1,dropped,a,a.csv,1,same,s2",
        "1,dropped,b,a.csv,2,same,s2",
    ]


def test_sources_mix_and_standard_input_is_one():
    run("index", SAMPLE / "drugs.sdf", "-o", "drugs.csx")
    result = run("dedupe", "-", "drugs.csx", SAMPLE / "drugs.smi", input="CCCCCCC heptane\n")
    assert result.stderr.endswith("201 records: 98 kept, 103 dropped, 0 unreadable.\n")
    assert result.stdout.startswith("CCCCCCC\theptane\n")


def test_a_salt_list_replaces_the_built_in_one(tmp_path):
    (tmp_path / "salts.smi").write_text("Br bromide\n")
    result = run("dedupe", "-", "--salts", "salts.smi", input="CCN a\nCCN.Br b\nCCN.Cl c\n")
    assert result.stdout == "CCN\ta\nCCN.Cl\tc\n"


def test_a_file_of_only_unreadable_records(tmp_path):
    write_smiles(tmp_path / "bad.smi", [("N(C)(C)(C)C", "a"), ("N(C)(C)(C)C", "b")])
    result = run("dedupe", "bad.smi", "--ignore", "salts", "--unreadable", "kept.smi")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.endswith("could not read any of the 2 records of bad.smi\n")
    assert (tmp_path / "kept.smi").read_text() == (tmp_path / "bad.smi").read_text()


def test_the_report_and_the_dropped_records_can_be_drawn(tmp_path):
    assert run("dedupe", "a.csv", "--report", "r.html", "--dropped", "d.svg").exit_code == 0
    assert "<svg" in (tmp_path / "d.svg").read_text(encoding="utf-8")
    assert "dropped" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["-o", "a.csv"], 1, "a.csv"),
        (["--dropped", "a.csv"], 1, "a.csv"),
        (["--report", "a.csv"], 1, "a.csv"),
        (["--unreadable", "a.csv"], 1, "a.csv"),
        (["--report", "r.sdf"], 1, "cannot tell which format"),
        (["--report", "no/r.html"], 1, "folder does not exist"),
        (["--against", "absent.csx"], 1, "absent.csx"),
        (["--keep", "min:cost", "-o", "k.csv"], 1, "no field 'cost'"),
        (["--strict", "-o", "k.csv"], 1, "a.csv, record 4"),
        (["-o", "k.csv", "--dropped", "./k.csv"], 2, "would both write"),
        (["--report", "-"], 2, "would both write to standard output"),
        (["-", "--against", "-"], 2, "only once"),
        (["--keep", "best"], 2, "min:FIELD"),
        (["--ignore", "salt"], 2, "'salt' is not one of"),
        (["--merge", "ids", "-o", "k.html"], 2, "--merge adds fields"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, arguments, status, message):
    result = run("dedupe", "a.csv", *arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr.splitlines()[-1]
    assert [path.read_text() for path in tmp_path.iterdir()] == [CATALOGUE]
