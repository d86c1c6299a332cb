"""The templates. Whatever goes into one is escaped, and drawings go in as images."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import jinja2

from chemsearch.display import drawing
from chemsearch.display.tiles import Tile
from chemsearch.display.views import pattern_tile
from chemsearch.formats import amounts
from chemsearch.formats.fields import FieldColumns, Fields, values_of
from chemsearch.formats.figures import rounded
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.text import printable

_LONGEST_VALUE = 2000
_IN_ADDRESS = {ord(sign): f"%{ord(sign):02X}" for sign in '%#"&<>'}
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def source_of(name: str) -> str:
    """Return a file of the templates' folder as it is."""
    environment = _environment()
    assert environment.loader is not None
    return environment.loader.get_source(environment, name)[0]


def one_line(text: str, longest: int = _LONGEST_VALUE) -> str:
    """Return text from a file without its control characters, cut to a length."""
    line = _NOT_IN_XML.sub("\ufffd", printable(text[: longest + 1]))
    return line if len(line) <= longest else line[: longest - 1] + "…"


def table_of(records: Iterable[tuple[Fields, Fields]]) -> tuple[list[str], list[dict[str, str]]]:
    """Return the columns of records with their fields and captions, and each one's cells."""
    columns, rows = FieldColumns(), []
    for fields, caption in records:
        unlisted = [field for field in caption if field[1] not in values_of(fields, field[0])]
        added = [(name, rounded(value)) for name, value in unlisted if value]
        columns.place((), added)  # so that it stands first
        rows.append(columns.place(fields, added))
    names = unique_names(columns.names)
    return names, [{names[at]: value for at, value in row} for row in rows]


def _sort_key(text: str) -> str:
    """Return the number in a price, for a page's own sorting. Other text needs no key."""
    with suppress(ValueError):
        if amounts.is_price(text):
            return str(amounts.amount_of(text, ".")[0])
    return ""


def _image_address(tile: Tile, width: int, height: int) -> str:
    """Return a drawing as a data URL, or nothing. Nothing in an image can run or fetch."""
    shapes = drawing.svg_shapes(tile, (width, height))
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}'>{shapes}</svg>"
    return "data:image/svg+xml," + svg.translate(_IN_ADDRESS) if shapes else ""


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        extensions=["jinja2.ext.do"],
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(
        card_table=lambda cards: table_of((card.record.fields, card.caption) for card in cards),
        member_table=lambda members: table_of((one.record.fields, ()) for one, _ in members),
        image_address=_image_address,
        line=one_line,
        number="{:,}".format,
        sort_key=_sort_key,
        pattern_tile=pattern_tile,
        percent=lambda share: "<0.1%" if share < 0.0005 else f"{share:.1%}",
    )
    return environment
