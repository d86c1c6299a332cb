"""The files that the sources name, folders among them."""

import os
from collections.abc import Iterator, Sequence

from chemsearch.errors import ChemsearchError, held_back
from chemsearch.formats.contents import read_parts, warn_skipped
from chemsearch.formats.layout import Wanted
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.formats.record import NoMoleculesError
from chemsearch.formats.streams import is_hidden, reading
from chemsearch.formats.suffixes import SDF_SUFFIXES, SMILES_SUFFIXES, split_suffixes

_MOLECULES = Wanted()


def expand_sources(sources: Sequence[AnyPath], wanted: Wanted = _MOLECULES) -> list[str]:
    """The files that the sources name, with each folder replaced by those that hold the wanted."""
    paths = []
    for path in map(with_home, sources):
        if path != "-" and os.path.isdir(path):
            files = [file for file in _walk(path, set()) if _holds_molecules(file, wanted)]
            if not files:
                raise ChemsearchError(f"the folder {path} holds no molecule files")
            paths += files
        else:
            if path != "-":
                with reading(path):  # a misspelt name should not wait its turn behind a long file
                    os.stat(path)
            paths.append(path)
    if paths.count("-") > 1:
        raise ChemsearchError("standard input can be read only once")
    return paths


def _walk(folder: str, seen: set[str]) -> Iterator[str]:
    if os.path.realpath(folder) in seen:
        return
    seen.add(os.path.realpath(folder))
    with reading(folder):
        names = sorted(name for name in os.listdir(folder) if not is_hidden(name))
    for path in (os.path.join(folder, name) for name in names):
        if os.path.isfile(path):
            yield path
        elif not os.path.isdir(path):
            warn_skipped(f"{path} is not an ordinary file")
        elif _is_index(path):
            warn_skipped(f"{path} is an index; name it as a source of its own")
        else:
            yield from _walk(path, seen)


def _is_index(folder: str) -> bool:
    own_files = [os.path.join(folder, name) for name in ("manifest.json", "writer.lock")]
    return folder.lower().endswith(".csx") or all(map(os.path.exists, own_files))


def _holds_molecules(path: str, wanted: Wanted) -> bool:
    """Whether a file in a folder is to be read. One that is damaged is, so that it is an error."""
    if split_suffixes(path)[0] in SDF_SUFFIXES + SMILES_SUFFIXES and os.path.getsize(path):
        return True
    # Without the named columns first: a note beside the tables lacks them, and is not damaged.
    failure = _failure(path, Wanted(wanted.language))
    if not isinstance(failure, NoMoleculesError):
        return True
    if wanted.columns.structure and not _failure(path, Wanted(wanted.language, wanted.columns)):
        return True
    warn_skipped(failure)
    return False


def _failure(path: str, wanted: Wanted) -> ChemsearchError | None:
    try:
        with held_back():  # the warnings come again when the file is read
            next(read_parts(path, wanted))
    except ChemsearchError as error:
        return error
    return None
