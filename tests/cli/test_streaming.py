"""A search or a scan of a file answers as it reads, and as an index of that file would."""

import gzip
import os
import subprocess
import sys
import threading
import time
import weakref

import pytest
from support.encoding import SAMPLE
from support.libraries import rows, run, write_smiles

from chemsearch.identity import equivalence
from chemsearch.index import passing, pieces
from chemsearch.ingest import batches, building, streaming

PATTERNS = ["-q", SAMPLE / "alerts.csv"]
MANY = [word for n in range(40) for word in ("--smarts", f"[#{6 + n % 3}]{'~*' * (n // 3)}~[F,Cl]")]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """Files that are large enough to come in runs, each with its index."""
    folder = tmp_path_factory.mktemp("streaming")
    pairs = [(smiles, id.ljust(80, "x")) for smiles, id in rows(4000)]
    pairs[3500], pairs[3700] = ("C1CC", "broken"), ("N->[Pt]<-Nc1ccncc1", "declined")
    write_smiles(folder / "a.smi", pairs)
    table = "".join(f"{id},{smiles},{len(smiles)}\n" for smiles, id in pairs)
    (folder / "a.csv.gz").write_bytes(gzip.compress(f"id,smiles,price\n{table}".encode()))
    (folder / "a.sdf").write_bytes((SAMPLE / "drugs.sdf").read_bytes() * 8)
    for name in ("a.smi", "a.csv.gz", "a.sdf"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("CHEMSEARCH_READER", "rdkit")
            run("index", folder / name, "-o", folder / f"{name}.csx", "-j1")
    return folder


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 300)


@pytest.mark.parametrize("name", ["a.smi", "a.csv.gz", "a.sdf"])
@pytest.mark.parametrize(
    ("command", "suffix"),
    [
        (["search", "-s", "CC", "-j1"], "smi"),
        (["search", "-s", "c1ccncc1", "-j2"], "csv"),
        (["search", "-s", "C[C@H](F)C", "--invert", "--exclude", "N"], ""),
        (["search", "-s", "c1ccncc1", "-s", "Cl", "--matches"], "sdf"),
        (["search", "-s", "C", "--min-matches", "9", "--count"], ""),
        (["search", "--superstructure", "-s", "CCOC(=O)c1ccccc1C(=O)OCCNCC"], "smi"),
        (["scan", *PATTERNS, "--flagged"], "smi"),
        (["scan", *MANY, "--table"], "csv"),
        (["scan", *MANY, "--clean"], "csv"),
        (["scan", *MANY, "--count"], ""),
    ],
)
def test_a_file_answers_as_its_index_does(sources, small_batches, tmp_path, name, command, suffix):
    results = []
    for source in (name, f"{name}.csx"):
        output = tmp_path / f"{len(results)}.{suffix}"
        result = run(
            command[0], sources / source, *command[1:], *(["-o", output] if suffix else [])
        )
        written = output.read_bytes() if suffix else result.stdout
        results.append((result.exit_code, written, result.stderr.splitlines()[-1]))
    assert results[0] == results[1]
    assert results[0][0] == 0


def test_files_and_indexes_may_be_mixed(sources, small_batches):
    each = [sources / name for name in ("a.smi", "a.sdf.csx", "a.csv.gz")]
    expected = "".join(run("search", one, "-s", "CCl").stdout for one in each)
    assert run("search", *each, "-s", "CCl").stdout == expected


def test_bulk_lines_are_the_records_one_by_one(sources, tmp_path):
    given = (sources / "a.smi").read_text().replace("C1CC\tbroken\n", "")
    for source in ("a.smi", "a.smi.csx"):
        assert run("search", sources / source, "--smarts", "*").stdout == given
    odd = write_smiles(tmp_path / "odd.smi", [("CC", "a\x1bb"), *[("CC", "é")] * 300])
    assert run("search", odd, "-s", "C").stdout == "CC\ta\\x1bb\n" + "CC\té\n" * 300


def test_a_search_builds_nothing_that_it_does_not_use_and_keeps_little(
    sources, small_batches, monkeypatch
):
    for module, name in (passing, "build_screen"), (equivalence, "keys"), (pieces, "assemble"):
        monkeypatch.delattr(module, name)
    alive, counts, piece = weakref.WeakSet(), [], streaming._passing_piece

    def watched(encoded):
        alive.add(made := piece(encoded))
        counts.append(len(alive))
        return made

    monkeypatch.setattr(streaming, "_passing_piece", watched)
    for command in ("search", "scan"):
        assert run(command, *[sources / "a.smi"] * 3, "-s", "CCl", "-j2").exit_code == 0
    assert len(counts) > 40 and max(counts) < 9


def test_a_limit_stops_the_reading(sources, small_batches, tmp_path):
    damaged = tmp_path / "a.smi.gz"
    damaged.write_bytes(gzip.compress((sources / "a.smi").read_bytes() * 3)[:-20])
    whole = run("search", sources / "a.smi", "-s", "CCl").stdout.splitlines(keepends=True)
    result = run("search", damaged, "-s", "CCl", "--limit", 100, "-j1")
    assert (result.exit_code, result.stdout) == (0, "".join(whole[:100]))
    assert "100 hits in 900 molecules. Stopped at --limit" in result.stderr
    result = run("search", damaged, "-s", "CCl", "-o", tmp_path / "hits.smi")
    assert result.exit_code == 1 and "truncated" in result.stderr
    assert not (tmp_path / "hits.smi").exists()


def test_a_timeout_counts_the_searching_and_not_the_reading(sources, monkeypatch):
    now, entries_of = [time.monotonic()], building.entries_of

    def slowly(*arguments):
        for entry in entries_of(*arguments):
            now[0] += 1
            yield entry

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(building, "entries_of", slowly)
    assert run("search", sources / "a.smi", "-s", "CCl", "--timeout", 5, "-j1").exit_code == 0
    assert run("search", sources / "a.smi", "-s", "CCl", "--timeout", 0, "-j1").exit_code == 3


@pytest.mark.skipif(sys.platform != "linux", reason="only there is an idle closed pipe noticed")
@pytest.mark.parametrize("jobs", ["-j1", "-j2"])
def test_a_hit_appears_before_an_endless_input_ends_and_a_closed_pipe_ends_it(jobs):
    command = [sys.executable, "-m", "chemsearch", "search", "-", "-s", "Br", jobs]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, bufsize=0, **pipes) as process:

        def feed():
            try:
                os.write(process.stdin.fileno(), b"CCBr\tonly\n")
                while True:
                    process.stdin.write(b"CCCCCCCCO\tother\n" * 128)
            except BrokenPipeError:
                pass

        feeder, guard = threading.Thread(target=feed), threading.Timer(600, process.kill)
        feeder.start()
        guard.start()
        try:
            assert process.stdout.readline() == b"CCBr\tonly\n"
            process.stdout.close()
            assert process.wait() == 0
            assert b"Traceback" not in process.stderr.read()
        finally:
            guard.cancel()
            process.kill()
            feeder.join()
