"""The pictures in the cells of a spreadsheet."""

import io
from collections.abc import Sequence
from functools import cache

from PIL import Image
from rdkit import Chem

from chemsearch.display import drawing, views
from chemsearch.display.results import Hit
from chemsearch.display.tiles import Tile
from chemsearch.formats.fields import OWN_COLUMNS
from chemsearch.formats.limits import SHEET_ZOOM
from chemsearch.formats.table_writers import Pictures
from chemsearch.runtime import progress
from chemsearch.search.rgroups import CORE

_MOLECULE, _GROUP = (250, 140), (150, 110)
_COLOURS = 64  # these take a third of the bytes of all colours, and look the same


def pictures_of(
    hits: Sequence[Hit], query: Chem.Mol | None, rgroups: list[str] | None
) -> list[Pictures]:
    """Return those of each row: its structure, and any core and groups."""
    leader, cards, _ = views.cards_of(hits, query, rgroups)
    shared, rows = cache(_png), list[Pictures]()
    with progress.Bar("Drawing", len(cards), "rows") as bar:
        for card in cards:
            row = {OWN_COLUMNS[0]: _png(card.tile, _MOLECULE)}
            for name, cell in zip(rgroups or (), card.groups, strict=True):
                row[name] = None if cell.tile is None else shared(cell.tile, _GROUP)
            if rgroups is not None and leader is not None and card is cards[0]:
                row[CORE] = _png(leader, _MOLECULE)
            rows.append({name: picture for name, picture in row.items() if picture})
            bar.update()
    return rows


def _png(tile: Tile, size: drawing.Size) -> bytes | None:
    if not (drawing.CAN_DRAW_PNG and (drawn := drawing.png(tile, size, SHEET_ZOOM))):
        return None
    shapes, file = Image.open(io.BytesIO(drawn)).convert("RGBA"), io.BytesIO()
    picture = Image.alpha_composite(Image.new("RGBA", shapes.size, "white"), shapes).convert("RGB")
    picture.quantize(_COLOURS, Image.Quantize.FASTOCTREE).save(file, "PNG")
    return file.getvalue()
