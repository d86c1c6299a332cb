"""Any mix of molecule files and snapshots, as one run of shards."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats.text import some_of
from chemsearch.index import opening
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.scratch import Scratch
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.ingest import building, streaming
else:  # a search of an index reads no molecule file
    building = LazyModule("chemsearch.ingest.building")
    streaming = LazyModule("chemsearch.ingest.streaming")


class Resolved(NamedTuple):
    """Sources that are known to exist."""

    sources: list[str | Snapshot]  # molecule files, and what is indexed already
    inputs: tuple[str, ...]  # the paths that no output may replace
    names: tuple[str, ...] = ()  # the files and folders, as they were given

    def require_molecules(self, molecules: int, unreadable: int) -> None:
        """Raise if the files held only unreadable records. The counts are of all the sources."""
        indexed = [source for source in self.sources if isinstance(source, Snapshot)]
        molecules -= sum(snapshot.size for snapshot in indexed)
        unreadable -= sum(snapshot.problem_count for snapshot in indexed)
        if unreadable > 0 and molecules <= 0:
            records = "the one record" if unreadable == 1 else f"any of the {unreadable:,} records"
            raise ChemsearchError(f"could not read {records} of {some_of(self.names)}")


def load_snapshot(
    sources: Iterable[str | Snapshot], reading: Reading, *, keys: bool = False, screen: bool = False
) -> Snapshot:
    """Return sources as one snapshot for a single command. Indexes are used where they are.

    ``keys`` and ``screen`` have those made while reading, and not on first use. What does not fit
    in one shard goes to a scratch folder, so memory does not grow with the files.
    """
    scratch = Scratch(is_shared=reading.client is not None)
    shards: list[Shard] = []
    for run in _runs(sources):
        if isinstance(run, Snapshot):
            shards += run.all
            continue
        precomputed = building.Precomputed(keys=keys, screen=screen)
        shared = scratch.next_folder() if scratch.is_shared else None
        with building.new_bar() as bar:
            made = building.pieces_of_files(run, reading, precomputed, shared, bar)
            shards += building.finish(made, reading, precomputed, scratch.next_folder)
    return opening.held(Snapshot(shards, keeping=scratch))


def stream_snapshots(
    sources: Iterable[str | Snapshot], reading: Reading, searches: int, shows_bar: bool
) -> Generator[Snapshot, None, None]:
    """Yield sources in parts, for so many searches of each. Indexes side by side are one part."""
    for are_files, some in groupby(sources, lambda source: isinstance(source, str)):
        alike: list = list(some)
        if not are_files:
            yield load_snapshot(alike, reading)
            continue
        with building.new_bar(is_shown=shows_bar) as bar:
            with closing(streaming.passing_shards(alike, reading, searches, bar)) as shards:
                yield from (Snapshot([shard]) for shard in shards)


def build_shards(
    sources: Iterable[str | Snapshot], reading: Reading, folder: Path | None
) -> list[Shard]:
    """Return new shards that hold all the sources, in a folder or else in memory."""
    precomputed = building.Precomputed(keys=folder is not None)

    def made() -> Iterator[Shard]:
        for run in _runs(sources):
            if not isinstance(run, Snapshot):
                yield from building.pieces_of_files(run, reading, precomputed, folder, bar)
                continue
            bar.total = bar.done + run.size
            for shard in run.all:
                if shard.kept_mols is not None and folder is not None:
                    # An index keeps only records, and its graphs must be numbered as those are.
                    yield from building.parsed_again(shard, reading, precomputed, bar)
                else:
                    yield shard
                    bar.update(shard.live_size)

    with building.new_bar() as bar:
        return building.finish(made(), reading, precomputed, lambda: folder)


def _runs(sources: Iterable[str | Snapshot]) -> Iterator[list[str] | Snapshot]:
    """Yield each snapshot, and the files between them together."""
    files: list[str] = []
    for source in sources:
        if isinstance(source, str):
            files.append(source)
            continue
        if files:
            yield files
            files = []
        yield source
    if files:
        yield files
