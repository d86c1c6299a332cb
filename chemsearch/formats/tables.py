"""Turns the rows of a table into records, whatever file they came from."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count, repeat

import numpy as np

from chemsearch.errors import warn
from chemsearch.formats.cells import UNCALCULATED, Row, split_spaced
from chemsearch.formats.footers import without_footer
from chemsearch.formats.formulas import unguard_formula
from chemsearch.formats.languages import EXTENSION, Language, is_inchi, is_molfile
from chemsearch.formats.layout import LINE_SEPARATORS, SAMPLE_ROWS, Layout, Wanted, find_layout
from chemsearch.formats.limits import MAX_COLUMNS
from chemsearch.formats.other_rows import AUXILIARY, describes_columns
from chemsearch.formats.record import NoMoleculesError, Notation, Record, records_from_columns
from chemsearch.formats.runs import Run
from chemsearch.formats.table_runs import TableRun
from chemsearch.formats.table_scanning import Cells
from chemsearch.formats.text import quoted

_BATCH_ROWS = 256  # an untidy row slows down only these

_STRUCTURE = re.compile(rf"[!-~]+(?:\s+{EXTENSION})?")
_FENCE = re.compile(r"```\w*")  # around a table that was copied from Markdown
_REMARK = re.compile(",[#`]")
_GUARD = re.compile("[\0;,\t]'")
_EXTENSION = re.compile(EXTENSION)
_SPREADSHEET_ERROR = re.compile(rf"#(?:N/A|NAME\?|VALUE!|REF!|NULL!|NUM!|DIV/0!)|{UNCALCULATED}")


def stripped(row: Row) -> Row:
    return [cell.strip() for cell in row]


def structure_in(cell: str) -> tuple[str, Notation, str]:
    """A cell's structure and notation, and why it holds no molecule if that is plain already."""
    if is_molfile(cell):
        return cell.rstrip() + "\n", "molfile", ""
    if not (text := cell.strip()):
        return "", "smiles", "the row has no structure"
    if text == UNCALCULATED:
        return "", "smiles", "the structure is a formula with no value; open and save the workbook"
    notation: Notation = "inchi" if is_inchi(text) else "smiles"
    if not _STRUCTURE.fullmatch(text):
        # RDKit would read up to that place and take the rest for a name.
        return text, notation, f"{quoted(text)} holds a space, or a character that no structure has"
    return " ".join(text.split(None, 1)), notation, ""


def read_cells(
    blocks: Iterable[list[Row]], wanted: Wanted, source: str, header: int | None = None
) -> "Table":
    """The table in rows that are already split into cells, as in a workbook."""
    remaining = iter(blocks)
    top: list[Row] = []
    for rows in remaining:
        top += rows
        if len(top) >= SAMPLE_ROWS:
            break
    if not top:
        raise NoMoleculesError(f"{source} is empty", is_blank=True)
    sample = list(map(stripped, top[:SAMPLE_ROWS]))
    layout = find_layout(sample, wanted, source, header=header, is_whole=len(top) < SAMPLE_ROWS)
    return Table(
        chain([top], remaining), layout, wanted.language, source, has_only_records=header == 0
    )


class Table:
    """Iterates over the records of a table. Each row is one, but for remarks and empty rows."""

    def __init__(
        self,
        blocks: Iterable[list[Row] | Cells],
        layout: Layout,
        language: Language,
        source: str,
        *,
        is_guarded: bool = False,  # whether an apostrophe before a formula is a guard of ours
        has_only_records: bool = False,  # whether the format has no remarks, padding or footer
    ) -> None:
        self.layout = layout
        self._blocks = blocks
        self._language = language
        self._source = source
        self._separator, self._is_guarded = layout.separator, is_guarded
        self._is_line_file = layout.separator in LINE_SEPARATORS
        self._field_columns = layout.field_columns()
        self._has_only_records = has_only_records
        self._count = 0

    def __iter__(self) -> Iterator[Record | Run]:
        return chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[Iterable[Record | Run]]:
        blocks = self._body()
        if self.layout.header and not self._has_only_records:
            blocks = without_footer(blocks, self.layout.structure, self._language, self._source)
        for rows in blocks:
            if isinstance(rows, Cells):
                first, self._count = self._count + 1, self._count + len(rows.spans)
                numbers = np.arange(first, self._count + 1)
                yield [TableRun(rows.text, rows.spans, numbers, self._source, self.layout)]
                continue
            for start in range(0, len(rows), _BATCH_ROWS):
                batch = rows[start : start + _BATCH_ROWS]
                yield self._tidy_records(batch) or filter(None, map(self._record, batch))

    def _body(self) -> Iterator[list[Row] | Cells]:
        skip = self.layout.skip
        for rows in self._blocks:
            if skip and not isinstance(rows, Cells):
                rows, skip = rows[skip:], max(skip - len(rows), 0)
            yield rows

    def _tidy_records(self, rows: list[Row]) -> Iterable[Record] | None:
        """The records of rows that need no care, made a column at a time for speed."""
        layout = self.layout
        widths = set(map(len, rows))
        is_bare = widths == {1} and layout.structure == 0 and not self._field_columns
        if widths != {layout.width} and not is_bare:
            return None
        columns = [list(map(str.strip, column)) for column in zip(*rows, strict=True)]
        structures = columns[layout.structure]
        joined = ",".join(structures)
        if (
            not (all(structures) and joined.isascii() and joined.isprintable())
            or " " in joined
            or "|" in joined
            or "'" in joined
            or "InChI=" in joined
            or AUXILIARY in joined
            or UNCALCULATED in structures
            or layout.name(layout.structure) in structures
            or _REMARK.search("," + ",".join(columns[0]))
            or any(any(columns[at]) for at in layout.margins if at < len(columns))
        ):
            return None
        for column in columns:
            if column is not structures and not _is_plain("\0" + "\0".join(column)):
                return None
        first, self._count = self._count + 1, self._count + len(rows)
        ids: Iterable[str] = map(str, count(first))
        if layout.id is not None and layout.id < len(columns):
            given = columns[layout.id]
            ids = given if all(given) else [a or b for a, b in zip(given, ids, strict=False)]
        pairs = [zip(repeat(layout.name(at)), columns[at]) for at in self._field_columns]
        return records_from_columns(
            ids,
            structures,
            repeat("smiles"),
            zip(*pairs, strict=True) if pairs else repeat(()),
            repeat(b""),
            repeat(self._source),
            count(first),
            repeat(""),
        )

    def _record(self, row: Row) -> Record | None:
        layout = self.layout
        cells = stripped(row)
        # A header comes again in files that were joined with cat.
        if not self._has_only_records and (
            not any(cells) or self._is_remark(cells) or cells == layout.header
        ):
            return None
        if not any(cells[layout.structure :][:1]) and describes_columns(cells):
            return None
        cells = self._mend(cells)
        cells += [""] * (layout.width - len(cells))
        self._count += 1
        self._warn_of_swallowed_rows(cells)
        text = cells[layout.structure] or ("" if layout.spare is None else cells[layout.spare])
        if "\n" in text:  # a molfile needs the empty lines at its start
            text = next((cell for cell in row if cell.strip() == text), text)
        if self._is_guarded:
            text = unguard_formula(text, self._separator)
            cells = [unguard_formula(cell, self._separator) for cell in cells]
        structure, notation, damage = structure_in(text)
        if notation != "molfile":
            damage = self._damage(cells, damage)
        cells = ["" if cell == UNCALCULATED else cell for cell in cells]
        unnamed = [*layout.margins, *range(layout.width, len(cells))]
        surplus = [at for at in unnamed if cells[at]]
        fields = tuple([(layout.name(at), cells[at]) for at in self._field_columns + surplus])
        name = ("" if layout.id is None else cells[layout.id]) or str(self._count)
        return Record(name, structure, notation, fields, b"", self._source, self._count, damage)

    def _is_remark(self, cells: Row) -> bool:
        """No structure starts with `#`, but an id may, and so does a spreadsheet's error value."""
        if cells[0].startswith(AUXILIARY):
            return True
        if _FENCE.fullmatch(cells[0]):
            return not any(cells[1:])
        if not cells[0].startswith("#") or _SPREADSHEET_ERROR.match(cells[0]):
            return False
        layout = self.layout
        if layout.structure == 0 or len(cells) <= layout.structure:
            return True
        is_prose = self._separator == " " or cells[0].startswith("# ")
        return is_prose and not self._language.is_likely(cells[layout.structure])

    def _mend(self, cells: Row) -> Row:
        """Undo the splits and joins that a row typed by hand, or CXSMILES unquoted, leads to."""
        at = self.layout.structure
        if self._is_line_file and len(cells) == 1 and at > 0:
            cells = split_spaced(cells[0], self.layout.width, 0)
        if at >= len(cells):
            return cells
        # With a header, the number of cells shows whether a row was split too much or too little.
        surplus = len(cells) - self.layout.width
        may_join = surplus > 0 or not self.layout.header
        if self._separator == "|":
            if surplus > 1 and cells[at + 2 : at + 3] == [""]:
                cells[at : at + 3] = [f"{cells[at]} |{cells[at + 1]}|"]
        elif self._separator in (",", ";") and may_join:
            # An InChI is full of both separators.
            end = at + max(surplus, 0) if is_inchi(cells[at]) else _closing_cell(cells, at)
            cells[at : end + 1] = [self._separator.join(cells[at : end + 1])]
        elif self._is_line_file and at == 0:
            if may_join and cells[1:] and "|" not in cells[0] and _EXTENSION.fullmatch(cells[1]):
                cells[:2] = [f"{cells[0]} {cells[1]}"]
            may_split = surplus < 0 or not self.layout.header
            if may_split and cells[0] and not _STRUCTURE.fullmatch(cells[0]):
                cells[:1] = split_spaced(cells[0], 2, 1)
        return cells

    def _damage(self, cells: Row, of_structure: str) -> str:
        layout = self.layout
        structure = cells[layout.structure]
        if len(cells) > MAX_COLUMNS:
            return f"the row has more than the limit of {MAX_COLUMNS:,} columns"
        if of_structure:
            return of_structure
        if layout.header and layout.structure > 0 and any(cells[layout.width :]):
            later = cells[layout.structure + 1 :]
            if any(len(cell) > len(structure) and self._language.is_likely(cell) for cell in later):
                return "the row has more cells than the header, so its structure is in doubt"
        return ""

    def _warn_of_swallowed_rows(self, cells: Row) -> None:
        """Two stray quotes make valid CSV of the rows between them. That must not go unsaid."""
        if not self._separator:
            return
        at = self.layout.structure
        for cell in cells:
            inner = [line.split(self._separator) for line in cell.split("\n", 10)[1:]]
            if any(len(row) > max(at, 1) and self._language.is_likely(row[at]) for row in inner):
                warn(
                    f"{self._source}, record {self._count}: a quoted cell holds lines that look "
                    "like rows; if they are, remove the stray quote"
                )


def _closing_cell(cells: Row, start: int) -> int:
    """The cell that closes the brackets or the CXSMILES block that the one at `start` opens."""
    brackets = bars = 0
    for at in range(start, len(cells)):
        brackets += cells[at].count("[") - cells[at].count("]")
        bars += cells[at].count("|")
        if brackets == 0 and bars % 2 == 0:
            return at
    return start


def _is_plain(cells: str) -> bool:
    """Whether none of these cells, each after a zero byte, spans lines or may hold a guard."""
    if "'" in cells and _GUARD.search(cells):
        return False
    return "\n" not in cells and "\0|" not in cells and UNCALCULATED not in cells
