"""One command's output is the next one's input, also when there is nothing in it."""

import gzip
import subprocess
import sys

import pytest
from support.files import sdf_record
from support.libraries import rows, run, write_smiles

from chemsearch import Library
from chemsearch.formats import printing

TABLE = (
    'SMILES,ID,Note,price\nCCO,007,"two\nlines, ""quoted""",=1+2\n'
    "CCCC,CCCO,CCCN,CCCF\nC[C@H](N)O,\N{GREEK SMALL LETTER ALPHA} 1,$$$$,5\n"
)
FORMATS = ["sdf", "csv", "tsv", "jsonl", "json", "xlsx", "parquet", "sdf.gz", "csv.zip"]
SUFFIXES = [*FORMATS, "smi", "txt", "excel.csv", "smi.zst", "sdf.zip", "jsonl.xz"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(TABLE, encoding="utf-8")


def contents(path):
    return [(record.id, record.fields) for record in Library.build(path)]


@pytest.mark.parametrize("format", [each for each in FORMATS if each != "tsv"])
def test_a_pipe_keeps_ids_and_fields(format):
    first = run("search", "a.csv", "-s", "C", "--format", format)
    assert run("dedupe", "-", "-o", "b.csv", input=first.stdout_bytes).exit_code == 0
    assert contents("b.csv") == contents("a.csv")
    assert not Library.build("a.csv").duplicates(against=Library.build("b.csv")).kept


def test_a_real_pipe_does_too():
    command = f'"{sys.executable}" -m chemsearch'
    line = f"{command} export a.csv --format sdf | {command} export - --format jsonl > b"
    subprocess.run(line, shell=True, check=True)
    assert contents("b") == contents("a.csv")


def test_an_sdf_in_a_pipe_is_changed_only_to_keep_its_ids(tmp_path):
    text = sdf_record("drawing", Code="A1") + sdf_record("", "N") + sdf_record("", "S")
    (tmp_path / "a.sdf").write_text(text)
    assert run("export", "a.sdf", "--format", "sdf").stdout == text
    piped = run("search", "a.sdf", "--smarts", "[O,S]", "--id-column", "Code", "--format", "sdf")
    (tmp_path / "b.sdf").write_text(piped.stdout)
    assert contents("b.sdf") == [("A1", (("Code", "A1"), ("title", "drawing"))), ("3", ())]


def test_an_id_that_vendors_share_outlasts_a_pipe():
    piped = "".join(sdf_record("1002", element, **{"Catalog No": element}) for element in "NOS")
    assert run("export", "-", input=piped).stdout.split()[1::2] == ["1002"] * 3


@pytest.mark.parametrize("format", ["sdf", "csv", "jsonl"])
def test_a_field_called_source_gives_way_and_is_kept(tmp_path, format):
    (tmp_path / "b.csv").write_text("smiles,id,source\nCF,b,plant\n")
    piped = run("export", "b.csv", "a.csv", "--limit", 2, "--with", "source", "--format", format)
    run("export", "-", "--with", "source", "-o", "c.csv", input=piped.stdout)
    first, second = (dict(fields) for _, fields in contents("c.csv"))
    assert (first["source"], first["source_2"], second["source"]) == ("b.csv", "plant", "a.csv")


@pytest.mark.parametrize("format", ["sdf", "csv", "jsonl"])
def test_the_source_outlasts_a_pipe(tmp_path, format):
    write_smiles(tmp_path / "b.smi", [("CF", "b")])
    piped = run("export", "a.csv", "--limit", 1, "--with", "source", "--format", format).stdout
    run("export", "-", "b.smi", "--with", "source", "-o", f"c.{format}", input=piped)
    sources = [
        [v for name, v in fields if "source" in name] for _, fields in contents(f"c.{format}")
    ]
    assert sources == [["a.csv"], ["b.smi"]]


@pytest.mark.parametrize(
    "command", [["search", "-s", "C"], ["scan", "-s", "C"], ["dedupe"], ["export"]]
)
@pytest.mark.parametrize("source", [["b.smi", "a.csv"], ["a.csx"]])
def test_one_line_says_how_to_keep_the_fields(tmp_path, monkeypatch, command, source):
    Library.build([write_smiles(tmp_path / "b.smi", rows(300)), "a.csv"], "a.csx")
    result = run(*command, *source)
    assert result.stderr.count("'Note' are left out; --format sdf, csv or jsonl keeps them") == 1
    assert "\t007" in result.stdout
    assert "left out" not in run(*command, "b.smi").stderr
    assert "left out" not in run(*command, *source, "--with", "note,price").stderr
    monkeypatch.setattr(printing, "is_terminal", lambda: True)
    assert "left out" not in run(*command, *source).stderr


def test_a_terminal_gets_no_control_characters_and_no_binary_format(tmp_path, monkeypatch):
    (tmp_path / "b.csv").write_text("smiles,id\nCO,a\x1b[2J\n")
    monkeypatch.setattr(printing, "is_terminal", lambda: True)
    assert run("export", "b.csv", "--format", "csv").stdout == "smiles,id\nCO,a\\x1b[2J\n"
    assert "xlsx is not text" in run("export", "b.csv", "--format", "xlsx").stderr


def test_a_format_serves_a_name_with_no_suffix_and_a_picture(tmp_path):
    run("export", "a.csv", "--format", "sdf", "-o", "hits.gz")
    assert gzip.decompress((tmp_path / "hits.gz").read_bytes()).count(b"M  END") == 3
    assert run("export", "a.csv", "--format", "png").stdout_bytes.startswith(b"\x89PNG")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_that_we_wrote_with_no_records_is_zero_records(suffix):
    run("index", "a.csv", "-o", "a.csx")
    assert run("dedupe", "a.csv", "--against", "a.csx", "-o", f"new.{suffix}").exit_code == 0
    added = run("add", "a.csx", f"new.{suffix}", "--id-column", "price")
    assert added.exit_code == 0
    assert added.stderr == "0 records: 0 added, 0 unreadable. a.csx holds 3 molecules.\n"


@pytest.mark.parametrize("piped", ["", "\n", "smiles,id\r\n"])
@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        (["search", "-", "-s", "C"], []),
        (["search", "-", "-s", "C", "--count"], ["0"]),
        (["search", "-", "-s", "C", "-o", "a.html"], []),
        (["scan", "-", "-s", "C", "--count"], ["C\t0"]),
        (["dedupe", "-", "--keep", "min:Price", "--ignore", "salts", "--report", "a.html"], []),
        (["dedupe", "a.csv", "--against", "-", "-o", "b.csv"], []),
        (["exact", "-", "-s", "C"], []),
        (["exact", "a.csv", "-q", "-", "--count", "--missing", "b.csv"], ["0"]),
        (["export", "-", "--format", "csv"], ["smiles,id"]),
        (["index", "-", "-o", "a.csx"], []),
        (["compare", "-", "a.csv", "-o", "a.html"], []),
    ],
)
def test_an_empty_pipe_is_zero_records(piped, arguments, lines):
    result = run(*arguments, input=piped)
    assert (result.exit_code, result.stdout.splitlines()) == (0, lines), result.stderr


@pytest.mark.parametrize(
    ("name", "text"),
    [("b.csv", ""), ("b.xlsx", ""), ("b.sdf.gz", ""), ("b.csv", "SMILES,Name\n"), ("b.json", "")],
)
def test_an_empty_file_that_cannot_be_ours_is_still_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    result = run("export", name)
    assert (result.exit_code, name in result.stderr) == (1, True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["search", "bad.smi", "-s", "C", "-o", "out.csv"],
        ["search", "a.csx", "bad.smi", "-s", "C", "-o", "out.csv"],
        ["scan", "bad.smi", "-s", "C", "-o", "out.csv"],
        ["dedupe", "a.csv", "--against", "bad.smi", "-o", "out.csv"],
        ["exact", "bad.smi", "-s", "C", "-o", "out.csv"],
        ["exact", "a.csv", "-q", "bad.smi", "-o", "out.csv"],
        ["export", "bad.smi", "-o", "out.csv"],
        ["compare", "bad.smi", "a.csv", "-o", "out.csv"],
        ["index", "bad.smi", "-o", "a.csx"],
        ["add", "a.csx", "bad.smi"],
    ],
)
def test_records_of_which_none_can_be_read_are_an_error(tmp_path, arguments):
    write_smiles(tmp_path / "bad.smi", [("C1C", "a"), ("C2C", "b")])
    run("index", "a.csv", "-o", "a.csx")
    result = run(*arguments)
    assert result.exit_code == 1
    assert result.stderr.endswith("Error: could not read any of the 2 records of bad.smi\n")
    assert not (tmp_path / "out.csv").exists()
    assert (len(Library.open("a.csx")), Library.open("a.csx").problems) == (3, [])
