"""Opening an index for reading, which takes no lock and writes nothing."""

import sys
from contextlib import suppress
from pathlib import Path

import rdkit

from chemsearch.errors import MissingFileError, warn
from chemsearch.index import manifest
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot

if sys.platform != "win32":
    import resource

MAPPED_AT_ONCE = 64  # shards; any earlier ones are mapped on use, so that opening stays instant


def open_snapshot(folder: Path) -> Snapshot:
    """Return the present state of an index. Mapping its files keeps a writer from changing it."""
    entries = manifest.read(folder)
    while True:
        snapshot = Snapshot(Shard.stored(folder.absolute(), entry) for entry in entries)
        try:
            return held(snapshot)
        except MissingFileError:
            # A writer may have moved on between the reading of the manifest and the mapping.
            before, entries = entries, manifest.read(folder)
            if entries == before:
                raise


def held(snapshot: Snapshot) -> Snapshot:
    """Map the last shards, which are the ones that later additions merge and delete."""
    if len(snapshot.all) > MAPPED_AT_ONCE // 2:
        _allow_open_files(2 * len(snapshot.all))
    for shard in snapshot.all[-MAPPED_AT_ONCE:]:
        for file in shard.files:
            file.mapped  # noqa: B018
    return snapshot


def open_for_user(folder: Path) -> Snapshot:
    """Open an index, and say what might differ if another version of RDKit built it."""
    snapshot = open_snapshot(folder)
    if others := [version for version in snapshot.rdkit_versions() if version != rdkit.__version__]:
        warn(
            f"{folder} was built with RDKit {', '.join(others)}, and this is RDKit "
            f"{rdkit.__version__}. Where the two perceive aromaticity, rings, valence or stereo "
            "differently, a few hits or duplicates may differ. Build it again to be sure."
        )
    return snapshot


def _allow_open_files(count: int) -> None:
    """Each mapping holds a file descriptor, and the usual soft limit is only 256 or 1,024."""
    if sys.platform != "win32":
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = count + 1024 if hard == resource.RLIM_INFINITY else min(count + 1024, hard)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
