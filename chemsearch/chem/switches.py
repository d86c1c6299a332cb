"""RDKit's process-wide switches, changed only for as long as we need them."""

import os
import threading
from collections.abc import Callable
from typing import Any

from rdkit import Chem, rdBase

from chemsearch.runtime.locks import ForkSafeLock


class _Switch:
    """A setting that the first thread to enter turns on and the last to leave restores."""

    def __init__(self, turn_on: Callable[[], Any], restore: Callable[[Any], None]) -> None:
        self._turn_on = turn_on
        self._restore = restore
        self._lock = ForkSafeLock()
        self._users: list[int] = []  # a thread's number, each time that it has entered
        self._saved = None
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_other_threads)

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._saved = self._turn_on()
            self._users.append(threading.get_ident())

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users.remove(threading.get_ident())
            self._restore_if_unused()

    def _forget_other_threads(self) -> None:
        self._users = [user for user in self._users if user == threading.get_ident()]
        self._restore_if_unused()

    def _restore_if_unused(self) -> None:
        if not self._users and self._saved is not None:
            self._restore(self._saved)
            self._saved = None


# Each switch that changes what a molecule is, and our setting. The environment sets them too.
_PERCEPTION = [
    (getattr(Chem, f"Get{name}"), getattr(Chem, f"Set{name}"), ours)
    for name, ours in (
        ("UseLegacyStereoPerception", False),  # it merges some isomers
        ("AllowNontetrahedralChirality", True),  # without it, cis- and transplatin are one
        ("UseLegacyRingFinding", False),
    )
    if hasattr(Chem, f"Set{name}")
]

_Changed = list[tuple[Callable[[bool], None], bool]]


def _set_perception() -> _Changed:
    changed = [(change, ours) for get, change, ours in _PERCEPTION if get() != ours]
    for change, ours in changed:
        change(ours)
    return changed


def _restore_perception(changed: _Changed) -> None:
    for change, ours in changed:
        change(not ours)


_OUR_PERCEPTION = _Switch(_set_perception, _restore_perception)
_QUIET = _Switch(rdBase.BlockLogs, lambda blocker: blocker.__exit__(None, None, None))


def our_perception() -> _Switch:
    """Have RDKit perceive as we need inside a ``with`` block, whatever the user has set."""
    return _OUR_PERCEPTION


def quiet() -> _Switch:
    """Keep RDKit from printing inside a ``with`` block."""
    return _QUIET
