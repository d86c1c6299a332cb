"""The time limit that the stages of one search share."""

import math
import time
from collections.abc import Callable

# A kernel returns after about this many steps, so that Python sees the clock and Ctrl-C.
WORK_PER_CALL = 2_000_000


class OutOfTime(Exception):
    """A search passed its deadline. Whoever holds the hits so far catches this."""


class Deadline:
    """A moment some seconds from now, or never."""

    def __init__(self, seconds: float | None = None) -> None:
        self._moment = math.inf if seconds is None else time.monotonic() + seconds

    def __reduce__(self) -> tuple[Callable[[float], "Deadline"], tuple[float]]:
        """Travel as a time of day, since a cluster's workers share no other clock with us."""
        return _at, (time.time() + self.seconds_left(),)

    @property
    def is_set(self) -> bool:
        return self._moment < math.inf

    def seconds_left(self) -> float:
        return self._moment - time.monotonic()

    def is_past(self) -> bool:
        return time.monotonic() >= self._moment

    def check(self) -> None:
        if self.is_past():
            raise OutOfTime

    def next_slice(self) -> int:
        """Return the work that a kernel may do next, or raise OutOfTime if the moment has come."""
        self.check()
        return WORK_PER_CALL

    def expire(self) -> None:
        """Stop every thread that watches this deadline. Only its maker may do so."""
        self._moment = -math.inf


NEVER = Deadline()


def _at(time_of_day: float) -> Deadline:
    return Deadline(time_of_day - time.time())
