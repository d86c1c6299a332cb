"""The id of a record that has a title and fields: the first of them that tells records apart."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.given_columns import Columns
from chemsearch.formats.id_columns import holds_codes, is_useless, tells_apart
from chemsearch.formats.languages import heavy_atoms
from chemsearch.formats.names import CATALOGUE_RANK, Column, id_rank, words
from chemsearch.formats.record import STANDARD_INPUT, Record
from chemsearch.formats.runs import Run
from chemsearch.formats.sdf import Fields
from chemsearch.formats.text import quoted
from chemsearch.runtime import progress

Entry = TypeVar("Entry", bound=Record | Run)

SAMPLE_RECORDS = 200

_UNRANKED = 100  # the claim of a field that only looks like ids, after those of `id_rank`
_MANY_COMPOUNDS = 10
_NO_TITLE = re.compile(r"(?i)untitled(?: document)?|no ?name|unnamed")
_SERIAL_TITLE = re.compile(r"(?i)(?:compound|cpd|mol(?:ecule)?|structure|record|untitled\D*)\W*\d+")


class IdRule(NamedTuple):
    asked: str | None = None  # the field that the user named; it comes before the title
    stock_titles: frozenset[str] = frozenset()  # they count as none
    passed_over: frozenset[str] = frozenset()  # fields that are named like ids, but are none
    last_resort: str | None = None

    def rank(self, name: str) -> int | None:
        """A field's claim to stand in for the title: the lower the better, and None is none."""
        if name in self.passed_over:
            return None
        return _UNRANKED if name == self.last_resort else id_rank(name)

    def id_of(self, title: str, fields: Fields) -> str:
        if self.asked is not None:
            values = [value for name, value in fields if name == self.asked]
            values += [value for name, value in fields if words(name) == words(self.asked)]
            if values and values[0]:
                return values[0]
        if title and title not in self.stock_titles:
            return title
        ranked = [(rank, v) for name, v in fields if v and (rank := self.rank(name)) is not None]
        return _first_line(min(ranked, key=lambda pair: pair[0])[1]) if ranked else ""


def with_ids(records: Iterator[Record], columns: Columns, source: str) -> Iterator[Record]:
    """Records whose ids are their titles, with the ids that those of an SDF would get."""
    sample = list(islice(records, SAMPLE_RECORDS))
    rule = id_rule(sample, columns, source)
    for record in having_field(chain(sample, records), rule.asked, source):
        yield record._replace(id=rule.id_of(record.id, record.fields) or str(record.number))


def having_field(entries: Iterable[Entry], name: str | None, source: str) -> Iterator[Entry]:
    """Pass records on, and end with an error if none had the field that the user named."""
    is_known = name is None
    fields: Fields = ()
    for entry in entries:
        for record in () if is_known else [entry] if isinstance(entry, Record) else entry:
            fields = record.fields
            if is_known := any(words(key) == words(name or "") for key, _ in fields):
                break
        yield entry
    if not is_known:
        known = ", ".join(quoted(key) for key, _ in fields[:40]) or "none"
        raise ChemsearchError(f"{source} has no field {quoted(name or '')}; it has {known}")


def id_rule(sample: Sequence[Record], columns: Columns, source: str) -> IdRule:
    """The rule for a file that starts with these records, whose ids are still their titles."""
    if (asked := _asked_field(sample, columns, source)) is not None or not sample:
        return IdRule(asked)
    titles = [record.id for record in sample]
    records = [dict(reversed(record.fields)) for record in sample]

    def column(name: str) -> Column:
        return Column(name, [_first_line(record.get(name, "")) for record in records])

    names = list(dict.fromkeys(name for record in sample for name, _ in record.fields))
    ranks = {name: rank for name in names if (rank := id_rank(name)) is not None}
    ranked = [column(name) for name in sorted(ranks, key=ranks.__getitem__)]
    if (
        all(titles)
        and len(set(titles)) == len(titles)
        and not any(map(_NO_TITLE.fullmatch, titles))
    ):
        _point_to_better_field(titles, ranked, source)
        return IdRule()
    if not any(titles) and (not ranked or tells_apart(ranked[0], range(len(sample)))):
        return IdRule()

    # Conformers and poses of one compound rightly share an id.
    compounds = [
        " ".join(heavy_atoms(one.structure)) if "\n" in one.structure else one.structure
        for one in sample
    ]
    good = [each for each in ranked if tells_apart(each, compounds) and _varies(each)]
    coded = [name for name in names if not good and len(sample) > 1 and holds_codes(column(name))]
    has_better = bool(good or coded)
    stock = _stock_titles(titles, compounds, has_better, is_piped=source == STANDARD_INPUT)
    if stock:  # a field that only counts the records is no better than their numbers
        good = [each for each in good if not _only_counts(each.cells)] or good
    above = ranked[: ranked.index(good[0])] if good else ranked
    poor = [
        each.name
        for each in above
        if is_useless(each, compounds)
        or (has_better and _repeats(each))
        or (stock and good and _only_counts(each.cells))
    ]
    rule = IdRule(
        None, frozenset(stock), frozenset(poor), coded[0] if coded and (stock or poor) else None
    )
    if stock or (poor and not all(titles)):
        left = [each.name for each in ranked if each.name not in poor] + coded
        taken = f"took ids from the field {quoted(left[0])}" if left else "numbered the records"
        why = f"the title {quoted(stock[0])}" if stock else f"the field {quoted(poor[0])}"
        warn(f"{source}: {taken}, since {why} does not tell the records apart; --id-column chooses")
    return rule


def _asked_field(sample: Sequence[Record], columns: Columns, source: str) -> str | None:
    """The first named field that these records have. One name alone may also turn up later."""
    if not columns.id:
        return None
    present = {words(name) for record in sample for name, _ in record.fields}
    if found := [name for name in columns.id if words(name) in present]:
        return found[0]
    return None if columns.excuses(columns.id, source, could_be_named=False) else columns.id[0]


def _stock_titles(
    titles: list[str], compounds: list[str], has_better: bool, *, is_piped: bool
) -> list[str]:
    """A few hits in a pipe may well share an id, so there it takes more to show a stock title."""
    under = defaultdict(list)
    for title, compound in zip(titles, compounds, strict=True):
        under[title].append(compound)

    def is_stock(title: str) -> bool:
        records, kinds = len(under[title]), len(set(under[title]))
        if (has_better and _NO_TITLE.fullmatch(title)) or kinds >= _MANY_COMPOUNDS:
            return True
        is_on_all = has_better and records == len(titles) > 1
        is_on_most = 2 * records > len(titles) and kinds >= (2 if has_better else 3)
        return (is_on_all or is_on_most) and not is_piped

    return [title for title in under if title and is_stock(title)]


def _varies(column: Column) -> bool:
    return len(column.cells) == 1 or len(set(column.cells)) > 1


def _repeats(column: Column) -> bool:
    values = list(filter(None, column.cells))
    return len(set(values)) < len(values)


def _only_counts(values: list[str]) -> bool:
    return len(values) > 1 and values == [str(number) for number in range(1, len(values) + 1)]


def _point_to_better_field(titles: list[str], ranked: list[Column], source: str) -> None:
    if not (_only_counts(titles) or all(map(_SERIAL_TITLE.fullmatch, titles))):
        return
    for field in ranked:
        is_own = not all(map(str.endswith, titles, field.cells)) and tells_apart(field, titles)
        if is_own and (id_rank(field.name) or 0) <= CATALOGUE_RANK:
            progress.note(
                f"{source}: the ids are titles such as {quoted(titles[-1])}; "
                f"--id-column {quoted(field.name)} gives ids such as {quoted(field.cells[-1])}"
            )
            return


def _first_line(value: str) -> str:
    return value.partition("\n")[0].strip()
