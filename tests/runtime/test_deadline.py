import pickle
import time

import pytest

from chemsearch.runtime.deadline import NEVER, Deadline, OutOfTime


def test_a_deadline_keeps_its_moment_on_a_machine_with_another_monotonic_clock(monkeypatch):
    sent = pickle.dumps([Deadline(1000), Deadline(0), NEVER])
    monotonic = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + 10**6)
    later, past, never = pickle.loads(sent)
    assert later.seconds_left() == pytest.approx(1000, abs=100)
    assert not never.is_set and not never.is_past()
    with pytest.raises(OutOfTime):
        past.check()
