"""What a removal takes away: ids, sources or hits. Each works on an index's latest state."""

from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.text import quoted, some_of
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.source_names import all_meant_by, no_such_ids

_UNCHANGED = "nothing was removed"


def without_sources(names: Collection[str], old: Snapshot) -> Snapshot:
    return old.without_sources(all_meant_by(names, old.sources(), _UNCHANGED))


def without_ids(ids: Collection[str], names: Collection[str] | None, old: Snapshot) -> Snapshot:
    """Leave out every record with one of these ids, in these sources or in all."""
    positions = old.with_ids(set(ids))
    if names is not None:
        rows = old.source_runs().rows_of(all_meant_by(names, old.sources(), _UNCHANGED))
        positions = np.intersect1d(positions, rows)
    found = old.ids(positions)
    present = set(found)
    if unknown := [id for id in ids if id not in present]:
        raise ChemsearchError(f"{no_such_ids(unknown, names)}; {_UNCHANGED}")
    if names is None and len(present) < len(found):
        _warn_of_shared_ids(found, old.source_runs().at(positions))
    return old.without(positions)


def _warn_of_shared_ids(ids: list[str], sources: list[str]) -> None:
    sources_of: dict[str, dict[str, None]] = defaultdict(dict)
    for id, source in zip(ids, sources, strict=True):
        sources_of[id][source] = None
    if shared := [
        f"{quoted(id)} ({some_of(own)})" for id, own in sources_of.items() if len(own) > 1
    ]:
        warn(
            f"removed from several sources, which share the id: {some_of(shared)}; "
            "--from (source= in Python) removes from one"
        )


def without_hits(found_in: Snapshot, positions: np.ndarray, old: Snapshot) -> Snapshot:
    """Leave out these very records, and no others with their ids, though positions have moved.

    Of records that are alike in every part, as many stay as were not among the hits.
    """
    if old.same_as(found_in):
        return old.without(positions)
    positions = np.unique(positions)
    ids = set(found_in.ids(positions))
    to_remove = Counter(found_in.stream(positions))
    to_keep = Counter(found_in.stream(np.setdiff1d(found_in.with_ids(ids), positions)))
    candidates, gone = old.with_ids(ids), []
    for position, record in zip(candidates.tolist(), old.stream(candidates), strict=True):
        if to_keep[record]:
            to_keep[record] -= 1
        elif to_remove[record]:
            to_remove[record] -= 1
            gone.append(position)
    return old.without(np.array(gone, np.int64))
