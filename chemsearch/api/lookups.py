"""Looking whole compounds up: which records answer which query, and which queries find nothing."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Generic

import numpy as np
from rdkit import Chem

from chemsearch.api import export
from chemsearch.api.hits import Hits
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.chem.parsing import typed_record
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.compounds import (
    Compound,
    Compounds,
    given_compounds,
    prepared_compound,
    stored_compounds,
)
from chemsearch.duplicates.lookup import look_up
from chemsearch.duplicates.merging import SEPARATOR
from chemsearch.formats.fields import FieldColumns, Fields
from chemsearch.formats.given_columns import Columns
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.targets import Output, target_of
from chemsearch.graph.labelled import offsets_of
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import batches
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, load_snapshot

QUERY_FIELD = "query"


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
        self.pairs = len(self._positions)  # of a query and a hit
        self.missing = ~Hits(queries, self._asked)

    def write_with_queries(self, destination: export.Destination) -> None:
        """Write each hit once, with the ids of the queries that it answers."""
        order = np.argsort(self._positions, kind="stable")
        ids = self._queries.ids(self._asked[order])
        cuts = [*np.searchsorted(self._positions[order], self.hits.positions).tolist(), len(ids)]
        fields = ([(QUERY_FIELD, SEPARATOR.join(ids[start:end]))] for start, end in pairwise(cuts))
        records = zip(self.hits, fields, strict=True)
        export.write_records(self._library._inputs, records, len(self.hits), destination)

    def write_with_query_fields(self, destination: export.Destination) -> None:
        """Write the hits of each query in turn, with that query's id and fields."""
        # With no header only their order tells the columns apart, so each line needs them all.
        is_plain, columns = destination.target.is_plain, FieldColumns()
        for query in self._queries.stream(self._asked) if is_plain else ():
            columns.place(query.fields)

        def fields_of(query: Record) -> Fields:
            own: Fields = query.fields
            if is_plain:
                values = dict(columns.place(own))
                own = [(name, values.get(at, "")) for at, name in enumerate(columns.names)]
            return [(QUERY_FIELD, query.id), *((f"{QUERY_FIELD}_{n}", v) for n, v in own)]

        fields = map(fields_of, self._queries.stream(self._asked))
        records = zip(self._library._snapshot.stream(self._positions), fields, strict=True)
        export.write_records(self._library._inputs, records, self.pairs, destination)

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
    is_list = isinstance(query, Iterable) and not isinstance(query, str | bytes | Chem.Mol | Record)
    queries = given_compounds(list(query) if is_list else [query], comparison)
    found = Lookup(library, queries, comparison).by_query()
    return found if is_list else found[0]


def load_queries(
    smiles: Sequence[str], files: Resolved, library: Resolved, reading: Reading
) -> LibraryState:
    """Read typed SMILES and files as records to look up. A SMILES is its own id."""
    for text in smiles:
        prepared_compound(text)  # one that cannot be read is an error, not a skipped record
    records = [typed_record(text, "--smiles", number) for number, text in enumerate(smiles, 1)]
    typed = [Snapshot([batches.lone_shard(records)])] if records else []
    # A column's number is meant for the library's files, if it has any. A name may be.
    has_files = any(isinstance(source, str) for source in library.sources)
    structure, id = (
        tuple(name for name in names if not (has_files and name.isdecimal()))
        for names in (reading.columns.structure, reading.columns.id)
    )
    reading = reading._replace(
        columns=Columns(structure, id, are_optional=True, are_only_offered=has_files)
    )
    snapshot = load_snapshot([*typed, *files.sources], reading, keys=True)
    return LibraryState(snapshot, inputs=files.inputs)
