"""Records from JSON: a list of objects, JSON Lines, what pandas writes, or RDKit's own."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, zip_longest
from typing import Any

from chemsearch.formats.headers import is_own_header
from chemsearch.formats.json_values import Unreadable, as_json, json_values
from chemsearch.formats.layout import SAMPLE_ROWS, Layout, Wanted, find_layout
from chemsearch.formats.limits import MAX_COLUMNS
from chemsearch.formats.names import words
from chemsearch.formats.record import NoMoleculesError, NoRecordsError, Record
from chemsearch.formats.sdf_ids import with_ids
from chemsearch.formats.tables import Table, read_cells, structure_in

Object = dict[str, str]

_RDKIT_HEADERS = {"rdkitjson", "commonchem"}


def read_json(pieces: Iterable[str], wanted: Wanted, source: str) -> Iterable[Record] | Table:
    values = json_values(pieces, source)
    first = list(islice(values, 1))
    values = chain(first, values)
    if first and _is_rdkits(first[0]):
        return with_ids(_rdkits_records(values, source), wanted.columns, source)
    if first and isinstance(first[0], list | str):
        rows = ([list(map(_text, one if isinstance(one, list) else [one]))] for one in values)
        return read_cells(rows, wanted, source)

    flags = set(map(words, wanted.columns.structure)) - {""}

    def is_structure(name: str, value: object) -> bool:
        language = wanted.language
        if words(name[:200]) in flags:
            return True
        is_likely = isinstance(value, str) and len(value) > 3 and language.is_likely(value)
        return is_likely or language.name_rank(name) is not None

    entries = chain.from_iterable(_entries(value, is_structure) for value in values)
    return ObjectTable(map(_cells, entries), wanted, source)


class ObjectTable(Iterable[Record]):
    """Objects as the rows of a table. Unlike rows, each may have keys of its own."""

    def __init__(self, rows: Iterator[Object | Unreadable], wanted: Wanted, source: str) -> None:
        sample = list(islice(rows, SAMPLE_ROWS))
        self._rows, self._source = chain(sample, rows), source
        objects = [row for row in sample if isinstance(row, dict)]
        names = list(dict.fromkeys(chain.from_iterable(objects)))[:MAX_COLUMNS]
        if not names:
            raise (NoMoleculesError if sample else NoRecordsError)(f"{source} holds no records")
        top = [names, *([row.get(name, "").strip() for name in names] for row in objects)]
        is_whole = len(sample) < SAMPLE_ROWS
        self.layout: Layout = find_layout(top, wanted, source, header=0, is_whole=is_whole)

    def __iter__(self) -> Iterator[Record]:
        layout, source = self.layout, self._source
        structure, id, spare = (
            None if at is None else layout.header[at]
            for at in (layout.structure, layout.id, layout.spare)
        )
        for number, row in enumerate(self._rows, 1):
            if isinstance(row, Unreadable):
                yield Record(str(number), row.text, "smiles", (), b"", source, number, row.reason)
                continue
            cells: dict[Any, str] = row
            text, notation, damage = structure_in(cells.get(structure) or cells.get(spare, ""))
            fields = tuple(field for field in row.items() if field[0] not in (structure, id))
            name = cells.get(id, "").strip() or str(number)
            yield Record(name, text, notation, fields, b"", source, number, damage)


def _entries(value: Any, is_structure: Callable[[str, object], bool]) -> list[Any]:
    """The records that a value holds: itself, unless it only wraps them."""
    if not isinstance(value, dict) or _is_own(value):
        return [value]

    def is_record(one: Any) -> bool:
        plain = _flattened(one) if isinstance(one, dict) else ()
        return any(is_structure(name, v) for name, v in plain if not isinstance(v, list))

    def listed(one: Any) -> list[Any]:
        if isinstance(one, list):
            return one if any(map(is_record, one)) else []
        return list(chain.from_iterable(map(listed, one.values()))) if isinstance(one, dict) else []

    parts = list(value.values())
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        names = list(map(_text, value["columns"]))
        rows = (row if isinstance(row, list) else [] for row in value["data"])
        return [dict(zip_longest(names, row, fillvalue="")) for row in rows]
    if parts and all(isinstance(part, list) for part in parts) and not listed(value):
        return [dict(zip(value, row, strict=True)) for row in zip_longest(*parts)]
    if parts and all(isinstance(part, dict) for part in parts) and not listed(value):
        if _are_columns(value, is_structure):
            return [{name: column[row] for name, column in value.items()} for row in parts[0]]
        if 2 * sum(map(is_record, parts)) > max(len(parts), 2):
            return [{"key": key, **part} for key, part in value.items()]
    if len(parts) > 2 and all(is_structure("", part) for part in parts):
        return [{"name": key, "structure": part} for key, part in value.items()]
    return [value] if is_record(value) else listed(value) or [value]


def _is_own(value: dict[str, Any]) -> bool:
    return is_own_header(list(islice(value, 2))) and isinstance(value["smiles"], str)


def _are_columns(value: dict[str, dict], is_structure: Callable[[str, object], bool]) -> bool:
    """Whether each part is a column with the same row labels, as pandas writes by default."""
    labels = next(iter(value.values())).keys()
    return (
        all(part.keys() == labels for part in value.values())
        and any(is_structure(name, None) for name in value)
        and not any(is_structure(label, None) for label in labels)
    )


def _cells(entry: Any) -> Object | Unreadable:
    if isinstance(entry, dict):
        return {name: _text(value) for name, value in _flattened(entry)}
    if isinstance(entry, Unreadable):
        return entry
    return Unreadable(as_json(entry), "the entry is not an object, as the others are")


def _flattened(entry: dict[str, Any], start: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in entry.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{start}{key}.")
        else:
            yield f"{start}{_text(key)}", value


def _text(value: Any) -> str:
    if value is None or value == []:
        return ""
    return str(value) if isinstance(value, str) else as_json(value)


def _is_rdkits(value: Any) -> bool:
    return isinstance(value, dict) and not _RDKIT_HEADERS.isdisjoint(value)


def _rdkits_records(documents: Iterable[Any], source: str) -> Iterator[Record]:
    """A document of its own for each molecule."""
    number = 0
    for document in documents:
        molecules = document.get("molecules") if _is_rdkits(document) else None
        for molecule in molecules if isinstance(molecules, list) else [None]:
            number += 1
            if not isinstance(molecule, dict):
                damage = "the entry is no molecule in RDKit's JSON"
                yield Record("", "", "commonchem", (), b"", source, number, damage)
                continue
            own = molecule.pop("properties", None)
            fields = [(k, _text(v)) for k, v in _flattened(own)] if isinstance(own, dict) else []
            text, name = as_json(document | {"molecules": [molecule]}), _text(molecule.get("name"))
            yield Record(name.strip(), text, "commonchem", tuple(fields), b"", source, number)
