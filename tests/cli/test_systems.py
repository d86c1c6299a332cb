"""What differs on Windows and macOS, by simulation."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest
from support.files import save
from support.libraries import rows, run, write_smiles

from chemsearch import ChemsearchError, Library
from chemsearch.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, "CO a\n", "a.smi")
    save(tmp_path, "CN \N{GREEK SMALL LETTER ALPHA}\n", "b.smi")


def command(*arguments, start="", **settings):
    script = f"{start}\nfrom chemsearch.cli import main\nmain()"
    return subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, env=os.environ | settings
    )


def test_wildcards_are_expanded_in_paths_and_never_in_queries(monkeypatch, capsys):
    class Windows:
        name, environ, path = "nt", os.environ, os.path

    monkeypatch.setattr(click.core, "os", Windows)
    monkeypatch.setattr(sys, "argv", ["", "search", "*.smi", "--smarts", "*[!#1]", "--count"])
    with pytest.raises(SystemExit, match="0"):
        main.main()
    assert capsys.readouterr().out == "2\n"


def test_a_name_with_brackets_is_that_file(tmp_path):
    save(tmp_path, "CS c\n", "[ab].smi")
    assert run("search", "[ab].smi", "-s", "C").stdout == "CS\tc\n"


@pytest.mark.parametrize(
    "arguments", [("search", "b.smi", "-s", "C"), ("explain", "b.smi", "-s", "C", "--id", "\u03b1")]
)
def test_redirected_output_is_utf8(arguments):
    assert "\u03b1" in command(*arguments, PYTHONIOENCODING="cp1252").stdout.decode()


@pytest.mark.parametrize("flags", [[], ["--count"]])
def test_a_closed_pipe_is_a_quiet_exit_when_it_is_called_an_invalid_argument(
    monkeypatch, capsys, flags
):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="0"):
        patch.setattr(sys, "stdout", Closed())
        main.main(["search", "a.smi", "-s", "C", *flags])
    assert capsys.readouterr().err == ""


def test_two_outputs_may_differ_in_letter_case_only_where_the_drive_does(monkeypatch):
    flags = ["dedupe", "a.smi", "-o", "A.csv", "--dropped", "a.csv"]
    with monkeypatch.context() as patch:
        patch.setattr(
            os.path, "exists", lambda path: Path(path).name.lower() in map(str.lower, os.listdir())
        )
        assert "would both write to a.csv" in run(*flags).stderr
    assert run(*flags).exit_code == 0 or sys.platform != "linux"


def test_the_home_folder_is_understood_in_every_path(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    library = Library.build("~/a.smi", "~/a.csx")
    for name in ("x.smi", "x.html"):
        library.scan("~/a.smi").flagged.write(f"~/{name}")
    assert len(Library.build(["~/a.csx", "~/x.smi"])) == 2
    with pytest.raises(ChemsearchError, match="would replace an input"):
        library[:].write("~/a.smi")
    assert (
        run("index", "~/b.smi", "-o", "~/b.csx").exit_code == run("info", "~/b.csx").exit_code == 0
    )
    assert run("search", "~/a.csx", "-q", "~/a.smi", "-o", "~/y.smi").exit_code == 0
    assert (tmp_path / "y.smi").read_text() == "CO\ta\n"
    assert (tmp_path / "x.html").exists() and not os.listdir()


AS_ON_WINDOWS = """
import glob, os
def unlink(path, *, dir_fd=None, real=os.unlink):
    folder = "" if dir_fd is None else os.readlink(f"/proc/self/fd/{dir_fd}")
    held = map(os.path.realpath, glob.glob("/proc/self/fd/*"))
    if os.path.realpath(os.path.join(folder, path)) in held:
        raise PermissionError(13, "in use")
    real(path, dir_fd=dir_fd)
os.unlink = os.remove = unlink
"""
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="the simulation looks into /proc")


@needs_proc
def test_scratch_files_go_where_an_open_file_cannot_be_deleted(tmp_path):
    (tmp_path / "scratch").mkdir()
    write_smiles(tmp_path / "many.smi", rows(300))
    small = "from chemsearch.index import pieces; pieces.MOST_ROWS = 40\n"
    small += "from chemsearch.ingest import batches; batches.BATCH_ROWS = 10"
    settings = {"start": AS_ON_WINDOWS + small, "TMPDIR": str(tmp_path / "scratch")}
    before = (tmp_path / "scratch").stat().st_mtime_ns
    assert command("dedupe", "many.smi", **settings).returncode == 0
    assert (tmp_path / "scratch").stat().st_mtime_ns > before
    assert os.listdir("scratch") == []


@needs_proc
def test_a_failed_build_leaves_nothing_where_an_open_file_cannot_be_deleted(tmp_path):
    save(tmp_path, "CO a\nC1 b\n", "bad.smi")
    failed = command("index", "bad.smi", "--strict", "-o", "x.csx", start=AS_ON_WINDOWS)
    assert b"record 2" in failed.stderr
    assert not (tmp_path / "x.csx").exists()


@pytest.mark.parametrize(
    "switch", ["RDK_ENABLE_NONTETRAHEDRAL_STEREO=0", "RDK_USE_LEGACY_RING_FINDING=1"]
)
def test_rdkits_switches_change_no_answer(tmp_path, monkeypatch, switch):
    text = "Cl[Pt@SP1](Cl)([NH3])[NH3] cis\nCl[Pt@SP2](Cl)([NH3])[NH3] trans\n"
    source = save(tmp_path, text + "C1CC2CCC1CCC1CCC(CC1)CC2 rings\n", "c.smi")
    monkeypatch.setenv("CHEMSEARCH_READER", "rdkit")

    def found():
        library = Library.build(source)
        return len(library.duplicates()), [
            library.search(smarts=f"[R{n}]").matches() for n in range(5)
        ]

    expected = found()
    monkeypatch.setenv(*switch.split("="))
    assert found() == expected
    assert expected[0] == 0


def test_a_wildcard_that_finds_a_folder_and_its_files_reads_them_once(tmp_path):
    save(tmp_path, "CS c\n", "deep/er/c.smi")
    assert run("search", "deep/**", "-s", "C").stdout == "CS\tc\n"
