"""The commands that make, change and describe an index, and what all commands share."""

import json
import subprocess
import sys

import pytest
from support.libraries import SAMPLE, rows, run, write_smiles

from chemsearch import Library
from chemsearch.cli import SUMMARIES


@pytest.fixture
def index(tmp_path):
    assert run("index", SAMPLE / "drugs.smi", "-o", tmp_path / "drugs.csx").exit_code == 0
    return tmp_path / "drugs.csx"


def test_index_accounts_for_every_record(tmp_path):
    source = write_smiles(tmp_path / "a.smi", [("CC", "a"), ("C1CC\x1b[2J", "b"), ("CO", "c")])
    result = run("index", source, "-o", tmp_path / "a.csx")
    assert (result.exit_code, result.stdout) == (0, "")
    assert f"Warning: {source}, record 2: " in result.stderr
    assert "3 records: 2 indexed" in result.stderr
    assert "\x1b" not in result.stderr
    assert run("index", source, "-o", tmp_path / "a.csx", "--quiet").stderr == ""
    strict = run("index", source, "-o", tmp_path / "b.csx", "--strict")
    assert (strict.exit_code, strict.stderr.count("\n")) == (1, 1)
    assert not (tmp_path / "b.csx").exists()


def test_index_reads_standard_input(tmp_path):
    assert run("index", "-", "-o", tmp_path / "a.csx", input="CCO ethanol\n").exit_code == 0
    assert Library.open(tmp_path / "a.csx")[:].ids == ["ethanol"]


@pytest.mark.parametrize("text", [None, "\0\1\2" * 99])
def test_a_missing_or_binary_source_gets_one_line(text, tmp_path):
    if text is not None:
        (tmp_path / "a.smi").write_text(text)
    result = run("index", tmp_path / "a.smi", "-o", tmp_path / "a.csx")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "a.smi" in result.stderr
    assert not (tmp_path / "a.csx").exists()


def test_add_remove_and_info(index, tmp_path):
    new = [("OC(=O)c1ccccc1OC(C)=O", "again"), ("C1CC", "broken"), ("CCO", "ethanol")]
    result = run("add", index, write_smiles(tmp_path / "new.smi", new), "--skip-duplicates")
    assert "3 records: 1 added, 1 already there, 1 unreadable" in result.stderr
    assert "2 records removed" in run("remove", index, "aspirin", "ibuprofen").stderr
    piped = "paracetamol\r\n\n".encode("utf-16")
    assert "1 record removed" in run("remove", index, "-", input=piped).stderr
    assert run("remove", index, "aspirin").exit_code == 1
    facts = json.loads(run("info", index, "--json").stdout)
    assert (facts["molecules"], facts["unreadable"], facts["format"]) == (98, 1, 2)
    assert "molecules:  98" in run("info", index).stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["frobnicate"],
        ["index", "a.smi"],
        ["index", "a.smi", "-o", "a.csx", "-j", "0"],
        ["add", "a.csx", "a.smi", "--ignore", "salts"],
        ["add", "a.csx", "a.smi", "--skip-duplicates", "--ignore", "colour"],
    ],
)
def test_wrong_usage_exits_with_2(arguments):
    assert run(*arguments).exit_code == 2


@pytest.mark.parametrize("name", SUMMARIES)
def test_each_command_shows_an_example(name):
    assert name in run("--help").stdout
    assert f"  chemsearch {name} " in run(name, "--help").stdout


def test_help_loads_nothing_heavy():
    script = [sys.executable, "-X", "importtime", "-m", "chemsearch", "--help"]
    imported = subprocess.run(script, capture_output=True, text=True, check=True).stderr
    assert not any(f" {name}\n" in imported for name in ("numpy", "rdkit", "numba", "tqdm"))


def test_a_closed_pipe_is_a_quiet_exit(tmp_path):
    pairs = [(smiles, id * 50) for smiles, id in rows(2000)]
    index = Library.build(write_smiles(tmp_path / "a.smi", pairs), tmp_path / "a.csx").path
    script = [sys.executable, "-m", "chemsearch", "search", index, "-s", "C", "--quiet"]
    with subprocess.Popen(script, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_ctrl_c_leaves_the_index_as_it_was(index, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("chemsearch.index.transaction.commit", interrupt)
    result = run("add", index, SAMPLE / "drugs.smi")
    assert (result.exit_code, len(Library.open(index))) == (130, 100)
    assert len(list(index.glob("*.shard"))) == 1


@pytest.mark.parametrize(
    ("typed", "hint"), [("serach", " Did you mean 'search'?"), ("zzz", "")], ids=["near", "far"]
)
def test_a_mistyped_command_gets_a_suggestion(typed, hint):
    result = run(typed)
    assert result.exit_code == 2
    assert result.stderr.endswith(f"No such command '{typed}'.{hint}\n")


def test_replacing_an_index_is_said(tmp_path):
    command = "index", write_smiles(tmp_path / "a.smi", rows(3)), "-o", tmp_path / "a.csx"
    assert "replaced" not in run(*command).stderr
    assert "This replaced an index of 3 molecules" in run(*command).stderr


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["search", "-s", "pyridine"], 1, "not a name"),
        (["search", "-s", "C", "--exclude", "COOH"], 1, "not a name"),
        (["similar", "-s", "salicylic acid"], 1, "not a name"),
        (["search", "--group", "amide"], 1, "as a SMILES"),
        (["search", "-s", "[R1]c1ccccc1[R2]", "--rgroups"], 1, "'[*:1]c1ccccc1[*:2]'"),
        (["export", "--with", "mw,", "logp"], 2, "no space after a comma"),
    ],
)
def test_a_newcomers_slip_gets_advice(arguments, status, words):
    result = run(*arguments, SAMPLE / "acme.csv")
    assert (result.exit_code, words in result.stderr) == (status, True), result.stderr
