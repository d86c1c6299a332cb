"""A command's sources, a part at a time, so that a file of any size is searched as it is read."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from chemsearch.api.export import Output
from chemsearch.api.state import LibraryState
from chemsearch.formats import printing
from chemsearch.formats.suffixes import is_picture
from chemsearch.formats.writing import is_standard_output
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, load_snapshot, stream_snapshots
from chemsearch.runtime.deadline import Deadline


class SourceStream:
    """Gives each part as a library, and counts what has passed.

    A picture needs all of its hits at once, and a cluster shards in a folder. For those the one
    part is the whole.
    """

    def __init__(
        self,
        given: Resolved,
        reading: Reading,
        output: Output,
        *,
        searches: int,
        timeout: float | None,
    ) -> None:
        self.reading, self.output, self.inputs = reading, output, given.inputs
        self.molecules = self.unreadable = 0
        self._sources, self._searches, self._seconds_left = given.sources, searches, timeout

    def __iter__(self) -> Iterator[LibraryState]:
        if is_picture(self.output) or self.reading.client is not None:
            parts = (load_snapshot(each, self.reading, screen=True) for each in [self._sources])
        else:
            # A bar would run into the lines on a terminal.
            shows_bar = not (is_standard_output(self.output) and printing.is_terminal())
            parts = stream_snapshots(self._sources, self.reading, self._searches, shows_bar)
        with closing(parts):
            for snapshot in parts:
                self.molecules += snapshot.size
                self.unreadable += snapshot.problem_count
                yield LibraryState(snapshot, inputs=self.inputs)
                if is_standard_output(self.output):
                    printing.flush_and_check()

    @contextmanager
    def searching(self) -> Iterator[Deadline]:
        """Give the deadline for some searching. The time spent on reading does not count."""
        start = time.monotonic()
        yield Deadline(self._seconds_left)
        if self._seconds_left is not None:
            self._seconds_left -= time.monotonic() - start
