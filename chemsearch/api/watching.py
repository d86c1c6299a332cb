"""Several indexes as one library, which follows the changes that others make to them."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from xxhash import xxh3_64_hexdigest

from chemsearch.api.library import Library, build, load
from chemsearch.api.sources import index_path, resolve
from chemsearch.formats.paths import with_home
from chemsearch.index import manifest
from chemsearch.ingest.reading import Reading


class WatchedIndexes:
    """It is pickled as its paths, so each process opens the indexes for itself."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = tuple(paths)
        self._library: Library | None = None
        self.state = ""  # a digest that changes whenever positions may

    def __reduce__(self) -> tuple[object, ...]:
        return WatchedIndexes, (self._paths,)

    def library(self) -> Library:
        """Return the library as it is on disk now."""
        while (state := self._state_on_disk()) != self.state or self._library is None:
            reading = Reading()
            self._library, self.state = load(resolve(self._paths, reading), reading), state
        return self._library

    def _state_on_disk(self) -> str:
        return xxh3_64_hexdigest(b"".join(map(manifest.text_of, self._paths)))


@contextmanager
def watched(sources: Sequence[str], reading: Reading) -> Iterator[WatchedIndexes]:
    """Watch the indexes among some sources. Files are read once, into temporary indexes."""
    resolve(sources, reading)  # so that a wrong name is found before any reading
    # A cluster's workers cannot see this machine's temporary folder.
    parent = None if reading.client is None else Path.cwd()
    with tempfile.TemporaryDirectory("", ".chemsearch-", parent, ignore_cleanup_errors=True) as own:
        paths: list[Path] = []
        for are_indexes, some in groupby(sources, lambda s: manifest.is_index(Path(with_home(s)))):
            if are_indexes:
                paths += [index_path(source).absolute() for source in some]
            else:
                paths.append(Path(own, f"{len(paths)}.csx"))
                build(list(some), paths[-1], reading)
        yield WatchedIndexes(paths)
