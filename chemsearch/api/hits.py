"""The answer to a search: some of a library's records."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, overload

import numpy as np

from chemsearch import display
from chemsearch.api.records import MoleculeRecord, records_at
from chemsearch.api.state import AnyLibrary, pinned, unpinned
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.source_names import no_such_ids, unreadable_id
from chemsearch.runtime import progress
from chemsearch.runtime.checks import checked_limit
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    import pandas as pd
    from rdkit.Chem import Mol

    from chemsearch.api import captions, export, frames
    from chemsearch.formats.targets import Output
    from chemsearch.search.question import Question
else:  # these load RDKit and pandas
    captions = LazyModule("chemsearch.api.captions")
    export = LazyModule("chemsearch.api.export")
    frames = LazyModule("chemsearch.api.frames")

MOST_HIGHLIGHTED = 32  # matches in one molecule


class OutOfRangeError(ChemsearchError, IndexError):
    """There is no record at that position."""


class UnknownIdError(ChemsearchError, KeyError):
    """There is no record with that id."""

    __str__ = ChemsearchError.__str__  # KeyError's would put the message in quotes


class Hits(Generic[AnyLibrary]):
    """Records of a library. They act like a list of records, and combine like sets.

    >>> acids = library.search(smarts="C(=O)[OH]")
    >>> (acids & ~library.search("c1ccccc1"))[:10].ids

    ``positions`` is a NumPy array of their places in the library. ``complete`` is false if a
    timeout cut the search short. Hits stay as they are when their library changes.
    """

    def __init__(
        self,
        library: AnyLibrary,
        positions: np.ndarray,
        *,
        complete: bool = True,
        question: Question | None = None,
        is_limited: bool = False,
        near_misses: Callable[[bool], dict[str, int]] | None = None,
    ) -> None:
        self._count_near_misses = near_misses  # given whether they were asked for
        self._library, self._question = pinned(library), question
        self._snapshot = self._library._snapshot
        self._found = len(positions)  # by the search, if these are a slice of its hits
        self._is_limited = is_limited  # whether the search stopped at its limit
        self.positions: np.ndarray = np.asarray(positions, np.int64).view()
        self.positions.flags.writeable = False
        self.complete = bool(complete)

    @property
    def library(self) -> AnyLibrary:
        """The library, as it was when these were found."""
        return unpinned(self._library)

    @cached_property
    def ids(self) -> list[str]:
        """The id of each hit."""
        return self._snapshot.ids(self.positions)

    @property
    def mask(self) -> np.ndarray:
        """A Boolean for each record that the library was given, unreadable ones too."""
        mask = np.zeros(self._snapshot.size + self._snapshot.problem_count, bool)
        mask[self._snapshot.given_rows(self.positions)] = True
        return mask

    def mols(self) -> list[Mol]:
        """Return each hit as an RDKit molecule, with its coordinates, name and fields."""
        return self._snapshot.originals(self.positions)

    def matches(self, limit: int | None = None) -> list[list[tuple[int, ...]]]:
        """Return, for each hit, its unique matches, or the first ``limit`` of them.

        A match gives the atom of each query atom, in the numbering of ``mols()``.
        """
        return self._needed_question().matches(self._snapshot, self.positions, checked_limit(limit))

    @cached_property
    def match_counts(self) -> np.ndarray:
        """How many unique matches each hit has."""
        return self._needed_question().match_counts(self._snapshot, self.positions)

    def near_misses(self) -> dict[str, int]:
        """Return how many more hits the search would have with each further ``ignore`` word.

        >>> library.search("C[C@H](N)C=O").near_misses()
        {'stereo': 12}

        Words that give no more are left out. Nothing is searched for until this is called.
        """
        if self._count_near_misses is None:
            raise ChemsearchError("these hits are not those of one substructure search")
        return self._count_near_misses(True)

    def to_frame(self, properties: Iterable[str] = ()) -> pd.DataFrame:
        """Return the hits as a table. Those of ``from_frame`` keep its index and columns.

        ``properties=["source"]`` adds a column with each record's file or label.
        """
        return frames.frame_of(self._library, self.positions, properties)

    def write(
        self,
        path: Output | export.Destination,
        *,
        format: str | None = None,
        properties: Iterable[str] = (),
    ) -> None:
        """Write the hits in the format that the suffix names, or with None to standard output.

        ``format`` is a suffix, for where the name has none. ``properties=["source"]`` adds a field.
        """
        destination = export.destination_of(path, format, properties)
        if (target := destination.target).is_picture:
            target.check_place(self._library._inputs)
            shown = self._shown(display.files.most_drawn(target), destination.properties)
            display.files.write_hits(shown, target, self._library._files)
        else:
            export.write_positions(self._library, self.positions, destination)

    def __len__(self) -> int:
        return len(self.positions)

    def __iter__(self) -> Iterator[MoleculeRecord]:
        return records_at(self._snapshot, self.positions)

    def __contains__(self, item: object) -> bool:
        """Tell whether an id or a record is among the hits."""
        id = item.id if isinstance(item, Record) else item
        if not isinstance(id, str):
            return False
        found = np.intersect1d(self._snapshot.with_ids({id}), self.positions)
        return item in self._snapshot.records(found) if isinstance(item, Record) else len(found) > 0

    @overload
    def __getitem__(self, key: int) -> MoleculeRecord: ...
    @overload
    def __getitem__(self, key: slice | np.ndarray | list[int]) -> Hits[AnyLibrary]: ...
    def __getitem__(self, key: Any) -> MoleculeRecord | Hits[AnyLibrary]:
        """Return one record, or the hits chosen by a slice, a list of indices or a mask."""
        if not isinstance(key, slice) and not np.ndim(key):
            return next(records_at(self._snapshot, self.positions[[checked_index(key, len(self))]]))
        try:
            chosen = self.positions[key]
        except (IndexError, TypeError) as error:
            raise OutOfRangeError(f"cannot choose records so: {error}") from None
        if chosen.ndim != 1:
            raise OutOfRangeError("records are chosen by one list of positions, or by one mask")
        part = Hits(self._library, chosen, complete=self.complete, question=self._question)
        part._found, part._is_limited = self._found, self._is_limited
        part._count_near_misses = self._count_near_misses
        return part

    def __and__(self, other: Hits[AnyLibrary]) -> Hits[AnyLibrary]:
        return self._combined(other, np.intersect1d, self._question or _question_of(other))

    def __or__(self, other: Hits[AnyLibrary]) -> Hits[AnyLibrary]:
        is_shared = self._question is _question_of(other)
        return self._combined(other, np.union1d, self._question if is_shared else None)

    def __sub__(self, other: Hits[AnyLibrary]) -> Hits[AnyLibrary]:
        return self._combined(other, np.setdiff1d, self._question)

    def __invert__(self) -> Hits[AnyLibrary]:
        is_left = np.ones(self._snapshot.size, bool)
        is_left[self.positions] = False
        return Hits(self._library, np.flatnonzero(is_left), complete=self.complete)

    def __repr__(self) -> str:
        first = [repr(id) for id in self._snapshot.ids(self.positions[:3])]
        listed = ", ".join([*first, "..."] if len(self) > len(first) else first)
        return (
            f"<Hits: {len(self):,} of {progress.counted(self._snapshot.size, 'molecule')}"
            f"{'' if self.complete else ', incomplete'} [{listed}]>"
        )

    def _repr_html_(self) -> str:
        return display.notebook.hits_html(self._shown(display.notebook.PAGE))

    def _shown(self, most: int, properties: Iterable[str] = ()) -> display.results.HitList:
        first, question = self[:most], self._question
        matches = (
            [[] for _ in first.positions] if question is None else first.matches(MOST_HIGHLIGHTED)
        )
        records = list(first)
        notes = captions.captions_of(self._snapshot, records, properties)
        return display.results.HitList(
            first=list(map(display.results.Hit, records, first.mols(), matches, notes)),
            size=len(self),
            found=self._found,
            library_size=self._snapshot.size,
            complete=self.complete,
            is_limited=self._is_limited,
            question=None if question is None else question.description(),
            query=None if question is None else question.query_mol,
            near_misses=self._count_near_misses(False) if self._count_near_misses else {},
        )

    def _needed_question(self) -> Question:
        if self._question is None:
            raise ChemsearchError("these hits are not those of one substructure query")
        return self._question

    def _combined(
        self,
        other: Hits[AnyLibrary],
        operation: Callable[[np.ndarray, np.ndarray], np.ndarray],
        question: Question | None,
    ) -> Hits[AnyLibrary]:
        if not isinstance(other, Hits):
            return NotImplemented
        if not self._snapshot.same_as(other._snapshot):
            raise ChemsearchError(
                "these hits come from different libraries, or from before and after a change"
            )
        positions = operation(self.positions, other.positions)
        complete = self.complete and other.complete
        return Hits(self._library, positions, complete=complete, question=question)


def checked_index(key: SupportsIndex, length: int) -> int:
    """Return an index counted from the start, given one counted from either end."""
    try:
        index = operator.index(key)
    except TypeError:
        raise OutOfRangeError(f"{key!r} is not a position") from None
    if not -length <= index < length:
        raise OutOfRangeError(f"there is no position {index} among {length:,} records")
    return index % length


def positions_with_id(snapshot: Snapshot, id: str) -> np.ndarray:
    """Return the one or more positions that have an id."""
    if not len(positions := snapshot.with_ids({id})):
        unread = (each for each in snapshot.problems() if each.record.id == id)
        raise UnknownIdError(next(map(unreadable_id, unread), no_such_ids([id])))
    return positions


def _question_of(other: object) -> Question | None:
    return other._question if isinstance(other, Hits) else None
