"""A real scheduler and two worker processes on this machine give the local answers."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import Mock

import pytest
from support.libraries import SAMPLE, answers, litter, rows, run, use_small_shards, write_smiles

from chemsearch import ChemsearchError, ChemsearchWarning, Library, __version__
from chemsearch.runtime import cluster, workers

distributed = pytest.importorskip("distributed")

PAIRS = rows(150) + [("C1CC", "broken")] + [(smiles, f"{id}b") for smiles, id in rows(30)]


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            death_timeout=30,
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """The library as one file, as three and as an index, in a folder that is not the workers'."""
    use_small_shards(monkeypatch, batch=5)
    monkeypatch.setattr("chemsearch.ingest.building.BYTES_PER_TASK", 1)
    monkeypatch.setattr(cluster, "ITEMS_PER_TASK", 2)
    monkeypatch.chdir(tmp_path)
    write_smiles(tmp_path / "all.smi", PAIRS)
    for number in range(3):
        write_smiles(tmp_path / f"{number}.smi", PAIRS[70 * number :][:70])
    run("index", "all.smi", "-o", "local.csx", "-j", 1)


@contextmanager
def killing_a_worker(client, marker):
    """Have the first worker that starts a second task die on the spot."""

    class Killer(distributed.WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 2 and not marker.exists():
                marker.touch()
                os._exit(1)

    client.register_plugin(Killer(), name="killer")
    yield
    assert marker.exists()
    client.wait_for_workers(2)
    client.unregister_worker_plugin("killer")


@pytest.mark.parametrize("sources", [["all.smi"], ["0.smi", "1.smi", "2.smi"]])
def test_an_index_equals_the_local_one(client, sources):
    Library.build("local.csx", "a.csx")  # so that both commands replace an index
    here = run("index", *sources, "-o", "a.csx", "-j", 1)
    expected, records = answers(Library.open("a.csx")), list(Library.open("a.csx"))
    there = run("index", *sources, "-o", "a.csx", "--scheduler", client.scheduler.address)
    assert (there.exit_code, there.stderr) == (0, here.stderr)
    built = Library.open("a.csx")
    assert (answers(built), list(built)) == (expected, records)
    assert litter(built.path) == set()


@pytest.mark.parametrize("source", ["local.csx", "all.smi"])
@pytest.mark.parametrize(
    "arguments",
    [
        ["search", "-s", "c1ccncc1"],
        ["search", "--smarts", "[$(C#N),$(SF)]", "--limit", 30],
        ["scan", "-q", SAMPLE / "alerts.csv"],
        ["exact", "-q", "1.smi"],
        ["similar", "-q", "1.smi", "--top", 3],
        ["similar", "-s", "Cc1ccncc1", "--threshold", 0.1, "--where", "mw < 200", "--sort", "logp"],
        ["dedupe"],
        ["dedupe", "--ignore", "stereo,salts"],
    ],
)
def test_each_command_equals_the_local_output(client, arguments, source, tmp_path):
    command = [arguments[0], source, *arguments[1:]]
    here = run(*command, "-j", 1)
    with distributed.get_task_stream(client) as stream:
        there = run(*command, "--scheduler", client.scheduler.address)
    assert (there.exit_code, there.stdout) == (0, here.stdout)
    assert here.stdout
    assert stream.data
    assert list(tmp_path.glob(".*")) == []


@pytest.mark.parametrize("count, tasks", [(0, 0), (1, 1), (3, 2), (4, 2), (5, 3), (11, 6)])
def test_quick_items_share_tasks_and_keep_their_order(client, count, tasks, monkeypatch):
    submit = Mock(wraps=client.submit)
    monkeypatch.setattr(client, "submit", submit)
    results = workers.ordered_map(str, range(count), jobs=1, client=client, are_quick=True)
    assert list(results) == [str(number) for number in range(count)]
    assert submit.call_count == tasks


def test_a_worker_that_dies_while_building_costs_no_record(client, tmp_path):
    with killing_a_worker(client, tmp_path / "killed"), pytest.warns(ChemsearchWarning):
        built = Library.build("all.smi", "a.csx", client=client)
    assert answers(built) == answers(Library.open("local.csx"))
    assert litter(built.path) == set()


def test_a_worker_that_dies_while_searching_costs_no_hit(client, tmp_path):
    library = Library.open("local.csx")
    with killing_a_worker(client, tmp_path / "killed"):
        hits = library.search("c1ccncc1", client=client)
    assert hits.ids == library.search("c1ccncc1").ids


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        result = run("search", "local.csx", "-s", "C", "--scheduler", address)
    assert result.exit_code == 1
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr


def test_a_worker_that_cannot_see_the_index_is_a_clear_error(client):
    library = Library.open("local.csx")
    os.rename("local.csx", "elsewhere.csx")
    with pytest.raises(ChemsearchError, match=r"cannot see .*local\.csx.*shared file system"):
        library.search("C", client=client)


@pytest.mark.parametrize(
    "package, home", [("chemsearch", "chemsearch.version"), ("rdkit", "rdkit")]
)
def test_a_worker_with_another_version_is_a_clear_error(client, package, home, monkeypatch):
    library = Library.open("local.csx")
    monkeypatch.setattr(f"{home}.__version__", "0.0")
    with pytest.raises(ChemsearchError, match=f"but this machine has {package} 0.0"):
        library.search("C", client=client)


def test_what_is_not_a_client_is_a_clear_error():
    with pytest.raises(ChemsearchError, match=r"distributed\.Client"):
        Library.build("all.smi", "a.csx", client="a scheduler's address")


def test_a_lost_scheduler_is_a_clear_error(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as other:
        results = workers.ordered_map(abs, range(100), jobs=1, client=other)
        assert next(results) == 0
    with pytest.raises(ChemsearchError, match="lost the connection"):
        list(results)


def test_a_worker_whose_chemsearch_has_other_modules_is_a_clear_error(tmp_path):
    (tmp_path / "chemsearch").mkdir()
    (tmp_path / "chemsearch" / "__init__.py").write_text(f"__version__ = {__version__!r}")
    task = pytest.importorskip("cloudpickle").dumps(cluster._runner())
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(b'')[0])"
    said = subprocess.check_output([sys.executable, "-c", script], input=task, cwd=tmp_path)
    assert b"has another chemsearch" in said and b"Install the same version" in said


def test_labels_and_overlaps_are_the_local_ones(client, tmp_path):
    with pytest.warns(ChemsearchWarning):
        library = Library.build(["0.smi", "1.smi"], "far.csx", label="acme", client=client)
        library.add("2.smi", "beta", client=client)
    assert library.add(library[5:10], "acme", replace=True, client=client) == 5
    assert library.sources == {"beta": 40, "acme": 5}
    assert library.compare(client=client).to_frame().equals(library.compare().to_frame())


@pytest.mark.parametrize("options", [{}, {"limit": 7}, {"min_matches": 2}, {"ignore": ["stereo"]}])
def test_many_searches_take_one_task_a_shard(client, monkeypatch, options):
    library, queries = Library.open("local.csx"), ["c1ccncc1", "CC", "[H]OC", "C[C@H](N)C", "[Xe]"]
    library.remove("m3")
    expected = [library.search(query, **options).ids for query in queries]
    monkeypatch.setattr(client, "submit", Mock(wraps=client.submit))
    assert [hits.ids for hits in library.search(queries, client=client, **options)] == expected
    assert client.submit.call_count == len(library._snapshot) and sum(map(bool, expected)) > 1
    assert [hits.ids for hits in library.search(queries, **options)] == expected
    assert library.search(smarts=["[#7]"], client=client)[0].ids == library.search("N").ids


@pytest.mark.parametrize("ignore", [(), ("stereo", "salts")])
def test_the_workers_partition_the_keys(client, monkeypatch, tmp_path, ignore):
    library = Library.open("local.csx")
    library.remove("m3")
    expected = [group.ids for group in library.duplicates(ignore=ignore)]
    with monkeypatch.context() as patch:
        patch.setattr("chemsearch.duplicates.partitioning._keys", None)
        found = library.duplicates(ignore=ignore, client=client)
    assert [group.ids for group in found] == expected != []
    assert list(tmp_path.glob(".*")) == []


def test_with_no_folder_for_the_keys_this_machine_sorts_them(client, monkeypatch, capsys):
    library = Library.open("local.csx")
    monkeypatch.setattr("tempfile.TemporaryDirectory", Mock(side_effect=PermissionError))
    found = [group.ids for group in library.duplicates(client=client)]
    assert found == [group.ids for group in library.duplicates()]
    assert "this machine sorts the keys" in capsys.readouterr().err
