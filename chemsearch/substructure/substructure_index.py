"""Substructure search in one shard: make the bit matrix, filter by the screen, verify."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from chemsearch.chem.molecules import Molecules
from chemsearch.query.plain import PlainQuery
from chemsearch.query.predicates import Query
from chemsearch.runtime.bits import bitmap_of, flags_of
from chemsearch.runtime.deadline import NEVER, Deadline, OutOfTime
from chemsearch.substructure.bit_matrix import BitMatrix, bit_matrix_of
from chemsearch.substructure.dln_cache import DlnCache
from chemsearch.substructure.few_candidates import hits_among_few
from chemsearch.substructure.filtering import CandidateFilter, ScreenColumns, Unscreened, rows_of
from chemsearch.substructure.general_matcher import ROWS_PER_BATCH, GeneralMatcher
from chemsearch.substructure.packed import PackedGraphs, merge
from chemsearch.substructure.packing import pack
from chemsearch.substructure.screen import Screen, build_screen
from chemsearch.substructure.verification import Verification


class ShardHits(NamedTuple):
    rows: np.ndarray  # ascending
    complete: bool  # False if the deadline passed first
    candidates: int  # how many molecules the screen left
    steps: int  # of backtracking


class SubstructureIndex:
    """Searches the molecules of one shard, which it names by their rows.

    With no screen, every molecule is a candidate.
    """

    def __init__(
        self, packed: PackedGraphs, screen: Screen | None, columns: ScreenColumns | None = None
    ) -> None:
        self._packed, self._size, self._columns = packed, len(packed.annotated), columns
        self._filter: CandidateFilter | Unscreened
        if screen is None:
            self._cache = DlnCache(packed, np.zeros(len(packed.class_label), np.int64))
            self._filter = Unscreened(self._size)
        else:
            self._cache = DlnCache(packed, screen.type_column)
            self._filter = CandidateFilter(
                screen, self._size, columns or ScreenColumns(screen.columns)
            )

    @classmethod
    def of(cls, molecules: Molecules) -> "SubstructureIndex":
        packed = merge([pack(molecules)])
        return cls(packed, build_screen(packed))

    def fetch_all_columns(self) -> None:
        """Read the whole of a stored screen, which checks it."""
        if self._columns is not None:
            self._columns.fetched(np.arange(len(self._columns.row_of)))

    def screen(self, query: Query) -> np.ndarray:
        """Return the rows that the screen cannot rule out."""
        return rows_of(self._filter.candidates(BitMatrix(query, self._cache))[0])

    def fitting_inside(self, target: Molecules) -> np.ndarray:
        """Return the rows that the screen cannot rule out as substructures of one molecule."""
        return rows_of(self._filter.fitting_inside(target))

    def search(
        self,
        query: Query | PlainQuery,
        *,
        within: np.ndarray | None = None,
        limit: int | None = None,
        deadline: Deadline = NEVER,
        jobs: int = 1,
        use_screen: bool = True,
    ) -> ShardHits:
        """Return the rows that hold the query, or the first ``limit`` of them."""
        matrix = bit_matrix_of(query, self._cache)
        passed, is_proof = (
            self._filter.candidates(matrix) if use_screen else (self._filter.everything, False)
        )
        if within is not None:
            passed = passed & self._bitmap(within)
        rows = doubtful = rows_of(passed)
        if is_proof:
            unlisted = self._filter.unlisted
            doubtful = (
                unlisted[flags_of(passed, self._size)[unlisted]] if len(unlisted) else unlisted
            )
        if not len(doubtful):
            return ShardHits(rows[:limit], True, len(rows), 0)
        self._packed.note_search()
        if few := hits_among_few(self._packed, matrix, doubtful):
            (hits, steps), complete = few, True
        else:
            verification = Verification(self._packed, matrix, doubtful, deadline, jobs)
            hits, complete = verification.hits(None if is_proof else limit)
            steps = sum(verification.steps)
        if is_proof:
            misses = np.delete(doubtful, np.searchsorted(doubtful, hits))
            hits = np.delete(rows, np.searchsorted(rows, misses)) if len(misses) else rows
        return ShardHits(hits[:limit], complete, len(rows), steps)

    def matches(
        self,
        query: Query,
        rows: np.ndarray,
        *,
        limit: int | None = None,
        deadline: Deadline = NEVER,
    ) -> tuple[np.ndarray, np.ndarray, bool]:
        """Return a match for each set of atoms that the query covers, up to ``limit`` for a row.

        The result is each match's index in ``rows``, the matches, and whether that is all of them.
        An implicit hydrogen of atom ``a`` is reported as ``-1 - a``.
        """
        owners, matches, complete = [], [], False
        with suppress(OutOfTime):
            for owner, match in self._unique_matches(query, rows, limit, deadline):
                owners.append(owner)
                matches.append(match.tolist())
            complete = True
        shape = len(matches), len(query.atoms)
        return np.array(owners, np.int64), np.array(matches, np.int32).reshape(shape), complete

    def count(
        self,
        query: Query,
        rows: np.ndarray,
        *,
        limit: int | None = None,
        deadline: Deadline = NEVER,
    ) -> tuple[np.ndarray, bool]:
        """Return how many matches each row has, up to ``limit``, and whether the count ended."""
        counts, complete = [0] * len(rows), False
        with suppress(OutOfTime):
            for owner, _ in self._unique_matches(query, rows, limit, deadline):
                counts[owner] += 1
            complete = True
        return np.array(counts, np.int64), complete

    def _unique_matches(
        self, query: Query, rows: np.ndarray, limit: int | None, deadline: Deadline
    ) -> Iterator[tuple[int, np.ndarray]]:
        matrix = BitMatrix(query, self._cache)
        for first in range(0, len(rows), ROWS_PER_BATCH):
            batch = np.asarray(rows[first : first + ROWS_PER_BATCH], np.int64)
            matcher = GeneralMatcher(self._packed, batch, matrix, deadline)
            for index, match in matcher.unique_matches(limit):
                yield first + index, match

    def _bitmap(self, rows: np.ndarray) -> np.ndarray:
        flags = np.zeros(self._size, bool)
        flags[rows] = True
        return bitmap_of(flags)
