"""A header and rows, as CSV, TSV, JSON, an Excel workbook or Parquet. Text stays text in each."""

import codecs
import csv
import io
import json
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, Any

from chemsearch.formats.compression import CHUNK_BYTES
from chemsearch.formats.extras import require
from chemsearch.formats.figures import typed
from chemsearch.formats.formulas import guard_formula
from chemsearch.formats.suffixes import EXCEL_CSV
from chemsearch.formats.text import printable
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.formats import sheets
else:
    sheets = LazyModule("chemsearch.formats.sheets")

Rows = Iterable[Sequence[object]]
Pictures = Mapping[str, bytes]  # those of one row as PNG, by the name of their column
TableWriter = Callable[[IO[bytes], Sequence[str], Rows], None]

_BATCH_ROWS = 16_384


@contextmanager
def buffered(file: IO[bytes]) -> Iterator[Callable[[bytes], None]]:
    """A function that gathers small writes, each of which would be slow through a compressor."""
    pending = bytearray()

    def write(data: bytes) -> None:
        pending.extend(data)
        if len(pending) >= CHUNK_BYTES:
            file.write(pending)
            pending.clear()

    yield write
    file.write(pending)


def unique_names(names: Sequence[str]) -> list[str]:
    """Column names, with `_2`, `_3` and so on after those that came before."""
    taken = set(names)
    repeats: dict[str, int] = {}
    unique = []
    for name in names:
        candidate = name
        while name in repeats and candidate in taken:
            repeats[name] += 1
            candidate = f"{name}_{repeats[name]}"
        repeats.setdefault(name, 1)
        taken.add(candidate)
        unique.append(candidate)
    return unique


def _batches(rows: Rows) -> Iterator[list[Sequence[object]]]:
    remaining = iter(rows)
    return iter(lambda: list(islice(remaining, _BATCH_ROWS)), [])


def _write_delimited(file: IO[bytes], header: Sequence[str], rows: Rows, separator: str) -> None:
    def guard(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        # Many readers of TSV know no quoting, so a tab or a line end must not be there at all.
        plain = printable(cell) if separator == "\t" else cell.replace("\0", "\\x00")
        return guard_formula(plain, separator)

    for batch in _batches(chain([header], rows)):
        text = io.StringIO()
        # CSV's own line end, because the writer quotes only the line ends that it uses itself.
        ending = "\n" if separator == "\t" else "\r\n"
        writer = csv.writer(text, delimiter=separator, lineterminator=ending)
        writer.writerows([map(guard, row) for row in batch])
        file.write(text.getvalue().encode(errors="backslashreplace"))


def _write_csv_for_excel(file: IO[bytes], header: Sequence[str], rows: Rows) -> None:
    """Excel takes a CSV for UTF-8 only after this mark, which many other programs stumble over."""
    file.write(codecs.BOM_UTF8)
    _write_delimited(file, header, rows, ",")


def json_line(entry: dict[str, Any]) -> bytes:
    values = {name: typed(value) for name, value in entry.items()}
    return json.dumps(values, ensure_ascii=False).encode(errors="backslashreplace")


def _write_json(file: IO[bytes], header: Sequence[str], rows: Rows, is_list: bool) -> None:
    names = unique_names(header)
    lines = (json_line(dict(zip(names, row, strict=True))) for row in rows)
    with buffered(file) as write:
        write(b"[" if is_list else b"")
        for number, line in enumerate(lines):
            write((b",\n" if number else b"\n") + line if is_list else line + b"\n")
        write(b"\n]\n" if is_list else b"")


def write_excel(
    file: IO[bytes], header: Sequence[str], rows: Rows, pictures: Sequence[Pictures] = ()
) -> None:
    with _seekable(file) as target:
        sheets.write_sheet(target, header, rows, pictures)


def _write_parquet(file: IO[bytes], header: Sequence[str], rows: Rows) -> None:
    arrow, parquet = require("pyarrow"), require("pyarrow.parquet")
    names = unique_names([printable(name) for name in header])

    def column_of(values: Sequence[object], kind: Any = None) -> Any:
        values = list(map(typed, values))
        try:
            column = arrow.array(values, kind)
        except (arrow.ArrowException, UnicodeError):  # a mix of types, or a lone surrogate
            texts = [v if v is None else str(v).encode(errors="backslashreplace") for v in values]
            return arrow.array(texts, arrow.string())
        return column.cast(arrow.string()) if column.type == arrow.null() else column

    batches = _batches(rows)
    first = list(zip(*next(batches, []), strict=True)) or [()] * len(names)
    table = arrow.table([column_of(values) for values in first], names)
    with _seekable(file) as target, parquet.ParquetWriter(target, table.schema) as writer:
        writer.write_table(table)
        for batch in batches:
            columns = map(column_of, zip(*batch, strict=True), table.schema.types)
            writer.write_table(arrow.table(list(columns), names))


@contextmanager
def _seekable(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """A file to seek in, since a compressor or a pipe allows none; it is copied at the end."""
    with tempfile.TemporaryFile() as spool:
        yield spool
        spool.seek(0)
        shutil.copyfileobj(spool, file)


TABLE_WRITERS: dict[str, TableWriter] = {
    ".csv": partial(_write_delimited, separator=","),
    EXCEL_CSV: _write_csv_for_excel,
    ".tsv": partial(_write_delimited, separator="\t"),
    ".tab": partial(_write_delimited, separator="\t"),
    ".txt": partial(_write_delimited, separator="\t"),
    ".json": partial(_write_json, is_list=True),
    ".jsonl": partial(_write_json, is_list=False),
    ".xlsx": write_excel,
    ".parquet": _write_parquet,
    ".pq": _write_parquet,
}


def table_writer(suffix: str) -> TableWriter:
    """The writer for a suffix. Raises if the library that it needs is not installed."""
    writer = TABLE_WRITERS[suffix]
    if writer is _write_parquet:
        require("pyarrow")
    return writer
