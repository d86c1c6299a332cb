"""What ``--with`` adds to the records that go out: properties, source, id, or fields."""

from collections.abc import Iterator, Sequence

from chemsearch.formats.fields import SOURCE, Fields
from chemsearch.formats.record import Record
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.targets import Target
from chemsearch.search import values
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ID, SIMILARITY, ValueName, name_of


def shown_with(selection: Selection, names: Sequence[ValueName]) -> list[ValueName]:
    """Return the names as they are meant here. The scores of a similarity search always go out."""
    lacks_scores = selection.scores is not None and name_of(SIMILARITY) not in names
    meant = [name.within(selection) for name in names]
    return [name_of(SIMILARITY), *meant] if lacks_scores else meant


def with_values(
    selection: Selection, names: Sequence[ValueName], jobs: int | None = 1
) -> Iterator[tuple[Record, Fields, Fields]]:
    """Yield each record, what its annotations add, and the named values."""
    texts = [name.text for name in names]
    for some in selection.steps():
        records = some.records()
        columns = [values.cells(some, name, records, jobs) for name in names]
        for record, added, *cells in zip(records, some.added(), *columns, strict=True):
            yield record, added, list(zip(texts, cells, strict=True))


def fitted(
    selection: Selection, names: Sequence[ValueName], target: Target, jobs: int | None
) -> Iterator[tuple[Record, Fields]]:
    """Yield each record, and what is to follow it that the format does not write anyway."""
    names = shown_with(selection, names)
    if not target.is_plain:
        names = [name for name in names if not name.is_field and (target.is_sdf or name.text != ID)]
    claimed = [name.text for name in names]
    claimed += [name for each in selection.annotations if each.claims_names for name in each.names]
    for record, added, named in with_values(selection, names, jobs):
        if target.is_sdf:
            named = [field for field in named if field not in record.fields]
        elif claimed and record.fields and not target.is_plain:
            record = record._replace(fields=_giving_way(record.fields, claimed, named))
        yield record, [*added, *named]


def _giving_way(fields: Fields, claimed: list[str], named: Fields) -> tuple[tuple[str, str], ...]:
    """A name that was asked for goes to the new value, and a field of that name gets another."""
    if not any(name in claimed for name, _ in fields):
        return tuple(fields)
    others = [field for field in fields if field[0] != SOURCE or field not in named]
    names = unique_names([*claimed, *(name for name, _ in others)])[len(claimed) :]
    return tuple(
        (new if name in claimed else name, value)
        for new, (name, value) in zip(names, others, strict=True)
    )
