"""Scans: from named patterns to a ``ScanTable``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import TYPE_CHECKING

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.scan_table import ScanTable, write_rows
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.api.streaming import SourceStream
from chemsearch.errors import warn
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.writing import write_table
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved
from chemsearch.query import pattern_lists
from chemsearch.query.pattern_lists import Written
from chemsearch.query.patterns import Pattern, ignored
from chemsearch.runtime import progress
from chemsearch.runtime.deadline import Deadline
from chemsearch.search import scanning
from chemsearch.search.question import question_of

if TYPE_CHECKING:
    from distributed import Client

progress.announce_compilation()


def given_patterns(patterns: object, ignore: object, *, skip_bad: bool) -> dict[str, Pattern]:
    """Compile a file, a dict or a list of patterns."""
    return _compiled(pattern_lists.given(patterns), ignore, skip_bad, "skip_bad=True")


def typed_patterns(
    smiles: Sequence[str],
    smarts: Sequence[str],
    files: Sequence[str],
    ignore: object,
    *,
    skip_bad: bool,
) -> dict[str, Pattern]:
    """Compile the patterns of a command line."""
    written = [Written(text, "smiles", text, f"--smiles {text}") for text in smiles]
    written += [Written(text, "smarts", text, f"--smarts {text}") for text in smarts]
    written += [each for file in files for each in pattern_lists.in_file(file)]
    return _compiled(written, ignore, skip_bad, "--skip-bad")


def scan(
    library: AnyLibrary,
    patterns: dict[str, Pattern],
    deadline: Deadline,
    *,
    jobs: int | None,
    client: Client | None,
) -> ScanTable[AnyLibrary]:
    found = scanning.scan(library._snapshot, list(patterns.values()), deadline, jobs, client)
    columns = {
        name: Hits(library, positions, complete=complete, question=question_of(patterns[name]))
        for name, (positions, complete) in zip(patterns, found.findings, strict=True)
    }
    return ScanTable(columns, found.is_checked)


class StreamedScan:
    """A command's scan, which writes the molecules of each part of its sources as they are done."""

    def __init__(
        self,
        given: Resolved,
        patterns: dict[str, Pattern],
        reading: Reading,
        destination: export.Destination,
        timeout: float | None,
    ) -> None:
        self.stream = SourceStream(
            given, reading, destination.target, searches=len(patterns), timeout=timeout
        )
        self.flagged = self.clean = 0
        self.complete = True
        self._patterns, self._destination = patterns, destination

    def write_counts(self) -> None:
        counts = Counter(dict.fromkeys(self._patterns, 0))
        for table in self._tables():
            counts.update(table.counts)
        write_table(self._destination.target, ["pattern", "hits"], counts.items())

    def write_table(self, *, only_flagged: bool) -> None:
        with closing(self._tables()) as tables:
            rows = (row for table in tables for row in table._rows(only_flagged))
            # Asking for the first one reads the start of the sources before a header is printed.
            first = list(islice(rows, 1))
            write_rows(
                self._destination, list(self._patterns), chain(first, rows), self.stream.inputs
            )

    def write(self, *, only_flagged: bool, only_clean: bool) -> None:
        """Write the clean molecules as they are, or others with the names of their patterns."""
        if self._destination.target.is_picture:
            (whole,) = self._tables()
            (whole.clean if only_clean else whole).write(self._destination)
            return
        with closing(self._tables()) as tables:
            parts = (
                export.as_they_are(
                    table._library._snapshot, table.clean.positions, self._destination
                )
                if only_clean
                else table._annotated(only_flagged)
                for table in tables
            )
            export.write_records(
                self.stream.inputs, chain.from_iterable(parts), None, self._destination
            )

    def _tables(self) -> Generator[ScanTable[LibraryState], None, None]:
        jobs, client = self.stream.reading.jobs, self.stream.reading.client
        for part in self.stream:
            with self.stream.searching() as deadline:
                table = scan(part, self._patterns, deadline, jobs=jobs, client=client)
            self.flagged += len(table.flagged)
            self.clean += len(table.clean)
            self.complete = table.complete
            yield table
            if not self.complete:
                return


def _compiled(
    written: Iterable[Written], ignore: object, skip_bad: bool, option: str
) -> dict[str, Pattern]:
    advice = f"{option} leaves such patterns out"
    named, warnings = pattern_lists.compiled(
        written, ignored(ignore), skip_bad=skip_bad, advice=advice
    )
    warn(*warnings)
    names = unique_names([each.name for each, _ in named])
    return dict(zip(names, (pattern for _, pattern in named), strict=True))
