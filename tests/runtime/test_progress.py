import io
import os
import subprocess
import sys

import pytest

from chemsearch.runtime import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_on(stream, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    with progress.Bar("Reading", 2000) as bar:
        bar.update(1000)
        progress.note("a note")
    return stream.getvalue()


def test_a_terminal_gets_a_bar_with_rate_and_time_left(monkeypatch):
    shown = shown_on(Terminal(), monkeypatch)
    assert all(part in shown for part in ("Reading", "50%", "molecules/s", "00:00<", "a note\n"))


def test_a_pipe_gets_notes_but_no_bar(monkeypatch):
    assert shown_on(io.StringIO(), monkeypatch) == "a note\n"


def test_silence_holds_for_its_block_only(monkeypatch):
    with progress.silenced():
        assert shown_on(Terminal(), monkeypatch) == ""
    assert shown_on(Terminal(), monkeypatch)


COMPILE = """
from chemsearch.runtime import progress
from chemsearch.runtime.compiling import kernel
def own(word):
    return word + 1
own.__module__ = {module!r}
progress.announce_compilation()
compiled = kernel(own)
compiled(1), compiled(1.0)
"""


@pytest.mark.parametrize("module, first_run", [("chemsearch.runtime.progress", 1), ("__main__", 0)])
def test_compiling_our_kernels_is_announced_once(module, first_run, tmp_path):
    (script := tmp_path / "script.py").write_text(COMPILE.format(module=module))
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    for expected in (first_run, 0)[: 1 + first_run]:
        result = subprocess.run([sys.executable, script], env=env, capture_output=True, check=True)
        assert result.stderr.count(b"Compiling") == expected
