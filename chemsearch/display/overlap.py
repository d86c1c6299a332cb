"""The overlap of sources, as a table of pairs and as bars for the sets of sources."""

from typing import NamedTuple

from chemsearch.display.source_names import shortened
from chemsearch.display.views import ignored_in_words
from chemsearch.duplicates.overlap import OverlapCounts
from chemsearch.runtime.progress import counted

MOST_BARS = 40


class SourceRow(NamedTuple):
    name: str
    records: int
    compounds: int
    alone: int
    shared: list[int]  # with each source


class OverlapView(NamedTuple):
    headline: str
    rule: str
    rows: list[SourceRow]
    bars: list[tuple[list[bool], int]]  # some sources, and the compounds that only they all have
    notices: list[str]


def overlap_view(counts: OverlapCounts, ignore: tuple[str, ...]) -> OverlapView:
    short, shared = shortened(counts.names), counts.shared
    names = [short[name] for name in counts.names]
    columns = counts.records, shared.diagonal(), counts.alone, shared
    rows = list(map(SourceRow, names, *(column.tolist() for column in columns)))
    bars = list(zip(counts.combinations.tolist(), counts.sizes.tolist(), strict=True))
    notices = []
    if len(bars) > MOST_BARS:
        notices.append(f"Only the {MOST_BARS} largest of {len(bars):,} sets of sources are drawn.")
    compounds = counted(int(counts.sizes.sum()), "compound")
    headline = f"{compounds} in {counted(len(rows), 'source')}"
    return OverlapView(headline, ignored_in_words(ignore), rows, bars[:MOST_BARS], notices)
