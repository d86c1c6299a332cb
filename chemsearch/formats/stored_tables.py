"""The tables in files that are read by seeking: Parquet files and workbooks."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NoReturn

from chemsearch.formats.layout import Wanted
from chemsearch.formats.parquet import read_parquet
from chemsearch.formats.record import NoMoleculesError
from chemsearch.formats.streams import Stream
from chemsearch.formats.tables import Table, read_cells
from chemsearch.formats.workbooks import is_workbook, read_sheets


def tables_in(stream: Stream, wanted: Wanted) -> Iterator[Callable[[], Table]]:
    """A function for each table that opens it, or raises if it holds no molecules."""
    assert stream.file is not None
    if stream.head.startswith(b"PAR1"):
        yield partial(read_cells, read_parquet(stream.file, stream.name), wanted, stream.name, 0)
    elif not is_workbook(stream.file):
        yield partial(_refuse, stream.name, "an office document; save the table as .xlsx or CSV")
    else:
        for name, rows in read_sheets(stream.file, stream.name):
            yield partial(read_cells, rows, wanted, name)


def _refuse(name: str, what: str) -> NoReturn:
    raise NoMoleculesError(f"{name} is {what}")
