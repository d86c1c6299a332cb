"""Where kernels are kept: in the package, if they were compiled with it, or else in a cache."""

import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from xxhash import xxh3_64_digest

from chemsearch.runtime.kernels.digests import digest
from chemsearch.runtime.kernels.linking import MachineCode

_PACKAGE = Path(__file__).parents[2]
BUILT_WITH_PACKAGE = _PACKAGE / "machine_code"


def load(kernel: str, code: str, variant: str) -> MachineCode | None:
    for data in _versions_of(f"{kernel}-{variant}-{code}.kernel"):
        # Half a file, which another process is writing, has the wrong checksum too.
        if data[:8] == xxh3_64_digest(data[8:]):
            head, _, body = data[8:].partition(b"\n")
            entry, imports = json.loads(head)
            return MachineCode(entry, imports, body)
    return None


def save(kernel: str, code: str, variant: str, compiled: MachineCode) -> Path | None:
    """Return the file, or None if no folder can be written."""
    data = json.dumps([compiled.entry, compiled.imports]).encode() + b"\n" + compiled.data
    return _replace(f"{kernel}-{variant}", code, "kernel", xxh3_64_digest(data) + data)


def can_save() -> bool:
    if trial := _replace("trial", str(os.getpid()), "empty", b""):
        trial.unlink(missing_ok=True)
    return trial is not None


def remembered(kernel: str, code: str, circumstance: str, test: Callable[[], bool]) -> bool:
    """Return the result of a kernel's test, which is run once for its code and a circumstance."""
    stem = f"{kernel}-{digest(circumstance)}"
    for text in _versions_of(f"{stem}-{code}.tested"):
        if text in (b"True", b"False"):
            return text == b"True"
    result = test()
    _replace(stem, code, "tested", str(result).encode())
    return result


def _versions_of(name: str) -> Iterator[bytes]:
    for folder in chain([BUILT_WITH_PACKAGE], _folders()):
        with suppress(OSError):
            yield (folder / name).read_bytes()


def _replace(stem: str, code: str, suffix: str, data: bytes) -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            for outdated in folder.glob(f"{stem}-*.{suffix}"):
                outdated.unlink(missing_ok=True)
            (path := folder / f"{stem}-{code}.{suffix}").write_bytes(data)
            return path
    return None


def _folders() -> Iterator[Path]:
    """Yield the places for kernels, best first. Only someone trusted can write to any of them."""
    install = f"chemsearch-{digest(str(_PACKAGE))}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, install)
        return
    yield _PACKAGE / "__pycache__"
    if os.path.isabs(own := _user_cache()):
        yield Path(own, "numba", install)
    if sys.platform != "win32":  # a container or a batch job may have no home to write to
        with suppress(OSError):
            private = Path(tempfile.gettempdir(), f"{install}-{os.getuid()}")
            private.mkdir(0o700, exist_ok=True)
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


def _user_cache() -> str:
    if sys.platform == "win32":
        return os.environ.get("LOCALAPPDATA", "")
    if sys.platform == "darwin":
        return os.path.expanduser("~/Library/Caches")
    return os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
