"""Records as compact bytes, for the index and for worker processes.

A block is the length of a JSON object (four bytes, little-endian), that object in UTF-8, and then
the records' raw bytes one after another. The object holds one list for each part of a record:

    id, structure    one string for each record
    fields           for each record, a list of [name, value]
    raw              for each record, the length of its raw bytes
    notation, source, damage, offset    runs of [value, how many records]

A record's number is its offset plus its place in the block. The structure and the fields of a
molfile that has raw bytes are not stored twice: they are left empty, and read again from the bytes.
"""

import json
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, count, groupby, repeat
from operator import add, index, sub
from typing import Any, get_args

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.formats import sdf
from chemsearch.formats.record import Notation, Record, records_from_columns


def pack_records(records: Sequence[Record]) -> bytes:
    columns: list[Any] = list(zip(*records, strict=True)) or [()] * len(Record._fields)
    ids, structures, notations, fields, raws, sources, numbers, damages = columns
    if any(raws):
        structures = ["" if _is_sdf(record) else record.structure for record in records]
        fields = [() if _is_sdf(record) else record.fields for record in records]
    parts = {
        "id": ids,
        "structure": structures,
        "fields": fields,
        "raw": list(map(len, raws)),
        "notation": _runs(notations),
        "source": _runs(sources),
        "damage": _runs(damages),
        "offset": _runs(map(sub, numbers, count())),
    }
    return _block(_json(parts), raws)


def pack_alike(
    notation: Notation,
    source: str,
    numbers: np.ndarray,
    *,
    fields: bytes | None = None,
    raw_lengths: np.ndarray | None = None,
    raws: bytes = b"",
) -> bytes:
    """A block of sound records of one source, with no ids or structures. `fields` is JSON."""
    size = len(numbers)
    offsets = numbers - np.arange(size)
    starts = np.flatnonzero(np.diff(offsets, prepend=offsets[0] - 1))
    parts = {
        "raw": [0] * size if raw_lengths is None else raw_lengths.tolist(),
        "notation": [(notation, size)],
        "source": [(source, size)],
        "damage": [("", size)],
        "offset": np.column_stack([offsets[starts], np.diff(starts, append=size)]).tolist(),
    }
    blanks, fields = (b'"",' * size)[:-1], fields or (b"[]," * size)[:-1]
    start = b'{"id":[%b],"structure":[%b],"fields":[%b],' % (blanks, blanks, fields)
    return _block(start + _json(parts)[1:], [raws])


def _json(parts: object) -> bytes:
    text = json.dumps(parts, ensure_ascii=False, check_circular=False, separators=(",", ":"))
    return text.encode(errors="surrogatepass")


def _block(head: bytes, raws: Iterable[bytes]) -> bytes:
    return b"".join([len(head).to_bytes(4, "little"), head, *raws])


def unpack_records(
    block: bytes, chosen: Sequence[int] | None = None, *, for_sdf: bool = False
) -> list[Record]:
    """The records of a block, or only those at the chosen places.

    `for_sdf` spares reading the structure and fields of a record that is only copied to an SDF.
    """
    try:
        return _unpack(bytes(block), chosen, for_sdf)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise ChemsearchError(f"a block of records is damaged ({error})") from error


def files_of(block: bytes) -> list[tuple[str, int]]:
    """The runs of a block's sources, without unpacking its records."""
    return [(str(name), index(size)) for name, size in _head(block)[0]["source"]]


def _head(block: bytes) -> tuple[dict[str, Any], int]:
    """The JSON object of a block, and where it ends."""
    end = 4 + int.from_bytes(block[:4], "little")
    return json.loads(block[4:end].decode(errors="surrogatepass")), end


def _unpack(block: bytes, chosen: Sequence[int] | None, for_sdf: bool) -> list[Record]:
    parts, head_end = _head(block)
    size = len(parts["id"])
    bounds = list(accumulate(parts["raw"], initial=head_end))
    columns: list[Any] = [
        *(parts[key] for key in ("id", "structure", "fields")),
        *(_expand(parts[key], size) for key in ("notation", "source", "damage")),
        list(map(add, _expand(parts["offset"], size), count())),
        bounds[:-1],
        bounds[1:],
    ]
    if set(map(len, columns)) != {size} or bounds[-1] != len(block):
        raise ValueError("its parts differ in length")
    if chosen is not None:
        columns = [[column[at] for at in chosen] for column in columns]
    ids, structures, lists, notations, sources, damages, numbers, starts, ends = columns

    fields = [tuple([(name, value) for name, value in pairs]) if pairs else () for pairs in lists]
    texts = chain(ids, structures, sources, damages, chain.from_iterable(chain(*fields)))
    if set(map(type, texts)) - {str} or set(notations) - set(get_args(Notation)):
        raise ValueError("a part has the wrong type")
    raws = [b""] * len(ids)
    if head_end < len(block):
        raws = [block[start:end] for start, end in zip(starts, ends, strict=True)]
        for at, raw in enumerate([] if for_sdf else raws):
            if raw and notations[at] == "molfile":
                structures[at], fields[at] = sdf.parse(raw)
    return list(
        records_from_columns(ids, structures, notations, fields, raws, sources, numbers, damages)
    )


def _is_sdf(record: Record) -> bool:
    return bool(record.raw) and record.notation == "molfile"


def _runs(values: Iterable[object]) -> list[tuple[object, int]]:
    return [(value, len(list(run))) for value, run in groupby(values)]


def _expand(runs: list[list[Any]], size: int) -> list[Any]:
    lengths = [length for _, length in runs]
    if sum(lengths) != size or min(lengths, default=0) < 0:
        raise ValueError("its parts differ in length")
    return list(chain.from_iterable(repeat(value, length) for value, length in runs))
