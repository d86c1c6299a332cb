"""Where a pattern lies in a molecule, and how often."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem.parsing import mol_of, own_numbering
from chemsearch.chem.switches import quiet
from chemsearch.formats.limits import MAX_ATOMS
from chemsearch.index.shard import Shard, steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.query.patterns import Form, Pattern
from chemsearch.runtime.deadline import NEVER, Deadline

UNDRAWN = -1  # in a mapping: a hydrogen that is no atom of the record

_NO_CAP = 2**31 - 1
_HYDROGEN = re.compile(r"\[\d*[H#]")

AtomMapping = tuple[int, ...]  # for each atom of the query as written, its atom in the record


class Match(NamedTuple):
    form: Form
    atoms: list[int]  # for each atom of ``form.query``, as ``SubstructureIndex.matches`` reports it


def mappings_at(
    pattern: Pattern,
    snapshot: Snapshot,
    positions: np.ndarray,
    limit: int | None = None,
    deadline: Deadline = NEVER,
) -> tuple[list[list[AtomMapping]], bool]:
    """Return each position's matches in its record's own numbering, and whether that is all."""
    mappings: list[list[AtomMapping]] = [[] for _ in positions]
    complete = True
    for _, shard, all_rows, where in snapshot.split(positions):
        for some in steps(np.arange(len(all_rows))):
            found, is_all = matches_in(pattern, shard, all_rows[some], limit, deadline)
            complete &= is_all
            matched = some[[bool(matches) for matches in found]]
            originals = _with_drawn_hydrogens(shard, all_rows[matched])
            for index, matches, original in zip(
                where[matched].tolist(), filter(None, found), originals, strict=True
            ):
                mappings[index] = _in_own_numbering(matches, original)
    return mappings, complete


def matches_in(
    pattern: Pattern,
    shard: Shard,
    rows: np.ndarray,
    limit: int | None = None,
    deadline: Deadline = NEVER,
) -> tuple[list[list[Match]], bool]:
    """Return each row's matches, one for each set of atoms covered, and whether that is all."""
    if limit == 0:
        return [[] for _ in rows], True
    unique: list[dict[tuple[int, ...], Match]] = [{} for _ in rows]
    complete = True
    for form in pattern.forms:
        if pattern.left_to_rdkit:
            found, complete = _by_rdkit(pattern, shard, rows, limit, deadline)
        else:
            found, complete = _mappings(form, shard, rows, limit, deadline)
        for index, atoms in found:
            # Forms differ in which hydrogens they keep, and that makes no new match.
            covered = [atom for atom in atoms if atom >= 0 or len(pattern.forms) == 1]
            unique[index].setdefault(tuple(sorted(covered or atoms)), Match(form, atoms))
        if not complete or pattern.left_to_rdkit:
            break
    return [list(matches.values())[:limit] for matches in unique], complete


def _mappings(
    form: Form, shard: Shard, rows: np.ndarray, limit: int | None, deadline: Deadline
) -> tuple[list[tuple[int, list[int]]], bool]:
    owners, atoms, complete = shard.substructure_index.matches(
        form.query, rows, limit=limit, deadline=deadline
    )
    return list(zip(owners.tolist(), atoms.tolist(), strict=True)), complete


def _by_rdkit(
    pattern: Pattern, shard: Shard, rows: np.ndarray, limit: int | None, deadline: Deadline
) -> tuple[list[tuple[int, list[int]]], bool]:
    matches, found = rdkit_matcher(pattern), list[tuple[int, list[int]]]()
    for index, row in enumerate(rows.tolist()):
        if deadline.is_past():
            return found, False
        found += [(index, list(atoms)) for atoms in matches(shard.mol(row), limit)]
    return found, True


def count_matches(
    pattern: Pattern,
    shard: Shard,
    rows: np.ndarray,
    limit: int | None = None,
    deadline: Deadline = NEVER,
) -> tuple[np.ndarray, bool]:
    """Return each row's number of matches up to ``limit``, and whether the count was finished."""
    if len(pattern.forms) == 1 and not pattern.left_to_rdkit:
        return shard.substructure_index.count(
            pattern.forms[0].query, rows, limit=limit, deadline=deadline
        )
    counts = np.zeros(len(rows), np.int64)
    for some in steps(np.arange(len(rows))):
        found, complete = matches_in(pattern, shard, rows[some], limit, deadline)
        counts[some] = list(map(len, found))
        if not complete:
            return counts, False
    return counts, True


def rdkit_matcher(pattern: Pattern) -> Callable[[Chem.Mol, int | None], tuple]:
    """Return RDKit's matcher for a pattern that asks for what the index does not hold."""
    with quiet():
        query = Chem.MergeQueryHs(pattern.mol)
    parameters = Chem.SubstructMatchParameters()
    parameters.useChirality = parameters.useEnhancedStereo = "stereo" not in pattern.ignore
    parameters.maxRecursiveMatches = _NO_CAP

    def matches(mol: Chem.Mol, limit: int | None) -> tuple:
        parameters.maxMatches = _NO_CAP if limit is None else limit
        return mol.GetSubstructMatches(query, parameters)

    return matches


def _with_drawn_hydrogens(shard: Shard, rows: np.ndarray) -> list[Chem.Mol | None]:
    """Return each row as drawn, or None where its text shows that it draws no hydrogen."""
    if shard.kept_mols is not None:
        return list(shard.originals(rows))
    return [
        mol_of(record)
        if record.notation != "smiles" or _HYDROGEN.search(record.structure)
        else None
        for record in shard.records(rows)
    ]


def _in_own_numbering(matches: list[Match], original: Chem.Mol | None) -> list[AtomMapping]:
    numbering = range(MAX_ATOMS) if original is None else own_numbering(original)
    return [_mapping(match, numbering, original) for match in matches]


def _mapping(match: Match, numbering: Sequence[int], original: Chem.Mol | None) -> AtomMapping:
    drawn, left_out = match.form.drawn, match.form.left_out
    placed = dict(zip(match.form.kept, match.atoms, strict=True))
    mapping = {atom: numbering[place] for atom, place in placed.items() if place >= 0}
    if original is None:
        return tuple(mapping.get(atom, UNDRAWN) for atom in range(len(drawn.atoms)))
    hosts = {atom: -1 - place for atom, place in placed.items() if place < 0}
    for begin, end, _ in drawn.bonds if left_out else ():
        for hydrogen, host in (begin, end), (end, begin):
            if hydrogen in left_out and placed.get(host, -1) >= 0:
                hosts[hydrogen] = placed[host]
    for hydrogen, host in hosts.items():
        around = original.GetAtomWithIdx(numbering[host]).GetNeighbors()
        free = [
            (atom.GetIsotope(), atom.GetIdx())
            for atom in around
            if atom.GetAtomicNum() == 1
            and atom.GetIdx() not in mapping.values()
            and (hydrogen in left_out or atom.GetIdx() not in numbering)
        ]
        mapping[hydrogen] = min(free)[1] if free else UNDRAWN
    return tuple(mapping.get(atom, UNDRAWN) for atom in range(len(drawn.atoms)))
