"""One call on a worker, of a pool or of a cluster, and how its warnings get back to the user."""

import threading
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from chemsearch.errors import ChemsearchWarning
from chemsearch.runtime import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

AHEAD = 3  # items in flight for each worker: enough to keep it busy, few enough to bound memory

_this_thread = threading.local()


def call_in_worker(function: Callable[[Item], Result], item: Item) -> tuple[Result, list[Warning]]:
    """Return a call's result with the warnings that it raised, for ``deliver`` in the parent."""
    _divert_warnings()
    raised: list[Warning] = []
    _this_thread.warnings = raised
    try:
        return function(item), raised
    finally:
        del _this_thread.warnings


def deliver(result: Result, raised: list[Warning]) -> Result:
    """Raise a worker's warnings here, where the user is, and return its result."""
    for warning in raised:
        warnings.warn(warning, stacklevel=2)
    return result


@cache
def _divert_warnings() -> None:
    # Not catch_warnings, which is unsafe in the threads of a cluster's worker.
    show = warnings.showwarning

    def divert(message: Warning | str, *details: Any, **more: Any) -> None:
        if isinstance(message, ChemsearchWarning) and hasattr(_this_thread, "warnings"):
            _this_thread.warnings.append(message)
        else:
            show(message, *details, **more)

    warnings.showwarning = divert
    warnings.simplefilter("always", ChemsearchWarning)
    progress.set_silent(True)
