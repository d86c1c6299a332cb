"""Describing an index, and checking all of it."""

from pathlib import Path

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.index import manifest
from chemsearch.index.shard import Shard, steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress


def describe(snapshot: Snapshot) -> dict[str, object]:
    """Return what the manifest tells of an index."""
    return {
        "molecules": snapshot.size,
        "unreadable": snapshot.problem_count,
        "removed": sum(shard.contents.removed for shard in snapshot.all),
        "shards": len(snapshot.all),
        "bytes": sum(file.stamp.bytes for shard in snapshot.all for file in shard.files),
        "format": manifest.format_of([shard.contents for shard in snapshot.all]),
        "rdkit": snapshot.rdkit_versions(),
    }


def find_damage(folder: Path) -> list[str]:
    """Return a line for each damaged shard of an index."""
    entries = manifest.read(folder)
    damage = []
    with progress.Bar("Verifying", sum(entry.contents.rows for entry in entries)) as bar:
        for entry in entries:
            try:
                _check(Shard.stored(folder, entry))
            except ChemsearchError as error:
                damage.append(str(error))
            bar.update(entry.contents.rows)
    if damage and manifest.read(folder) != entries:
        return find_damage(folder)  # a writer took files away meanwhile
    return damage


def _check(shard: Shard) -> None:
    """Compare every byte with its checksum, then use every part, which checks its structure."""
    for file in shard.files:
        file.check_all()
    _ = shard.graphs, shard.substructure_index, shard.keys, shard.key_order, shard.live_rows
    shard.graphs.all_words()
    shard.substructure_index.fetch_all_columns()
    _ = shard.record_sources, shard.problem_sources
    shard.problems()
    shard.problem_places()
    shard.brief_records(np.arange(0), with_fields=True)
    shard.rows_with_ids(set(), np.arange(0))
    for rows in steps(np.arange(shard.size)):
        shard.records(rows)
