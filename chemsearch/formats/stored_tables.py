"""The tables in files that are read by seeking: Parquet files and workbooks."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

from chemsearch.errors import warn
from chemsearch.formats.layout import Wanted
from chemsearch.formats.other_formats import refuse
from chemsearch.formats.parquet import read_parquet
from chemsearch.formats.streams import Stream
from chemsearch.formats.tables import Table, read_cells
from chemsearch.formats.workbooks import Worksheet, is_workbook, read_sheets


def tables_in(stream: Stream, wanted: Wanted) -> Iterator[Callable[[], Table]]:
    """A function for each table that opens it, or raises if it holds no molecules."""
    assert stream.file is not None
    if stream.head.startswith(b"PAR1"):
        yield partial(_parquet_table, stream.file, stream.name, wanted)
    elif not is_workbook(stream.file):
        yield partial(refuse, stream.name, "an office document; save the table as .xlsx or CSV")
    else:
        for sheet in read_sheets(stream.file, stream.name):
            yield partial(_sheet_table, sheet, wanted)


def _parquet_table(file: IO[bytes], source: str, wanted: Wanted) -> Table:
    batches, added, row_labels = read_parquet(file, source)
    return read_cells(batches, wanted._replace(added=added, row_labels=row_labels), source, 0)


def _sheet_table(sheet: Worksheet, wanted: Wanted) -> Table:
    table = read_cells(sheet.batches, wanted, sheet.name)
    if sheet.is_hidden:
        warn(f"{sheet.name} is a hidden sheet; its molecules are read too")
    return table
