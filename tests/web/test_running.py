"""A server over time: slow queries, lost workers, a changing index, starting and stopping."""

import os
import select
import signal
import socket
import time

import psutil
import pytest
from support.libraries import SAMPLE, rows, run, write_smiles
from support.searching import ODD_RING, grid
from support.serving import answer_on, serving, with_limits

from chemsearch import Library
from chemsearch.cli import serve
from chemsearch.web import server as web_server
from chemsearch.web.workers import STANDING


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.1)
    return False


@pytest.fixture
def hard(tmp_path):
    return write_smiles(tmp_path / "hard.smi", [(ODD_RING, "ring"), (grid(10), "lattice")])


def test_slow_queries_hold_up_no_other_and_end_incomplete(hard):
    with serving(hard, before=with_limits(SEARCH_SECONDS=100)) as server:
        slow = [server.begin("/api/search", {"smiles": ODD_RING}) for _ in range(STANDING)]
        assert server.ids(smiles="C1CCC1") == ["lattice"]
        assert select.select([each.sock for each in slow], [], [], 0)[0] == []

        # Nobody waits for them any longer, so their workers are ended.
        workers = server.workers()
        for each in slow:
            each.close()
        assert eventually(lambda: sum(not each.is_running() for each in workers) == STANDING)

        answer = server.ask("search", smiles=ODD_RING, timeout=1)
        assert (answer["complete"], answer["count"]) == (False, 1)
        assert set(server.ask("near-misses", smiles=ODD_RING)["more"].values()) == {None}


def test_work_that_cannot_be_interrupted_has_a_limit_too(hard):
    with serving(hard, before=with_limits(FURTHER_SECONDS=1, DOWNLOAD_SEARCH_SECONDS=1)) as server:
        answer = server.request("/api/pictures", {"smiles": ODD_RING, "positions": [1]})
        assert answer.status == 422 and "takes over 1 s" in answer.json["error"]
        answer = server.request("/api/export", {"smiles": ODD_RING, "format": "csv"})
        assert answer.status == 422 and "takes over" in answer.json["error"]

        for worker in server.workers():
            worker.kill()
        assert eventually(lambda: server.request("/api/search", {}).status == 200)


def test_a_changed_index_is_picked_up(tmp_path):
    index = tmp_path / "stock.csx"
    stock = Library.build(write_smiles(tmp_path / "old.smi", [("CCO", "ethanol")]), index)
    with serving(index) as server:
        old = server.ask("search", smiles="CO")["state"]
        stock.add(write_smiles(tmp_path / "new.smi", [("CO", "methanol"), ("CN", "amine")]))
        assert server.ids(smiles="CO") == ["ethanol", "methanol"]
        stock.remove(["ethanol"])
        assert server.ids(smiles="CO") == ["methanol"]
        assert server.request(f"/api/records/0?state={old}").status == 409
        assert server.request("/api/pictures", {"positions": [0], "state": old}).status == 409

        index.rename(tmp_path / "away.csx")
        answer = server.request("/api/search", {})
        assert answer.status == 503 and "stock.csx" in answer.json["error"]
        Library.build(write_smiles(tmp_path / "other.smi", [("OCO", "diol")]), index)
        assert server.ids(smiles="CO") == ["diol"]


def test_downloads_that_stall_or_are_dropped_leave_the_server_free(tmp_path):
    source = write_smiles(tmp_path / "many.smi", [(s, id * 4000) for s, id in rows(2000)])
    everything = {"format": "csv"}
    with serving(
        source, before=with_limits(DOWNLOADS=1, DOWNLOAD_WAIT_SECONDS=1, BODY_SECONDS=0.5)
    ) as server:
        stalled = server.begin("/api/export", everything)
        response = stalled.getresponse()
        assert response.read(6) == b"smiles"
        assert server.request("/api/export", everything).status == 429
        assert server.ask("search", limit=0)["count"] == 2000
        response.close()
        stalled.close()
        assert eventually(lambda: server.request("/api/export", everything).status == 200)

        unfinished = server.begin("/api/search", b"{", **{"Content-Length": "2"})
        assert answer_on(unfinished).status == 408


@pytest.mark.parametrize("by", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_it_stops_cleanly_in_the_middle_of_a_search(by, hard, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    with serving(hard, env=os.environ | {"TMPDIR": str(scratch)}) as server:
        slow = server.begin("/api/search", {"smiles": ODD_RING})
        assert server.ids(smiles="C1CCC1") == ["lattice"]
        workers = server.workers()
        assert list(scratch.glob(".chemsearch-*"))
        assert server.stop(by) == 0
        slow.close()
        assert server.said().splitlines()[-2:] == [
            "Serving 2 molecules. Ctrl-C stops it.",
            "Stopped.",
        ]
    assert workers and psutil.wait_procs(workers, 0)[1] == []
    assert list(scratch.glob(".chemsearch-*")) == []


def test_a_port_in_use_is_named_or_passed_over(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run("serve", SAMPLE / "drugs.smi", "--port", port)
        assert result.exit_code == 1 and f"port {port}: it is in use" in result.stderr
        monkeypatch.setattr(web_server, "USUAL_PORT", port)
        with web_server.bound("127.0.0.1", None) as other:
            assert other.getsockname()[1] > port


def test_without_the_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: None)
    result = run("serve", SAMPLE / "drugs.smi")
    assert result.exit_code == 1 and 'pip install "chemsearch[web]"' in result.stderr


@pytest.mark.parametrize("is_loopback", [True, False])
def test_it_opens_the_browser_and_warns_when_others_can_reach_it(is_loopback, monkeypatch):
    opened = []
    monkeypatch.setattr(web_server, "is_loopback", lambda host: is_loopback)
    monkeypatch.setattr(web_server, "open_browser", opened.append)
    monkeypatch.setattr(web_server, "run", lambda *arguments: arguments[-1]())
    result = run("serve", SAMPLE / "drugs.smi", "--port", 0, "--quiet")
    assert opened == result.stdout.split() and opened[0].startswith("http://127.0.0.1:")
    assert ("there is no login" in result.stderr) != is_loopback
