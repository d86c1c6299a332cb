"""Files that appear whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import AnyPath, with_home


@contextmanager
def replacing(path: AnyPath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` when the block ends without an error."""
    path = with_home(path)
    try:
        if os.path.isdir(path):
            raise ChemsearchError(f"cannot write {path}: it is a folder")
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            with open(path, "wb") as file:
                yield file
        else:
            with _renamed_when_whole(os.path.realpath(path)) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = error.strerror or error
        raise ChemsearchError(f"cannot write {path}: {reason}") from error


@contextmanager
def _renamed_when_whole(target: str) -> Iterator[BinaryIO]:
    folder, name = os.path.split(target)
    partial = os.path.join(folder, f".{name[:40]}.{os.urandom(6).hex()}.partial")
    try:
        with open(partial, "xb") as file:
            with suppress(OSError):  # a new file, or a drive that has no permissions
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    finally:
        with suppress(OSError):
            os.unlink(partial)


def refuse_to_replace(path: AnyPath, inputs: Iterable[AnyPath]) -> None:
    """Raise if `path` is one of the inputs, under any name, or a file in an input folder."""
    if not os.path.isfile(path := with_home(path)):
        return
    for source in inputs:
        if _holds(with_home(source), path):
            raise ChemsearchError(f"the output {path} would replace an input; choose another name")


def _holds(source: AnyPath, path: AnyPath) -> bool:
    try:
        if source == "-":
            return os.path.samestat(os.fstat(0), os.stat(path))
        if os.path.isdir(source):
            return any(folder.samefile(source) for folder in Path(path).resolve().parents)
        return os.path.samefile(source, path)
    except OSError:
        return False
