"""The one similarity search, which ``Library`` and the command both call."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.api.compounds import QUERY_FIELD, is_list
from chemsearch.api.hits import Hits, Story, positions_within
from chemsearch.api.state import AnyLibrary, LibraryState
from chemsearch.duplicates.compounds import Compound, prepared_compound
from chemsearch.errors import ChemsearchError
from chemsearch.formats.fields import Fields
from chemsearch.formats.record import Record
from chemsearch.ingest.reading import Reading
from chemsearch.runtime.checks import whole_number
from chemsearch.search import neighbours
from chemsearch.search.choosing import Chooser
from chemsearch.search.neighbours import Sought
from chemsearch.search.selection import Annotation, Selection
from chemsearch.search.value_names import SIMILARITY
from chemsearch.similarity.morgan import bits_of_mol
from chemsearch.similarity.queries import bits_of_smiles

if TYPE_CHECKING:
    from distributed import Client


USUAL_THRESHOLD = 0.7


def wanted_of(threshold: object, top: object) -> Sought:
    """Check the bounds of a search, which has no queries yet."""
    if threshold is None:
        threshold = USUAL_THRESHOLD if top is None else 0
    if not isinstance(threshold, numbers.Real) or isinstance(threshold, bool):
        raise ChemsearchError(f"a threshold is a number from 0 to 1, not {threshold!r}")
    if not 0 <= (least := float(threshold)) <= 1:
        meant = (
            f"; did you mean {least / (10 if least < 10 else 100):g}?" if 1 < least <= 100 else ""
        )
        raise ChemsearchError(f"a threshold is a number from 0 to 1, not {least:g}{meant}")
    return Sought((), least, None if top is None else whole_number("top", top))


def similar(
    library: AnyLibrary,
    query: Compound | Iterable[Compound],
    wanted: Sought,
    *,
    within: Hits[AnyLibrary] | None,
    jobs: int | None,
    client: Client | None,
) -> Hits[AnyLibrary] | list[Hits[AnyLibrary]]:
    """Return the neighbours of a compound, or one ``Hits`` for each in a list of compounds."""
    queries = list(query) if is_list(query) else [query]
    scope, typed = positions_within(library._snapshot, within), bits_of_smiles(queries)
    bits = [
        bits_of_mol(prepared_compound(each)) if own is None else own
        for each, own in zip(queries, typed, strict=True)
    ]
    wanted = wanted._replace(queries=bits)
    found = neighbours.nearest(library._snapshot, wanted, within=scope, jobs=jobs, client=client)
    hits = []
    for (positions, scores), each in zip(found, queries, strict=True):
        own = Hits(
            library,
            positions,
            complete=within is None or within.complete,
            story=_story(wanted, _name(each)),
        )
        own._selection = own._selection._replace(
            scores=scores, resembled=partial(prepared_compound, each)
        )
        hits.append(own)
    return hits if is_list(query) else hits[0]


def chosen_neighbours(
    library: LibraryState,
    queries: LibraryState,
    wanted: Sought,
    chooser: Chooser,
    reading: Reading,
    *,
    names_queries: bool,
) -> Hits[LibraryState]:
    """Return a command's answer: the neighbours of each query in turn.

    The top few are the best of those that pass the chooser's filter.
    """
    snapshot, asked = library._snapshot, queries._snapshot
    ids = asked.ids(np.arange(asked.size))

    def query_of(some: Selection) -> Iterator[Fields]:
        return ([(QUERY_FIELD, ids[number])] for number in some.query_numbers.tolist())

    annotations = (
        (Annotation((QUERY_FIELD,), query_of, claims_names=True),) if names_queries else ()
    )
    nothing = np.empty(0, np.int64)
    mol = partial(prepared_compound, asked.records(np.arange(1))[0]) if len(ids) == 1 else None
    parts = [Selection(snapshot, nothing, None, np.empty(0), mol, nothing, annotations)]
    chooser.check(parts[0])
    sought, within = wanted._replace(queries=neighbours.bits_of_all(asked)), None
    if chooser.filters and wanted.top is not None:
        if len(ids) > 1 and not chooser.reads(SIMILARITY, QUERY_FIELD):  # one filtering serves all
            within = chooser.passing(Selection(snapshot, np.arange(snapshot.size)), None).positions
        else:
            sought = sought._replace(top=None)
    found = neighbours.nearest(
        snapshot,
        sought,
        within=within,
        jobs=reading.jobs,
        client=reading.client,
        keeps_fingerprints=False,
    )
    for number, (positions, scores) in enumerate(found):
        own = parts[0]._replace(
            positions=positions, scores=scores, queries=np.full(len(scores), number)
        )
        parts.append(own if within is not None else chooser.passing(own, wanted.top))
    positions, scores, numbers = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("positions", "scores", "queries")
    )
    chosen = chooser.arranged(
        parts[0]._replace(positions=positions, scores=scores, queries=numbers)
    )
    chooser.finish()
    name = ids[0] if len(ids) == 1 else f"each of {len(ids):,} queries"
    return Hits(library, nothing, story=_story(wanted, name))._chosen(chooser, chosen)


def _name(query: Compound) -> str:
    if isinstance(query, str | Record):
        return query.strip() if isinstance(query, str) else query.id
    return "a Mol"


def _story(wanted: Sought, name: str) -> Story:
    words = f"similar to {name}" if wanted.top is None else f"the {wanted.top:,} nearest to {name}"
    words += f", Tanimoto {wanted.threshold:g} or more" if wanted.threshold else ""
    return Story(steps=(words,), is_ranked=True)
