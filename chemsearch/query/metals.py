"""Bonds to metals. Reading makes such a bond dative where the donor has no valence left for it."""

from functools import lru_cache, partial

from chemsearch.chem.labels import ORDER_SHIFT, Order
from chemsearch.query.logic import ELEMENTS, at_every_depth, may_hold, tests_in
from chemsearch.query.predicates import SINGLE, Bond, Predicate, Query, Range

_NON_METALS = {1, 2, *range(5, 11), *range(14, 19), *range(33, 37), *range(52, 55), 85, 86}
METALS = frozenset(ELEMENTS) - _NON_METALS


def with_dative_bonds(query: Query, *, in_smarts: bool) -> Query:
    """Let each single bond to a metal be dative too. A SMARTS must name the metal."""
    return at_every_depth(query, partial(_with_dative_bonds, in_smarts))


def _with_dative_bonds(in_smarts: bool, query: Query) -> Query:
    accepts = [_may_be_metal(predicate, in_smarts) for predicate in query.atoms]
    if not any(accepts):
        return query

    def widened(bond: Bond) -> Bond:
        single = bond.kinds & SINGLE
        outwards = single << (Order.DATIVE_OUT << ORDER_SHIFT) if accepts[bond.end] else 0
        inwards = single << (Order.DATIVE_IN << ORDER_SHIFT) if accepts[bond.begin] else 0
        return bond._replace(kinds=bond.kinds | outwards | inwards)

    return query._replace(bonds=tuple(map(widened, query.bonds)))


@lru_cache(maxsize=1024)
def _may_be_metal(predicate: Predicate, must_be_named: bool) -> bool:
    tests = [test for test in tests_in(predicate) if isinstance(test, Range)]
    named = {test.low for test in tests if test.property == "element"} & METALS
    # All the metals that it does not name fare alike.
    tried = named if must_be_named else {*named, min(METALS - named, default=0)}
    return any(may_hold(predicate, {"element": metal}) for metal in tried)
