"""From candidates to hits: the ordinary matcher on all, then the general one on what is left."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from chemsearch.runtime.deadline import Deadline, OutOfTime
from chemsearch.substructure.backtracking_ordinary import (
    HIT,
    MISS,
    UNDECIDED,
    count_options,
    match_ordinary,
)
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.general_matcher import ROWS_PER_BATCH, GeneralMatcher
from chemsearch.substructure.matching_order import PARENT, matching_order_of
from chemsearch.substructure.packed import PackedGraphs

_ROWS_PER_CHUNK = 16_384  # at worst a fifth of a second between two looks at the clock
_FEWEST_ROWS = 512  # fewer are not worth a thread or a wave of their own
_SAMPLED_ROWS = 16
_COMPONENTS_WORTH_COUNTING = 3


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
        # Its own deadline, which an interrupt ends early to stop the other threads.
        self._deadline, self._jobs = Deadline(deadline.seconds_left()), jobs
        self._verdicts = np.full(len(rows), MISS, np.int8)
        self._open = np.empty(0, np.int64)  # the places of the rows that are left undecided
        self.steps: list[int] = []  # of backtracking, in each chunk of any thread
        self._cost = self._rank_atoms()
        order = matching_order_of(matrix.core, self._cost)
        # Hydrogen sites cost most, so they come last, and the ordinary matcher skips them.
        self._order = order._replace(steps=order.steps[: len(self._cost) - len(matrix.sites)])
        self._components = np.count_nonzero(self._order.steps[:, PARENT] < 0)

    def hits(self, limit: int | None) -> tuple[np.ndarray, bool]:
        """Return the hits, or at least the first ``limit``, and whether there was time for that."""
        first, complete = 0, True
        try:
            for end in self._waves(limit):
                self._share_out(self._try_ordinary, first, end, _ROWS_PER_CHUNK)
                self._open = first + np.flatnonzero(self._verdicts[first:end] == UNDECIDED)
                self._share_out(self._try_general, 0, len(self._open), ROWS_PER_BATCH)
                first = end
        except OutOfTime:
            complete = False
        return self._rows.compress(self._verdicts == HIT), complete

    def _waves(self, limit: int | None) -> Iterator[int]:
        """Yield where each run of rows ends, until they hold enough hits."""
        end = len(self._rows) if limit is None else limit + _FEWEST_ROWS
        while end < len(self._rows):
            yield end
            if np.count_nonzero(self._verdicts[:end] == HIT) >= (limit or 0):
                return
            end *= 4
        yield len(self._rows)

    def _share_out(self, work: Callable[[slice], None], first: int, end: int, most: int) -> None:
        size = most
        if self._jobs > 1:
            size = min(most, max(_FEWEST_ROWS, (end - first) // (4 * self._jobs) + 1))
        waiting = iter(range(first, end, size))

        def drain() -> None:
            for start in waiting:
                self._deadline.check()
                work(slice(start, min(start + size, end)))

        if self._jobs == 1 or end - first <= size:
            return drain()
        with ThreadPoolExecutor(self._jobs - 1) as pool:
            try:
                others = [pool.submit(drain) for _ in range(self._jobs - 1)]
                drain()
                for other in others:
                    other.result()
            except BaseException:
                self._deadline.expire()
                raise

    def _try_ordinary(self, chunk: slice) -> None:
        packed, matrix, rows = self._packed, self._matrix, self._rows[chunk]
        chosen: slice | np.ndarray = slice(None)
        if self._components >= _COMPONENTS_WORTH_COUNTING:
            chosen = self._has_enough_atoms(rows)
            rows = rows[chosen]
        verdicts = np.full(len(rows), UNDECIDED, np.int8)
        if self._components:
            words = packed.atom_start, packed.atoms
            self.steps.append(match_ordinary(*words, rows, matrix.allowed, *self._order, verdicts))
        if not matrix.is_plain:
            verdicts[verdicts == HIT] = UNDECIDED
        self._verdicts[chunk][chosen] = verdicts

    def _try_general(self, batch: slice) -> None:
        places = self._open[batch]
        matcher = GeneralMatcher(self._packed, self._rows[places], self._matrix, self._deadline)
        try:
            matcher.decide(self._cost)
        finally:
            self._verdicts[places] = np.where(matcher.found, HIT, MISS)
            self.steps.append(matcher.steps)

    def _rank_atoms(self) -> np.ndarray:
        """Return a cost for each of the query's atoms: those rare among the candidates go first."""
        matrix, sample = self._matrix, self._rows[:: len(self._rows) // _SAMPLED_ROWS + 1].copy()
        degrees = matrix.core.edge_start[1:] - matrix.core.edge_start[:-1]
        # A leaf seldom fails, as the class of its neighbour has vouched for it.
        cost = self._count(sample, matrix.allowed).sum(axis=0) + (degrees < 2) * 1e6 - degrees * 0.1
        if matrix.sites:
            cost[matrix.sites] = np.inf
        return cost

    def _has_enough_atoms(self, rows: np.ndarray) -> np.ndarray:
        """Rule out the molecules in which a query's parts would compete for too few atoms."""
        elements = np.delete(self._matrix.outline.element, self._matrix.sites)
        allowed = np.delete(self._matrix.allowed, self._matrix.sites, axis=0)
        groups = [elements == element for element in set(elements.tolist())]
        classes = np.array([np.bitwise_or.reduce(allowed[group]) for group in groups])
        # A wide molecule has no packed atoms to count, so it passes.
        is_wide = self._packed.atom_start[rows] == self._packed.atom_start[rows + 1]
        return (self._count(rows, classes) >= np.sum(groups, axis=1)).all(axis=1) | is_wide

    def _count(self, rows: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        counts = np.empty((len(rows), len(allowed)), np.int64)
        count_options(self._packed.atom_start, self._packed.atoms, rows, allowed, counts)
        return counts
