"""The word "aromaticity": a query that fits any Kekule form of a molecule.

A single or double bond may then lie on an aromatic one. It is marked with the order that it needs
there, and the matcher checks that one Kekule form has all those orders.
"""

from functools import partial

from chemsearch.query.logic import at_every_depth, equal, may_hold, only_value, rewritten, tests_in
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
    in_smarts = query.is_smarts
    loose = at_every_depth(query, partial(_for_kekule_forms, in_smarts))
    may_lose = any(map(_excludes, query.atoms)) or _has_open_bond(query, in_smarts)
    return [loose, query] if loose != query and may_lose else [loose]


def _has_open_bond(query: Query, in_smarts: bool) -> bool:
    tests = (test for atom in query.atoms for test in tests_in(atom) if isinstance(test, Recursive))
    return in_smarts and (
        any(_is_open(query, bond) for bond in query.bonds)
        or any(_has_open_bond(test.query, in_smarts) for test in tests)
    )


def _is_open(query: Query, bond: Bond) -> bool:
    """Tell whether a bond may be aromatic or not, as in ``[#6][#6]``, and so may its atoms."""
    ends = (only_value(query.atoms[atom], "aromatic") for atom in bond[:2])
    return bool(bond.kinds & AROMATIC and bond.kinds & (SINGLE | DOUBLE)) and {*ends} == {None}


def _for_kekule_forms(in_smarts: bool, query: Query) -> Query:
    def rule(test: Range | Recursive, _: bool) -> Predicate:
        if isinstance(test, Range) and test.property == "aliphatic_hetero_neighbours":
            return test._replace(property="hetero_neighbours")
        return ANY_ATOM if test == _ALIPHATIC else test

    is_aliphatic = [not may_hold(predicate, {"aromatic": 1}) for predicate in query.atoms]

    def widened(bond: Bond) -> Bond:
        kinds = bond.kinds
        if (
            is_aliphatic[bond.begin]
            or is_aliphatic[bond.end]
            or (in_smarts and _is_open(query, bond))
        ):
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
