"""Keeping an index that changes a little at a time as quick and small as a fresh one."""

from collections.abc import Iterable
from pathlib import Path

from chemsearch.index import pieces
from chemsearch.index.shard import Shard

TINY = 1024  # rows; rewriting this few costs less than searching one more shard for long
MOST_REMOVED = 0.25  # the share of a shard's rows that may be removed before it is rewritten


def compact(shards: Iterable[Shard], folder: Path | None, jobs: int = 1) -> list[Shard]:
    """Return shards with the same live rows in the same order, rewriting as few as will do."""
    precomputed = pieces.Precomputed(keys=folder is not None)
    return [
        pieces.join(group, precomputed, folder, jobs) if _needs_rewriting(group) else group[0]
        for group in groups_to_merge(shards)
    ]


def groups_to_merge(shards: Iterable[Shard]) -> list[list[Shard]]:
    """Group neighbours so that each group is over twice the size of the next, or is full.

    As with the digits of a binary counter, few small shards are left, and a record is rewritten
    only a logarithmic number of times, however many additions follow it.
    """
    groups: list[list[Shard]] = []
    for shard in shards:
        group = [shard]
        if not _weight(group):
            continue
        while (
            groups
            and _weight(groups[-1]) <= max(2 * _weight(group), TINY)
            and pieces.fit_together(groups[-1] + group)
        ):
            group = groups.pop() + group
        groups.append(group)
    return groups


def _weight(group: list[Shard]) -> int:
    return sum(shard.live_size + shard.problem_count for shard in group)


def _needs_rewriting(group: list[Shard]) -> bool:
    first = group[0]
    allowed = 0 if first.live_size <= TINY else MOST_REMOVED * first.size
    return len(group) > 1 or first.contents.removed > allowed
