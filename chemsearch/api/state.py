"""What a library holds. Results depend on this alone, so that ``Library`` can depend on them."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Problem
from chemsearch.index.snapshot import Snapshot

if TYPE_CHECKING:
    import pandas as pd


class LibraryState:
    """The present snapshot of a library, and where it came from."""

    def __init__(
        self, snapshot: Snapshot, *, path: Path | None = None, inputs: tuple[str, ...] = ()
    ) -> None:
        if not isinstance(snapshot, Snapshot):
            raise ChemsearchError(
                "make a Library with build, open, from_smiles, from_mols or from_frame"
            )
        self.path = path  # of its index; None for a library in memory
        self._snapshot = snapshot
        self._inputs = inputs if path is None else (*inputs, str(path))  # no output replaces these
        self._frame: pd.DataFrame | None = None  # the rows that from_frame was given
        self._pinned_from: LibraryState | None = None
        # Equal for all the states of one library, and for all openings of one index.
        self._lineage = os.urandom(12) if path is None else path.resolve()

    def __len__(self) -> int:
        return self._snapshot.size

    @property
    def _files(self) -> tuple[str, ...]:
        """The paths by which a report names the library."""
        return self._inputs if self.path is None else (str(self.path),)


# To users this is always ``Library``.
AnyLibrary = TypeVar("AnyLibrary", bound=LibraryState)


def unreadable_count(library: LibraryState) -> int:
    """Count a library's problems without reading them."""
    return library._snapshot.problem_count


def problems_of(library: LibraryState) -> Iterator[Problem]:
    """Yield a library's problems, holding only those of one shard at a time."""
    return library._snapshot.problems()


def pinned(library: AnyLibrary) -> AnyLibrary:
    """Return the library as it is now, so that a change in another thread cannot reach a call."""
    if library._pinned_from is not None:
        return library
    same = object.__new__(type(library))
    same.__dict__ = library.__dict__.copy()
    same._pinned_from = library
    return same


def unpinned(library: AnyLibrary) -> AnyLibrary:
    """Return a pinned library for the user: their own if it has not changed, or else a copy."""
    own = cast(AnyLibrary, library._pinned_from)
    if own._snapshot is not library._snapshot:
        own = copy.copy(library)
        own._pinned_from, library._pinned_from = None, own
    return own
