import threading
from unittest.mock import Mock

import pytest

from chemsearch.runtime import helpers


def test_the_caller_waits_for_a_helper_whose_thread_was_said_not_to_start(monkeypatch):
    has_begun, done, caller = threading.Event(), [], threading.current_thread()

    def submit(function, *arguments):
        threading.Thread(target=function, args=arguments).start()
        raise RuntimeError("can't start new thread")

    def drain():
        if threading.current_thread() is caller:
            assert has_begun.wait(30)
        else:
            has_begun.set()
            threading.Event().wait(0.05)
            done.append(True)

    monkeypatch.setattr(helpers, "_pool", lambda: Mock(submit=submit))
    helpers.together(drain, 2, Mock())
    assert done


def test_a_helpers_failure_stops_the_rest_and_reaches_the_caller():
    stopped, caller = threading.Event(), threading.current_thread()

    def drain():
        if threading.current_thread() is not caller:
            raise MemoryError
        assert stopped.wait(30)

    with pytest.raises(MemoryError):
        helpers.together(drain, 3, stopped.set)
