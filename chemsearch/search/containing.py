"""Superstructure search: each library molecule is the query, and one molecule the target."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem import labels, molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import RDKIT_ERRORS, prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import new_stereo, quiet
from chemsearch.errors import ChemsearchError
from chemsearch.index.shard import Shard, steps
from chemsearch.query.hydrogens import merge_hydrogens, opened
from chemsearch.query.logic import HYDROGEN, all_of, any_of, equal
from chemsearch.query.plain import query_of_molecule
from chemsearch.query.predicates import Query
from chemsearch.query.tautomers import TOO_MANY, enumerate_tautomers, is_complete, uncharged
from chemsearch.search.conditions import Answer, Scope
from chemsearch.substructure.substructure_index import SubstructureIndex

_STAR = equal("element", 0)


def contained_in(mol: Chem.Mol, ignore: tuple[str, ...]) -> tuple["ContainedIn", list[str]]:
    """Return the condition of being a part of this molecule, and any warning about it."""
    targets, warnings = [prepare(mol)], []
    if "tautomers" in ignore:
        with new_stereo(), quiet():
            try:
                starts = [*targets, uncharged(targets[0])] if "charges" in ignore else targets
                results = list(map(enumerate_tautomers, starts))
            except RDKIT_ERRORS as error:
                raise ChemsearchError(f"RDKit cannot enumerate the tautomers: {error}") from None
        targets += [prepare(tautomer) for found in results for tautomer in found.tautomers]
        warnings += [] if all(map(is_complete, results)) else [TOO_MANY]
    return ContainedIn(encode(targets), ignore), warnings


class ContainedIn(NamedTuple):
    """The molecule, read as a SMILES query, is found in one of the targets."""

    targets: Molecules
    ignore: tuple[str, ...]

    def answer(self, scope: Scope) -> Answer:
        targets, hits = SubstructureIndex.of(self.targets), []
        for row, query in self._queries(scope.shard, self._candidates(scope)):
            found = targets.search(query, limit=1, deadline=scope.deadline)
            if len(found.rows):
                hits.append(row)
            if len(hits) == scope.limit:
                break
            if not found.complete or scope.deadline.is_past():
                return Answer(np.array(hits, np.int64), False)
        return Answer(np.array(hits, np.int64), True)

    def _candidates(self, scope: Scope) -> np.ndarray:
        index = scope.shard.substructure_index
        may_fit = np.zeros(scope.shard.size, bool)
        for number in range(len(self.targets.annotated)):
            target = molecules.take(self.targets, np.array([number]))
            may_fit[index.fitting_inside(target)] = True
        # The screen takes every atom literally, but these need not land on one of their kind.
        hydrogen = all_of(HYDROGEN, *([] if "isotopes" in self.ignore else [equal("isotope", 0)]))
        may_fit[index.search(Query((any_of(_STAR, hydrogen),), ())).rows] = True
        return scope.rows()[may_fit[scope.rows()]]

    def _queries(self, shard: Shard, rows: np.ndarray) -> Iterator[tuple[int, Query]]:
        for some in steps(rows):
            batch = shard.molecules(some)
            elements = labels.ELEMENT.read(batch.graphs.vertex_label)
            starts = batch.graphs.vertex_start.tolist()
            for index, row in enumerate(some.tolist()):
                query = query_of_molecule(batch, index, self.ignore)
                own = elements[starts[index] : starts[index + 1]]
                if own.min() <= 1:
                    query = merge_hydrogens(opened(query, own.tolist()))[0]
                yield row, query
