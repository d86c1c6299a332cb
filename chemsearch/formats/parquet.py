"""Reads a Parquet file as rows of text."""

import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from typing import IO, TYPE_CHECKING, Any, NamedTuple
from urllib.parse import unquote

from chemsearch.errors import ChemsearchError
from chemsearch.formats.archives import unpacking
from chemsearch.formats.cells import Row
from chemsearch.formats.compression import CHUNK_BYTES
from chemsearch.formats.decoding import check_size
from chemsearch.formats.extras import require
from chemsearch.formats.record import NoMoleculesError

if TYPE_CHECKING:
    import pyarrow

_BATCH_ROWS = 1024
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")
_PARTITION = re.compile(r"([^=]+)=(.*)")
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_JOINT = b"PAR1PAR1"


class ParquetRows(NamedTuple):
    batches: Iterator[list[Row]]  # the column names come first
    added: int  # the last columns are an index that had no column, and the folder's partitions
    row_labels: int | None  # the column of a pandas index


def read_parquet(file: IO[bytes], source: str) -> ParquetRows:
    with unpacking(source, "Parquet file"):
        opened = require("pyarrow.parquet").ParquetFile(file, page_checksum_verification=True)
        _refuse_odd_file(file, opened.metadata, source)
        schema = opened.schema_arrow
        own = [at for at, name in enumerate(schema.names) if not _UNNAMED_INDEX.fullmatch(name)]
        # An index of mere row numbers says nothing.
        is_number = require("pyarrow").types.is_integer
        index = [at for at, f in enumerate(schema) if at not in own and not is_number(f.type)]
        names = [schema.names[at] for at in own] + ["index"] * len(index)
        labels, counted = _pandas_index(schema)
        named = [names.index(name) for name in labels if name in names]
        row_labels = named[0] if named else len(own) if index else None
        if counted is not None:
            row_labels = len(names)
            names.append(counted[0])
    partitions = {name: value for name, value in _partitions(source) if name not in names}

    def batches() -> Iterator[list[Row]]:
        yield [[*names, *partitions]]
        given = 0
        with unpacking(source, "Parquet file"):
            for batch in opened.iter_batches(_BATCH_ROWS, use_threads=False):
                columns = [_texts(batch.column(at), schema[at], source) for at in own + index]
                if counted is not None:
                    columns.append(list(map(str, counted[1][given : given + batch.num_rows])))
                given += batch.num_rows
                yield [[*row, *partitions.values()] for row in zip(*columns, strict=True)]
            if given != opened.metadata.num_rows:
                raise ValueError("rows are missing")

    return ParquetRows(batches(), len(names) - len(own) + len(partitions), row_labels)


def _refuse_odd_file(file: IO[bytes], metadata: Any, source: str) -> None:
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    if any(chunk.file_path for chunk in chunks):
        raise NoMoleculesError(f"{source} only describes other Parquet files; name their folder")
    # Joined files have the last one's table of contents, which then points into the first.
    listed = sum(chunk.total_compressed_size for chunk in chunks) + metadata.serialized_size
    for start in range(0, file.seek(0, io.SEEK_END) - listed, CHUNK_BYTES):
        file.seek(start)
        if _JOINT in file.read(CHUNK_BYTES + len(_JOINT)):
            raise ChemsearchError(f"{source} is several Parquet files joined; name each of them")


def _pandas_index(schema: "pyarrow.Schema") -> tuple[list[str], tuple[str, range] | None]:
    """The columns of a frame's index, or else its name and values if it only counts."""
    with suppress(ValueError, LookupError, TypeError):
        match schema.pandas_metadata["index_columns"]:
            case [{"name": str(name), "start": start, "stop": stop, "step": step}]:
                return [], (name, range(start, stop, step))
            case levels:
                return [name for name in levels if isinstance(name, str)], None
    return [], None


def _partitions(source: str) -> list[tuple[str, str]]:
    """The columns that a data set keeps in the names of its folders, as in vendor=acme/."""
    folders = re.split(r"[/\\]", source)[:-1]
    found = takewhile(bool, map(_PARTITION.fullmatch, reversed(folders)))
    pairs = [(unquote(one[1]), unquote(one[2])) for one in found if one]
    return [(name, "" if value == _NO_PARTITION else value) for name, value in reversed(pairs)]


def _texts(column: "pyarrow.Array", field: "pyarrow.Field", source: str) -> list[str]:
    column.validate(full=True)
    texts = ["" if value is None else str(value) for value in _values(column, field)]
    check_size(max(map(len, texts), default=0), f"{source}: a cell")
    return texts


def _values(column: "pyarrow.Array", field: "pyarrow.Field") -> list[Any]:
    arrow = require("pyarrow")
    if arrow.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if frequency := _frequency_of_periods(field):
        period, ordinals = require("pandas").Period, getattr(column, "storage", column).to_pylist()
        return [n if n is None else period(ordinal=n, freq=frequency) for n in ordinals]
    if arrow.types.is_duration(column.type):
        length, counts = require("pandas").Timedelta, column.cast(arrow.int64()).to_pylist()
        return [n if n is None else length(n, column.type.unit) for n in counts]
    try:
        texts = column.cast(arrow.large_string()).to_pylist()
    except arrow.ArrowException:  # lists, structures, and bytes that are not text
        return [v.hex() if isinstance(v, bytes) else v for v in column.to_pylist()]
    return list(map(_number, texts)) if arrow.types.is_floating(column.type) else texts


def _number(text: str | None) -> str | None:
    """One missing value makes pandas store whole numbers as floats."""
    if text is not None and "e+" in text and abs(value := float(text)) <= 2**53:
        return str(value).removesuffix(".0")
    return None if text == "nan" else text


def _frequency_of_periods(field: "pyarrow.Field") -> str | None:
    """Arrow knows this type of pandas's only once pandas has told it."""
    notes = field.metadata or {}
    if notes.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(notes[b"ARROW:extension:metadata"])["freq"]
    return getattr(field.type, "freq", None)
