"""Threads get the answers of one thread, and leave Python and RDKit as they found them.

Set THREAD_SECONDS to keep them at it for longer than one round.
"""

import os
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from rdkit import Chem, rdBase
from support.files import save
from support.libraries import answers, rows, use_small_shards, write_smiles
from support.threads import differences, sources_in

from chemsearch import Library

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.errors.ChemsearchWarning")

SECONDS = float(os.environ.get("THREAD_SECONDS", "0"))


@pytest.fixture(autouse=True)
def frequent_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(before)


def test_eight_threads_get_the_answers_of_one(tmp_path, capfd):
    def settings():
        return rdBase.LogStatus(), Chem.GetUseLegacyStereoPerception(), warnings.showwarning

    before = settings()
    assert differences(tmp_path, SECONDS) == set()
    assert settings() == before
    assert "Parse Error" not in capfd.readouterr().err
    Chem.MolFromSmiles("C(")
    assert "Parse Error" in capfd.readouterr().err


def test_reading_touches_neither_the_warning_filters_nor_where_rdkit_logs(tmp_path, monkeypatch):
    sources = sources_in(tmp_path)
    expected = Library.build(sources).problems
    assert any("unclosed ring" in problem.reason for problem in expected)
    with monkeypatch.context() as patch:
        for name in ("catch_warnings", "simplefilter", "filterwarnings"):
            patch.delattr(warnings, name)
        for name in ("CaptureErrorLog", "LogToPythonStderr", "LogToPythonLogger"):
            patch.delattr(rdBase, name, raising=False)
        assert Library.build(sources).problems == expected


def test_a_worker_with_several_threads_gets_the_answers_of_one(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    use_small_shards(monkeypatch, shard=400, batch=20)
    monkeypatch.setattr("chemsearch.ingest.building.BYTES_PER_TASK", 1)
    sources = sources_in(tmp_path) * 2
    alone = Library.build(sources, jobs=1)
    groups = [group.ids for group in alone.duplicates(ignore=["salts"])]
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "death_timeout": 30}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=4, **settings) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        for _ in range(1 + int(SECONDS / 4)):
            there = Library.build(sources, tmp_path / "a.csx", client=client)
            assert (there.problems, answers(there)) == (alone.problems, answers(alone))
            assert there.search("NC=O", client=client).ids == alone.search("NC=O").ids
            assert there.scan(["C#N"], client=client)["C#N"].ids == alone.search("C#N").ids
            assert [one.ids for one in there.duplicates(ignore=["salts"], client=client)] == groups


@pytest.mark.parametrize("is_stored", [False, True])
def test_threads_may_change_a_library_while_others_search_it(tmp_path, is_stored):
    first = write_smiles(tmp_path / "first.smi", rows(200))
    library = Library.build(first, tmp_path / "a.csx" if is_stored else None)
    nitriles = set(library.search("C#N").ids)

    def change(number):
        library.add(save(tmp_path, f"CO new{number}\n", f"{number}.smi"))
        library.remove(f"m{number}")

    def search(_):
        hits = library.search("C#N")
        assert set(hits.ids) <= nitriles
        assert hits.library.search("C#N").ids == hits.ids

    with ThreadPoolExecutor(8) as pool:
        calls = [pool.submit(call, n) for n in range(24) for call in (change, search, search)]
    assert [call.result() for call in calls] == [None] * 72
    assert set(library[:].ids) == {f"new{n}" for n in range(24)} | {f"m{n}" for n in range(24, 200)}
