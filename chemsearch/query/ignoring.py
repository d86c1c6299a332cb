"""Ignoring stereo, isotopes and charges. Every rewrite can only let more molecules through."""

from collections.abc import Callable

from chemsearch.query.logic import (
    UNBOUNDED,
    all_of,
    any_of,
    constant,
    equal,
    may_hold,
    recursive,
    rewritten,
    tests_in,
)
from chemsearch.query.predicates import Predicate, Property, Query, Range, Recursive

# What a property would be if deuterium and tritium, which stay atoms, were implicit hydrogens.
_WITHOUT_LABELS: dict[str, Property] = {
    "degree": "heavy_degree",
    "non_hydrogen_degree": "heavy_degree",
    "implicit_hydrogens": "hydrogens",
}
_RAISED_BY_A_PROTON = {"hydrogens", "implicit_hydrogens", "total_degree", "valence"}
_TAKE_PROTONS = (7, 8, 9, 15, 16, 17, 34, 35, 53)

Loosener = Callable[[Query, bool], Query]


def without_stereo(query: Query, positive: bool = True) -> Query:
    if query.stereo and not positive:
        # An excluded isomer cannot be told from the others, so nothing is excluded.
        return query._replace(atoms=(constant(False), *query.atoms[1:]))
    return _each_test(query, positive, without_stereo, lambda test, _: test)._replace(stereo=())


def without_isotopes(query: Query, positive: bool = True) -> Query:
    def rule(test: Range, positive: bool) -> Predicate:
        if test.property in ("isotope", "mass"):
            return constant(positive)
        if test.property in _WITHOUT_LABELS:
            unlabelled = test._replace(property=_WITHOUT_LABELS[test.property])
            return (any_of if positive else all_of)(test, unlabelled)
        return test

    return _each_test(query, positive, without_isotopes, rule)


def without_charges(query: Query, positive: bool = True) -> Query:
    """Free the charges, and let hydrogen counts follow them: ``[OH]`` also fits ``[O-]``."""

    def rule(test: Range, positive: bool) -> Predicate:
        return constant(positive) if test.property == "charge" else test

    loose = _each_test(query, positive, without_charges, rule)
    if not positive:
        return loose
    return loose._replace(atoms=tuple(map(any_of, loose.atoms, map(_protonated, query.atoms))))


def _protonated(predicate: Predicate) -> Predicate:
    """Return the test for a heteroatom that would pass if it gained or lost protons."""
    ranges = [test for test in tests_in(predicate) if isinstance(test, Range)]
    if not any(test.property in _RAISED_BY_A_PROTON for test in ranges) or not any(
        may_hold(predicate, {"element": element}) for element in _TAKE_PROTONS
    ):
        return constant(False)
    asked = {0} | ({test.low for test in ranges if test.property == "charge"} & {-1, 1})
    states = [
        all_of(equal("charge", charge), _as_if(predicate, wanted, wanted - charge))
        for wanted in sorted(asked)
        for charge in (-1, 0, 1)
        if charge != wanted
    ]
    elements = any_of(*(equal("element", element) for element in _TAKE_PROTONS))
    return all_of(elements, any_of(*states))


def _as_if(predicate: Predicate, charge: int, protons: int) -> Predicate:
    """Return the test that an atom would pass with this charge and so many more protons."""

    def rule(test: Range | Recursive, positive: bool) -> Predicate:
        if isinstance(test, Recursive):
            return recursive(without_charges(test.query, positive))
        if test.property == "charge":
            return constant(test.low <= charge <= test.high)
        if test.property in _RAISED_BY_A_PROTON:
            return Range(test.property, test.low - protons, test.high - protons)
        return test

    has_them = [Range("hydrogens", -protons, UNBOUNDED)] if protons < 0 else []
    return all_of(rewritten(predicate, rule), *has_them)


def _each_test(
    query: Query, positive: bool, inside: Loosener, on_range: Callable[[Range, bool], Predicate]
) -> Query:
    def rule(test: Range | Recursive, positive: bool) -> Predicate:
        if isinstance(test, Range):
            return on_range(test, positive)
        return recursive(inside(test.query, positive))

    return query._replace(atoms=tuple(rewritten(atom, rule, positive) for atom in query.atoms))
