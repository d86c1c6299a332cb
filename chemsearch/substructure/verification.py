"""From candidates to hits: the ordinary matcher on all, then the general one on what is left."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from chemsearch.runtime import helpers
from chemsearch.runtime.arrays import Int8s, Int64s
from chemsearch.runtime.bits import WORD_BITS
from chemsearch.runtime.compiling import bare_kernel
from chemsearch.runtime.deadline import Deadline, OutOfTime
from chemsearch.substructure.backtracking_ordinary import (
    HIT,
    MISS,
    STEPS_PER_MOLECULE,
    UNDECIDED,
    match_ordinary,
)
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.counting import LEAF_COST, count_options, rank_atoms, sample_of
from chemsearch.substructure.few_candidates import FEW
from chemsearch.substructure.general_matcher import ROWS_PER_BATCH, GeneralMatcher
from chemsearch.substructure.matching_order import MatchingOrder, order_and_parts
from chemsearch.substructure.packed import PackedGraphs
from chemsearch.substructure.parts import QueryParts, can_be_parted
from chemsearch.substructure.symmetry import break_symmetry

Task = Callable[[], None]

_ROWS_PER_CHUNK = 16_384  # at worst a fifth of a second between two looks at the clock
_COMPONENTS_WORTH_COUNTING = 3
_STEPS_BEFORE_PARTING = 150
_TRIED_ROWS, _TRIED_FIRSTS = 96, 5
_STEPS_WORTH_A_TRIAL, _STEPS_WORTH_SYMMETRY = 4000, 60_000  # that would come to nothing


class Verification:
    """Tells which of some candidate rows hold a query."""

    def __init__(
        self,
        packed: PackedGraphs,
        matrix: BitMatrix,
        rows: np.ndarray,
        deadline: Deadline,
        jobs: int,
    ) -> None:
        self._packed, self._matrix, self._rows = packed, matrix, rows
        self._deadline, self._jobs = deadline, jobs
        self._verdicts = np.zeros(len(rows), np.int8)  # MISS
        self._has_undecided = False
        self.steps: list[int] = []  # of backtracking, in each chunk of any thread
        self._cost = np.empty(len(matrix.allowed))
        sample = sample_of(rows)
        rank_atoms(*packed.words_of(sample), matrix.allowed, matrix.core.edge_start, self._cost)
        if matrix.sites:
            self._cost[matrix.sites] = np.inf
        self._order, self._components = self._ordered(self._cost, -1)
        self._is_parted = self._components >= _COMPONENTS_WORTH_COUNTING and can_be_parted(matrix)
        if len(rows) >= FEW:
            self._improve_order()

    def hits(self, limit: int | None) -> tuple[np.ndarray, bool]:
        """Return the hits, or at least the first ``limit``, and whether there was time for that."""
        first, complete = 0, True
        try:
            for end in (len(self._rows),) if limit is None else self._waves(limit):
                self._decide(first, end)
                first = end
        except OutOfTime:
            complete = False
        hits = np.empty(len(self._rows) + 1, np.int64)
        hits.resize(_list_hits(self._rows, self._verdicts, hits), refcheck=False)
        return hits, complete

    def _waves(self, limit: int) -> Iterator[int]:
        """Yield where each run of rows ends, until they hold enough hits."""
        end = limit + FEW
        while end < len(self._rows):
            yield end
            if np.count_nonzero(self._verdicts[:end] == HIT) >= limit:
                return
            end *= 4
        yield len(self._rows)

    def _decide(self, first: int, end: int) -> None:
        if end - first <= FEW:
            self._deadline.check()
            self._try_ordinary(slice(first, end))
        elif self._jobs == 1:
            self._share_out(self._ordinary_tasks(first, end))
        else:
            # Wide molecules cost mostly Python, which can run while other threads are in kernels.
            wide, verdicts = self._wide_places(first, end), np.zeros_like(self._verdicts)
            try:
                self._share_out(
                    self._general_tasks(wide, verdicts) + self._ordinary_tasks(first, end)
                )
            finally:
                self._verdicts[wide] = verdicts[wide]
        if self._has_undecided:
            places = first + np.flatnonzero(self._verdicts[first:end] == UNDECIDED)
            self._share_out(self._general_tasks(places, self._verdicts))

    def _wide_places(self, first: int, end: int) -> np.ndarray:
        rows, wide = self._rows[first:end], self._packed.wide_rows
        nearest = np.searchsorted(rows[:-1], wide)
        return first + nearest[rows[nearest] == wide]

    def _ordinary_tasks(self, first: int, end: int) -> list[Task]:
        return [partial(self._try_ordinary, c) for c in self._chunks(first, end, _ROWS_PER_CHUNK)]

    def _general_tasks(self, places: np.ndarray, verdicts: np.ndarray) -> list[Task]:
        batches = self._chunks(0, len(places), ROWS_PER_BATCH)
        return [partial(self._try_general, places[batch], verdicts) for batch in batches]

    def _chunks(self, first: int, end: int, most: int) -> Iterator[slice]:
        """Cut a run of rows. For several threads the chunks shrink, so that all end together."""
        while first < end:
            share = most if self._jobs == 1 else (end - first) // (2 * self._jobs)
            start, first = first, min(first + min(most, max(share, FEW)), end)
            yield slice(start, first)

    def _share_out(self, tasks: list[Task]) -> None:
        waiting = iter(tasks)

        def drain() -> None:
            for task in waiting:
                self._deadline.check()
                task()

        if self._jobs == 1 or len(tasks) < 2:
            return drain()
        # Its own deadline, which an interrupt ends early to stop the other threads.
        self._deadline = Deadline(self._deadline.seconds_left())
        helpers.together(drain, self._jobs, self._deadline.expire)

    def _try_ordinary(self, chunk: slice) -> None:
        rows = self._rows[chunk]
        if self._components < _COMPONENTS_WORTH_COUNTING:
            self.steps.append(self._match(rows, self._order, self._verdicts[chunk]))
            return
        is_possible = self._has_enough_atoms(rows)
        verdicts = np.empty(np.count_nonzero(is_possible), np.int8)
        self.steps.append(self._match(rows[is_possible], self._order, verdicts))
        self._verdicts[chunk][is_possible] = verdicts

    def _match(self, rows: np.ndarray, order: MatchingOrder, verdicts: np.ndarray) -> int:
        packed, allowed = self._packed, self._matrix.allowed
        steps, undecided = 0, len(rows)
        if self._components:
            if_found = HIT if self._matrix.is_plain else UNDECIDED
            most = _STEPS_BEFORE_PARTING if self._is_parted else STEPS_PER_MOLECULE
            classes = allowed.ravel(), allowed.shape[1]
            steps, undecided = match_ordinary(
                *packed.words_of(rows), *classes, order, most, if_found, verdicts
            )
        else:
            verdicts[:] = UNDECIDED
        if undecided:
            self._has_undecided = True
        return steps

    def _improve_order(self) -> None:
        """Try other first atoms on a sample, and break symmetries if much would be in vain."""
        matrix, stride = self._matrix, len(self._rows) // _TRIED_ROWS + 1
        sample = self._rows[::stride].copy()
        verdicts, size = np.empty(len(sample), np.int8), len(self._order.steps)
        fewest = self._match(sample, self._order, verdicts)
        # Here a leaf may come early, since it can ask for more than its neighbour vouches for.
        cost = self._cost - (np.diff(matrix.core.edge_start) < 2) * LEAF_COST
        for first in np.argsort(cost)[: min(size, _TRIED_FIRSTS)].tolist():
            if (fewest - size * len(sample)) * stride < _STEPS_WORTH_A_TRIAL:
                return
            order, _ = self._ordered(cost, first)
            if (steps := self._match(sample, order, verdicts)) < fewest:
                self._order, fewest = order, steps
        if (fewest - size * len(sample)) * stride > _STEPS_WORTH_SYMMETRY and not matrix.sites:
            self._order = break_symmetry(matrix.query, matrix.core, self._order, is_anchored=False)

    def _ordered(self, cost: np.ndarray, first: int) -> tuple[MatchingOrder, int]:
        """Return the ordinary matcher's steps, and their number of components."""
        order, components = order_and_parts(self._matrix.core, cost, first)
        if sites := len(self._matrix.sites):  # they cost most, so they come last, and it skips them
            order = order._replace(steps=order.steps[:-sites])
        return order, components - sites

    def _try_general(self, places: np.ndarray, verdicts: np.ndarray) -> None:
        if self._is_parted and not len(places := self._try_in_parts(places, verdicts)):
            return
        matcher = GeneralMatcher(self._packed, self._rows[places], self._matrix, self._deadline)
        try:
            matcher.decide(self._cost)
        finally:
            verdicts[places] = np.where(matcher.found, HIT, MISS)
            self.steps.append(matcher.steps)

    def _try_in_parts(self, places: np.ndarray, verdicts: np.ndarray) -> np.ndarray:
        """Return the places that are still undecided."""
        starts, rows, left = self._packed.atom_start, self._rows[places], []
        sizes = starts[rows + 1] - starts[rows]
        # A set of atoms takes as many words as the largest molecule beside it needs.
        is_small = (sizes > 0) & (sizes <= WORD_BITS)
        for some in filter(len, (places[is_small], places[sizes > WORD_BITS], places[sizes == 0])):
            found = np.zeros(len(some), bool)
            try:
                crowded, steps = self._parts.decide(
                    self._packed, self._rows[some], self._deadline, found
                )
            finally:
                verdicts[some] = np.where(found, HIT, MISS)
            self.steps.append(steps)
            left.append(some[crowded])
        return np.concatenate(left)

    @cached_property
    def _parts(self) -> QueryParts:
        return QueryParts(self._matrix)

    def _has_enough_atoms(self, rows: np.ndarray) -> np.ndarray:
        """Rule out the molecules in which a query's parts would compete for too few atoms."""
        groups, classes = self._matrix.element_groups
        # A wide molecule has no packed atoms to count, so it passes.
        is_wide = self._packed.atom_start[rows] == self._packed.atom_start[rows + 1]
        counts = np.empty((len(rows), len(classes)), np.int64)
        count_options(*self._packed.words_of(rows), classes, counts)
        return (counts >= np.sum(groups, axis=1)).all(axis=1) | is_wide


@bare_kernel
def _list_hits(rows: Int64s, verdicts: Int8s, hits: Int64s) -> int:
    count = 0
    for index in range(len(rows)):
        hits[np.uint64(count)] = rows[index]
        count += verdicts[index] == HIT
    return count
