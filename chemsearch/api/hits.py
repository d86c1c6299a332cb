"""The answer to a search: some of a library's records."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, SupportsIndex, overload

import numpy as np

from chemsearch import display
from chemsearch.api.records import MoleculeRecord, records_at
from chemsearch.api.state import AnyLibrary, pinned, unpinned
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.graph.labelled import read_only
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.source_names import no_such_ids, unreadable_id
from chemsearch.runtime import progress
from chemsearch.runtime.checks import checked_limit, listed
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.choosing import Chooser
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import SIMILARITY, ValueName, name_of

if TYPE_CHECKING:
    import pandas as pd
    from rdkit.Chem import Mol

    from chemsearch.api import export, pictures, rgroup_table, tabulating
    from chemsearch.formats.targets import Output
    from chemsearch.search import values
    from chemsearch.search.question import Question
    from chemsearch.search.rgroups import RGroups
else:  # these load RDKit and pandas
    pictures = LazyModule("chemsearch.api.pictures")
    rgroup_table = LazyModule("chemsearch.api.rgroup_table")
    values = LazyModule("chemsearch.search.values")
    export = LazyModule("chemsearch.api.export")
    tabulating = LazyModule("chemsearch.api.tabulating")


class OutOfRangeError(ChemsearchError, IndexError):
    """There is no record at that position."""


class UnknownIdError(ChemsearchError, KeyError):
    """There is no record with that id."""

    __str__ = ChemsearchError.__str__  # KeyError's would put the message in quotes


class Story(NamedTuple):
    """How some hits came about, beyond their question. Their slices share it."""

    found: int | None = None  # by the search, if these are a slice of its hits
    is_limited: bool = False  # whether the search stopped at its limit
    near_misses: Callable[[bool], dict[str, int]] | None = None  # given whether they are asked for
    steps: tuple[str, ...] = ()  # in words
    is_ranked: bool = False  # whether their order means something


class Hits(Generic[AnyLibrary]):
    """Records of a library. They act like a list of records, and combine like sets.

    >>> acids = library.search(smarts="C(=O)[OH]")
    >>> (acids & ~library.search("c1ccccc1"))[:10].ids

    ``positions`` is a NumPy array of their places in the library. ``complete`` is false if a
    timeout cut the search short. ``&`` and ``-`` keep the order of ``sort`` and ``similar``. Hits
    stay as they are when their library changes.
    """

    def __init__(
        self,
        library: AnyLibrary,
        positions: np.ndarray,
        *,
        complete: bool = True,
        question: Question | None = None,
        story: Story | None = None,
    ) -> None:
        self._library, self._story = pinned(library), story or Story()
        self._snapshot = self._library._snapshot
        self.positions: np.ndarray = read_only(np.asarray(positions, np.int64))
        self.complete = bool(complete)
        self._question = question

    @cached_property
    def _selection(self) -> Selection:
        return Selection(self._snapshot, self.positions, self._question)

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

    @cached_property
    def scores(self) -> np.ndarray:
        """The Tanimoto similarity of each hit to the query."""
        name = name_of(SIMILARITY).within(self._selection)
        if name.is_field:
            raise ChemsearchError("these hits have no query that is a molecule, so no scores")
        return read_only(values.column(self._selection, name))

    def where(self, expression: str) -> Hits[AnyLibrary]:
        """Return the hits for which an expression about properties and fields holds.

        >>> hits.where("mw < 400 and `Unit price` <= 100")

        Those that lack a value that it needs are left out, with a warning.
        """
        return self._chosen(Chooser(where=[expression]))

    def sort(self, key: Iterable[str] | str, descending: bool = False) -> Hits[AnyLibrary]:
        """Return the hits in order of a property or a field, or of several in turn.

        Ties keep their order, and hits with no value come last. A key may end in ``:desc``.
        """
        return self._chosen(Chooser(sort=listed(key), descending=descending))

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
        if self._story.near_misses is None:
            raise ChemsearchError("these hits are not those of one substructure search")
        return self._story.near_misses(True)

    def to_frame(
        self, properties: Iterable[str] = (), *, numeric: Iterable[str] | bool = False
    ) -> pd.DataFrame:
        """Return the hits as a table. Those of ``from_frame`` keep its index and columns.

        ``properties=["mw", "source"]`` adds columns. Fields are text, but for those that
        ``numeric`` names; True stands for all that hold numbers.
        """
        return tabulating.frame_of(self._library, self._selection, properties, numeric)

    def rgroups(
        self, properties: Iterable[str] = (), *, numeric: Iterable[str] | bool = False
    ) -> pd.DataFrame:
        """Return ``to_frame`` with the columns R1, R2 and so on, and "core". A notebook draws it.

        The query is the core. After ``search(..., rgroups=True)`` a numbered star may be an H.
        """
        return rgroup_table.table_of(self._selection, self.to_frame(properties, numeric=numeric))

    def write(
        self,
        path: Output | export.Destination,
        *,
        format: str | None = None,
        properties: Iterable[str] = (),
    ) -> None:
        """Write the hits in the format that the suffix names, or with None to standard output.

        ``format`` is a suffix, for where the name has none. ``properties=["mw"]`` adds fields.
        """
        destination = export.destination_of(path, format, properties)
        if not destination.is_a_commands:  # a command has looked through all its sources
            export.chooser_for(destination).check(self._selection)
        if (target := destination.target).is_picture:
            target.check_place(self._library._inputs)
            shown = self._shown(display.files.most_drawn(target), destination.properties)
            display.files.write_hits(shown, target, self._library._files)
        else:
            export.write_selections(
                self._library._inputs, [self._selection], len(self), destination
            )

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
            chosen = self._selection.take(key)
        except (IndexError, TypeError) as error:
            raise OutOfRangeError(f"cannot choose records so: {error}") from None
        if chosen.positions.ndim != 1:
            raise OutOfRangeError("records are chosen by one list of positions, or by one mask")
        return self._with(chosen, self._story._replace(found=self._found))

    def __and__(self, other: Hits[AnyLibrary]) -> Hits[AnyLibrary]:
        if isinstance(other, Hits) and other._story.is_ranked and not self._story.is_ranked:
            return other & self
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

    @property
    def _found(self) -> int:
        return len(self) if self._story.found is None else self._story.found

    def _with(self, selection: Selection, story: Story | None = None) -> Hits[AnyLibrary]:
        hits = Hits(
            self._library, selection.positions, complete=self.complete, story=story or self._story
        )
        hits._selection, hits._question = selection, selection.question
        return hits

    def _chosen(self, chooser: Chooser, chosen: Selection | None = None) -> Hits[AnyLibrary]:
        """Return what a chooser lets out of these, or has let out."""
        chosen = chooser.choose(self._selection) if chosen is None else chosen
        story = self._story._replace(
            steps=self._story.steps + chooser.words,
            is_ranked=self._story.is_ranked or chooser.sorts,
        )
        if chooser.filters:
            story = story._replace(found=None, near_misses=None)
            story = story._replace(
                is_limited=story.is_limited or (chooser.is_full and not chooser.cut)
            )
        if chooser.cut:
            story = story._replace(found=chosen.size + chooser.cut)
        return self._with(chosen, story)

    def _shown(self, most: int, properties: Sequence[ValueName] = ()) -> display.results.HitList:
        first, question, story = self._selection.take(slice(most)), self._question, self._story
        groups: RGroups | None = pictures.rgroups_of(first)
        words = [*([question.description()] if question else []), *story.steps]
        return display.results.HitList(
            first=pictures.drawn_hits(first, pictures.captions_of(first, properties), groups),
            size=len(self),
            found=self._found,
            library_size=self._snapshot.size,
            complete=self.complete,
            is_limited=story.is_limited,
            question=", ".join(words) or None,
            subject=pictures.subject_of(first, groups),
            near_misses=story.near_misses(False) if story.near_misses else {},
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
        if self._story.is_ranked and operation is not np.union1d:
            left = self._selection.take(np.isin(self.positions, positions))
            story = self._story._replace(found=None, near_misses=None)
            theirs = other._selection
            if operation is np.intersect1d and left.scores is None and theirs.scores is not None:
                order = np.argsort(theirs.positions)
                at = order[np.searchsorted(theirs.positions, left.positions, sorter=order)]
                left = left._replace(scores=theirs.scores[at], resembled=theirs.resembled)
            combined = self._with(left._replace(question=question), story)
        else:
            combined = Hits(self._library, positions, question=question)
        combined.complete = self.complete and other.complete
        return combined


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


def positions_within(snapshot: Snapshot, within: object) -> np.ndarray | None:
    """Check a ``within`` argument."""
    if within is None:
        return None
    if not (isinstance(within, Hits) and snapshot.same_as(within._snapshot)):
        raise ChemsearchError("within must be hits from this library, as it is now")
    return within.positions


def _question_of(other: object) -> Question | None:
    return other._question if isinstance(other, Hits) else None
