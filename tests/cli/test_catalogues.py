"""A compound manager's whole job, with nothing between the steps."""

import csv
import gzip
import io
import json
import shutil

import pandas as pd
import pytest
from rdkit.Chem import PandasTools
from support.catalogues import ASPIRIN, write_catalogues
from support.libraries import run

import chemsearch  # for df.chem
from chemsearch import Library

IDS = ("--id-column", "CatNo", "--id-column", "Ref")
CHEAPEST = [
    ("beta", "1001", "$1,050"),
    ("beta", "1002", "$40"),
    ("gamma", "1001", "$6"),
    ("gamma", "1002", "$19.50"),
    ("acme", "1006", "$8.00"),
]


def done(*arguments, input=None):
    result = run(*arguments, input=input)
    assert result.exit_code == 0, result.stderr
    return result


def table(text, *columns):
    return [tuple(row[name] for name in columns) for row in csv.DictReader(io.StringIO(text))]


@pytest.fixture(autouse=True)
def vendors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_catalogues(tmp_path)
    done("index", "acme.csv", "--as", "acme", "-o", "all.csx", *IDS)
    done("add", "all.csx", "beta.sdf", "--as", "beta", *IDS)
    done("add", "all.csx", "gamma.tsv", "--as", "gamma", *IDS)


def test_the_whole_job_on_the_command_line(tmp_path):
    update = done("add", "all.csx", "acme-new.csv", "--as", "acme", "--replace", *IDS)
    assert update.stderr == (
        "4 records: 4 added, 0 unreadable. 3 old records removed. all.csx holds 9 molecules.\n"
    )
    facts = json.loads(done("info", "all.csx", "--json", "--verify").stdout)
    assert (facts["sources"], facts["unreadable"]) == ({"beta": 3, "gamma": 2, "acme": 4}, 0)
    assert done("info", "all.csx").stdout.split()[-6:] == ["3", "beta", "2", "gamma", "4", "acme"]

    assert done("compare", "all.csx", "--ignore", "salts").stdout.splitlines() == [
        "source\trecords\tcompounds\talone\tbeta\tgamma\tacme",
        "beta\t3\t3\t0\t3\t1\t2",
        "gamma\t2\t2\t0\t1\t2\t1",
        "acme\t4\t4\t1\t2\t1\t4",
    ]

    cheapest = ("--ignore", "salts", "--keep", "min:Price", "--format", "csv")
    best = done("dedupe", "all.csx", *cheapest, "--with", "source")
    assert table(best.stdout, "source", "id", "PRICE") == CHEAPEST
    assert "such as 'backorder 4 wk'" in best.stderr
    for format in "csv", "sdf", "jsonl", "xlsx":
        done("export", "all.csx", "--with", "source", "-o", f"all.{format}")
        again = done("dedupe", f"all.{format}", *cheapest, *IDS[:2] if format == "sdf" else ())
        assert table(again.stdout, "source", "id", "PRICE") == CHEAPEST

    wishes = ("-q", "wishes.csv", "--query-fields", "--missing", "order.csv", "--format", "csv")
    found = done("exact", "-", *wishes, "--with", "source", input=best.stdout)
    assert table(found.stdout, "query", "query_Amount", "query_For", "source", "PRICE") == [
        ("w1", "5 g", "assay", "beta", "$1,050"),
        ("w4", "2 g", "control", "gamma", "$19.50"),
    ]
    assert found.stderr.endswith("4 queries: 2 found, 1 not found, 1 unreadable. 2 hits.\n")
    assert table((tmp_path / "order.csv").read_text(), "id", "Amount", "reason") == [
        ("w2", "1 L", ""),
        ("w3", "1 mg", "Explicit valence for atom # 0 C, 5, is greater than permitted"),
    ]


@pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")
def test_the_whole_job_in_pandas():
    def catalogue(frame, vendor, structures, ids):
        return frame.rename(columns={structures: "structure", ids: "id"}).assign(vendor=vendor)

    offers = pd.concat(
        [
            catalogue(pd.read_csv("acme.csv", dtype=str), "acme", "SMILES", "CatNo"),
            catalogue(PandasTools.LoadSDF("beta.sdf"), "beta", "ROMol", "CatNo"),
            catalogue(pd.read_csv("gamma.tsv", sep="\t", dtype=str), "gamma", "Structure", "Ref"),
        ]
    )
    update = catalogue(pd.read_csv("acme-new.csv", dtype=str), "acme", "SMILES", "CatNo")
    offers = pd.concat([offers[offers.vendor != "acme"], update])

    has = pd.crosstab(offers.chem.ngroup(ignore=["salts"]).array, offers.vendor.array)
    assert (has.T @ has).loc["beta"].to_dict() == {"acme": 2, "beta": 3, "gamma": 1}
    best = offers.chem.drop_duplicates(keep="min:Price", ignore=["salts"])
    assert list(zip(best.vendor, best.id, strict=True)) == [each[:2] for each in CHEAPEST]
    wishes = pd.read_csv("wishes.csv")
    assert wishes[wishes.chem.isin(best)].Ref.tolist() == ["w1", "w4"]
    assert best[best.chem.isin(wishes)].vendor.tolist() == ["beta", "gamma"]


def test_removing_an_id_that_vendors_share_says_so():
    shutil.copytree("all.csx", "copy.csx")
    said = done("remove", "all.csx", "1001", "1003").stderr
    assert "'1001' (acme, beta, gamma), '1003' (acme, beta)" in said
    assert "5 records removed" in said
    assert done("remove", "copy.csx", "1001", "--from", "beta").stderr.startswith(
        "1 record removed"
    )
    assert done("remove", "copy.csx", "-", "--from", "beta", input="").stderr.startswith("0 rec")
    assert done("remove", "copy.csx", "--from", "acme").stderr.startswith("3 records removed")
    library = Library.open("copy.csx")
    assert (library.sources, library.problems) == ({"beta": 2, "gamma": 2}, [])


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["remove", "all.csx", "--from", "gama"], 1, "no source 'gama', only gamma, acme, beta;"),
        (["remove", "all.csx", "1003", "--from", "gamma"], 1, "no record of gamma has the id"),
        (["remove", "all.csx"], 2, "Give the ids to remove, or a source"),
        (["add", "all.csx", "-", "--replace"], 1, "say with --as what it replaces"),
        (["add", "all.csx", "-", "--as", "beta", "--replace"], 1, "could not read the one record"),
        (["add", "all.csx", "acme.csv", "--as", " "], 1, "a label is a name"),
        (["export", "all.csx", "--id", "1", "-o", "a.csv"], 1, "no record has the id '1'"),
        (["export", "all.csx", "--id", "1004"], 1, "'1004' could not be read: SMILES"),
        (["export", "all.csx", "--from", "x"], 1, "there is no source 'x'"),
        (["export", "all.csx", "--format", "doc"], 2, "there is no format 'doc'"),
        (["export", "all.csx", "--format", "sdf", "-o", "a.csv"], 2, "another format than sdf"),
        (["search", "all.csx", "-s", "C", "--count", "--format", "csv"], 2, "cannot be used"),
        (["compare", "acme.csv"], 1, "takes 2 to 200 sources, not 1"),
        (["compare", "all.csx", "--format", "sdf"], 1, "cannot be written as .sdf"),
        (["export", "gamma.tsv", "--id-column", "A", "--id-column", "B"], 1, "column 'A' or 'B'"),
    ],
)
def test_mistakes_change_nothing(tmp_path, arguments, status, message):
    result = run(*arguments, input="C(C)(C)(C)(C)C bad\n")
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr
    assert Library.open("all.csx").sources == {"acme": 3, "beta": 3, "gamma": 2}
    assert not (tmp_path / "a.csv").exists()


def test_a_replacement_that_finds_nothing_or_brings_nothing_warns():
    said = done("add", "all.csx", "acme-new.csv", "--as", "Acme", "--replace").stderr
    assert "nothing was replaced: there is no source 'Acme', only acme," in said
    said = done("add", "all.csx", "-", "--as", "Acme", "--replace", input="").stderr
    assert "the pipe is empty, so Acme stays" in said
    assert Library.open("all.csx").sources["Acme"] == 4
    done("export", "-", "-o", "none.csv", input="")
    said = done("add", "all.csx", "none.csv", "--as", "Acme", "--replace").stderr
    assert "nothing takes the place of Acme" in said
    assert list(Library.open("all.csx").sources) == ["acme", "beta", "gamma"]


def test_explain_says_when_an_id_is_shared():
    ask = ("explain", "all.csx", "-s", ASPIRIN, "--id", "1002")
    first, chosen = done(*ask), done(*ask, "--from", "gamma")
    assert "3 records share the id '1002': acme (record 2), beta (record 2), gamma" in first.stderr
    assert ("is not a hit" in first.stdout, "is not a hit" in chosen.stdout) == (True, False)
    assert chosen.stderr == ""
    assert (
        "Different compounds" in done("explain", "all.csx", "--id", "1003", "--id", "1003").stdout
    )


def test_export_writes_some_records_in_their_order(tmp_path):
    some = done(
        "export",
        "all.csx",
        "--id",
        "1003",
        "--id",
        "1001",
        "--from",
        "beta",
        "--with",
        "source,price",
    )
    assert [line.split("\t")[1:] for line in some.stdout.splitlines()] == [
        ["1001", "beta", "$1,050"],
        ["1003", "beta", "$7"],
    ]
    assert some.stderr.endswith("9 records: 2 written, 6 not asked for, 1 unreadable.\n")
    files = done(
        "export",
        "acme.csv",
        "beta.sdf",
        *IDS,
        "--id",
        "1002",
        "--with",
        "source",
        "--unreadable",
        "bad.smi",
    )
    assert [line.split("\t")[2] for line in files.stdout.splitlines()] == ["acme.csv", "beta.sdf"]
    assert (tmp_path / "bad.smi").read_text() == "C1CC\t1004\t$1.00\n"
    assert done("export", "all.csx", "--limit", 4).stdout.count("\n") == 4
    assert "did you mean 'source'?" in run("export", "all.csx", "--with", "sorce").stderr
    done("export", "all.csx", "--from", "beta", "-o", "copy.sdf")
    assert (tmp_path / "copy.sdf").read_bytes() == (tmp_path / "beta.sdf").read_bytes()


def test_each_file_takes_the_first_named_column_that_it_has(tmp_path):
    (tmp_path / "list.smi").write_text(f"{ASPIRIN} mine\n")
    (tmp_path / "both.csv").write_text("Ref,CatNo,A,B\nr,c,CCCO,CCCN\n")
    columns = [f"--structure-column={name}" for name in ("Structure", "B", "A")]
    result = done("export", "gamma.tsv", "both.csv", "list.smi", "beta.sdf", *IDS, *columns)
    assert result.stdout.split()[1::2] == ["1001", "1002", "c", "mine", "1001", "1002", "1003"]
    assert "CCCN\tc" in result.stdout
    assert "list.smi has no 'CatNo' or 'Ref', so it was read as usual" in result.stderr
    asked = done("exact", "all.csx", "-q", "wishes.csv", "-q", "list.smi", "--id-column", "For")
    assert asked.stdout.splitlines()[0] == f"{ASPIRIN}\t1001\tcontrol; mine"
    assert "list.smi has no 'For'" in asked.stderr
    typo = done("exact", "all.csx", "-q", "wishes.csv", "--id-column", "Typo")
    assert "wishes.csv has no 'Typo', so it was read as usual" in typo.stderr
    by_number = done("exact", "gamma.tsv", "-q", "list.smi", "--structure-column", 2)
    assert by_number.stdout.split() == ["OC(=O)c1ccccc1OC(C)=O", "2", "mine"]


def test_an_unreadable_wish_keeps_its_place_in_any_format():
    done("exact", "all.csx", "-q", "wishes.csv", "--id-column", "Ref", "--missing", "order.sdf")
    with pytest.warns(chemsearch.ChemsearchWarning):
        order = Library.build("order.sdf")
    fields = dict(order.problems[0].record.fields)
    assert (order[:].ids, fields["smiles"], fields["For"]) == (["w2"], "C(C)(C)(C)(C)C", "typo")
    assert "valence" in fields["reason"]


def test_several_arguments_are_compared_whole_unless_they_are_split():
    def sides(*flags):
        text = done("compare", "all.csx", "acme-new.csv", "--format", "csv", *flags).stdout
        return table(text, "source", "alone", "acme-new.csv")

    assert sides() == [("all.csx", "3", "3"), ("acme-new.csv", "1", "4")]
    assert [side[0] for side in sides("--by-source")] == ["acme", "beta", "gamma", "acme-new.csv"]


def test_an_export_writes_its_unreadable_records_only_if_it_has_seen_them_all(tmp_path):
    (tmp_path / "bad.smi").write_text("C1C\tx\n")
    (tmp_path / "cut.smi.gz").write_bytes(gzip.compress(b"CO a\n")[:-9])
    assert run("export", "bad.smi", "--unreadable", "kept.smi").exit_code == 1
    assert (tmp_path / "kept.smi").read_text() == "C1C\tx\n"
    assert run("export", "acme.csv", "cut.smi.gz", "--unreadable", "kept.smi").exit_code == 1
    assert (tmp_path / "kept.smi").read_text() == "C1C\tx\n"
