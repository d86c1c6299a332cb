"""A temporary folder for the shards of one command."""

import atexit
import os
import shutil
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path

from chemsearch.index.array_file import maps_in
from chemsearch.runtime import workers


class Scratch:
    """A folder for shards that lasts as long as this object does, and is made only if needed."""

    def __init__(self, *, is_shared: bool) -> None:
        self.is_shared = is_shared
        self._has_room_in_memory = not is_shared
        self._path: Path | None = None

    def next_folder(self) -> Path | None:
        """Return where the next shard goes. Only the first may stay in memory."""
        if self._has_room_in_memory:
            self._has_room_in_memory = False
            return None
        if self._path is None:
            # A cluster's workers cannot see this machine's temporary folder.
            parent = os.getcwd() if self.is_shared else None
            self._path = Path(tempfile.mkdtemp(prefix=".chemsearch-", dir=parent))
            weakref.finalize(self, _delete_when_unmapped, self._path).atexit = False
            atexit.register(_delete_at_exit, self._path)
        return self._path


def _delete_when_unmapped(folder: Path) -> None:
    """Windows deletes no file that is mapped, and a map may outlive its snapshot."""
    if not _try_to_delete(folder):
        for mapped in maps_in(folder):
            weakref.finalize(mapped, _try_to_delete, folder)


def _delete_at_exit(folder: Path) -> None:
    if not _try_to_delete(folder):
        workers.end_processes()
        for mapped in maps_in(folder):
            with suppress(BufferError):
                mapped.close()
        _try_to_delete(folder)


def _try_to_delete(folder: Path) -> bool:
    shutil.rmtree(folder, ignore_errors=True)
    return not folder.exists()
