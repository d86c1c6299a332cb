"""Scans: from named patterns to a ``ScanTable``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from chemsearch.api.hits import Hits
from chemsearch.api.scan_table import ScanTable
from chemsearch.api.state import AnyLibrary
from chemsearch.errors import warn
from chemsearch.formats.table_writers import unique_names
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
