"""Whatever happens to a writer, an index is the old one or the new one."""

import errno
import os
import subprocess
import sys
from itertools import count

import pytest
from support import killed_writer
from support.libraries import answers, litter, rows, use_small_shards, write_smiles

from chemsearch import ChemsearchError, Library
from chemsearch.index import inspection, manifest

OLD, NEW = rows(55, "old"), rows(20, "new")
AFTER = {
    "create": NEW,
    "replace": NEW,
    "add": OLD + NEW,
    "update": OLD[:35] + OLD[48:] + NEW,
    "remove": OLD[:1] + OLD[2:40] + OLD[50:],
}


@pytest.fixture
def index(tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    return Library.build(write_smiles(tmp_path / "old.smi", OLD), tmp_path / "a.csx", jobs=1).path


@pytest.fixture
def new(tmp_path):
    return write_smiles(tmp_path / "new.smi", NEW)


def contents(index):
    assert inspection.find_damage(index) == []
    return [(record.structure, record.id) for record in Library.open(index)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="each writer is a fork of one process")
@pytest.mark.parametrize("action", AFTER)
def test_a_writer_killed_at_any_step_leaves_the_old_index_or_the_new(action, index, new, tmp_path):
    if action == "update":
        library = Library.build(write_smiles(tmp_path / "a.smi", OLD[:35]), index)
        library.add(write_smiles(tmp_path / "b.smi", OLD[35:48]), "acme")
        library.add(write_smiles(tmp_path / "c.smi", OLD[48:]), "beta")
    script = [sys.executable, killed_writer.__file__, action, index, new, tmp_path]
    subprocess.run(script, check=True, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
    copies = sorted(tmp_path.glob("[0-9]*.csx"), key=lambda path: int(path.stem))
    is_new, littered = [], 0
    for copy in copies:
        if action == "create" and not (copy / "manifest.json").exists():
            with pytest.raises(ChemsearchError):
                Library.open(copy)
            is_new.append(False)
            littered += len(list(copy.glob("*.shard")))
            Library.build(new, copy, jobs=1)
        else:
            found = contents(copy)
            assert found in (OLD, AFTER[action])
            is_new.append(found != OLD)
            littered += len(litter(copy))
            Library.open(copy).remove(found[0][1])
        assert litter(copy) == set()
    assert len(copies) > 10
    assert littered
    assert is_new == sorted(is_new)
    assert not is_new[0]
    assert is_new[-2]


@pytest.mark.parametrize("action", ["replace", "add", "remove"])
def test_a_disk_that_fills_at_any_file_leaves_the_old_index(action, index, new, monkeypatch):
    sync = os.fsync
    for room in count():
        files = count()

        def fill(descriptor, room=room, files=files):
            if os.path.isfile(descriptor) and next(files) >= room:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            sync(descriptor)

        monkeypatch.setattr(os, "fsync", fill)
        try:
            killed_writer.change(action, index, new)
            break
        except ChemsearchError as error:
            assert "No space left" in str(error)
        assert contents(index) == OLD
        assert litter(index) == set()
    assert room >= 2
    assert contents(index) == AFTER[action]


def test_a_write_that_the_system_cuts_short_leaves_nothing_behind(index, new, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(ChemsearchError, match="cannot write"):
            Library.open(index).add(new, jobs=1)
        with pytest.raises(ChemsearchError, match="cannot write"):
            Library.build(new, tmp_path / "b.csx", jobs=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(index) == OLD
    assert litter(index) == set()
    assert not (tmp_path / "b.csx").exists()


WRITER = """
import sys
from chemsearch import Library
library = Library.open(sys.argv[1])
library.add(sys.argv[2], jobs=1)
print(flush=True)
input()
for source in sys.argv[3:]:
    library.add(source, jobs=1)
"""


def test_two_writers_lose_nothing_and_a_reader_sees_only_whole_additions(index, tmp_path):
    additions = {name: [rows(3, f"{name}{n}-") for n in range(12)] for name in "AB"}
    writers = []
    for name, batches in additions.items():
        files = [write_smiles(tmp_path / f"{name}{n}.smi", b) for n, b in enumerate(batches)]
        script = [sys.executable, "-c", WRITER, index, *files]
        writers.append(subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.close()
    seen = []
    while any(writer.poll() is None for writer in writers):
        library = Library.open(index)
        seen.append(library.search("C").ids)
        assert seen[-1] == [record.id for record in library]
    assert [writer.returncode for writer in writers] == [0, 0]
    final = contents(index)
    for name, batches in additions.items():
        assert [row for row in final if row[1][0] == name] == [row for b in batches for row in b]
    for ids in seen:
        assert ids == [id for _, id in final[: len(ids)]]
        assert (len(ids) - len(OLD)) % 3 == 0


def test_an_open_library_outlives_the_replacing_of_its_index(index, new):
    expected, reader = answers(Library.open(index)), Library.open(index)
    Library.build(new, index, jobs=1)
    assert answers(reader) == expected


def test_a_reader_that_a_writer_overtakes_while_opening_gets_the_new_state(index, new, monkeypatch):
    read = manifest.read

    def overtaken(folder):
        entries = read(folder)
        monkeypatch.setattr(manifest, "read", read)
        Library.build(new, index, jobs=1)
        return entries

    monkeypatch.setattr(manifest, "read", overtaken)
    assert len(Library.open(index)) == len(NEW)


def test_reading_writes_nothing_so_a_read_only_drive_will_do(index):
    (index / "writer.lock").unlink(missing_ok=True)
    before = {path: path.stat().st_mtime_ns for path in (index, *index.iterdir())}
    for path in before:
        path.chmod(0o555)
    try:
        assert answers(Library.open(index))["records"] == OLD
        assert inspection.find_damage(index) == []
        assert {path: path.stat().st_mtime_ns for path in (index, *index.iterdir())} == before
    finally:
        index.chmod(0o755)


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json"])
def test_a_folder_that_is_not_an_index_is_not_replaced(name, new, tmp_path):
    folder = tmp_path / "work"
    folder.mkdir()
    (folder / name).write_text('{"mine": true}')
    with pytest.raises(ChemsearchError, match="not an index"):
        Library.build(new, folder)
    with pytest.raises(ChemsearchError, match="not a chemsearch index"):
        Library.open(folder)
    assert [path.name for path in folder.iterdir()] == [name]


def test_no_index_replaces_its_source(index, new):
    with pytest.raises(ChemsearchError, match="not an index"):
        Library.build(new, new)
    with pytest.raises(ChemsearchError, match="also a source"):
        Library.build([index, new], index)
    assert contents(index) == OLD


def test_replacing_mends_a_damaged_index_and_spares_the_users_files(index, new):
    (index / "manifest.json").write_bytes(b"")
    (index / "notes.txt").write_text("mine")
    Library.build(new, index)
    assert contents(index) == NEW
    assert litter(index) == {"notes.txt"}


def test_adding_to_an_index_without_its_manifest_deletes_nothing(index, tmp_path):
    (index / "manifest.json").unlink()
    shards = set(index.glob("*.shard"))
    with pytest.raises(ChemsearchError):
        Library.open(index).add(write_smiles(tmp_path / "one.smi", NEW))
    assert set(index.glob("*.shard")) == shards
