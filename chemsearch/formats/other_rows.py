"""Rows of a table that are no records: a footer, PubChem's descriptions, DataWarrior's settings."""

import re
from collections.abc import Iterable, Iterator, Sequence

from chemsearch.formats.cells import Row
from chemsearch.formats.languages import Language

LONGEST_FOOTER = 40  # rows
AUXILIARY = "AuxInfo="  # the line that may follow each InChI of a list
DATAWARRIOR = b"<datawarrior-fileinfo>"

_DESCRIPTION = re.compile(r"RESULT_(?:TYPE|DESCR|UNIT|IS_[A-Z_]+|ATTR_[A-Z_]+)")
_FOOTER_WORD = re.compile(
    r"(?i)\W*(?:(?:(?:sub|grand|net|gross|order)[ -]?)?total|sum|summe|gesamt\w*|shipping|freight"
    r"|handling|delivery|discount|vat|(?:sales )?tax|(?:all )?prices?|payment|terms|valid|notes?"
    r"|(?:this )?(?:quote|quotation|offer)|thank you|copyright|©|page \d|(?:generated|exported"
    r"|printed) (?:on|by|at|from)|\d+ (?:rows?|records?|compounds?|items?))(?![\w-])"
)
_SENTENCE = re.compile(r"\W*(?:[^\W\d]+[,:;]? ){3}.*[.!]")
_ID = re.compile(r"[A-Za-z_-]*\d[\w.-]*")
_SECTION = re.compile(rb"(?<![^\r\n])<(/?)([a-z][a-z -]*)>[ \t]*(?:\r\n?|\n|\Z)")


def describes_columns(row: Row) -> bool:
    """Whether a row is one of those under the header of a PubChem assay."""
    return any(cell.startswith("RESULT_") and _DESCRIPTION.fullmatch(cell) for cell in row)


def may_be_in_footer(row: Row, structure: int, language: Language) -> bool:
    cells = [cell.strip() for cell in row]
    if structure < len(cells) and language.could_be(cells[structure]):
        return False
    return not _ID.fullmatch(next(filter(None, cells), ""))


def footer_start(rows: Sequence[Row], structure: int, language: Language) -> int:
    """Where the totals and the terms under a table start, or else its end.

    A last record that merely lacks its structure must still be reported, so a footer has to start
    with a word or a sentence that shows it to be one.
    """
    start = len(rows)
    for at in reversed(range(max(len(rows) - LONGEST_FOOTER, 0), len(rows))):
        if not may_be_in_footer(rows[at], structure, language):
            break
        first = next(filter(None, map(str.strip, rows[at])), "")[:500]
        if _FOOTER_WORD.match(first) or _SENTENCE.fullmatch(first):
            start = at
    return start


def without_settings(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The table in a DataWarrior file, without the sections before and after it."""
    section = None
    for block in blocks:
        kept, start = [], 0
        for tag in _SECTION.finditer(block):
            if section is None and not tag[1]:
                kept.append(block[start : tag.start()])
                section = tag[2]
            elif tag[1] and tag[2] == section:
                section, start = None, tag.end()
        yield b"".join([*kept, block[start:] if section is None else b""])
