"""A command's sources, a part at a time, so that a file of any size is searched as it is read."""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.state import LibraryState
from chemsearch.formats import printing
from chemsearch.formats.targets import Target
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, load_snapshot, stream_snapshots
from chemsearch.runtime.deadline import Deadline
from chemsearch.search.choosing import Chooser
from chemsearch.search.selection import Selection


class SourceStream:
    """Gives each part as a library, and counts what has passed.

    Sorting and pictures need all of the hits at once, and a cluster shards in a folder. For those
    the one part is the whole.
    """

    def __init__(
        self,
        given: Resolved,
        reading: Reading,
        target: Target,
        *,
        searches: int,
        timeout: float | None,
        needs_whole: bool,
    ) -> None:
        self.reading, self._target, self.inputs = reading, target, given.inputs
        self.molecules = self.unreadable = 0
        self.is_exhausted = False
        self._is_whole = needs_whole or target.is_picture or reading.client is not None
        self._given, self._searches, self._seconds_left = given, searches, timeout

    def __iter__(self) -> Iterator[LibraryState]:
        sources, is_printed = self._given.sources, self._target.path is None
        if self._is_whole:
            parts = (
                load_snapshot(each, self.reading, screen=self._searches > 0) for each in [sources]
            )
        else:
            # A bar would run into the lines on a terminal.
            shows_bar = not (is_printed and printing.is_terminal())
            parts = stream_snapshots(sources, self.reading, self._searches, shows_bar)
        with closing(parts):
            for snapshot in parts:
                self.molecules += snapshot.size
                self.unreadable += snapshot.problem_count
                yield LibraryState(snapshot, inputs=self.inputs)
                if is_printed:
                    printing.flush_and_check()
        self.is_exhausted = True
        self._given.require_molecules(self.molecules, self.unreadable)

    @contextmanager
    def searching(self) -> Iterator[Deadline]:
        """Give the deadline for some searching. The time spent on reading does not count."""
        start = time.monotonic()
        yield Deadline(self._seconds_left)
        if self._seconds_left is not None:
            self._seconds_left -= time.monotonic() - start


def write_parts(
    stream: SourceStream,
    parts: Iterable[tuple[Hits[LibraryState], Selection]],
    chooser: Chooser,
    destination: export.Destination,
) -> None:
    """Write what is chosen of each part's selection. A picture's heading comes from its hits."""
    chosen = chooser.in_parts(parts)
    if destination.target.is_picture:
        ((whole, selection),) = chosen
        whole._chosen(chooser, selection).write(destination)
    else:
        export.write_selections(stream.inputs, (each for _, each in chosen), None, destination)
