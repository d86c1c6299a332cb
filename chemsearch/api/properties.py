"""What ``--with`` adds to the records that go out: their source, their id, or a field."""

import difflib
from collections.abc import Iterable

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.fields import SOURCE, Fields, field_key, values_of
from chemsearch.formats.record import STANDARD_INPUT, Record
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.targets import Target
from chemsearch.formats.text import quoted
from chemsearch.runtime import progress
from chemsearch.runtime.checks import listed

ID = "id"

_MOST_SUGGESTED = 200  # names of fields


def names_of(properties: Iterable[str] | str) -> tuple[str, ...]:
    """Check a ``properties`` argument."""
    names = listed(properties)
    for name in names:
        if not isinstance(name, str) or not name.strip("` "):
            raise ChemsearchError(f"properties takes names such as 'source', not {name!r}")
    own = {SOURCE: SOURCE, ID: ID}
    return tuple(dict.fromkeys(own.get(field_key(str(n)), str(n).strip()) for n in names))


class Properties:
    """Gives the named values of one record after another. A name in backticks is a field."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self._unseen = {name for name in self.names if name not in (SOURCE, ID)}
        self._seen: dict[str, None] = {}
        self._has_records = self._has_told = False

    def values(self, record: Record) -> list[tuple[str, str]]:
        self._has_records = True
        return [(name.strip("`"), self._value(record, name)) for name in self.names]

    def added_to(self, record: Record, target: Target) -> tuple[Record, Fields]:
        """Return a record, and those of the values that the format does not write anyway."""
        values = self.values(record)
        if target.is_plain:
            return record, values
        wanted = [SOURCE, ID] if target.is_sdf else [SOURCE]
        added = [pair for name, pair in zip(self.names, values, strict=True) if name in wanted]
        if target.is_sdf:
            return record, [field for field in added if field not in record.fields]
        if not added:
            return record, added
        # The name that was asked for goes to the source, and a field of that name gives way.
        others = [field for field in record.fields if field not in added]
        names = unique_names([SOURCE, *(name for name, _ in others)])[1:]
        renamed = (
            (new if name == SOURCE else name, value)
            for new, (name, value) in zip(names, others, strict=True)
        )
        return record._replace(fields=tuple(renamed)), added

    def warn_of_unseen(self) -> None:
        for name in (name for name in self.names if name in self._unseen and self._has_records):
            near = difflib.get_close_matches(name.strip("`"), [SOURCE, ID, *self._seen], n=1)
            hint = f"; did you mean {quoted(near[0])}?" if near else ""
            warn(f"none of these records has a field {quoted(name.strip('`'))}{hint}")

    def _value(self, record: Record, name: str) -> str:
        if name in (SOURCE, ID):
            return record.id if name == ID else self._source(record)
        if values := values_of(record.fields, name.strip("`")):
            self._unseen.discard(name)
        elif name in self._unseen and len(self._seen) < _MOST_SUGGESTED:
            self._seen.update(dict.fromkeys(name for name, _ in record.fields))
        return next(filter(None, values), "")

    def _source(self, record: Record) -> str:
        """A pipe has no name, so there the source that an earlier command wrote still holds."""
        written = dict(record.fields).get(SOURCE)
        if written and record.source == STANDARD_INPUT:
            return written
        if written not in (None, record.source) and not self._has_told:
            self._has_told = True
            progress.note(
                f"'source' is the file or the label, such as {quoted(record.source)}. "
                "For the field of that name, write it in backticks."
            )
        return record.source
