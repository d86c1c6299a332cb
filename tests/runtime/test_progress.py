import io
import sys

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
