"""The sources that a user names: molecule files, folders, indexes and libraries."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from chemsearch.api.state import LibraryState
from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.index import manifest, opening
from chemsearch.ingest.sources import Resolved
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.formats import folders
    from chemsearch.index.snapshot import Snapshot
else:  # a search of an index reads no molecule file
    folders = LazyModule("chemsearch.formats.folders")

Source = AnyPath | LibraryState
Sources = Source | Iterable[Source]


def resolve(given: Sources, *, may_be_empty: bool = False) -> Resolved:
    """Open the indexes and list the files, so that a wrong name stops the work before it starts."""
    sources: list[str | Snapshot] = []
    inputs: list[str] = []
    for source in _listed(given):
        if isinstance(source, LibraryState):
            sources.append(source._snapshot)
            inputs += source._inputs
        elif not isinstance(source, str | os.PathLike):
            raise ChemsearchError(
                f"a source is a path or a Library, not {type(source).__name__}; "
                "for molecules in memory there are Library.from_mols and Library.from_frame"
            )
        elif manifest.is_index(Path(with_home(source))):
            folder = index_path(source)
            sources.append(opening.open_for_user(folder))
            inputs.append(str(folder.absolute()))
        else:
            files = folders.expand_sources([source])
            sources += files
            inputs += [file if file == "-" else os.path.abspath(file) for file in files]
    if not (sources or may_be_empty):
        raise ChemsearchError("no source was given")
    return Resolved(sources, tuple(inputs))


def index_path(path: AnyPath) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or path == "-":
        raise ChemsearchError(f"an index needs the path of a folder, not {path!r}")
    return Path(path).expanduser()


def _listed(given: object) -> Iterable[object]:
    # A frame is one wrong source. Its column names must not be taken for paths.
    if isinstance(given, str | os.PathLike | LibraryState) or hasattr(given, "columns"):
        return [given]
    return given if isinstance(given, Iterable) else [given]
