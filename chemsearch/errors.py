"""The errors and the warning that any folder may raise."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_OURS = ("chemsearch.", "contextlib")  # the second runs the end of our ``with`` blocks
_is_muted = ContextVar("is_muted", default=False)


class ChemsearchError(Exception):
    """Something a user can put right: bad input, a bad query, a damaged index."""


class MissingFileError(ChemsearchError):
    """A file that the manifest named is not there."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]} is missing. If the index has just been changed, try again; "
            "otherwise restore it or build it again."
        )


class ChemsearchWarning(UserWarning):
    """The work went on, but the answer may not be what was meant."""


def warn(*messages: str) -> None:
    """Raise warnings that point at the user's own line, however deep the call to us went."""
    for message in () if is_muted() else messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, ChemsearchWarning, stacklevel=level)


@contextmanager
def muted() -> Iterator[None]:
    """Drop this thread's warnings and notes inside a block. Python's filters are every thread's."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def is_muted() -> bool:
    return _is_muted.get()
