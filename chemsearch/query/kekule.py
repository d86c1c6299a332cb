"""The word "aromaticity": a query that fits any Kekule form of a molecule.

A single or double bond may then lie on an aromatic one. It is marked with the order that it needs
there, and the matcher checks that one Kekule form has all those orders.
"""

from chemsearch.query.logic import at_every_depth, equal, may_hold, rewritten, tests_in
from chemsearch.query.predicates import (
    ANY_ATOM,
    AROMATIC,
    DOUBLE,
    KEKULE_DOUBLE,
    KEKULE_SINGLE,
    RING_BOND,
    SINGLE,
    AllOf,
    AnyOf,
    Bond,
    Not,
    Predicate,
    Query,
    Range,
    Recursive,
)

_ALIPHATIC = equal("aromatic", 0)


def without_aromaticity(query: Query) -> list[Query]:
    """Return the query for Kekule forms, and itself too if that one could lose a hit."""
    loose = at_every_depth(query, _for_kekule_forms)
    return [loose, query] if loose != query and any(map(_excludes, query.atoms)) else [loose]


def _for_kekule_forms(query: Query) -> Query:
    def rule(test: Range | Recursive, _: bool) -> Predicate:
        if isinstance(test, Range) and test.property == "aliphatic_hetero_neighbours":
            return test._replace(property="hetero_neighbours")
        return ANY_ATOM if test == _ALIPHATIC else test

    is_aliphatic = [not may_hold(predicate, {"aromatic": 1}) for predicate in query.atoms]

    def widened(bond: Bond) -> Bond:
        kinds = bond.kinds
        if is_aliphatic[bond.begin] or is_aliphatic[bond.end]:
            kinds &= ~AROMATIC  # so the unwritten bond in CC is single
        single, double = kinds & SINGLE & RING_BOND, kinds & DOUBLE & RING_BOND
        if kinds & AROMATIC or not (single or double):
            return bond._replace(kinds=kinds)
        needs = 0 if single and double else KEKULE_SINGLE if single else KEKULE_DOUBLE
        return bond._replace(kinds=kinds | (AROMATIC & RING_BOND) | needs)

    atoms = tuple(rewritten(predicate, rule) for predicate in query.atoms)
    return query._replace(atoms=atoms, bonds=tuple(map(widened, query.bonds)))


def _excludes(predicate: Predicate) -> bool:
    """Tell whether an atom could fail the test by counting as aliphatic."""
    if isinstance(predicate, Not):
        tests = tests_in(predicate)
        return any(
            isinstance(test, Recursive) or test == _ALIPHATIC or _excludes(test) for test in tests
        )
    if isinstance(predicate, AllOf | AnyOf):
        return any(map(_excludes, predicate.operands))
    if isinstance(predicate, Recursive):
        return any(map(_excludes, predicate.query.atoms))
    return predicate.property == "aliphatic_hetero_neighbours"
