"""The sources that a user names: molecule files, folders, indexes, libraries and hits."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.api.hits import Hits
from chemsearch.api.state import LibraryState
from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.formats.record import STANDARD_INPUT
from chemsearch.index import manifest, opening
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.formats import folders, layout
    from chemsearch.index import pieces
else:  # a search of an index reads no molecule file
    folders = LazyModule("chemsearch.formats.folders")
    layout = LazyModule("chemsearch.formats.layout")
    pieces = LazyModule("chemsearch.index.pieces")

Source = AnyPath | LibraryState | Hits
Sources = Source | Iterable[Source]


def resolve(given: Sources, reading: Reading, *, may_be_empty: bool = False) -> Resolved:
    """Open the indexes and list the files, so that a wrong name stops the work before it starts."""
    sources: list[str | Snapshot] = []
    inputs: list[str] = []
    names: list[str] = []
    for source in _listed(given):
        if isinstance(source, LibraryState):
            sources.append(source._snapshot)
            inputs += source._inputs
        elif isinstance(source, Hits):
            sources.append(snapshot_of(source))
            inputs += source._library._inputs
        elif not isinstance(source, str | os.PathLike):
            raise ChemsearchError(
                f"a source is a path, a Library or Hits, not {type(source).__name__}; "
                "for molecules in memory there are Library.from_smiles, from_mols and from_frame"
            )
        elif manifest.is_index(Path(with_home(source))):
            folder = index_path(source)
            sources.append(opening.open_for_user(folder))
            inputs.append(str(folder.absolute()))
        else:
            files = folders.expand_sources([source], layout.Wanted(columns=reading.columns))
            sources += files
            names.append(STANDARD_INPUT if source == "-" else with_home(source))
            inputs += [file if file == "-" else os.path.abspath(file) for file in files]
    if not (sources or may_be_empty):
        raise ChemsearchError("no source was given")
    return Resolved(sources, tuple(inputs), tuple(names))


def snapshot_of(hits: Hits) -> Snapshot:
    """Return the hits alone, in their order."""
    if (np.diff(hits.positions) > 0).all():
        return hits._snapshot.only(hits.positions)
    return Snapshot(pieces.pieces_at(hits._snapshot, hits.positions))


def index_path(path: AnyPath) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or path == "-":
        raise ChemsearchError(f"an index needs the path of a folder, not {path!r}")
    return Path(path).expanduser()


def _listed(given: object) -> Iterable[object]:
    # A frame is one wrong source. Its column names must not be taken for paths.
    if isinstance(given, str | os.PathLike | LibraryState | Hits) or hasattr(given, "columns"):
        return [given]
    return given if isinstance(given, Iterable) else [given]
