"""Reads a Parquet file as rows of text."""

from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from chemsearch.formats.cells import Row
from chemsearch.formats.decoding import check_size
from chemsearch.formats.extras import require
from chemsearch.formats.streams import unpacking

if TYPE_CHECKING:
    import pyarrow

_BATCH_ROWS = 1024


def read_parquet(file: IO[bytes], source: str) -> Iterator[list[Row]]:
    """The column names, and then the rows in batches."""
    parquet = require("pyarrow.parquet")
    with unpacking(source, "Parquet file"):
        opened = parquet.ParquetFile(file, page_checksum_verification=True)
        names = opened.schema_arrow.names
        kept = [at for at, name in enumerate(names) if not name.startswith("__index_level_")]
        yield [[names[at] for at in kept]]
        given = 0
        for batch in opened.iter_batches(_BATCH_ROWS, use_threads=False):
            columns = [_texts(batch.column(at), source) for at in kept]
            given += batch.num_rows
            yield list(map(list, zip(*columns, strict=True)))
        if given != opened.metadata.num_rows:
            raise ValueError("rows are missing")


def _texts(column: "pyarrow.Array", source: str) -> list[str]:
    arrow = require("pyarrow")
    column.validate(full=True)
    try:
        values = column.cast(arrow.large_string()).to_pylist()
    except arrow.ArrowException:  # lists, structures, and bytes that are not text
        values = [v.hex() if isinstance(v, bytes) else v for v in column.to_pylist()]
    missing = (None, "nan") if arrow.types.is_floating(column.type) else (None,)
    texts = ["" if value in missing else str(value) for value in values]
    check_size(max(map(len, texts), default=0), f"{source}: a cell")
    return texts
