"""Changing an index so that, whatever happens, it is either the old one or the new one.

A writer holds the lock, writes files under new names, and then replaces the manifest in one step.
A file that the manifest does not name is litter, and the next writer deletes it.
"""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from chemsearch.errors import ChemsearchError, MissingFileError
from chemsearch.index import manifest
from chemsearch.index.array_file import ArrayFile, MemoryArrays, delete, new_name, write_file
from chemsearch.index.manifest import DRAFT, LOCK, MANIFEST, OWN_FILE, REMOVALS
from chemsearch.index.opening import held
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress


@contextmanager
def writing(folder: Path, *, create: bool = False) -> Iterator[Path]:
    """Be the only writer of an index, and give its absolute path. End by calling ``commit``."""
    if not create:
        manifest.read(folder)
    is_new = is_lock_left = False
    try:
        is_new = create and _make_folder(folder)
        with _locked(folder):
            _sweep(folder)
            try:
                yield folder.absolute()
            finally:
                _sweep(folder)
                if create and not (folder / MANIFEST).exists():
                    is_lock_left = not delete(folder / LOCK)
    except OSError as error:
        if isinstance(error, BrokenPipeError):
            raise
        raise ChemsearchError(f"cannot write {folder}: {error.strerror or error}") from None
    finally:
        if is_lock_left:  # Windows deletes it only when nobody has it open
            delete(folder / LOCK)
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if the first build failed


def commit(folder: Path, shards: Iterable[Shard]) -> Snapshot:
    """Make these shards, whose files are in the folder, the index. Return its new state."""
    saved = [_with_saved_removals(folder, shard) for shard in shards]
    present = set(os.listdir(folder))
    for shard in saved:
        for file in shard.files:
            if file.stamp.name not in present:
                raise MissingFileError(file.path)
    state = held(Snapshot(saved))
    draft = folder / new_name(DRAFT)
    write_file(draft, [manifest.encode([shard.entry for shard in saved])])
    _sync_folder(folder)
    _replace(draft, folder / MANIFEST)
    _sync_folder(folder)
    return state


def _with_saved_removals(folder: Path, shard: Shard) -> Shard:
    if not isinstance(shard.removals, MemoryArrays):
        return shard
    return Shard(shard.arrays, shard.contents, ArrayFile.write(folder, REMOVALS, shard.removals))


def _make_folder(folder: Path) -> bool:
    try:
        folder.mkdir()
    except FileExistsError:
        if not folder.is_dir() or (any(folder.iterdir()) and not manifest.is_index(folder)):
            raise ChemsearchError(
                f"{folder} exists and is not an index, so it will not be replaced"
            ) from None
        return False
    return True


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold the operating system's lock, which ends with the process however that ends."""
    # Opened here first, since the lock would wait for ever on a folder that cannot be written.
    open(folder / LOCK, "ab").close()
    lock = filelock.FileLock(folder / LOCK)
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        progress.note(f"Waiting for another writer of {folder} to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _sweep(folder: Path) -> None:
    entries = []
    if (folder / MANIFEST).exists():
        try:
            entries = manifest.read(folder)
        except ChemsearchError:
            return  # what a damaged or newer manifest needs cannot be told
    needed = {stamp.name for entry in entries for stamp in (entry.file, entry.removals) if stamp}
    for name in os.listdir(folder):
        if OWN_FILE.fullmatch(name) and name not in needed:
            delete(folder / name)


def _replace(source: Path, target: Path) -> None:
    if sys.platform == "win32":  # which refuses for the moment that a reader has it open
        for _ in range(100):
            with suppress(PermissionError):
                return os.replace(source, target)
            time.sleep(0.02)
    os.replace(source, target)


def _sync_folder(folder: Path) -> None:
    """Make new names survive a power cut, on the systems that let a folder be synchronised."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
