"""Superstructure search: each library molecule is the query, and one molecule the target."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem import labels, molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import RDKIT_ERRORS, prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.errors import ChemsearchError
from chemsearch.graph.labelled import owners
from chemsearch.index.shard import Shard, steps
from chemsearch.query.forms import forms_of
from chemsearch.query.ignoring import OXIDISED_ELEMENTS, OXO_ELEMENTS
from chemsearch.query.logic import HYDROGEN, all_of, any_of, equal, one_of
from chemsearch.query.metals import METALS
from chemsearch.query.plain import query_of_molecule
from chemsearch.query.predicates import ANY_BOND, Bond, Query
from chemsearch.query.tautomers import TOO_MANY, enumerate_tautomers, is_complete, uncharged
from chemsearch.search.conditions import NO_ROWS, Answer, Scope
from chemsearch.substructure.substructure_index import SubstructureIndex

_STAR = equal("element", 0)
_METAL = Query((one_of("element", sorted(METALS)),), ())
_OXIDE = Query(
    (one_of("element", OXIDISED_ELEMENTS), one_of("element", OXO_ELEMENTS)), (Bond(0, 1, ANY_BOND),)
)


def contained_in(mol: Chem.Mol, ignore: tuple[str, ...]) -> tuple["ContainedIn", list[str]]:
    """Return the condition of being a part of this molecule, and any warning about it."""
    targets, warnings = [prepare(mol)], []
    if "tautomers" in ignore:
        with our_perception(), quiet():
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
        for row, queries in self._queries(scope.shard, self._candidates(scope, targets)):
            answers = [targets.search(query, limit=1, deadline=scope.deadline) for query in queries]
            if any(len(found.rows) for found in answers):
                hits.append(row)
            if len(hits) == scope.limit:
                break
            if not all(found.complete for found in answers) or scope.deadline.is_past():
                return Answer(np.array(hits, np.int64), False)
        return Answer(np.array(hits, np.int64), True)

    def _candidates(self, scope: Scope, targets: SubstructureIndex) -> np.ndarray:
        index = scope.shard.substructure_index
        may_fit = np.zeros(scope.shard.size, bool)
        for number in range(len(self.targets.annotated)):
            target = molecules.take(self.targets, np.array([number]))
            may_fit[index.fitting_inside(target)] = True
        # The screen takes every atom and bond literally, but these need not land on their like.
        hydrogen = all_of(HYDROGEN, *([] if "isotopes" in self.ignore else [equal("isotope", 0)]))
        may_fit[index.search(Query((any_of(_STAR, hydrogen),), ())).rows] = True
        for query in [_METAL, _OXIDE] if "charges" in self.ignore else [_METAL]:
            if len(targets.search(query, limit=1).rows):
                may_fit[index.search(query).rows] = True
        orders = self.targets.graphs.edge_label >> labels.ORDER_SHIFT
        if "aromaticity" in self.ignore or labels.Order.UNSPECIFIED in orders:
            may_fit[self._with_few_enough_atoms(scope)] = True
        return scope.rows()[may_fit[scope.rows()]]

    def _with_few_enough_atoms(self, scope: Scope) -> np.ndarray:
        """Return the rows that have no more atoms of any heavy element than the target has."""
        most, kept = _heavy_element_counts(self.targets).max(axis=0), [NO_ROWS]
        for rows in steps(scope.rows()):
            kept.append(rows[(_heavy_element_counts(scope.shard.molecules(rows)) <= most).all(1)])
        return np.concatenate(kept)

    def _queries(self, shard: Shard, rows: np.ndarray) -> Iterator[tuple[int, list[Query]]]:
        for some in steps(rows):
            batch = shard.molecules(some)
            for index, row in enumerate(some.tolist()):
                forms = forms_of(query_of_molecule(batch, index), self.ignore)
                yield row, [form.query for form in forms]


def _heavy_element_counts(batch: Molecules) -> np.ndarray:
    counts = np.zeros((len(batch.annotated), 1 << labels.ELEMENT.width), np.int32)
    owner = owners(batch.graphs.vertex_start)
    np.add.at(counts, (owner, labels.ELEMENT.read(batch.graphs.vertex_label)), 1)
    return counts[:, 2:]
