"""Giving a survivor the ids and fields of the records that it stands for."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from chemsearch.duplicates.grouping import Grouping
from chemsearch.duplicates.partitioning import Runs
from chemsearch.formats.fields import field_key
from chemsearch.formats.record import Record

SEPARATOR = "; "


def member_reader(grouping: Grouping) -> Callable[[np.ndarray], list[list[Record]]]:
    """Return a function that reads some kept records, each followed by those that it stands for."""
    is_dropped = grouping.position != grouping.survivor
    dropped, survivor = Runs.of(grouping.position[is_dropped], grouping.survivor[is_dropped])

    def read(kept: np.ndarray) -> list[list[Record]]:
        starts, ends = (np.searchsorted(survivor, kept + n).tolist() for n in (0, 1))
        others = [dropped[start:end] for start, end in zip(starts, ends, strict=True)]
        records = grouping.new.records(np.concatenate([kept, *others]))
        rest = iter(records[len(kept) :])
        return [
            [first, *islice(rest, len(own))] for first, own in zip(records, others, strict=False)
        ]

    return read


def merged(records: list[Record]) -> Record:
    """Return the first record, with each field holding all the group's values for it."""
    if len(records) == 1:
        return records[0]
    names: dict[str, str] = {}  # the spelling of each field, unless a record has two
    values: dict[str, list[str]] = {}
    for record in records:
        spellings = Counter(field_key(name) for name in dict(record.fields))
        for name, value in record.fields:
            first = names.setdefault(field_key(name), name)
            is_one = spellings[field_key(name)] == 1 and name not in values
            values.setdefault(first if is_one else name, []).append(value)
    fields = tuple((name, joined(found)) for name, found in values.items())
    if not fields or fields == records[0].fields:
        return records[0]
    return records[0]._replace(fields=fields, raw=b"")


def joined(values: Iterable[str]) -> str:
    """Return the distinct values that are not blank, as one."""
    return SEPARATOR.join(dict.fromkeys(value for value in values if value.strip()))
