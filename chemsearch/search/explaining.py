"""How a query was understood, what each stage left of a library, and why a molecule is missed."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem.parsing import own_numbering, prepare
from chemsearch.errors import ChemsearchError
from chemsearch.index.snapshot import Snapshot
from chemsearch.query.patterns import IGNORABLE, Pattern
from chemsearch.query.predicates import Query
from chemsearch.query.wording import atom_words, numbered, query_lines
from chemsearch.runtime.deadline import Deadline
from chemsearch.runtime.progress import counted
from chemsearch.search.conditions import Contains, Scope
from chemsearch.search.finding import find
from chemsearch.search.matching import UNDRAWN, mappings_at
from chemsearch.search.misses import Diagnosis, Fit
from chemsearch.search.near_misses import meaning, with_more_ignored
from chemsearch.search.question import question_of

_PATIENCE = 30.0  # seconds for each step in explaining one molecule, or a lack of hits
_MOST_COUNTED = 100  # matches in one molecule


class Account(NamedTuple):
    """An explanation as plain data."""

    lines: list[str]
    stages: dict[str, int]  # how many molecules each stage of the search left
    is_hit: bool | None
    mapping: dict[int, int]  # query atoms to the molecule's, in the first match or the nearest fit
    blamed: list[int]  # atoms of the molecule


def of_query(pattern: Pattern, snapshot: Snapshot | None, jobs: int = 1) -> Account:
    lines = _understanding(pattern)
    if snapshot is None:
        return Account(lines, {}, None, {}, [])
    stages = _stages(pattern, snapshot, jobs)
    lines += ["", *(f"{count:>11,}  {_STAGE_WORDS[name]}" for name, count in stages.items())]
    if not stages["hits"] and snapshot.size:
        lines += ["", *_why_no_hits(pattern, snapshot, jobs)]
    return Account(lines, stages, None, {}, [])


def of_molecule(pattern: Pattern, mol: Chem.Mol, alone: Snapshot, name: str) -> Account:
    """Tell why a molecule, which is all that ``alone`` holds, is or is not a hit."""
    hits, complete = find(alone, Contains(pattern), deadline=Deadline(_PATIENCE))
    is_hit = len(hits) > 0
    lines = [*_understanding(pattern), ""]
    if not (is_hit or complete):
        lines.append(f"{name} could not be decided in {_PATIENCE:g} s: too much of it looks alike.")
        return Account(lines, {}, None, {}, [])
    lines.append(f"{name} is {'a' if is_hit else 'not a'} hit.")
    fit = _matches(pattern, alone) if is_hit else _cause(pattern, alone, mol)
    return Account(lines + fit.lines, {}, is_hit, fit.mapping, fit.blamed)


def _understanding(pattern: Pattern) -> list[str]:
    form = pattern.forms[0]
    lines = [f"The query, {question_of(pattern).description()}, asks for (atoms count from 0):"]
    lines += [f"  {line}" for line in query_lines(form.query, form.kept)]
    if form.left_out:
        drawn = numbered("atom", sorted(form.left_out))
        lines.append(f"Drawn hydrogens ({drawn}) are counted on their neighbours.")
    if len(pattern.forms) > 1:
        lines.append(
            f"That is the first of {len(pattern.forms)} forms (such as tautomers, or rings "
            "read as aromatic and as not). A hit has any of them."
        )
    if pattern.left_to_rdkit:
        lines.append(
            f"The index cannot test {', '.join(pattern.left_to_rdkit)}, so RDKit's matcher "
            "checks each molecule that passes the rest. That is slower."
        )
    return lines + [f"Warning: {warning}" for warning in pattern.warnings]


_STAGE_WORDS = {
    "library": "in the library",
    "screen": "left by the screen",
    "index": "left by the compiled matcher, for RDKit's",
    "hits": "hits",
}


def _stages(pattern: Pattern, snapshot: Snapshot, jobs: int) -> dict[str, int]:
    screened = matched = 0
    for number, shard in enumerate(snapshot):
        rows = [shard.substructure_index.screen(form.query) for form in pattern.forms]
        screened += len(snapshot.positions(number, np.unique(np.concatenate(rows))))
        if pattern.left_to_rdkit:
            found = Contains(pattern).by_the_index(Scope(shard, jobs=jobs))
            matched += len(snapshot.positions(number, found.rows))
    return {
        "library": snapshot.size,
        "screen": screened,
        **({"index": matched} if pattern.left_to_rdkit else {}),
        "hits": len(find(snapshot, Contains(pattern), jobs=jobs).positions),
    }


def _why_no_hits(pattern: Pattern, snapshot: Snapshot, jobs: int) -> list[str]:
    deadline = Deadline(_PATIENCE)
    for looser in _looser_patterns(pattern):
        hits, complete = find(snapshot, Contains(looser), jobs=jobs, deadline=deadline)
        if len(hits):
            words, (first,) = looser.ignore, snapshot.ids(hits[:1])
            amount = f"{'' if complete else 'at least '}{counted(len(hits), 'hit')}"
            return [f"With --ignore {','.join(words)} it has {amount}, such as {first}."]
    form, lines = pattern.forms[0], []
    for predicate in dict.fromkeys(form.query.atoms):
        atoms = [at for at, other in enumerate(form.query.atoms) if other == predicate]
        lone = Query(
            (predicate,), (), hydrogen_sites=(0,) if atoms[0] in form.query.hydrogen_sites else ()
        )
        only = pattern.changed(forms=(form._replace(query=lone),), left_to_rdkit=())
        if not len(find(snapshot, Contains(only), limit=1, jobs=jobs).positions):
            where = numbered("atom", [form.kept[atom] for atom in atoms])
            lines.append(f"No molecule has an atom for query {where}: {atom_words(predicate)}.")
    return [*lines, "To see why one molecule is missed, name it with --id or --molecule."]


def _looser_patterns(pattern: Pattern) -> Iterator[Pattern]:
    """Yield the pattern with more words ignored, the fewest first, where that changes it."""
    telling = []
    for word in IGNORABLE:
        if word not in pattern.ignore and (looser := _loosened(pattern, [word])):
            telling.append(word)
            yield looser
    for size in range(2, len(telling) + 1):
        yield from filter(None, (_loosened(pattern, more) for more in combinations(telling, size)))


def _loosened(pattern: Pattern, more: Iterable[str]) -> Pattern | None:
    try:
        looser = with_more_ignored(pattern, more)
    except ChemsearchError:  # RDKit's matcher cannot follow every word
        return None
    return None if meaning(looser) == meaning(pattern) else looser


def _matches(pattern: Pattern, alone: Snapshot) -> Fit:
    deadline = Deadline(_PATIENCE)
    (found,), is_all = mappings_at(pattern, alone, np.arange(1), _MOST_COUNTED, deadline)
    if not found:
        return Fit([], {}, [])
    pairs = (f"{atom}-{'H' if at == UNDRAWN else at}" for atom, at in enumerate(found[0]))
    lines = [f"Atoms, query to molecule: {' '.join(pairs)}"]
    if len(found) > 1:
        least = "" if is_all and len(found) < _MOST_COUNTED else "at least "
        lines.append(f"That is the first of {least}{len(found)} matches.")
    return Fit(lines, {atom: at for atom, at in enumerate(found[0]) if at != UNDRAWN}, [])


def _cause(pattern: Pattern, alone: Snapshot, mol: Chem.Mol) -> Fit:
    deadline = Deadline(_PATIENCE)
    diagnosis = Diagnosis(
        pattern.forms[0], prepare(mol), own_numbering(mol), Deadline(2 * _PATIENCE)
    )
    for looser in _looser_patterns(pattern):
        if len(find(alone, Contains(looser), deadline=deadline).positions):
            words = looser.ignore
            new = [word for word in words if word not in pattern.ignore]
            verb = "is" if new in (["stereo"], ["aromaticity"]) else "are"
            line = f"It matches if {' and '.join(new)} {verb} ignored: --ignore {','.join(words)}"
            if new == ["aromaticity"]:
                miss = diagnosis.miss()
                return miss._replace(lines=[*miss.lines, line])
            match = _matches(looser, alone)
            # With link nodes the match may be that of another form, which has other atoms.
            blamed = diagnosis.blamed(match.mapping) if len(pattern.forms) == 1 else []
            return Fit([line, *match.lines[:1]], match.mapping, blamed)
    return diagnosis.miss()
