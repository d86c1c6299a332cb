"""Progress bars and notes on standard error. Bars appear only where a person is watching."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.util import find_spec
from typing import TYPE_CHECKING

from chemsearch.errors import is_held_back
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from tqdm import auto, std
else:
    auto = LazyModule("tqdm.auto")
    std = LazyModule("tqdm.std")

DELAY = 1.0  # seconds of work before a bar appears; quick work never even imports tqdm

_silent = False
_gathered: ContextVar[list[str] | None] = ContextVar("notes", default=None)
_shown: list[auto.tqdm] = []  # the tqdm bars on screen


@contextmanager
def silenced() -> Iterator[None]:
    """Show no bars and no notes inside this block."""
    global _silent
    before, _silent = _silent, True
    try:
        yield
    finally:
        _silent = before


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Keep this thread's notes, for someone who has no terminal."""
    notes: list[str] = []
    token = _gathered.set(notes)
    try:
        yield notes
    finally:
        _gathered.reset(token)


def is_silent() -> bool:
    return _silent


def note(text: str) -> None:
    """Print a line on standard error, above any bar."""
    if (notes := _gathered.get()) is not None:
        notes.append(text)
    elif not is_held_back():
        announce(text)


def announce(text: str) -> None:
    """Print a note at once, even from a worker."""
    if _silent or sys.stderr is None:
        return
    if bars := _shown[-1:]:
        bars[0].write(text, file=sys.stderr)
    else:
        print(text, file=sys.stderr, flush=True)


def counted(number: int, noun: str, plural: str = "") -> str:
    """Return "1 record" or "2,000 records"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


class Bar:
    """A progress bar with rate and time left, used as a context manager."""

    def __init__(
        self,
        description: str,
        total: int | None = None,
        unit: str = "molecules",
        *,
        is_shown: bool = True,
    ):
        self.description, self.total, self.unit = description, total, unit
        self.done = 0
        self._due = time.monotonic() + (DELAY if is_shown else float("inf"))
        self._tqdm: auto.tqdm | None = None

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._tqdm is not None:
            _shown.remove(self._tqdm)
            self._tqdm.close()

    def update(self, amount: int = 1) -> None:
        """Count some more work as done. ``total`` may be changed between calls."""
        self.done += amount
        if self._tqdm is not None:
            self._tqdm.total = self.total
            self._tqdm.update(amount)
        elif time.monotonic() >= self._due:
            self._due = float("inf")
            if not (_silent or is_held_back()) and _watched():
                self._show()

    def _show(self) -> None:
        # Without ipywidgets, tqdm.auto warns in a notebook before it draws in text.
        tqdm = auto.tqdm if find_spec("ipywidgets") else std.tqdm
        self._tqdm = tqdm(
            desc=self.description,
            total=self.total,
            initial=self.done,
            unit=f" {self.unit}",
            unit_scale=True,
            dynamic_ncols=True,
            smoothing=0.1,
            leave=False,
        )
        _shown.append(self._tqdm)


def _watched() -> bool:
    """Tell whether standard error is a terminal or a notebook."""
    if "ipykernel" in sys.modules and type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()
