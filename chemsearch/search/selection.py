"""Records on their way out: some positions in an order, and what a search knows about each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsearch.formats.fields import Fields
from chemsearch.formats.record import Record
from chemsearch.index.shard import ROWS_PER_STEP
from chemsearch.index.snapshot import Snapshot

if TYPE_CHECKING:
    from rdkit import Chem

    from chemsearch.search.question import Question


class Annotation(NamedTuple):
    """Fields that a command adds to its records. They are made only when they are needed."""

    names: tuple[str, ...]
    fields_of: Callable[[Selection], Iterable[Fields]]
    claims_names: bool = False  # whether a table's older columns of these names give way


class Selection(NamedTuple):
    snapshot: Snapshot
    positions: np.ndarray
    question: Question | None = None  # which knows their matches
    scores: np.ndarray | None = None  # of a similarity search
    resembled: Callable[[], Chem.Mol] | None = None  # reads its query, if it had just one
    queries: np.ndarray | None = None  # the one that each answers, where a position may repeat
    annotations: tuple[Annotation, ...] = ()
    read: Callable[[np.ndarray], list[Record]] | None = None  # for records that were changed

    @property
    def size(self) -> int:
        return len(self.positions)

    @property
    def added_names(self) -> list[str]:
        return [name for each in self.annotations for name in each.names]

    @property
    def query_numbers(self) -> np.ndarray:
        assert self.queries is not None
        return self.queries

    def take(self, chosen: slice | np.ndarray) -> Selection:
        return self._replace(
            positions=self.positions[chosen],
            scores=None if self.scores is None else self.scores[chosen],
            queries=None if self.queries is None else self.queries[chosen],
        )

    def annotated(self, annotation: Annotation) -> Selection:
        return self._replace(annotations=(*self.annotations, annotation))

    def steps(self) -> Iterator[Selection]:
        """Yield it a bounded number of records at a time."""
        return (
            self.take(slice(at, at + ROWS_PER_STEP)) for at in range(0, self.size, ROWS_PER_STEP)
        )

    def records(self) -> list[Record]:
        return (self.read or self.snapshot.records)(self.positions)

    def added(self) -> list[Fields]:
        """Return what the annotations add to each record."""
        if not self.annotations:
            return [()] * self.size
        parts = zip(*(each.fields_of(self) for each in self.annotations), strict=True)
        return [list(chain.from_iterable(own)) for own in parts]
