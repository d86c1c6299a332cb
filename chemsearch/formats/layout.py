"""Finds the header, the structure column and the id column in the first rows of a table."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.cells import Row
from chemsearch.formats.languages import EXACT, MENTIONED, QUALIFIED, SMILES, VAGUE, Language
from chemsearch.formats.names import id_columns, id_rank, words
from chemsearch.formats.record import NoMoleculesError
from chemsearch.formats.text import quoted, unguard_formula

LINE_SEPARATORS = (" ", "\t")  # those of a SMILES file, where the structure comes first by custom

_MAX_TITLE_ROWS = 100
_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?")
_CODE = re.compile(r"0\d+|(?=.*\d)[A-Za-z][\w:.-]*")
_WORDS = re.compile(r"[^\W\d][\w /.-]*(?:\([\w /%]*\))?")
# What people and programs put where a structure is missing; never the name of a column.
_PLACEHOLDER = re.compile(r"\b(?:not?|n a|nan?|none|null|invalid|bad|broken|error|missing)\b")
_WORDS_SPELLED_LIKE_SMILES = {"N", "NO", "F", "OFF", "ON", "I", "In", "No", "on", "no", "so", "So"}
_NEVER_IDS = re.compile(r"formula|inchi|smiles|plate|well|note|comment|activity|class|date|target")


class Wanted(NamedTuple):
    """What to look for in a table. A column is given by its name, or by its number from 1."""

    language: Language = SMILES
    structure_column: str | None = None
    id_column: str | None = None
    in_runs: bool = False  # whether plain records may come as a ``Run``, and not one by one
    row_labels: int | None = None  # a column for the ids if no other has any: a frame's index


class Layout(NamedTuple):
    skip: int  # rows of title and header
    header: Row  # empty if there is none
    width: int
    structure: int
    id: int | None
    margins: tuple[int, ...] = ()  # columns with no name, and no value in the first rows

    def field_columns(self) -> list[int]:
        others = {self.structure, self.id, *self.margins}
        return [column for column in range(self.width) if column not in others]

    def name(self, column: int) -> str:
        return unguard_formula("".join(self.header[column : column + 1])) or f"column {column + 1}"


def structure_weights(rows: Sequence[Row], language: Language) -> Counter[int]:
    """For each column, how many characters of it are in cells that look like structures."""
    weights: Counter[int] = Counter()
    for row in rows:
        for column, cell in enumerate(row):
            if cell[:1] not in "0123456789" and language.is_likely(cell):
                weights[column] += len(cell)
    return weights


def find_layout(
    rows: Sequence[Row],
    wanted: Wanted,
    source: str,
    *,
    separator: str = "",
    header: int | None = None,
) -> Layout:
    """The layout of a table that starts with these rows, whose cells are stripped."""
    if header is None:
        header = _find_header(rows, wanted, source, separator in LINE_SEPARATORS)
    names = [] if header is None else list(rows[header])
    skip = 0 if header is None else header + 1
    body = [row for row in rows[skip:] if any(row) and row != names]
    body = [row for row in body if not row[0].startswith("#")] or body
    if names and _has_row_labels(names, body, wanted.language):
        names.insert(0, "")
    layout = Layout(skip, names, len(names) or usual_width(body), 0, None)
    layout = layout._replace(structure=_structure_column(layout, body, wanted, source, separator))
    layout = layout._replace(id=_id_column(layout, body, wanted, source))
    layout = layout._replace(width=max(layout.width, layout.structure + 1, (layout.id or 0) + 1))
    return layout._replace(margins=_margins(layout, body))


def _margins(layout: Layout, body: Sequence[Row]) -> tuple[int, ...]:
    filled = {at for row in [layout.header, *body] for at, cell in enumerate(row) if cell}
    return tuple(sorted(set(range(layout.width)) - filled - {layout.structure, layout.id}))


def usual_width(rows: Sequence[Row]) -> int:
    return max(Counter(map(len, rows)).items(), key=lambda pair: pair[::-1], default=(1, 0))[0]


def _column(rows: Sequence[Row], column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def _find_header(
    rows: Sequence[Row], wanted: Wanted, source: str, is_line_file: bool
) -> int | None:
    """The header's place among the rows. A faulty first record must not pass for one."""
    language = wanted.language
    top = rows[:_MAX_TITLE_ROWS]
    if top and _is_own_header(top[0]):
        return 0
    for flag in (wanted.structure_column, wanted.id_column):
        for at, row in enumerate(top):
            if flag and not flag.isdigit() and _columns_named(row, flag):
                return at

    weights = structure_weights(rows, language)
    main = max(weights, key=weights.__getitem__, default=None)
    width = usual_width([row for row in rows if any(row)])
    named = [at for at, row in enumerate(top) if _names_structures(row, language, main, width)]
    data = [at for at, cell in enumerate(_column(top, main or 0)) if language.could_be(cell)]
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
    columns = ([cell for cell in _column(body, at) if cell] for at in range(len(row)) if row[at])
    return any(cells and all(map(_NUMBER.fullmatch, cells)) for cells in columns)


def _has_row_labels(names: Row, body: Sequence[Row], language: Language) -> bool:
    """Whether each row starts with a label that the header has no name for, as R writes them."""
    if not body or any(len(row) != len(names) + 1 for row in body):
        return False
    weights = structure_weights(body, language)
    named = [at for at, name in enumerate(names) if language.name_rank(name) is not None]
    return any(weights[at + 1] and not weights[at] for at in named)


def _columns_named(names: Row, name: str) -> list[int]:
    exact = [at for at, other in enumerate(names) if other == name]
    loose = words(name)
    return exact or [at for at, other in enumerate(names) if loose and words(other[:200]) == loose]


def _given_column(layout: Layout, body: Sequence[Row], name: str, source: str) -> int:
    width = max([layout.width, *map(len, body)])
    if columns := _columns_named(layout.header, name):
        return columns[0]
    if name.isdecimal() and 1 <= int(name[:9]) <= width:
        return int(name) - 1
    raise NoMoleculesError(f"{source} has no column {quoted(name)}; {_describe(layout, body)}")


def _describe(layout: Layout, body: Sequence[Row]) -> str:
    cells = layout.header or (body[0] if body else [])
    listed = ", ".join(map(quoted, cells[:20])) + (", ..." if len(cells) > 20 else "")
    return f"its {'columns are' if layout.header else 'first row is'} {listed}"


def _structure_column(
    layout: Layout, body: Sequence[Row], wanted: Wanted, source: str, separator: str
) -> int:
    if wanted.structure_column is not None:
        return _given_column(layout, body, wanted.structure_column, source)
    language = wanted.language
    weights = structure_weights(body, language)
    filled = [at for at in sorted(weights) if _is_mostly_structures(_column(body, at), language)]
    ranks = {
        at: rank
        for at, name in enumerate(layout.header)
        if (rank := language.name_rank(name)) is not None
    }
    exact = [at for at in ranks if ranks[at] == EXACT]
    named = [at for at in ranks if ranks[at] <= MENTIONED]
    if _is_own_header(layout.header):
        return 0
    if len(exact) == 1 and (rivals := [at for at in named if at in filled and at not in exact]):
        warn(
            f"{source}: read structures from {quoted(layout.name(exact[0]))}, not from "
            f"{quoted(layout.name(rivals[0]))}; --structure-column chooses"
        )
    heaviest = max((weights[at] for at in filled), default=0)
    by_content = [at for at in filled if 3 * weights[at] > heaviest]
    if separator in LINE_SEPARATORS and not layout.header and 0 in filled:
        is_label = len(set(_column(body, 0))) < min(len(body), 3) or weights[0] <= len(body)
        by_content = by_content if is_label and 0 not in by_content else [0]
    columns = (
        exact
        or [at for at in named if at in filled]
        or [at for at in ranks if ranks[at] == QUALIFIED]
        or [at for at in ranks if ranks[at] == VAGUE and at in filled]
        or by_content
        or named
        or [at for at in range(min(layout.width, 2)) if _is_partly_structures(body, at, language)]
    )
    # Prose may hold the word SMILES too, so a header must stand first or have structures under it.
    is_trusted = not body or (layout.skip == 1 and separator != " ")
    if not is_trusted and not any(_is_partly_structures(body, at, language) for at in columns):
        columns = []
    if not columns:
        raise NoMoleculesError(
            f"{source}: found no column of {language.name}; {_describe(layout, body)}; "
            "if one of them is, name it with --structure-column"
        )
    return _only(columns, layout, body, f"{source}: the structures", "--structure-column")


def _is_own_header(header: Row) -> bool:
    """Whether chemsearch wrote this table, in which later columns may have names like these."""
    return header[:2] == ["smiles", "id"]


def _is_mostly_structures(cells: list[str], language: Language) -> bool:
    likely = [cell for cell in cells if language.is_likely(cell)]
    filled = len(cells) - cells.count("")
    is_words = set(likely) <= _WORDS_SPELLED_LIKE_SMILES and filled > len(set(likely))
    return 2 * len(likely) >= filled and not is_words


def _is_partly_structures(body: Sequence[Row], column: int, language: Language) -> bool:
    cells = [cell for cell in _column(body, column) if cell]
    found = [cell for cell in cells if language.could_be(cell)]
    if len(found) < len(cells) or not any(map(language.is_likely, found)):
        found = [cell for cell in found if len(cell) > 1 and cell not in _WORDS_SPELLED_LIKE_SMILES]
    return 4 * len(found) >= len(cells) > 0


def _id_column(layout: Layout, body: Sequence[Row], wanted: Wanted, source: str) -> int | None:
    if wanted.id_column is not None:
        return _given_column(layout, body, wanted.id_column, source)
    if _is_own_header(layout.header) and layout.structure != 1:
        return 1
    width = len(layout.header) or max(map(len, body), default=0)
    others = [at for at in range(width) if at != layout.structure]
    used = [at for at in others if any(_column(body, at))]
    if not layout.header:
        return used[0] if used else 1 if layout.structure == 0 else None
    columns = (
        id_columns(layout.header, used)
        or id_columns(layout.header, others)[:1]
        or [at for at in used if _holds_ids(layout.name(at), _column(body, at), len(used) == 1)]
    )
    if not columns or wanted.language is not SMILES:
        return columns[0] if columns else wanted.row_labels
    return _only(columns, layout, body, f"{source}: the ids", "--id-column")


def _holds_ids(name: str, cells: list[str], is_alone: bool) -> bool:
    if _NEVER_IDS.search(words(name)) or "" in cells or len(set(cells)) < len(cells):
        return False
    if all(_CODE.fullmatch(cell[:200]) for cell in cells):
        return True
    return is_alone and not any(re.match(r"[<>=~ ]*[-+]?[\d.]", cell) for cell in cells)


def _only(columns: list[int], layout: Layout, body: Sequence[Row], what: str, flag: str) -> int:
    """The one column among those that could be meant. Copies of it do not count."""
    if any(_column(body, at) != _column(body, columns[0]) for at in columns[1:]):
        names = [layout.name(at) for at in columns]
        if not layout.header or len(set(names)) < len(names):
            choices = [f"column {at + 1}" for at in columns]
        else:
            choices = list(map(quoted, names))
        raise ChemsearchError(f"{what} could be in {' or '.join(choices)}; choose with {flag}")
    return columns[0]
