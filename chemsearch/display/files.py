"""Results as files: a web page that works offline, or a grid of structures as SVG or PNG."""

import base64
import hashlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from chemsearch.display import grids, views
from chemsearch.display.rendering import render, source_of
from chemsearch.display.results import GroupList, HitList, ScanSummary
from chemsearch.display.tiles import Tile, arrange
from chemsearch.errors import ChemsearchError
from chemsearch.formats.atomic import refuse_to_replace, replacing
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.formats.suffixes import is_page, is_picture
from chemsearch.runtime import progress
from chemsearch.version import __version__

# A report of this size is about 10 MB, which can still be sent by mail.
MOST_IN_REPORT = 1000
MOST_GROUPS = 500
MOST_IN_GROUP = 12
MOST_IN_GRID = 48


def check_output(path: AnyPath, inputs: Iterable[AnyPath] = ()) -> None:
    """Raise what writing a page or a picture there would, before the work that it shows."""
    if not is_picture(path):
        raise ChemsearchError(f"cannot draw {os.fspath(path)}; end it in .html, .png or .svg")
    refuse_to_replace(path, inputs)
    if not Path(with_home(path)).parent.is_dir():
        raise ChemsearchError(f"cannot write {os.fspath(path)}: its folder does not exist")


def most_drawn(path: AnyPath) -> int:
    """Return how many molecules a file of this kind shows."""
    return MOST_IN_REPORT if is_page(path) else MOST_IN_GRID


def write_hits(hits: HitList, path: AnyPath, sources: Iterable[str]) -> None:
    view = views.hits_view(hits)
    if is_page(path):
        _write_page(path, "hits", len(view.cards), view, sources)
    else:
        tiles = [card.tile for card in view.cards]
        _write_grid(path, [view.headline, view.query_text, *view.notices], tiles)


def write_scan(scan: ScanSummary, path: AnyPath, sources: Iterable[str]) -> None:
    view = views.scan_view(scan)
    if is_page(path):
        _write_page(path, "scan", len(view.cards), view, sources)
    else:
        _write_grid(path, [view.headline, *view.notices], [card.tile for card in view.cards])


def write_groups(groups: GroupList, path: AnyPath, sources: Iterable[str]) -> None:
    view = views.groups_view(groups, MOST_IN_GROUP)
    _write_page(path, "groups", len(view.groups), view, sources)


def write_explanation(text: str, tiles: Sequence[Tile], path: AnyPath) -> None:
    arrange(tiles)
    lines = text.splitlines()
    if is_page(path):
        view = {"headline": "Explanation", "notices": [], "lines": lines, "tiles": tiles}
        _write_page(path, "explanation", len(tiles), view, ())
    else:
        _write_grid(path, ["Explanation", *lines], tiles, is_large=True)


def _write_page(path: AnyPath, kind: str, rows: int, view: object, sources: Iterable[str]) -> None:
    script = source_of("report.js")
    with progress.Bar("Drawing", rows, "rows") as bar:
        page = render(
            f"report_{kind}.html",
            view=view,
            sources=views.sources_of(sources),
            version=__version__,
            style=source_of("report.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            row_done=bar.update,
        )
    with replacing(path) as file:
        file.write(page.encode())


def _write_grid(path: AnyPath, lines: list[str], tiles: Sequence[Tile], **size: bool) -> None:
    picture = grids.FORMATS[Path(path).suffix.lower()](grids.sheet_of(lines, tiles, **size))
    with replacing(path) as file:
        file.write(picture)
