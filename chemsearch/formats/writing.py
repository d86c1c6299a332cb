"""Writes records and tables, in the format of their target."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count, islice
from typing import IO

from chemsearch.errors import ChemsearchError
from chemsearch.formats import sdf
from chemsearch.formats.fields import OWN_COLUMNS, FieldColumns, Fields
from chemsearch.formats.figures import rounded
from chemsearch.formats.formulas import guard_lines
from chemsearch.formats.growing_table import GrowingTable, Rows, as_rows
from chemsearch.formats.limits import SHEET_PICTURES
from chemsearch.formats.paths import AnyPath
from chemsearch.formats.printing import printing
from chemsearch.formats.record import Record
from chemsearch.formats.sdf_ids import IdRule
from chemsearch.formats.suffixes import LINE_SUFFIXES
from chemsearch.formats.table_writers import (
    TABLE_WRITERS,
    Pictures,
    buffered,
    json_line,
    table_writer,
    unique_names,
    write_excel,
)
from chemsearch.formats.targets import Output, Target, target_of
from chemsearch.formats.text import printable

Convert = Callable[[Record], str]
Draw = Callable[[], Sequence[Pictures]]  # for the first rows of a sheet, once all have come

TITLE_FIELD = "title"

_PRINTED_DECIMALS = 4


class Writer:
    """Takes records, one at a time."""

    def __init__(
        self,
        write: Callable[[Record, Fields], object],
        write_lines: Callable[[str], object] | None = None,
    ) -> None:
        self._write, self._write_lines = write, write_lines

    def write(self, record: Record, extra_fields: Fields = ()) -> None:
        """Write a record with its own fields, followed by the extra ones."""
        self._write(record, extra_fields)

    def write_lines(self, lines: str) -> None:
        """Write many bare records, given as printable lines of `SMILES<TAB>id`, to all but SDF."""
        assert self._write_lines is not None
        self._write_lines(lines)


def check_output(
    output: Output, inputs: Iterable[AnyPath] = (), *, table: bool = False, others: str = ""
) -> None:
    """Raise what `open_writer` or `write_table` would, before the work that is to be written.

    ``others`` names more formats that the caller has, for the error.
    """
    target = target_of(output)
    target.check_place(inputs)
    if target.suffix in TABLE_WRITERS:
        table_writer(target.suffix)
    elif not target.is_plain and (table or not (target.is_sdf or target.suffix in LINE_SUFFIXES)):
        known = ("" if table else ".sdf, .smi, ") + ".csv, .tsv, .jsonl, .xlsx or .parquet"
        known += others
        if target.path is None:
            raise ChemsearchError(f"this cannot be written as {target.suffix}, only as {known}")
        raise ChemsearchError(
            f"cannot tell which format to write to {target.path}; end it in {known}"
        )


@contextmanager
def open_writer(
    output: Output,
    *,
    to_smiles: Convert,
    to_molfile: Convert,
    inputs: Iterable[AnyPath] = (),
    draw: Draw = tuple,
) -> Iterator[Writer]:
    """A writer of records. A file appears when the block ends, unless it ends in an error.

    With no path and no format, records go to standard output as `SMILES<TAB>id`, followed by the
    values of any extra fields. The two callables convert a record that is in another notation.
    """

    def smiles(record: Record) -> str:
        return record.structure if record.notation == "smiles" else to_smiles(record)

    check_output(target := target_of(output), inputs)
    if target.is_plain:
        with printing() as show:
            yield Writer(
                lambda record, extra: show(
                    _lines([[smiles(record), record.id, *[_printed(value) for _, value in extra]]])
                ),
                show,
            )
        return
    with target.opened() as file:
        if target.is_sdf:
            writer = _sdf_writer(file, to_molfile, keeps_ids=target.path is None)
        elif target.suffix == ".jsonl":
            writer = _json_lines_writer(file, smiles)
        else:
            writer = _table_writer(file, target, smiles, draw)
        with writer as opened:
            yield opened


@contextmanager
def _sdf_writer(file: IO[bytes], to_molfile: Convert, *, keeps_ids: bool) -> Iterator[Writer]:
    """`keeps_ids` gives a record its id for a title, if the next command would find another."""
    numbers = count(1)

    def text_of(record: Record, extra: Fields) -> bytes:
        number, is_drawn = next(numbers), record.notation == "molfile"
        if not (is_drawn and record.raw):
            molfile = record.structure if is_drawn else to_molfile(record._replace(id=""))
            return sdf.compose(record.id, molfile, [*record.fields, *extra])
        title = sdf.title_of(record.structure)
        if not keeps_ids or record.id == (IdRule().id_of(title, record.fields) or str(number)):
            return sdf.finish(record.raw, extra)
        kept = [(TITLE_FIELD, title)] if title else []
        return sdf.finish(sdf.retitled(record.raw, record.id), [*kept, *extra])

    with buffered(file) as write:
        yield Writer(lambda record, extra: write(text_of(record, extra)))


@contextmanager
def _json_lines_writer(file: IO[bytes], smiles: Convert) -> Iterator[Writer]:
    """Unlike a table, it writes each record at once, and with only the fields that it has."""
    columns, keys = FieldColumns(), list(OWN_COLUMNS)

    def add(text: str, id: str, fields: Fields = (), extra: Fields = ()) -> None:
        own = list(zip(OWN_COLUMNS, (text, id), strict=True))
        placed = columns.place([field for field in fields if field not in own], extra)
        for name in columns.names[len(keys) - len(own) :]:
            keys.append(unique_names([*keys, name])[-1])
        write(json_line(dict(own + [(keys[len(own) + at], value) for at, value in placed])) + b"\n")

    def add_lines(lines: str) -> None:
        for text, id in as_rows(lines):
            add(text, id)

    with buffered(file) as write:
        yield Writer(
            lambda record, extra: add(smiles(record), record.id, record.fields, extra), add_lines
        )


@contextmanager
def _table_writer(file: IO[bytes], target: Target, smiles: Convert, draw: Draw) -> Iterator[Writer]:
    with tempfile.TemporaryFile() as spool:
        table = GrowingTable(spool)
        yield Writer(
            lambda record, extra: table.add(smiles(record), record.id, record.fields, extra),
            table.add_lines,
        )
        header, batches = table.finish()
        if target.suffix not in LINE_SUFFIXES:
            _write_rows(file, target, header, chain.from_iterable(map(as_rows, batches)), draw)
            return
        with buffered(file) as write:
            for rows in batches:
                lines = rows if isinstance(rows, str) else _lines(rows)
                write((guard_lines(lines) if target.suffix == ".txt" else lines).encode())


def write_table(
    output: Output,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    inputs: Iterable[AnyPath] = (),
    prints_header: bool = False,
    draw: Draw = tuple,
) -> None:
    """Write rows of text and numbers. Plain standard output has a header only if that is asked."""
    check_output(target := target_of(output), inputs, table=True)
    if target.is_plain:
        with printing() as show:
            for row in chain([header] if prints_header else [], rows):
                show(_lines([list(map(_printed, row))]))
        return
    with target.opened() as file:
        _write_rows(file, target, header, rows, draw)


def _write_rows(
    file: IO[bytes],
    target: Target,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    draw: Draw,
) -> None:
    if target.is_sheet:
        rest = iter(rows)
        first = list(islice(rest, SHEET_PICTURES + 1))  # ``draw`` knows only the rows that came
        write_excel(file, header, chain(first, rest), draw())
    else:
        table_writer(target.suffix)(file, header, rows)


def _printed(cell: object) -> str:
    if isinstance(cell, str):
        return rounded(cell, _PRINTED_DECIMALS)
    return "" if cell is None else str(cell)


def _lines(rows: Rows) -> str:
    if not "".join(chain.from_iterable(rows)).isprintable():
        rows = [list(map(printable, row)) for row in rows]
    return "\n".join([*map("\t".join, rows), ""])
