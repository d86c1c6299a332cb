"""Whole compounds as queries: those that are looked up, and those whose neighbours are sought."""

from collections.abc import Iterable, Sequence
from typing import TypeGuard

from rdkit import Chem

from chemsearch.api.state import LibraryState
from chemsearch.chem.parsing import typed_record
from chemsearch.duplicates.compounds import Compound, prepared_compound
from chemsearch.formats.given_columns import Columns
from chemsearch.formats.record import Record
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest import batches
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, load_snapshot

QUERY_FIELD = "query"


def is_list(query: object) -> TypeGuard[Iterable[Compound]]:
    return isinstance(query, Iterable) and not isinstance(query, str | bytes | Chem.Mol | Record)


def load_queries(
    smiles: Sequence[str], files: Resolved, library: Resolved, reading: Reading, *, keys: bool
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
    snapshot = load_snapshot([*typed, *files.sources], reading, keys=keys)
    return LibraryState(snapshot, inputs=files.inputs)
