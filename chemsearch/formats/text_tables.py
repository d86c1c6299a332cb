"""SMILES files, CSV and TSV: finds the separator, and reads the table."""

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile

from chemsearch.formats.cells import DelimitedSplitter, Row, split_spaced
from chemsearch.formats.decoding import decode
from chemsearch.formats.headers import structure_weights, usual_width
from chemsearch.formats.languages import QUALIFIED, Language
from chemsearch.formats.layout import SAMPLE_ROWS, Layout, Wanted, find_layout
from chemsearch.formats.names import words
from chemsearch.formats.record import NoMoleculesError, NoRecordsError
from chemsearch.formats.table_scanning import Cells, Lines, tidy_stretches
from chemsearch.formats.tables import Table, stripped

_SEPARATORS = "\t,;|"  # in order of preference; spaces come after them
_SEPARATOR_HINT = re.compile(r'"?sep=([\t,;|])"?[,;]*\n', re.IGNORECASE)  # Excel's first line
OWN_HEADER = re.compile(r"smiles([\t,])id(?:\1|\r|\n)")  # as chemsearch writes it
_SAMPLE_CHARACTERS = 2**16
_LONGEST_SAMPLE = 2**19
_TWO_WORD_NAME = re.compile(
    r"(?i)\b(canonical|isomeric|compound|molecule|catalog) (?=smiles|id|name)"
)


def read_text_table(
    blocks: Iterable[bytes], wanted: Wanted, source: str, is_smiles_file: bool
) -> Table:
    """The table in blocks of whole lines. A SMILES file is read even if it starts badly."""
    remaining = iter(blocks)
    top = ""
    for block in dropwhile(str.isspace, map(decode, remaining)):
        top = (top + block).lstrip("\n")
        if len(top) >= _SAMPLE_CHARACTERS:
            break
    if not top.strip():
        raise NoRecordsError(f"{source} is empty", is_blank=True)
    if hint := _SEPARATOR_HINT.match(top):
        top = top[hint.end() :]
    hint = hint or OWN_HEADER.match(top)
    sample = top[: top.find("\n", _SAMPLE_CHARACTERS) + 1 or None][:_LONGEST_SAMPLE]
    separator, rows = _choose_separator(sample, hint[1] if hint else "", wanted)
    try:
        is_whole = len(top) < _SAMPLE_CHARACTERS and len(rows) < SAMPLE_ROWS
        layout = find_layout(rows, wanted, source, separator=separator, is_whole=is_whole)
    except NoMoleculesError as error:
        columns = wanted.columns
        is_named = (columns.structure or columns.id) and not columns.are_optional
        if not is_smiles_file or is_named or isinstance(error, NoRecordsError):
            raise
        layout = Layout(skip=0, header=[], width=2, structure=0, id=1, separator=" ")
    wide = 0
    if layout.separator == " ":
        layout, wide = _fit_to_words(layout)
    split = _split(top, remaining, layout, wide, wanted.in_runs)
    is_guarded = bool(layout.header) or (layout.separator == "\t" and not is_smiles_file)
    return Table(split, layout, wanted.language, source, is_guarded=is_guarded)


def _split(
    top: str, blocks: Iterable[bytes], layout: Layout, wide: int, in_runs: bool
) -> Iterator[list[Row] | Cells]:
    separator = layout.separator
    # A SMILES file has no quoting, so a quote in a name must not reach into the next line.
    splitter = DelimitedSplitter(separator, multiline=separator != "\t" or bool(layout.header))

    def rows(text: str) -> list[Row]:
        return _spaced_rows(text, layout.width, wide) if separator == " " else splitter.rows(text)

    yield rows(top)
    for block in blocks:
        stretches = tidy_stretches(block, layout, wide) if in_runs else [Lines(block)]
        for text, cells in stretches:
            yield rows(decode(text)) if cells is None or splitter.is_in_quotes else cells
    yield splitter.last_rows()


def _choose_separator(sample: str, hint: str, wanted: Wanted) -> tuple[str, list[Row]]:
    """The separator that leaves the most text in whole structures, and the rows that it gives."""
    choices = [
        (separator, _delimited_sample(sample, separator))
        for separator in hint or _SEPARATORS
        if hint or separator in sample
    ]
    if not hint:
        choices.append((" ", _spaced_sample(sample, wanted.language)))
    return max(choices, key=lambda choice: _merit(choice[0], choice[1], wanted))


def _delimited_sample(sample: str, separator: str) -> list[Row]:
    splitter = DelimitedSplitter(separator)
    return list(map(stripped, (splitter.rows(sample) + splitter.last_rows())[:SAMPLE_ROWS]))


def _spaced_sample(sample: str, language: Language) -> list[Row]:
    lines = _lines(sample)[:SAMPLE_ROWS]
    rows = [split_spaced(re.sub(r"^#\s+(?i:(?=smiles|smarts))", "#", line)) for line in lines]
    narrowest = min((len(row) for row in rows[1:] if row and row[0][0] != "#"), default=0)
    if rows and len(rows[0]) > narrowest:
        rows[0] = split_spaced(_TWO_WORD_NAME.sub(r"\1_", " ".join(rows[0])))
    if _has_names_before_structures(rows, language):
        return [stripped(split_spaced(line, 2, 0)) for line in lines]
    return rows


def _has_names_before_structures(rows: list[Row], language: Language) -> bool:
    """Whether each line is a name that may hold spaces, and then a structure."""
    if max(map(len, rows), default=0) <= 2 or _has_structure_name(rows, language):
        return False
    last = structure_weights([row[-1:] for row in rows], language)[0]
    weights = structure_weights(rows, language)
    if len(set(map(len, rows))) == 1 and all(re.search(r"\d", row[0]) for row in rows):
        return False  # an id and further columns
    return last > weights[0] and last >= max(weights.values())


def _has_structure_name(rows: list[Row], language: Language) -> bool:
    ranks = (language.name_rank(cell) for row in rows[:20] if len(row) > 1 for cell in row)
    return any(rank is not None and rank <= QUALIFIED for rank in ranks)


def _merit(separator: str, rows: list[Row], wanted: Wanted) -> tuple[bool, int, bool, bool]:
    filled = [row for row in rows if any(row)]
    width = usual_width(filled)
    is_delimited = separator != " " and width > 1
    headers = [row for row in filled[:20] if len(row) >= width - 1 and len(row) > 1]
    flags = set(map(words, wanted.columns.structure)) - {""}
    has_name = _has_structure_name(headers, wanted.language) or any(
        words(cell[:200]) in flags for row in headers for cell in row if flags
    )
    weight = max(structure_weights(rows, wanted.language).values(), default=0)
    # Under a header, a word from a note must not win over a column of faulty structures.
    return is_delimited and has_name, weight, is_delimited, separator == " "


def _fit_to_words(layout: Layout) -> tuple[Layout, int]:
    """The layout of a file split at spaces, and the column that may hold spaces itself."""
    if not layout.header and layout.structure == 0 and layout.id == 1:
        return layout._replace(width=2, margins=()), 1
    others = [column for column in range(layout.width) if column != layout.structure]
    names = [column for column in others if re.search("name|title", words(layout.name(column)))]
    if not layout.header and layout.structure == layout.width - 1:
        return layout, 0
    return layout, (names or others[-1:] or [0])[0]


def _lines(text: str) -> list[str]:
    return list(filter(None, map(str.strip, text.split("\n"))))


def _spaced_rows(block: str, width: int, wide: int) -> list[Row]:
    if width == 2 and not any(character in block for character in '\t"|'):
        split = str.split if wide else str.rsplit
        return [split(line, None, 1) for line in _lines(block)]
    return [_split_line(line, width, wide) for line in _lines(block)]


def _split_line(line: str, width: int, wide: int) -> Row:
    if "\t" in line and width == 2 and wide == 1:  # the name on a SMILES line ends at a tab
        return [cell for cell in line.split("\t") if cell]
    return split_spaced(line, width, wide)
