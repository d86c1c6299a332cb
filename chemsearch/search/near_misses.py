"""How many more hits a search would have with one more word ignored."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.index.snapshot import Snapshot
from chemsearch.query.compiling import compile_query
from chemsearch.query.patterns import IGNORABLE, Pattern, ignored
from chemsearch.query.predicates import Query
from chemsearch.runtime.deadline import NEVER, Deadline
from chemsearch.runtime.kernels.kernel import kernels_loaded
from chemsearch.search.conditions import Condition
from chemsearch.search.finding import Finding, find
from chemsearch.search.question import Question

if TYPE_CHECKING:
    from distributed import Client

# When nobody asked for them, each word gets this long, and this share of the time since the start.
SECONDS_UNASKED, SHARE_UNASKED = 0.1, 0.02


class NearMisses:
    """Counts them over the parts of a library. A word whose count is cut short is left out."""

    def __init__(
        self, question: Question, *, is_asked: bool, jobs: int | None, client: Client | None
    ) -> None:
        self._question, self._is_asked = question, is_asked
        self._jobs, self._client = jobs, client
        self._start = time.monotonic()
        self._looser: dict[str, Condition] | None = None
        self._counts, self._spent = dict.fromkeys(IGNORABLE, 0), dict.fromkeys(IGNORABLE, 0.0)

    @property
    def counts(self) -> dict[str, int]:
        """The number for each word that gives any."""
        return {word: self._counts[word] for word in self._looser or () if self._counts[word] > 0}

    def add(self, snapshot: Snapshot, hits: int, within: np.ndarray | None = None) -> None:
        """Count them in one part, given how many hits it has."""
        if self._looser is None:
            questions = {word: self._loosened(word) for word in IGNORABLE}
            self._looser = {word: each.condition() for word, each in questions.items() if each}
        for word, condition in list(self._looser.items()):
            found, complete = self._find(word, snapshot, condition, within)
            self._counts[word] += len(found) - hits
            if not complete:
                del self._looser[word]

    def _find(
        self, word: str, snapshot: Snapshot, condition: Condition, within: np.ndarray | None
    ) -> Finding:
        while True:
            start, kernels = time.monotonic(), kernels_loaded()
            allowed = SECONDS_UNASKED + SHARE_UNASKED * (start - self._start) - self._spent[word]
            found = find(
                snapshot,
                condition,
                within=within,
                deadline=NEVER if self._is_asked else Deadline(allowed),
                jobs=self._jobs,
                client=self._client,
            )
            # The wait for a kernel is not the search's fault, and comes only once.
            if kernels == kernels_loaded():
                self._spent[word] += time.monotonic() - start
                return found
            if found.complete:
                return found

    def _loosened(self, word: str) -> Question | None:
        """Return the question with this word too, unless that cannot give more hits."""
        question, hurry = self._question, not self._is_asked
        if word in question.ignore or question.invert or not question.patterns:
            return None
        if hurry and any(each.title for each in question.patterns):  # a named group is as meant
            return None
        try:
            patterns, excluded = (
                [with_more_ignored(each, [word], in_a_hurry=hurry) for each in some]
                for some in (question.patterns, question.excluded)
            )
        except ChemsearchError:  # RDKit's matcher cannot follow every word
            return None
        if list(map(meaning, patterns)) == list(map(meaning, question.patterns)):
            return None
        if hurry and not all(each.is_whole for each in [*patterns, *excluded]):
            return None
        return question._replace(patterns=patterns, excluded=excluded)


def with_more_ignored(pattern: Pattern, more: Iterable[str], in_a_hurry: bool = False) -> Pattern:
    words = ignored([*pattern.ignore, *more])
    return compile_query(
        pattern.language, pattern.source, words, in_a_hurry=in_a_hurry, is_core=pattern.is_core
    )


def meaning(pattern: Pattern) -> frozenset[Query]:
    return frozenset(form.query for form in pattern.forms)


def in_words(counts: dict[str, int]) -> str:
    """Return a sentence such as "12 more with --ignore stereo.", or nothing."""
    parts = [f"{count:,} more with --ignore {word}" for word, count in counts.items()]
    return f"{'; '.join(parts)}." if parts else ""
