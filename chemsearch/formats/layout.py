"""Finds the header, the structure column and the id column in the first rows of a table."""

from collections.abc import Sequence
from typing import NamedTuple

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.cells import UNCALCULATED, Row
from chemsearch.formats.formulas import unguard_formula
from chemsearch.formats.given_columns import NO_COLUMNS, Columns
from chemsearch.formats.headers import (
    cells_in,
    columns_named,
    find_header,
    has_row_labels,
    is_own_header,
    usual_width,
)
from chemsearch.formats.id_columns import choose_ids, choose_unnamed_ids
from chemsearch.formats.languages import SMILES, Language
from chemsearch.formats.names import Column, name_of
from chemsearch.formats.other_rows import describes_columns, footer_start
from chemsearch.formats.record import NoMoleculesError, NoRecordsError
from chemsearch.formats.structure_columns import choose_structures, is_partly_structures
from chemsearch.formats.text import quoted

LINE_SEPARATORS = (" ", "\t")  # those of a SMILES file, where the structure comes first by custom
SAMPLE_ROWS = 300


class Wanted(NamedTuple):
    """What to look for in a table."""

    language: Language = SMILES
    columns: Columns = NO_COLUMNS
    may_be_empty: bool = False  # whether a file with no records is zero records, or an error
    in_runs: bool = False  # whether plain records may come as a ``Run``, and not one by one
    added: int = 0  # how many of the last columns the reader added; they are only fields
    row_labels: int | None = None  # a column for the ids if no other has any: a frame's index


class Layout(NamedTuple):
    skip: int  # rows of title and header
    header: Row  # empty if there is none
    width: int
    structure: int
    id: int | None
    margins: tuple[int, ...] = ()  # columns with no name, and no value in the first rows
    spare: int | None = None  # a field that gives the structure where that is missing
    separator: str = ""

    def field_columns(self) -> list[int]:
        others = {self.structure, self.id, *self.margins}
        return [column for column in range(self.width) if column not in others]

    def name(self, column: int) -> str:
        name = "".join(self.header[column : column + 1])
        return unguard_formula(name, self.separator) or f"column {column + 1}"


def find_layout(
    rows: Sequence[Row],
    wanted: Wanted,
    source: str,
    *,
    separator: str = "",
    header: int | None = None,
    is_whole: bool = False,
) -> Layout:
    """The layout of a table that starts with these stripped rows, or `is_whole` in them."""
    if header is None:
        flags = [*wanted.columns.structure, *wanted.columns.id]
        header = find_header(rows, wanted.language, flags, source, separator in LINE_SEPARATORS)
    names = [] if header is None else list(rows[header])
    skip = 0 if header is None else header + 1
    if is_whole and is_own_header(names) and not any(map(any, rows[skip:])):
        raise NoRecordsError(f"{source} holds no records")
    body = [row for row in rows[skip:] if any(row) and row != names and not describes_columns(row)]
    body = [row for row in body if not row[0].startswith("#")] or body
    if names and has_row_labels(names, body, wanted.language):
        names.insert(0, "")
    layout = Layout(skip, names, len(names) or usual_width(body), 0, None, separator=separator)
    layout = _with_structures(layout, body, wanted, source, is_whole)
    if names:
        body = body[: footer_start(body, layout.structure, wanted.language)] or body
    layout = layout._replace(id=_id_column(layout, body, wanted, source))
    layout = layout._replace(width=max(layout.width, layout.structure + 1, (layout.id or 0) + 1))
    return layout._replace(margins=_margins(layout, body))


def _margins(layout: Layout, body: Sequence[Row]) -> tuple[int, ...]:
    filled = {at for row in [layout.header, *body] for at, cell in enumerate(row) if cell}
    return tuple(sorted(set(range(layout.width)) - filled - {layout.structure, layout.id}))


def _columns(layout: Layout, body: Sequence[Row], wanted: Wanted) -> list[Column]:
    """The table's own columns."""
    width = (len(layout.header) or max([layout.width, *map(len, body)])) - wanted.added
    names = [*layout.header, *[""] * width]
    return [
        Column(names[at], ["" if cell == UNCALCULATED else cell for cell in cells_in(body, at)])
        for at in range(width)
    ]


def _given_column(
    layout: Layout, body: Sequence[Row], names: Sequence[str], wanted: Wanted, source: str
) -> int | None:
    """The first of the named columns that the table has. None leaves the choice to us."""
    width = max([layout.width, *map(len, body)])
    for name in names:
        if columns := columns_named(layout.header, name):
            return columns[0]
        if name.isdecimal() and 1 <= int(name[:9]) <= width:
            return int(name) - 1
    if wanted.columns.excuses(names, source, could_be_named=bool(layout.header)):
        return None
    asked = " or ".join(map(quoted, names))
    raise NoMoleculesError(f"{source} has no column {asked}; {_describe(layout, body)}")


def _describe(layout: Layout, body: Sequence[Row]) -> str:
    cells = layout.header or (body[0] if body else [])
    listed = ", ".join(map(quoted, cells[:20])) + (", ..." if len(cells) > 20 else "")
    return f"its {'columns are' if layout.header else 'first row is'} {listed}"


def _with_structures(
    layout: Layout, body: Sequence[Row], wanted: Wanted, source: str, is_whole: bool
) -> Layout:
    if (given := _given_column(layout, body, wanted.columns.structure, wanted, source)) is not None:
        return layout._replace(structure=given)
    if is_own_header(layout.header):
        return layout
    language, columns = wanted.language, _columns(layout, body, wanted)
    is_line_file = layout.separator in LINE_SEPARATORS and not layout.header
    best, spare, remark = choose_structures(
        columns, language, is_line_file=is_line_file, is_whole=is_whole
    )
    # Prose may hold the word SMILES too, so a header must stand first or have structures under it.
    is_trusted = not body or (layout.skip == 1 and layout.separator != " ")
    is_trusted |= any(UNCALCULATED in cells_in(body, at) for at in best)
    is_trusted |= any(is_partly_structures(columns[at].cells, language) for at in best)
    if not (best and is_trusted):
        raise NoMoleculesError(
            f"{source}: found no column of {language.name}; {_describe(layout, body)}; "
            "if one of them is, name it with --structure-column"
        )
    if len(best) > 1:
        choices = " or ".join(name_of(columns, at) for at in best)
        raise ChemsearchError(
            f"{source}: the structures could be in {choices}; choose with --structure-column"
        )
    if remark:
        warn(f"{source}: {remark}; --structure-column chooses")
    return layout._replace(structure=best[0], spare=spare)


def _id_column(layout: Layout, body: Sequence[Row], wanted: Wanted, source: str) -> int | None:
    if (given := _given_column(layout, body, wanted.columns.id, wanted, source)) is not None:
        return given
    if is_own_header(layout.header) and layout.structure != 1:
        return 1
    columns = _columns(layout, body, wanted)
    among = [at for at in range(len(columns)) if at not in (layout.structure, layout.spare)]
    compounds = cells_in(body, layout.structure)
    column, remark = (choose_ids if layout.header else choose_unnamed_ids)(
        columns, among, compounds
    )
    if column is None and not layout.header and layout.structure == 0:
        return 1
    if column is None and wanted.row_labels not in (None, layout.structure):
        return wanted.row_labels
    if remark and wanted.language is SMILES:
        warn(f"{source}: {remark}; --id-column chooses")
    return column
