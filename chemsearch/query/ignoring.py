"""Ignoring stereo, isotopes and charges. Every rewrite can only let more molecules through."""

from collections.abc import Callable
from itertools import permutations

from chemsearch.query.idle_stereo import without_stereo_on_twins
from chemsearch.query.logic import (
    UNBOUNDED,
    all_of,
    any_of,
    constant,
    equal,
    freed,
    least_valences,
    may_hold,
    one_of,
    only_value,
    recursive,
    rewritten,
    tests_in,
)
from chemsearch.query.predicates import (
    ANY_ATOM,
    DOUBLE,
    SINGLE,
    Bond,
    Predicate,
    Property,
    Query,
    Range,
    Recursive,
    neighbours_of,
    topology,
)

# What a property would be if deuterium and tritium, which stay atoms, were implicit hydrogens.
_WITHOUT_LABELS: dict[str, Property] = {
    "degree": "heavy_degree",
    "non_hydrogen_degree": "heavy_degree",
    "implicit_hydrogens": "hydrogens",
}
_RAISED_BY_A_PROTON = {"hydrogens", "implicit_hydrogens", "total_degree", "valence"}
_TAKE_PROTONS = (7, 8, 9, 15, 16, 17, 34, 35, 53)

OXO_ELEMENTS, OXIDISED_ELEMENTS = (8, 16, 34), (15, 16, 17, 33, 34, 35, 52, 53)
_IN_AN_OXIDE = any_of(
    Recursive(Query((ANY_ATOM, ANY_ATOM), (Bond(0, 1, DOUBLE),))),
    Recursive(Query((equal("charge", -1), Range("charge", 1, UNBOUNDED)), (Bond(0, 1, SINGLE),))),
)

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

    loose = _each_test(query, positive, without_isotopes, rule)
    return without_stereo_on_twins(loose, query) if positive else loose


def without_charges(query: Query, positive: bool = True) -> Query:
    """Free the charges, and let hydrogen counts follow them: ``[OH]`` also fits ``[O-]``."""

    def rule(test: Range, positive: bool) -> Predicate:
        return constant(positive) if test.property == "charge" else test

    loose = _each_test(query, positive, without_charges, rule)
    if not positive:
        return loose
    loose = loose._replace(atoms=tuple(map(any_of, loose.atoms, map(_protonated, query.atoms))))
    return _with_oxides_drawn_either_way(without_stereo_on_twins(loose, query), query)


def _with_oxides_drawn_either_way(loose: Query, strict: Query) -> Query:
    """Let S=O fit [S+][O-], and the reverse. Likewise for other oxides and sulfides."""
    atoms, bonds = list(loose.atoms), list(loose.bonds)
    elements = [only_value(predicate, "element") for predicate in strict.atoms]
    degrees, valences = list(map(len, neighbours_of(strict))), least_valences(strict)
    for number, bond in enumerate(strict.bonds):
        for centre, oxo in permutations(bond[:2]):
            if degrees[oxo] > 1 or elements[oxo] not in OXO_ELEMENTS:
                continue
            charges = [only_value(strict.atoms[at], "charge") or 0 for at in (centre, oxo)]
            # With fewer bonds than an N-oxide has, N=O is a nitroso group.
            is_n_oxide = elements[centre] == 7 and not charges[0]
            is_n_oxide &= valences[centre] > 3 or only_value(strict.atoms[centre], "aromatic") == 1
            if bond.kinds & SINGLE:
                if elements[centre] in OXIDISED_ELEMENTS and charges[0] > 0 > charges[1]:
                    bonds[number] = bond._replace(
                        kinds=bond.kinds | (DOUBLE & topology(bond.kinds))
                    )
            elif bond.kinds & DOUBLE and (elements[centre] in OXIDISED_ELEMENTS or is_n_oxide):
                bonds[number] = bond._replace(kinds=bond.kinds | (SINGLE & topology(bond.kinds)))
                atoms[oxo] = all_of(atoms[oxo], _IN_AN_OXIDE)
            if bonds[number] != bond:
                atoms[centre] = freed(atoms[centre], ("valence", "unsaturated"))
                break
    return loose._replace(atoms=tuple(atoms), bonds=tuple(bonds))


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
    return all_of(one_of("element", _TAKE_PROTONS), any_of(*states))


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
