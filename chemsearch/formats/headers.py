"""Finds the header among the first rows of a table."""

import re
from collections import Counter
from collections.abc import Sequence

from chemsearch.errors import warn
from chemsearch.formats.cells import Row
from chemsearch.formats.fields import OWN_COLUMNS
from chemsearch.formats.languages import QUALIFIED, Language
from chemsearch.formats.names import id_rank, words
from chemsearch.formats.text import quoted

_MAX_TITLE_ROWS = 100
_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?")
_WORDS = re.compile(r"[^\W\d][\w /.-]*(?:\([\w /%]*\))?")
# What people and programs put where a structure is missing; never the name of a column.
_PLACEHOLDER = re.compile(r"\b(?:not?|n a|nan?|none|null|invalid|bad|broken|error|missing)\b")


def structure_weights(rows: Sequence[Row], language: Language) -> Counter[int]:
    """For each column, how many characters of it are in cells that look like structures."""
    weights: Counter[int] = Counter()
    for row in rows:
        for column, cell in enumerate(row):
            if cell[:1] not in "0123456789" and language.is_likely(cell):
                weights[column] += len(cell)
    return weights


def usual_width(rows: Sequence[Row]) -> int:
    return max(Counter(map(len, rows)).items(), key=lambda pair: pair[::-1], default=(1, 0))[0]


def cells_in(rows: Sequence[Row], column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def is_own_header(header: Row) -> bool:
    """Whether chemsearch wrote this table, in which later columns may have names like these."""
    return header[:2] == OWN_COLUMNS


def find_header(
    rows: Sequence[Row], language: Language, flags: Sequence[str], source: str, is_line_file: bool
) -> int | None:
    """The header's place among the rows. A faulty first record must not pass for one.

    `flags` are the names of columns that the user gave.
    """
    top = rows[:_MAX_TITLE_ROWS]
    if top and is_own_header(top[0]):
        return 0
    weights = structure_weights(rows, language)
    main = max(weights, key=weights.__getitem__, default=None)
    if (flagged := _row_with(flags, top, language, main)) is not None:
        return flagged

    width = usual_width([row for row in rows if any(row)])
    named = [at for at, row in enumerate(top) if _names_structures(row, language, main, width)]
    data = [at for at, cell in enumerate(cells_in(top, main or 0)) if language.could_be(cell)]
    if named and _filled(top[named[0]]) > 1:  # a title such as "CNS" is spelled like a molecule
        data = [at for at in data if at > named[0] or _filled(top[at]) > 1]
    first = data[0] if data else len(top)
    if above := [at for at in named if at < first]:
        return above[-1]
    if main is None:
        return None

    others = [at for at in range(first) if _could_be_header(top[at], main)]
    for at in reversed(others):
        ranks = [id_rank(cell) for column, cell in enumerate(top[at]) if column != main]
        if language.name_rank(top[at][main]) is not None or any(r is not None for r in ranks):
            return at
    if others and (not is_line_file or _heads_numbers(top[others[-1]], rows[first:])):
        line = ", ".join(map(quoted, top[others[-1]][:8]))
        warn(f"{source}: took {line} for a header")
        return others[-1]
    return None


def _row_with(
    flags: Sequence[str], top: Sequence[Row], language: Language, main: int | None
) -> int | None:
    """The first row with one of these names, above any record. One may hold such a word too."""
    for at, row in enumerate(top):
        named = [
            column for flag in flags if not flag.isdigit() for column in columns_named(row, flag)
        ]
        (cell,) = [""] if main is None or main in named else cells_in([row], main)
        if language.is_likely(cell) and _filled(row) > 1:
            return None
        if named:
            return at
    return None


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _names_structures(row: Row, language: Language, main: int | None, width: int) -> bool:
    if row and row[0].startswith("#") and len(row) != width:
        return False  # a remark
    for column, cell in enumerate(row):
        rank = language.name_rank(cell)
        if rank is None or _PLACEHOLDER.search(words(cell[:200])):
            continue
        if rank <= QUALIFIED or (main in (None, column) and len(row) >= width):
            return True
    return False


def _could_be_header(row: Row, main: int) -> bool:
    return (
        main < len(row)
        and not row[0].startswith("# ")
        and _WORDS.fullmatch(row[main][:200]) is not None
        and not _PLACEHOLDER.search(words(row[main][:200]))
        and not any(_NUMBER.fullmatch(cell) for cell in row)
    )


def _heads_numbers(row: Row, body: Sequence[Row]) -> bool:
    columns = ([cell for cell in cells_in(body, at) if cell] for at in range(len(row)) if row[at])
    return any(cells and all(map(_NUMBER.fullmatch, cells)) for cells in columns)


def has_row_labels(names: Row, body: Sequence[Row], language: Language) -> bool:
    """Whether each row starts with a label that the header has no name for, as R writes them."""
    if not body or any(len(row) != len(names) + 1 for row in body):
        return False
    weights = structure_weights(body, language)
    named = [at for at, name in enumerate(names) if language.name_rank(name) is not None]
    return any(weights[at + 1] and not weights[at] for at in named)


def columns_named(names: Row, name: str) -> list[int]:
    exact = [at for at, other in enumerate(names) if other == name]
    loose = words(name)
    return exact or [at for at, other in enumerate(names) if loose and words(other[:200]) == loose]
