"""How many compounds the parts of a snapshot have, share, and have alone."""

from typing import NamedTuple

import numpy as np

from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.partitioning import find_groups
from chemsearch.index.snapshot import Snapshot


class OverlapCounts(NamedTuple):
    names: list[str]
    records: np.ndarray  # of each part
    combinations: np.ndarray  # bool[combinations, parts]: the sets of parts that hold a compound
    sizes: np.ndarray  # how many compounds just those parts hold; the largest first

    @property
    def shared(self) -> np.ndarray:
        """The compounds in both of each pair. The diagonal has each part's own number."""
        return (self.combinations.T * self.sizes) @ self.combinations

    @property
    def alone(self) -> np.ndarray:
        is_single = self.combinations.sum(axis=1) == 1
        return self.sizes[is_single] @ self.combinations[is_single]


def count_overlap(
    snapshot: Snapshot, names: list[str], part: np.ndarray, comparison: Comparison
) -> OverlapCounts:
    """``part`` has for each position its place among the names."""
    groups = find_groups(snapshot, Snapshot([]), comparison)
    records, grouped = np.bincount(part, minlength=len(names)), part[groups.position]
    holders = np.zeros((len(groups.starts) - 1, len(names)), bool)
    holders[np.cumsum(groups.position == groups.first) - 1, grouped] = True
    bits = np.packbits(np.concatenate([holders, np.eye(len(names), dtype=bool)]), axis=1)
    ungrouped = records - np.bincount(grouped, minlength=len(names))
    distinct, which = np.unique(bits, axis=0, return_inverse=True)
    weights = np.concatenate([np.ones(len(holders)), ungrouped])
    sizes = np.bincount(which.ravel(), weights, len(distinct)).astype(np.int64)
    order = np.argsort(sizes, kind="stable")[::-1][: np.count_nonzero(sizes)]
    combinations = np.unpackbits(distinct[order], axis=1, count=len(names)).astype(bool)
    return OverlapCounts(names, records, combinations, sizes[order])
