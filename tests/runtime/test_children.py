"""Our processes import nothing from the data's folder, start anywhere, and never stay behind."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import tasks
from support.files import save

from chemsearch.runtime import children
from chemsearch.runtime.workers import ordered_map

START = """
import os, sys
from chemsearch.runtime.workers import ordered_map
from chemsearch.chem.parsing import parse_smiles
def work(_=None):
    return sum(ordered_map(abs, range(-4, 0), jobs=2)), parse_smiles("C" * 1200).GetNumAtoms()
"""
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")


def output_of(script, folder, **settings):
    command = [sys.executable, "-c", START + script]
    options = {"cwd": folder, "env": os.environ | settings, "text": True, "timeout": 100}
    return subprocess.check_output(command, **options).splitlines()


def test_a_module_beside_the_data_is_not_run(tmp_path):
    (tmp_path / "data").mkdir()
    for name in ("pickle", "random", "signal", "numpy"):
        save(tmp_path, "open('ran', 'w')", f"data/{name}.py")
    script = "import pickle, random, signal; os.chdir('data'); print(work())"
    assert output_of(script, tmp_path) == ["(10, 1200)"]
    save(tmp_path, "CO a\nC1CC b\n", "data/a.smi")
    command = [sys.executable, "-m", "chemsearch", "search", "a.smi", "-s", "O"]
    assert subprocess.check_output(command, cwd=tmp_path / "data") == b"CO\ta\n"
    assert not (tmp_path / "data" / "ran").exists()


def test_a_sitecustomize_may_print(tmp_path):
    save(tmp_path, "print('Welcome', flush=True); print('again')", "site/sitecustomize.py")
    path = os.pathsep.join([str(tmp_path / "site"), os.environ.get("PYTHONPATH", "")])
    assert output_of("print(work())", tmp_path, PYTHONPATH=path)[-1] == "(10, 1200)"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_the_pool_works_after_a_fork_and_inside_the_users_own_pool(tmp_path):
    script = """
import multiprocessing
print(work())
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*set(pool.map(work, range(2))))
print(work())
"""
    assert output_of(script, tmp_path) == ["(10, 1200)"] * 3


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_fork_leaves_no_lock_or_switch_with_a_thread_that_is_gone(tmp_path):
    script = """
import signal, threading, time, pandas, chemsearch.api.column_cache as cache
from rdkit import Chem
from chemsearch.chem.switches import our_perception
is_inside, before = threading.Event(), Chem.GetUseLegacyStereoPerception()
def hold():
    with cache._lock, our_perception():
        is_inside.set(), time.sleep(100)
threading.Thread(target=hold, daemon=True).start(), is_inside.wait()
if not os.fork():
    signal.alarm(90)
    found = pandas.Series(["CO"]).chem.contains("O")[0]
    print(found, Chem.GetUseLegacyStereoPerception() == before, flush=True)
    os._exit(0)
os.wait()
"""
    assert output_of(script, tmp_path) == ["True True"]


def test_the_users_own_loky_executor_is_left_alone():
    loky = pytest.importorskip("loky")
    own = loky.get_reusable_executor(1)
    try:
        assert list(ordered_map(abs, range(-3, 0), jobs=2)) == [3, 2, 1]
        assert own.submit(abs, -1).result(100) == 1
    finally:
        own.shutdown()


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@needs_proc
@pytest.mark.parametrize(
    "then", ["time.sleep(100)", "list(ordered_map(time.sleep, [100] * 2, jobs=2))"]
)
def test_no_process_outlives_a_sigterm_whether_idle_or_busy(then):
    script = f"""
import time
from chemsearch.runtime import children
work()
print(*(child._process.pid for child in children._living), flush=True)
{then}
"""
    with subprocess.Popen([sys.executable, "-c", START + script], stdout=subprocess.PIPE) as parent:
        started = list(map(int, parent.stdout.readline().split()))
        time.sleep(0.5)
        assert len(started) > 1 and all(map(is_running, started))
        parent.send_signal(signal.SIGTERM)
    end = time.monotonic() + 20
    while any(map(is_running, started)) and time.monotonic() < end:
        time.sleep(0.05)
    assert not any(map(is_running, started))


def test_where_no_process_can_start_the_work_is_done_here(monkeypatch):
    children.end_all()
    monkeypatch.setattr(sys, "executable", "")
    assert set(ordered_map(tasks.process_id, range(5), jobs=2)) == {os.getpid()}
