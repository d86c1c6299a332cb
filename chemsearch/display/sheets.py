"""The pictures in the cells of a spreadsheet."""

import io
from collections.abc import Sequence
from functools import cache

from PIL import Image

from chemsearch.display import drawing, views
from chemsearch.display.results import Hit, Subject
from chemsearch.display.tiles import Tile
from chemsearch.formats.fields import OWN_COLUMNS
from chemsearch.formats.limits import SHEET_ZOOM
from chemsearch.formats.table_writers import Pictures
from chemsearch.runtime import progress
from chemsearch.search.rgroups import CORE

_MOLECULE, _GROUP = (250, 140), (150, 110)
_NEARLY_WHITE = 248  # fewer colours would leave the paper grey
_COLOURS = 64  # these take a third of the bytes of all colours, and look the same


def pictures_of(hits: Sequence[Hit], subject: Subject) -> list[Pictures]:
    """Return those of each row: its structure, and any core and groups."""
    leader, cards, _ = views.cards_of(hits, subject)
    shared, rows = cache(_png), list[Pictures]()
    with progress.Bar("Drawing", len(cards), "rows") as bar:
        for hit, card in zip(hits, cards, strict=True):
            row = {OWN_COLUMNS[0]: _png(card.tile, _MOLECULE)}
            for name, cell in zip(subject.rgroups or (), card.groups, strict=True):
                row[name] = shared(cell.tile, _GROUP) if cell.tile else None
            if leader is not None and hit.pieces and hit.pieces.smiles.get(CORE) == leader.note:
                row[CORE] = shared(leader, _MOLECULE)
            rows.append({name: picture for name, picture in row.items() if picture})
            bar.update()
    return rows


def _png(tile: Tile, size: drawing.Size) -> bytes | None:
    if not (drawing.CAN_DRAW_PNG and (drawn := drawing.png(tile, size, SHEET_ZOOM))):
        return None
    shapes, file = Image.open(io.BytesIO(drawn)).convert("RGBA"), io.BytesIO()
    picture = Image.alpha_composite(Image.new("RGBA", shapes.size, "white"), shapes).convert("RGB")
    few = picture.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    few.putpalette([255 if part > _NEARLY_WHITE else part for part in few.getpalette() or ()])
    few.save(file, "PNG")
    return file.getvalue()
