"""Results as files: a web page that works offline, or a grid of structures as SVG or PNG."""

import base64
import hashlib
from collections.abc import Iterable, Sequence

from chemsearch.display import grids, views
from chemsearch.display.overlap import overlap_view
from chemsearch.display.rendering import render, source_of
from chemsearch.display.results import GroupList, HitList, ScanSummary
from chemsearch.display.source_names import files_named
from chemsearch.display.tiles import Tile, arrange
from chemsearch.duplicates.overlap import OverlapCounts
from chemsearch.formats.targets import Target
from chemsearch.runtime import progress
from chemsearch.version import __version__

# A report of this size is about 10 MB, which can still be sent by mail.
MOST_IN_REPORT = 1000
MOST_GROUPS = 500
MOST_IN_GROUP = 12
MOST_IN_GRID = 48


def most_drawn(target: Target) -> int:
    """Return how many molecules a file of this kind shows."""
    return MOST_IN_REPORT if target.is_page else MOST_IN_GRID


def write_hits(hits: HitList, target: Target, sources: Iterable[str]) -> None:
    view = views.hits_view(hits)
    if target.is_page:
        kind = "hits" if view.positions is None else "rgroups"
        _write_page(target, kind, len(view.cards), view, sources)
    else:
        if hits.size > len(view.cards):
            progress.note(f"The picture shows the first {len(view.cards)} of {hits.size:,}.")
        tiles = [card.tile for card in view.cards]
        if view.positions is not None and view.query is not None:
            tiles.insert(0, view.query)
        _write_grid(target, [view.headline, view.query_text, *view.notices], tiles)


def write_scan(scan: ScanSummary, target: Target, sources: Iterable[str]) -> None:
    view = views.scan_view(scan)
    if target.is_page:
        _write_page(target, "scan", len(view.cards), view, sources)
    else:
        _write_grid(target, [view.headline, *view.notices], [card.tile for card in view.cards])


def write_groups(groups: GroupList, target: Target, sources: Iterable[str]) -> None:
    view = views.groups_view(groups, MOST_IN_GROUP)
    _write_page(target, "groups", len(view.groups), view, sources)


def write_overlap(counts: OverlapCounts, ignore: tuple[str, ...], target: Target) -> None:
    _write_page(target, "overlap", 0, overlap_view(counts, ignore), ())


def write_explanation(text: str, tiles: Sequence[Tile], target: Target) -> None:
    arrange(tiles)
    lines = text.splitlines()
    if target.is_page:
        view = {"headline": "Explanation", "notices": [], "lines": lines, "tiles": tiles}
        _write_page(target, "explanation", len(tiles), view, ())
    else:
        _write_grid(target, ["Explanation", *lines], tiles, is_large=True)


def _write_page(target: Target, kind: str, rows: int, view: object, sources: Iterable[str]) -> None:
    script = source_of("report.js")
    with progress.Bar("Drawing", rows, "rows") as bar:
        page = render(
            f"report_{kind}.html",
            view=view,
            sources=files_named(sources),
            version=__version__,
            style=source_of("report.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            row_done=bar.update,
        )
    with target.opened() as file:
        file.write(page.encode())


def _write_grid(
    target: Target, lines: list[str], tiles: Sequence[Tile], *, is_large: bool = False
) -> None:
    picture = grids.FORMATS[target.suffix](grids.sheet_of(lines, tiles, is_large=is_large))
    with target.opened() as file:
        file.write(picture)
