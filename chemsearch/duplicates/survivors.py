"""Choosing the record that stands for a group."""

import difflib
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from chemsearch.duplicates.ranking import RankedField, best_of
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.decimal_marks import RECORDS_TRIED, Origin, origin_of
from chemsearch.formats.fields import values_of
from chemsearch.formats.record import Record
from chemsearch.formats.text import quoted, some_of
from chemsearch.index.snapshot import Snapshot


class Keep(NamedTuple):
    """A rule for the survivor: "first", "last", or "min" or "max" of a field."""

    rule: str
    field: str = ""


def choose(snapshot: Snapshot, positions: np.ndarray, starts: np.ndarray, keep: Keep) -> np.ndarray:
    """Return each group's survivor. A tie goes to the earlier, and no value comes last."""
    if not keep.field:
        return positions[starts[:-1] if keep.rule == "first" else starts[1:] - 1]
    field = _RecordField(snapshot, positions, keep.field)
    field.check_sources()
    return positions[best_of(field, starts, keep.rule)]


class _RecordField(RankedField):
    def __init__(self, snapshot: Snapshot, positions: np.ndarray, name: str) -> None:
        self._snapshot, self._positions = snapshot, positions
        self._runs = snapshot.source_runs()
        order = np.argsort(positions)
        records = snapshot.stream(positions[order])
        found = [(values_of(record.fields, name), origin_of(record)) for record in records]
        found = [found[at] for at in np.argsort(order).tolist()]
        super().__init__(name, [values for values, _ in found], [origin for _, origin in found])
        self._having = {source for values, (source, _) in found if values}

    def whole_column(self, source: str | None) -> Iterator[tuple[str, Origin]]:
        for record in self._records(source):
            yield "".join(values_of(record.fields, self.name)), origin_of(record)

    def place_of(self, member: int) -> str:
        (record,) = self._snapshot.records(self._positions[[member]])
        return f"{record.source}, record {record.number}"

    def ids(self, members: range) -> list[str]:
        records = self._snapshot.records(self._positions[members])
        has_several = len(self._spans) > 1
        return [f"{each.id} of {each.source}" if has_several else each.id for each in records]

    def check_sources(self) -> None:
        """Name the sources that lack the field altogether. If all do, that is an error."""
        lacking, names = [], dict[str, None]()
        for source in (source for source in self._spans if source not in self._having):
            for record in islice(self._records(source), RECORDS_TRIED):
                if values_of(record.fields, self.name):
                    break
                names.update(dict.fromkeys(name for name, _ in record.fields))
            else:
                lacking.append(source)
        if not lacking:
            return
        if len(lacking) == len(self._spans):
            known = f"the fields are {', '.join(names)}" if names else "the records have no fields"
            raise ChemsearchError(
                f"there is no field {self.name!r} to choose survivors by; {known}"
            )
        folded = {name.casefold(): name for name in names}
        near = difflib.get_close_matches(self.name.casefold(), folded, n=1, cutoff=0.5)
        warn(
            f"there is no field {quoted(self.name)} in {some_of(lacking)}, whose records rank last"
            + (f"; the nearest is {quoted(folded[near[0]])}" if near else "")
        )

    @cached_property
    def _spans(self) -> dict[str, list[range]]:
        spans: dict[str, list[range]] = {}
        starts = self._runs.first_row.tolist()
        for source, start, end in zip(self._runs.names, starts, starts[1:], strict=False):
            spans.setdefault(source, []).append(range(start, end))
        return spans

    def _records(self, source: str | None) -> Iterator[Record]:
        for span in [range(self._snapshot.size)] if source is None else self._spans[source]:
            yield from self._snapshot.stream(np.arange(span.start, span.stop))
