"""Names of files, as people type them on each system."""

import glob
import os
import sys
import tempfile
import unicodedata
from contextlib import suppress
from pathlib import Path

from chemsearch.errors import ChemsearchError

AnyPath = str | os.PathLike[str]


def with_home(path: AnyPath) -> str:
    """A path with the home folder for a leading `~`, unless something here has that name."""
    if not isinstance(path, str | os.PathLike):
        raise ChemsearchError(f"expected the path of a file, not {type(path).__name__}")
    name = os.fspath(path)
    if name.startswith("~") and not os.path.lexists(name.replace(os.sep, "/").partition("/")[0]):
        return os.path.expanduser(name)
    return name


def as_a_shell_would(name: str) -> list[str]:
    """The files that a typed name stands for. The shells of Windows leave that to the program."""
    if os.path.lexists(name := with_home(name)):
        return [name]
    if sys.platform == "win32":
        name = os.path.expandvars(name)
    found = sorted(glob.glob(name, recursive=True))
    folders = {Path(path) for path in found if os.path.isdir(path)}  # they stand for all in them
    return [path for path in found if folders.isdisjoint(Path(path).parents)] or [name]


def are_one_file(one: str, other: str) -> bool:
    """Whether two paths, which need not exist yet, lead to the same file."""
    one, other = (os.path.normcase(os.path.realpath(with_home(path))) for path in (one, other))
    if one == other:
        return True
    with suppress(OSError):
        return os.path.samefile(one, other)
    if _folded(one) != _folded(other):
        return False
    # Only the drive knows whether it tells the two spellings apart.
    (folder, name), (other_folder, other_name) = os.path.split(one), os.path.split(other)
    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile(prefix=".", suffix=name, dir=folder) as probe,
    ):
        start = os.path.basename(probe.name).removesuffix(name)
        return os.path.exists(os.path.join(other_folder, start + other_name))
    return False


def _folded(path: str) -> str:
    return unicodedata.normalize("NFD", path).casefold()
