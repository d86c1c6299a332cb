"""Hits as pictures alone, for a page that lays them out itself."""

from collections.abc import Sequence

from chemsearch.display import drawing, views
from chemsearch.display.results import Hit, Subject

SIZE = 240, 180


def thumbnails_of(hits: Sequence[Hit], subject: Subject) -> list[tuple[str, str]]:
    """Return each hit's SVG, and why it has none if that is empty."""
    _, cards, _ = views.cards_of(hits, subject)
    return [(drawing.svg(card.tile, SIZE), card.tile.excuse) for card in cards]
