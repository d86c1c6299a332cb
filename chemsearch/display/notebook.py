"""What results show in a notebook: one page of them, in plain HTML that needs no script."""

from collections.abc import Iterable, Sequence

from chemsearch.display import views
from chemsearch.display.overlap import overlap_view
from chemsearch.display.rendering import render, table_of
from chemsearch.display.results import GroupList, Hit, HitList, ScanSummary, Subject
from chemsearch.display.source_names import files_named, shortened
from chemsearch.display.tiles import Tile, arrange
from chemsearch.duplicates.overlap import OverlapCounts
from chemsearch.runtime.progress import counted

PAGE = 12  # molecules
GROUPS = 6
_MEMBERS = 4
_PATTERNS = 10
SAMPLE = 4  # molecules that stand for a library or a scan


def hits_html(hits: HitList) -> str:
    more = f"hits[{PAGE}:{2 * PAGE}]" if hits.size > PAGE else ""
    template = "notebook_hits.html" if hits.subject.rgroups is None else "notebook_rgroups.html"
    return render(template, view=views.hits_view(hits), more=more)


def rgroups_html(first: Sequence[Hit], names: list[str], size: int) -> str:
    core, cards, positions = views.cards_of(first, Subject(rgroups=names))
    notices = [f"Only the first {len(cards):,} are drawn."] if len(cards) < size else []
    view = views.HitsView(
        f"R groups of {counted(size, 'hit')}", "", core, cards, notices, positions
    )
    return render("notebook_rgroups.html", view=view, more="")


def groups_html(groups: GroupList) -> str:
    return render("notebook_groups.html", view=views.groups_view(groups, _MEMBERS))


def scan_html(scan: ScanSummary) -> str:
    return render("notebook_scan.html", view=views.scan_view(scan), most=_PATTERNS)


def library_html(
    sample: HitList,
    files: Iterable[str],
    sources: dict[str, int],
    unreadable: int,
    *,
    is_indexed: bool,
) -> str:
    short = shortened(sources)
    return render(
        "notebook_library.html",
        headline=f"Library of {counted(sample.library_size, 'molecule')}",
        sources=files_named(files),
        counts=[f"{short[source]} ({count:,})" for source, count in sources.items()],
        names=table_of((hit.record.fields, ()) for hit in sample.first)[0],
        is_indexed=is_indexed,
        unreadable=counted(unreadable, "record") if unreadable else "",
        cards=views.hits_view(sample).cards,
    )


def overlap_html(counts: OverlapCounts, ignore: tuple[str, ...]) -> str:
    return render("notebook_overlap.html", view=overlap_view(counts, ignore))


def explanation_html(text: str, tiles: Sequence[Tile]) -> str:
    arrange(tiles)
    return render("notebook_explanation.html", lines=text.splitlines(), tiles=tiles)
