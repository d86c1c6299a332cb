"""What results show in a notebook: one page of them, in plain HTML that needs no script."""

from collections.abc import Iterable, Sequence

from chemsearch.display import views
from chemsearch.display.rendering import render
from chemsearch.display.results import GroupList, HitList, ScanSummary
from chemsearch.display.tiles import Tile, arrange
from chemsearch.runtime.progress import counted

PAGE = 12  # molecules
GROUPS = 6
_MEMBERS = 4
_PATTERNS = 10
SAMPLE = 4  # molecules that stand for a library or a scan


def hits_html(hits: HitList) -> str:
    more = f"hits[{PAGE}:{2 * PAGE}]" if hits.size > PAGE else ""
    return render("notebook_hits.html", view=views.hits_view(hits), more=more)


def groups_html(groups: GroupList) -> str:
    return render("notebook_groups.html", view=views.groups_view(groups, _MEMBERS))


def scan_html(scan: ScanSummary) -> str:
    return render("notebook_scan.html", view=views.scan_view(scan), most=_PATTERNS)


def library_html(
    sample: HitList, sources: Iterable[str], unreadable: int, *, is_indexed: bool
) -> str:
    return render(
        "notebook_library.html",
        headline=f"Library of {counted(sample.library_size, 'molecule')}",
        sources=views.sources_of(sources),
        is_indexed=is_indexed,
        unreadable=counted(unreadable, "record") if unreadable else "",
        cards=views.hits_view(sample).cards,
    )


def explanation_html(text: str, tiles: Sequence[Tile]) -> str:
    arrange(tiles)
    return render("notebook_explanation.html", lines=text.splitlines(), tiles=tiles)
