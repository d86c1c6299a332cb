"""What a worker does for each request. A worker takes one at a time, so its state is global."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from chemsearch.api import asking
from chemsearch.api.asking import Asked
from chemsearch.api.hits import Hits
from chemsearch.api.library import Library
from chemsearch.api.state import unreadable_count
from chemsearch.api.watching import WatchedIndexes
from chemsearch.errors import ChemsearchError, held_back
from chemsearch.runtime import memory, progress, tuning
from chemsearch.web.downloading import Download
from chemsearch.web.limits import Refusal

_REHEARSED = Asked("C[C@H](N)C=O"), Asked("[#6]!@[N,O]", "smarts"), Asked("c1ccccc1N")

_indexes: WatchedIndexes
_download: Download


def begin(indexes: WatchedIndexes, workers: int) -> None:
    """Open the indexes, and load the code that the first strokes will need."""
    global _indexes
    _indexes = indexes
    tuning.tune_for_batches()
    memory.share_among(workers)
    with suppress(Refusal, ChemsearchError), held_back():  # the first request will tell of these
        for asked in _REHEARSED:
            first = asking.found(_library(), asked, timeout=0.1)[:1]
            asking.described(first, ["mw"])
            asking.drawn(_library(), asked, first.positions.tolist())


def as_json(answer: Callable[..., dict[str, Any]], *arguments: object) -> bytes:
    # In ASCII, since a record's text may hold half of a surrogate pair.
    return json.dumps(answer(*arguments), separators=(",", ":")).encode()


def prepare_for(asked: Asked) -> None:
    library = _library()
    with _blaming("query"):
        asking.prepare_for(library, asked)


def about_library(known: dict[str, Any]) -> dict[str, Any]:
    library = _library()
    with _blaming(None):
        return {
            **known,
            "molecules": len(library),
            "unreadable": unreadable_count(library),
            "sources": library.sources,
            "fields": asking.field_names(library),
            "state": _indexes.state,
        }


def search(asked: Asked, offset: int, limit: int, timeout: float, command: str) -> dict[str, Any]:
    hits, warnings, notes = _answered(asked, timeout)
    with _blaming("properties"):
        page = asking.described(hits[offset : offset + limit], asked.properties)
    return {
        "count": len(hits),
        "complete": hits.complete,
        "hits": page,
        "warnings": warnings,
        "notes": notes,
        "command": command,
        "state": _indexes.state,
    }


def count(asked: Asked, timeout: float) -> int | None:
    """Return the number of hits, unless the time ran out."""
    hits, _, _ = _answered(asked._replace(sort=()), timeout)
    return len(hits) if hits.complete else None


def pictures(asked: Asked, positions: Sequence[int], state: str | None) -> dict[str, Any]:
    library = _library(state, positions)
    with _blaming("query"):
        drawn = asking.drawn(library, asked, positions)
    return {"pictures": [{"svg": svg or None, "reason": why or None} for svg, why in drawn]}


def record(position: int, state: str | None) -> dict[str, Any]:
    library = _library(state, [position])
    with _blaming(None) as warnings:
        return {**asking.in_full(library, position), "warnings": warnings}


def drawing(asked: Asked, timeout: float) -> dict[str, Any]:
    library = _library()
    with _blaming("query") as warnings:
        return {"molfile": asking.as_drawing(library, asked, timeout), "warnings": warnings}


def begin_download(asked: Asked, format: str, timeout: float) -> int:
    """Start to write all the hits, and return their number."""
    global _download
    hits, _, _ = _answered(asked, timeout)
    if not hits.complete:
        raise Refusal(422, f"the search takes over {timeout:g} s; run its command line instead")
    with _blaming("properties"):
        asking.described(hits[:1], asked.properties)
    _download = Download(hits, format, asked.properties)
    return len(hits)


def more_of_download() -> tuple[bytes, list[str]]:
    """Return the next bytes, which are none at the end, and any new warnings."""
    with _blaming(None):
        return _download.next_part()


def _answered(asked: Asked, timeout: float) -> tuple[Hits[Library], list[str], list[str]]:
    """Return the hits, the warnings about the query, and those about the filter and the order."""
    library = _library()
    with _blaming("query") as warnings:
        hits = asking.found(library, asked, timeout)
    with progress.gathered() as notes:
        with _blaming("where") as about_filter:
            hits = asking.filtered(hits, asked)
        with _blaming("sort") as about_order:
            hits = asking.ordered(hits, asked)
    return hits, warnings, list(dict.fromkeys(notes + about_filter + about_order))


def _library(state: str | None = None, positions: Sequence[int] = ()) -> Library:
    """Return the library as it is now, which must have these positions and be in this state."""
    try:
        with held_back():  # whatever opening has to say was said when the server started
            library = _indexes.library()
    except ChemsearchError as error:
        raise Refusal(503, str(error)) from None
    if state not in (None, _indexes.state):
        raise Refusal(409, "the library has changed since that search; search again")
    if beyond := [position for position in positions if position >= len(library)]:
        raise Refusal(404, f"there is no position {beyond[0]} among {len(library):,} records")
    return library


@contextmanager
def _blaming(part: str | None) -> Iterator[list[str]]:
    """Gather the warnings of a step, and refuse the request for its errors."""
    try:
        with held_back() as warnings:
            yield warnings
    except ChemsearchError as error:
        raise Refusal(422, str(error), part) from None
