"""Looking whole compounds up: which records answer which query, and which queries find nothing."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Generic

import numpy as np

from chemsearch.api import export
from chemsearch.api.compounds import QUERY_FIELD, is_list
from chemsearch.api.hits import Hits
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.compounds import (
    Compound,
    Compounds,
    given_compounds,
    stored_compounds,
)
from chemsearch.duplicates.lookup import look_up
from chemsearch.duplicates.merging import SEPARATOR
from chemsearch.formats.fields import FieldColumns, Fields
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.targets import Output, target_of
from chemsearch.graph.labelled import offsets_of
from chemsearch.search.choosing import Chooser
from chemsearch.search.selection import Annotation, Selection


class Lookup(Generic[AnyLibrary]):
    """The records of a library that hold each of some compounds."""

    def __init__(self, library: AnyLibrary, queries: Compounds, comparison: Comparison) -> None:
        self._library, self._size = library, queries.size
        self._asked, self._positions = look_up(library._snapshot, queries, comparison)

    def by_query(self) -> list[Hits[AnyLibrary]]:
        cuts = offsets_of(np.bincount(self._asked, minlength=self._size)).tolist()
        return [Hits(self._library, self._positions[start:end]) for start, end in pairwise(cuts)]


class BatchLookup(Lookup[AnyLibrary]):
    """A lookup of records: the ``hits`` of them all together, and those that are ``missing``."""

    def __init__(self, library: AnyLibrary, queries: LibraryState, comparison: Comparison) -> None:
        super().__init__(library, stored_compounds(queries._snapshot), comparison)
        self._queries = queries._snapshot
        self.hits = Hits(library, np.unique(self._positions))
        self.missing = ~Hits(queries, self._asked)

    def chosen(self, chooser: Chooser, selection: Selection | None = None) -> Hits[AnyLibrary]:
        """Return what goes out of the hits, or of one of the selections below."""
        return self.hits._chosen(chooser, chooser.choose(selection or self.hits._selection))

    def with_queries(self) -> Selection:
        """Return each hit once, with the ids of the queries that it answers."""
        order = np.argsort(self._positions, kind="stable")
        ids, positions = self._queries.ids(self._asked[order]), self._positions[order]

        def fields_of(some: Selection) -> Iterator[Fields]:
            starts, ends = (np.searchsorted(positions, some.positions + n).tolist() for n in (0, 1))
            for start, end in zip(starts, ends, strict=True):
                yield [(QUERY_FIELD, SEPARATOR.join(ids[start:end]))]

        return self.hits._selection.annotated(Annotation((QUERY_FIELD,), fields_of))

    def with_query_fields(self, *, is_plain: bool) -> Selection:
        """Return the hits of each query in turn, with that query's id and fields."""
        # With no header only their order tells the columns apart, so each line needs them all.
        columns = FieldColumns()
        for query in self._queries.stream(self._asked):
            columns.place(query.fields)

        def fields_of(query: Record) -> Fields:
            own: Fields = query.fields
            if is_plain:
                values = dict(columns.place(own))
                own = [(name, values.get(at, "")) for at, name in enumerate(columns.names)]
            return [(QUERY_FIELD, query.id), *((f"{QUERY_FIELD}_{n}", v) for n, v in own)]

        names = (QUERY_FIELD, *(f"{QUERY_FIELD}_{name}" for name in columns.names))
        annotation = Annotation(
            names, lambda some: map(fields_of, self._queries.records(some.query_numbers))
        )
        pairs = Selection(self._library._snapshot, self._positions, queries=self._asked)
        return pairs.annotated(annotation)

    def write_missing(self, output: Output) -> None:
        """Write the queries that found nothing, and in their places those that are unreadable."""
        queries, missing = self._queries, self.missing
        if not queries.problem_count or target_of(output).is_picture:
            missing.write(output)
            return
        is_read = Hits(missing._library, np.arange(queries.size)).mask
        records, problems = iter(missing), queries.problems()
        entries: Iterable[Record | Problem] = (
            next(records) if is_record else next(problems)
            for is_record in is_read[missing.mask | ~is_read]
        )
        export.write_with_problems(missing._library._inputs, entries, output)


def exact(
    library: AnyLibrary, query: Compound | Iterable[Compound], comparison: Comparison
) -> Hits[AnyLibrary] | list[Hits[AnyLibrary]]:
    """Return the records of a compound, or one ``Hits`` for each in a list of compounds."""
    queries = given_compounds(list(query) if is_list(query) else [query], comparison)
    found = Lookup(library, queries, comparison).by_query()
    return found if is_list(query) else found[0]
