"""One question of any kind, given as plain data, and its answer as plain data.

This is how a front end with no Python objects of its own, such as the web page, uses a library.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from chemsearch import display
from chemsearch.api import pictures, properties, searching
from chemsearch.api.hits import Hits
from chemsearch.api.library import Library
from chemsearch.chem.for_sketchers import with_chiral_flag, without_radicals
from chemsearch.chem.parsing import typed_record
from chemsearch.chem.writing import molfile_of, smiles_of
from chemsearch.duplicates.compounds import prepared_compound
from chemsearch.errors import ChemsearchError, held_back, warn
from chemsearch.formats.fields import FieldColumns
from chemsearch.formats.figures import typed
from chemsearch.formats.record import Record
from chemsearch.formats.table_writers import unique_names
from chemsearch.formats.text import quoted
from chemsearch.identity.standardising.level import WORDS
from chemsearch.properties.names import PROPERTIES
from chemsearch.query.compiling import compile_query
from chemsearch.query.patterns import IGNORABLE, ignored
from chemsearch.runtime.deadline import Deadline
from chemsearch.runtime.progress import counted
from chemsearch.search.choosing import Chooser
from chemsearch.search.question import Question, question_of
from chemsearch.search.value_names import names_of

Mode = Literal["substructure", "exact", "similar", "superstructure"]
QueryLanguage = Literal["smiles", "smarts", "molfile"]

WORDS_OF_MODE: dict[str, tuple[str, ...]] = {
    "substructure": IGNORABLE,
    "exact": WORDS,
    "similar": (),
    "superstructure": IGNORABLE,
}
PROPERTY_NAMES = tuple(PROPERTIES)

_RECORDS_SAMPLED = 100  # at the start of each source, for the names of fields
_SOURCES_SAMPLED = 50


class Asked(NamedTuple):
    text: str | None = None  # with no query, every record is a hit
    language: QueryLanguage = "smiles"
    mode: Mode = "substructure"
    ignore: tuple[str, ...] = ()
    threshold: float | None = None
    where: str = ""
    sort: tuple[str, ...] = ()
    properties: tuple[str, ...] = ()  # to go with each hit


def found(library: Library, asked: Asked, timeout: float | None = None) -> Hits[Library]:
    """Return the hits of the query, before any filter or order."""
    if asked.mode == "similar" and asked.ignore:
        raise ChemsearchError("a similarity search ignores nothing; lower its threshold instead")
    if asked.mode != "similar" and asked.threshold is not None:
        raise ChemsearchError("only a similarity search takes a threshold")
    if asked.text is None:
        return library[:]
    if asked.mode == "substructure":
        return searching.search(library, _question(asked), Deadline(timeout))
    if asked.language == "molfile" and prepared_compound(_compound(asked)).HasQuery():
        warn("lists of atoms and other query features only work in a substructure search")
    if asked.mode == "superstructure":
        return library.superstructure(_compound(asked), ignore=asked.ignore, timeout=timeout)
    if asked.mode == "similar":
        return library.similar(_compound(asked), asked.threshold)
    return library.exact(_compound(asked), ignore=asked.ignore)  # type: ignore[return-value]


def filtered(hits: Hits[Library], asked: Asked) -> Hits[Library]:
    return hits.where(asked.where) if asked.where.strip() else hits


def ordered(hits: Hits[Library], asked: Asked) -> Hits[Library]:
    return hits.sort(asked.sort) if asked.sort else hits


def prepare_for(library: Library, asked: Asked) -> None:
    """Make the fingerprints or keys that such questions need. That is slow only the first time."""
    if asked.text is not None and asked.mode == "similar":
        library.similar("C", 1)
    elif asked.text is not None and asked.mode == "exact":
        library.exact("C", ignore=asked.ignore)


def with_each_further_word(asked: Asked) -> dict[str, Asked]:
    words = () if asked.text is None else WORDS_OF_MODE[asked.mode]
    return {w: asked._replace(ignore=(*asked.ignore, w)) for w in words if w not in asked.ignore}


def described(hits: Hits[Library], names: Sequence[str]) -> list[dict[str, Any]]:
    """Return each hit's record, with these properties and any similarity."""
    selection, named = hits._selection, names_of(names)
    Chooser(shown=named).check(selection)
    wanted = properties.shown_with(selection, named)
    rows = zip(hits.positions.tolist(), properties.with_values(selection, wanted), strict=True)
    return [
        {
            "position": position,
            "id": record.id,
            "smiles": smiles_of(record),
            "source": record.source,
            "fields": _by_name(record),
            "properties": {name: typed(value) for name, value in values},
        }
        for position, (record, _, values) in rows
    ]


def in_full(library: Library, position: int) -> dict[str, Any]:
    """Describe one record with every property, and its drawing as a molfile."""
    (record,) = described(library[[position]], PROPERTY_NAMES)
    return {**record, "molfile": with_chiral_flag(molfile_of(library[position]))}


def as_drawing(library: Library, asked: Asked, timeout: float) -> str:
    """Return a SMILES query as a molfile, with a warning if that has other hits."""
    if asked.text is None or asked.language != "smiles":
        raise ChemsearchError("only a SMILES can be drawn")
    with held_back():
        typed_hits = found(library, asked, timeout)
    record = typed_record(asked.text, "the query")._replace(id="")
    record = without_radicals(record) if asked.mode == "substructure" else record
    molfile = with_chiral_flag(molfile_of(record))
    with held_back():
        drawn_hits = found(library, asked._replace(text=molfile, language="molfile"), timeout)
    is_known = typed_hits.complete and drawn_hits.complete
    if is_known and not np.array_equal(typed_hits.positions, drawn_hits.positions):
        warn(
            f"a drawing cannot say just what {quoted(asked.text)} does: without a filter it finds "
            f"{counted(len(drawn_hits), 'hit')}, and the SMILES {len(typed_hits):,}"
        )
    return molfile


def drawn(library: Library, asked: Asked, positions: Sequence[int]) -> list[tuple[str, str]]:
    """Return each of some hits as SVG, lined up with the query, or else why it has no picture."""
    selection = library[np.array(positions, np.int64)]._selection
    if asked.text is not None and asked.mode == "substructure":
        selection = selection._replace(question=_question(asked))
    elif asked.text is not None and asked.mode != "superstructure":
        selection = selection._replace(resembled=lambda: prepared_compound(_compound(asked)))
    hits = pictures.drawn_hits(selection, [()] * selection.size, None)
    return display.thumbnails.thumbnails_of(hits, pictures.subject_of(selection, None))


def field_names(library: Library) -> list[str]:
    """Return the fields that the first records of each source have."""
    starts, columns = library._snapshot.source_runs().first_row.tolist(), FieldColumns()
    for start, end in pairwise(starts[: _SOURCES_SAMPLED + 1]):
        for record in library[start : min(start + _RECORDS_SAMPLED, end)]:
            columns.place(record.fields)
    return list(dict.fromkeys(columns.names))


def _question(asked: Asked) -> Question:
    pattern = compile_query(asked.language, asked.text, ignored(asked.ignore))
    warn(*pattern.warnings)
    return question_of(pattern)


def _compound(asked: Asked) -> Record | str:
    assert asked.text is not None
    if asked.language == "smarts":
        raise ChemsearchError(
            "a SMARTS is a pattern, not a compound, so only a substructure search takes one"
        )
    if asked.language == "smiles":
        return asked.text
    return Record("the drawing", asked.text, "molfile", (), b"", "the drawing", 1)


def _by_name(record: Record) -> dict[str, str]:
    names = unique_names([name for name, _ in record.fields])
    return dict(zip(names, (value for _, value in record.fields), strict=True))
