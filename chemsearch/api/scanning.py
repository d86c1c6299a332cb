"""Scans: from named patterns to a ``ScanTable``."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.scan_table import ScanTable, write_rows
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.api.streaming import SourceStream, write_parts
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.writing import write_table
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved
from chemsearch.query import pattern_lists
from chemsearch.query.compiling import compile_query
from chemsearch.query.pattern_lists import Written
from chemsearch.query.patterns import ignored
from chemsearch.runtime.deadline import Deadline
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search import scanning
from chemsearch.search.choosing import Chooser
from chemsearch.search.question import Question, question_of
from chemsearch.search.selection import Selection

if TYPE_CHECKING:
    from distributed import Client

    from chemsearch.query import named_patterns
else:
    named_patterns = LazyModule("chemsearch.query.named_patterns")


Questions = dict[str, Question]  # by the name of each pattern


def given_patterns(
    patterns: object, alerts: object, ignore: object, *, skip_bad: bool
) -> Questions:
    """Compile a file, a dict or a list of patterns, and sets of alerts."""
    if isinstance(patterns, str) and not os.path.exists(patterns):
        if patterns.lower() in named_patterns.list_alerts():
            raise ChemsearchError(f"there is no file {patterns}; write alerts={patterns!r}")
    written = [] if patterns is None else list(pattern_lists.given(patterns))
    return _compiled(written, alerts, ignore, skip_bad, "skip_bad=True")


def typed_patterns(
    smiles: Sequence[str],
    smarts: Sequence[str],
    files: Sequence[str],
    alerts: Sequence[str],
    ignore: object,
    *,
    skip_bad: bool,
) -> Questions:
    """Compile the patterns of a command line."""
    written = [Written(text, "smiles", text, f"--smiles {text}") for text in smiles]
    written += [Written(text, "smarts", text, f"--smarts {text}") for text in smarts]
    written += [each for file in files for each in pattern_lists.in_file(file)]
    return _compiled(written, alerts, ignore, skip_bad, "--skip-bad")


def scan(
    library: AnyLibrary,
    patterns: Questions,
    deadline: Deadline,
    *,
    jobs: int | None,
    client: Client | None,
) -> ScanTable[AnyLibrary]:
    conditions = [question.condition() for question in patterns.values()]
    found = scanning.scan(library._snapshot, conditions, deadline, jobs, client)
    columns = {
        name: Hits(library, positions, complete=complete, question=patterns[name])
        for name, (positions, complete) in zip(patterns, found.findings, strict=True)
    }
    return ScanTable(columns, found.is_checked)


class StreamedScan:
    """A command's scan, which writes the molecules of each part of its sources as they are done."""

    def __init__(
        self,
        given: Resolved,
        patterns: Questions,
        reading: Reading,
        destination: export.Destination,
        chooser: Chooser,
        timeout: float | None,
    ) -> None:
        self.stream = SourceStream(
            given,
            reading,
            destination.target,
            searches=len(patterns),
            timeout=timeout,
            needs_whole=chooser.sorts,
        )
        self.flagged = self.clean = 0
        self.complete = True
        self._patterns, self._destination, self._chooser = patterns, destination, chooser

    def write_counts(self) -> None:
        counts = Counter(dict.fromkeys(self._patterns, 0))
        with closing(self._chosen(only_flagged=True)) as chosen:
            for table, selection in chosen:
                counts.update(table._counts_among(selection))
        write_table(self._destination.target, ["pattern", "hits"], counts.items())

    def write_table(self, *, only_flagged: bool) -> None:
        with closing(self._chosen(only_flagged)) as chosen:
            write_rows(self._destination, list(self._patterns), chosen, self.stream.inputs)

    def write(self, *, only_flagged: bool) -> None:
        """Write the molecules with the names of their patterns."""
        destination = self._destination
        with closing(self._chosen(only_flagged and not destination.target.is_picture)) as chosen:
            if destination.target.is_picture:
                ((table, selection),) = chosen
                table._draw(selection, destination, ", ".join(self._chooser.words))
            else:
                parts = (selection for _, selection in chosen)
                export.write_selections(self.stream.inputs, parts, None, destination)

    def write_clean(self) -> None:
        with closing(self._tables()) as tables:
            parts = ((clean := table.clean, clean._selection) for table in tables)
            write_parts(self.stream, parts, self._chooser, self._destination)

    def _chosen(self, only_flagged: bool) -> Generator[tuple[ScanTable, Selection], None, None]:
        with closing(self._tables()) as tables:
            yield from self._chooser.in_parts((t, t._annotated(only_flagged)) for t in tables)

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
    written: Sequence[Written], sets: object, ignore: object, skip_bad: bool, option: str
) -> Questions:
    words, found = ignored(ignore), list[tuple[str, Question]]()
    alerts = named_patterns.alerts_named(sets) if sets else []
    if written or not alerts:
        advice = f"{option} leaves such patterns out"
        named, warnings = pattern_lists.compiled(written, words, skip_bad=skip_bad, advice=advice)
        warn(*warnings)
        found += [(each.name, question_of(pattern)) for each, pattern in named]
    # The warnings about these are nothing that the user could mend.
    for name, smarts, least in alerts:
        # RDKit's catalogues match without stereo.
        own = ignored([*words, "stereo"]) if re.search(r"@[]H&]|[/\\]", smarts) else words
        found.append((name, question_of(compile_query("smarts", smarts, own), least)))
    names = unique_names([name for name, _ in found])
    return dict(zip(names, (question for _, question in found), strict=True))
