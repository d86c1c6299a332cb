"""The groups of records that hold one compound, each with its survivor."""

from typing import NamedTuple

import numpy as np

from chemsearch.duplicates import survivors
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.partitioning import find_groups
from chemsearch.index.snapshot import Snapshot


class Grouping(NamedTuple):
    """Groups end to end, in order of their first member.

    Positions are those of the new records. The known records come before them, at negative ones.
    """

    new: Snapshot
    known: Snapshot
    position: np.ndarray  # of each member
    survivor: np.ndarray  # for each member, the position that stands for it
    starts: np.ndarray  # int64[groups + 1]

    def members_of(self, group: int) -> np.ndarray:
        """Return the new records of one group."""
        members = self.position[self.starts[group] : self.starts[group + 1]]
        return members[members >= 0]

    def dropped(self) -> np.ndarray:
        """Return the new records that another stands for, ascending."""
        return self._new(self.position != self.survivor)

    def already_known(self) -> np.ndarray:
        """Return the new records that a known one stands for, ascending."""
        return self._new(self.survivor < 0)

    def _new(self, is_chosen: np.ndarray) -> np.ndarray:
        return np.sort(self.position[is_chosen & (self.position >= 0)])


def group(new: Snapshot, known: Snapshot, comparison: Comparison, keep: survivors.Keep) -> Grouping:
    """Group the new records. A compound that is known keeps its first known record."""
    runs = find_groups(new, known, comparison)
    position, starts = runs.position - known.size, runs.starts
    survivor = position[starts[:-1]]
    unknown = runs.where(runs.first >= known.size)
    survivor[survivor >= 0] = survivors.choose(
        new, unknown.position - known.size, unknown.starts, keep
    )
    return Grouping(new, known, position, np.repeat(survivor, np.diff(starts)), starts)
