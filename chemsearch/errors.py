"""The errors and the warning that any folder may raise."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_OURS = ("chemsearch.", "contextlib")  # the second runs the end of our ``with`` blocks
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class ChemsearchError(Exception):
    """Something a user can put right: bad input, a bad query, a damaged index."""


class MissingFileError(ChemsearchError):
    """A file that the manifest named is not there."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]} is missing. If the index has just been changed, try again; "
            "otherwise restore it or build it again."
        )


class UndecidedError(ChemsearchError, TimeoutError):
    """The time ran out on a question that has no partial answer."""


class ChemsearchWarning(UserWarning):
    """The work went on, but the answer may not be what was meant."""


def warn(*messages: str) -> None:
    """Raise warnings that point at the user's own line, however deep the call to us went."""
    if (held := _held.get()) is not None:
        held += messages
        return
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, ChemsearchWarning, stacklevel=level)


@contextmanager
def held_back() -> Iterator[list[str]]:
    """Gather this thread's warnings, and drop its notes. Python's filters are every thread's."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def is_held_back() -> bool:
    return _held.get() is not None
