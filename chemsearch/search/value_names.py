"""What a name in ``--where``, ``--sort`` or ``--with`` stands for, and whether it is there."""

import difflib
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.formats.fields import SOURCE, field_key
from chemsearch.formats.record import STANDARD_INPUT, Record
from chemsearch.formats.text import quoted, some_of
from chemsearch.index.shard import steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.properties.names import PROPERTIES
from chemsearch.runtime import progress
from chemsearch.runtime.checks import listed
from chemsearch.search.selection import Selection

ID, SIMILARITY = "id", "similarity"
KINDS: dict[str, type] = {ID: str, SOURCE: str, SIMILARITY: float, **PROPERTIES}

_USUAL_WORDS = {"weight": "mw", "molwt": "mw", "molecular_weight": "mw", "mass": "exact_mass"}
_USUAL_WORDS |= {"donors": "hbd", "acceptors": "hba", "score": SIMILARITY, "tanimoto": SIMILARITY}
_R_GROUP = re.compile(r"[Rr]\d+")
_REVERSED = re.compile(r"(?i)-(.+)|(.+) desc(?:ending)?")
_MOST_REMEMBERED = 500  # names of fields
_SOURCES_SAMPLED = 20


class ValueName(NamedTuple):
    text: str  # without backticks
    is_field: bool

    @property
    def kind(self) -> type | None:
        """float, int or str; None for a field, which is text that may hold a number."""
        return None if self.is_field else KINDS[self.text]

    def within(self, selection: Selection) -> "ValueName":
        """With no query to be similar to, it is the field that an earlier search wrote."""
        if self.text != SIMILARITY or selection.scores is not None:
            return self
        has_query = selection.question is not None and selection.question.whole_molecules()
        return self if has_query else self._replace(is_field=True)


def name_of(given: object) -> ValueName:
    """Check a name. One in backticks is always a field."""
    if not isinstance(given, str) or not given.strip("` "):
        raise ChemsearchError(f"a property or a field is named by text such as 'mw', not {given!r}")
    if field_key(given) in KINDS:
        return ValueName(field_key(given), False)
    return ValueName(given.strip().strip("`"), True)


def names_of(given: Iterable[str] | str) -> tuple[ValueName, ...]:
    return tuple(dict.fromkeys(map(name_of, listed(given))))


class FieldCheck:
    """Looks through the parts of a library until each of some fields has turned up."""

    def __init__(self, names: Iterable[ValueName], compared: Iterable[ValueName] = ()) -> None:
        """Names that something is ``compared`` with may be text that lacks its quotes."""
        self._names, self._compared = list(dict.fromkeys(names)), {name.text for name in compared}
        self._seen: dict[str, str] = {}  # each field's name by its key
        self._unseen: list[str] = []
        self._told: set[str] = set()

    @property
    def is_waiting(self) -> bool:
        return bool(self._unseen)

    def look_at(self, selection: Selection) -> None:
        snapshot, names = selection.snapshot, [name.within(selection) for name in self._names]
        if not (names and snapshot.size):
            return
        self._note(selection.added_names)
        firsts = snapshot.source_runs().first_row[:-1][:_SOURCES_SAMPLED]
        for record in snapshot.records(firsts):
            self._note(name for name, _ in record.fields)
            self._tell_of_namesakes(record, names)
        wanted = {field_key(name.text): name.text for name in names if name.is_field}
        for record in _with_fields(snapshot) if wanted.keys() - self._seen else ():
            self._note((name for name, _ in record.fields), wanted)
            if not wanted.keys() - self._seen:
                break
        self._unseen = [name for key, name in wanted.items() if key not in self._seen]

    def require_all(self) -> None:
        if not self._unseen:
            return
        name = self._unseen[0]
        if name == SIMILARITY:
            raise ChemsearchError(
                "similarity needs a query that is a molecule: a SMILES or a plain drawing"
            )
        known = {**self._seen, **_USUAL_WORDS, **{each: each for each in KINDS}}
        near = difflib.get_close_matches(field_key(name), known, n=1, cutoff=0.6)
        near = near or [key for key in self._seen if field_key(name) in key.split()]
        if name in self._compared:
            hint = f"as text it needs quotes: {quoted(name)}"
        elif field_key(name) in KINDS:
            hint = f"write {field_key(name)} without backticks"
        elif reversed_key := _REVERSED.fullmatch(name):
            hint = f"to sort from the highest, write {reversed_key[1] or reversed_key[2]}:desc"
        elif _R_GROUP.fullmatch(name):
            hint = "R groups are found last, so filter and sort by them in the table"
        elif near:
            hint = f"did you mean {quoted(as_typed(known[near[0]]))}?"
        else:
            fields = some_of(list(map(as_typed, self._seen.values())), 12) or "none"
            hint = f"the fields are {fields}, and the column of ids is called id. "
            hint += f"The properties are {', '.join(list(KINDS)[1:])}"
        raise ChemsearchError(f"there is no field or property {quoted(name)}; {hint}")

    def _note(self, names: Iterable[str], wanted: Iterable[str] = ()) -> None:
        for name in names:
            if len(self._seen) < _MOST_REMEMBERED or field_key(name) in wanted:
                self._seen.setdefault(field_key(name), name)

    def _tell_of_namesakes(self, record: Record, names: list[ValueName]) -> None:
        own = {name.text for name in names if not name.is_field} - self._told
        built_in = {ID: record.id, SOURCE: record.source}
        for name, value in record.fields:
            if (key := field_key(name)) not in own or value == built_in.get(key):
                continue
            if key == SOURCE and name == SOURCE and record.source == STANDARD_INPUT:
                continue  # there the two are one
            meanings = {
                ID: f"the record's id, such as {quoted(record.id)}",
                SOURCE: f"the file or the label, such as {quoted(record.source)}",
            }
            progress.note(
                f"'{key}' is {meanings.get(key, 'computed from the structure')}. "
                f"For the field of that name, write it in backticks: `{name}`."
            )
            self._told.add(key)
            own.discard(key)


def _with_fields(snapshot: Snapshot) -> Iterator[Record]:
    for shard in snapshot:
        rows = shard.all_live_rows()
        for some in steps(rows[~shard.is_bare(rows)]):
            yield from shard.records(some)


def as_typed(name: str) -> str:
    """Return a field's name as an expression needs it."""
    return name if name.isidentifier() else f"`{name}`"
