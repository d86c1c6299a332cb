"""Writes records and tables. The suffix of the file picks the format and the compression."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import IO

from chemsearch.errors import ChemsearchError
from chemsearch.formats import sdf
from chemsearch.formats.atomic import refuse_to_replace, replacing
from chemsearch.formats.compression import compressing
from chemsearch.formats.formulas import guard_lines
from chemsearch.formats.growing_table import GrowingTable, Rows, as_rows
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.formats.printing import printing
from chemsearch.formats.record import Record
from chemsearch.formats.suffixes import SDF_SUFFIXES, SMILES_SUFFIXES, split_suffixes
from chemsearch.formats.table_writers import TABLE_WRITERS, buffered, table_writer
from chemsearch.formats.text import printable

_LINE_SUFFIXES = (*SMILES_SUFFIXES, ".txt")

Convert = Callable[[Record], str]
ExtraFields = Sequence[tuple[str, str]]


class Writer:
    """Takes records, one at a time."""

    def __init__(
        self,
        write: Callable[[Record, ExtraFields], object],
        write_lines: Callable[[str], object] | None = None,
    ) -> None:
        self._write, self._write_lines = write, write_lines

    def write(self, record: Record, extra_fields: ExtraFields = ()) -> None:
        """Write a record with its own fields, followed by the extra ones."""
        self._write(record, extra_fields)

    def write_lines(self, lines: str) -> None:
        """Write many bare records, given as printable lines of `SMILES<TAB>id`, to all but SDF."""
        assert self._write_lines is not None
        self._write_lines(lines)


def check_output(
    path: AnyPath | None, inputs: Iterable[AnyPath] = (), *, table: bool = False
) -> None:
    """Raise what `open_writer` or `write_table` would, before the work that is to be written."""
    if is_standard_output(path):
        return
    assert path is not None
    name = with_home(path)
    refuse_to_replace(name, inputs)
    suffix = split_suffixes(name)[0]
    if suffix in TABLE_WRITERS and (table or suffix != ".txt"):
        table_writer(suffix)
    elif table or suffix not in SDF_SUFFIXES + _LINE_SUFFIXES:
        known = ("" if table else ".sdf, .smi, ") + ".csv, .tsv, .xlsx or .parquet"
        raise ChemsearchError(f"cannot tell which format to write to {name}; end it in {known}")
    if not os.path.isdir(os.path.dirname(name) or "."):
        raise ChemsearchError(f"cannot write {name}: its folder does not exist")


def is_standard_output(path: AnyPath | None) -> bool:
    return path is None or path == "-"


@contextmanager
def open_writer(
    path: AnyPath | None,
    *,
    to_smiles: Convert,
    to_molfile: Convert,
    inputs: Iterable[AnyPath] = (),
) -> Iterator[Writer]:
    """A writer of records. The file appears when the block ends, unless it ends in an error.

    With no path, records go to standard output as `SMILES<TAB>id`, followed by the values of any
    extra fields. The two callables convert a record that is not in the notation needed.
    """

    def smiles(record: Record) -> str:
        return record.structure if record.notation == "smiles" else to_smiles(record)

    def sdf_record(record: Record, extra: ExtraFields) -> bytes:
        if record.notation == "molfile" and record.raw:
            return sdf.finish(record.raw, extra)
        is_drawn = record.notation == "molfile"
        molfile = record.structure if is_drawn else to_molfile(record._replace(id=""))
        return sdf.compose(record.id, molfile, [*record.fields, *extra])

    check_output(path, inputs)
    if path is None or path == "-":
        with printing() as show:
            yield Writer(
                lambda record, extra: show(
                    _lines([[smiles(record), record.id, *[value for _, value in extra]]])
                ),
                show,
            )
        return
    suffix = split_suffixes(os.fspath(path))[0]
    with _creating(path) as file:
        if suffix in SDF_SUFFIXES:
            with buffered(file) as write:
                yield Writer(lambda record, extra: write(sdf_record(record, extra)))
            return
        with tempfile.TemporaryFile() as spool:
            table = GrowingTable(spool)
            yield Writer(
                lambda record, extra: table.add(smiles(record), record.id, record.fields, extra),
                table.add_lines,
            )
            header, batches = table.finish()
            if suffix in _LINE_SUFFIXES:
                with buffered(file) as write:
                    for rows in batches:
                        lines = rows if isinstance(rows, str) else _lines(rows)
                        write((guard_lines(lines) if suffix == ".txt" else lines).encode())
            else:
                table_writer(suffix)(file, header, chain.from_iterable(map(as_rows, batches)))


def write_table(
    path: AnyPath | None,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    inputs: Iterable[AnyPath] = (),
) -> None:
    """Write rows of text and numbers. With no path they go to standard output, with no header."""
    check_output(path, inputs, table=True)
    if path is None or path == "-":
        with printing() as show:
            for row in rows:
                show(_lines([["" if cell is None else str(cell) for cell in row]]))
        return
    with _creating(path) as file:
        table_writer(split_suffixes(os.fspath(path))[0])(file, header, rows)


@contextmanager
def _creating(path: AnyPath) -> Iterator[IO[bytes]]:
    with replacing(path) as file, compressing(file, os.fspath(path)) as compressed:
        yield compressed


def _lines(rows: Rows) -> str:
    if not "".join(chain.from_iterable(rows)).isprintable():
        rows = [list(map(printable, row)) for row in rows]
    return "\n".join([*map("\t".join, rows), ""])
