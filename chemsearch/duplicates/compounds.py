"""The compounds that are looked up: given one by one, or as the records of a snapshot."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from rdkit import Chem

from chemsearch.chem.encoding import encode_records
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import advice_on_names, typed_record
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.duplicates import beyond_graph
from chemsearch.duplicates.beyond_graph import Original
from chemsearch.duplicates.comparison import Comparison
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.index.shard import ROWS_PER_STEP, steps
from chemsearch.index.snapshot import Snapshot

Compound: TypeAlias = str | Chem.Mol | Record


class Compounds(NamedTuple):
    """Queries, numbered from 0."""

    size: int
    batches: Iterable[Molecules]  # their graphs in order, to be read once
    original: Callable[[int], Original]  # asked only for those that may say more than their graph


def given_compounds(queries: Sequence[Compound], comparison: Comparison) -> Compounds:
    starts = range(0, len(queries), ROWS_PER_STEP)
    tasks = ((start, queries[start : start + ROWS_PER_STEP]) for start in starts)
    here = comparison._replace(client=None)
    if not all(isinstance(item, str) for item in queries):
        here = here._replace(jobs=1)  # pickling a Mol would lose its annotations
    batches = here.map(partial(_encoded, len(queries) > 1), tasks, len(queries))
    return Compounds(len(queries), batches, lambda number: original_of(queries[number]))


def stored_compounds(snapshot: Snapshot) -> Compounds:
    return Compounds(
        snapshot.size,
        map(snapshot.molecules, steps(np.arange(snapshot.size))),
        lambda number: beyond_graph.originals_at(snapshot, np.array([number]))[0],
    )


def original_of(query: Compound) -> Original:
    """Return a compound that a user gave as SMILES or as a ``Mol``, as a record or that ``Mol``."""
    if isinstance(query, str):
        return typed_record(query)
    if not isinstance(query, Chem.Mol | Record):
        raise ChemsearchError(f"a compound is SMILES text or an RDKit Mol, not {query!r}")
    if isinstance(query, Chem.Mol) and not query.GetNumAtoms():
        raise ChemsearchError("the molecule has no atoms")
    return query


def prepared_compound(query: Compound) -> Chem.Mol:
    """Return the prepared molecule of such a compound."""
    try:
        return beyond_graph.prepared(original_of(query))
    except ChemsearchError as error:
        if not isinstance(query, str):
            raise
        raise ChemsearchError(
            f"cannot read {query!r} as a compound's SMILES: {error}{advice_on_names(query)}"
        ) from None


def _encoded(is_numbered: bool, task: tuple[int, Sequence[Compound]]) -> Molecules:
    start, queries = task
    if all(isinstance(query, str) for query in queries):
        encoded = encode_records(list(map(original_of, queries)))
        if not encoded.problems:
            return encoded.molecules
    mols = []
    for number, query in enumerate(queries, start + 1):
        try:
            mols.append(prepared_compound(query))
        except ChemsearchError as error:
            raise ChemsearchError(
                f"query {number}: {error}" if is_numbered else str(error)
            ) from None
    return encode(mols)
