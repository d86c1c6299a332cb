"""Holds back the last rows of a table until it is known whether they are its footer."""

from collections.abc import Iterable, Iterator

from chemsearch.errors import warn
from chemsearch.formats.cells import Row
from chemsearch.formats.languages import Language
from chemsearch.formats.other_rows import LONGEST_FOOTER, footer_start, may_be_in_footer
from chemsearch.formats.table_scanning import Cells
from chemsearch.formats.text import quoted
from chemsearch.runtime.progress import counted


def without_footer(
    blocks: Iterable[list[Row] | Cells], structure: int, language: Language, source: str
) -> Iterator[list[Row] | Cells]:
    held: list[Row] = []
    has_records = False
    for block in blocks:
        head, tail = _cut(block, structure, language)
        if len(head.spans if isinstance(head, Cells) else head):
            yield from (held, head)
            held, has_records = [], True
        held += tail
        yield held[:-LONGEST_FOOTER]
        held = held[-LONGEST_FOOTER:]
    start = footer_start(held, structure, language) if has_records else len(held)
    yield held[:start]
    if footer := held[start:]:
        first = next(filter(None, map(str.strip, footer[0])))
        warn(f"{source}: took {counted(len(footer), 'row')} from {quoted(first)} on for a footer")


def _cut(
    block: list[Row] | Cells, structure: int, language: Language
) -> tuple[list[Row] | Cells, list[Row]]:
    """The rows up to the last that is surely a record, and any after it that are not empty."""
    end, tail = len(block.spans if isinstance(block, Cells) else block), list[Row]()
    while end and len(tail) < LONGEST_FOOTER:
        row = block.row(end - 1) if isinstance(block, Cells) else block[end - 1]
        if not may_be_in_footer(row, structure, language):
            break
        end -= 1
        tail += [row] if any(map(str.strip, row)) else []
    head = Cells(block.text, block.spans[:end]) if isinstance(block, Cells) else block[:end]
    return head, tail[::-1]
