"""Warnings for a query's atoms and bonds: those that no molecule has, and misread group names."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from chemsearch.graph.connectivity import edges_on_cycles
from chemsearch.query.ignoring import without_charges
from chemsearch.query.logic import (
    NO_ATOM,
    UNBOUNDED,
    equal,
    least_hydrogens,
    least_valences,
    may_hold,
    only_value,
    tests_in,
)
from chemsearch.query.predicates import (
    AROMATIC,
    DATIVE,
    DOUBLE,
    RING_BOND,
    AllOf,
    Predicate,
    Query,
    Range,
    Recursive,
    neighbours_of,
)
from chemsearch.query.wording import atom_words

_NITROGEN, _OXYGEN, _ARGON, _HALOGENS = 7, 8, 18, (17, 35, 53)
_HIGHEST_VALENCE = {6: 4, 7: 4, 8: 3, 9: 1}
_AROMATIC_ELEMENTS = {0, 5, 6, 7, 8, 13, 14, 15, 16, 33, 34, 52}
_R_GROUPS = {equal("ring_count", number) for number in range(1, 10)}
_FIVE_BONDS = (
    "a nitrogen with five bonds will not match, as molecules hold nitro groups, N-oxides and "
    "azides with charges: write [N+](=O)[O-], [n+][O-] or N=[N+]=[N-], or give a SMILES"
)
_OXYACID = (
    "a perchlorate, bromate or iodate with double bonds will not match, as molecules hold them "
    "with charges, as in [Cl+3][O-]: use --ignore charges, or give a SMILES"
)
# The elements whose symbols chemists write for a group.
_GROUP_LIKE = {
    _ARGON: "Ar is argon; for an aryl group, write c in a SMARTS or draw the ring",
    59: "Pr is praseodymium; for propyl, write or draw CCC",
    89: "Ac is actinium; for acetyl, write or draw C(C)=O",
    117: "Ts is tennessine; for tosyl, write or draw S(=O)(=O)c1ccc(C)cc1",
}


class _Bonding(NamedTuple):
    """The least that an atom's bonds in the query give it."""

    neighbours: int
    hydrogens: int  # those of the neighbours that may be hydrogen
    valence: int
    ring_bonds: int
    is_aromatic: bool


def warnings_about_atoms(language: str, query: Query, ignore: Collection[str]) -> list[str]:
    query = without_charges(query) if "charges" in ignore else query
    found = list(_impossibilities(query, ""))
    for predicate, around in zip(query.atoms, neighbours_of(query), strict=True):
        element = only_value(predicate, "element")
        if element in _GROUP_LIKE and around and (element == _ARGON or len(around) == 1):
            found.append(_GROUP_LIKE[element])
        elif language == "smarts" and len(around) == 1 and predicate in _R_GROUPS:
            found.append(
                f"in a SMARTS, [R{only_value(predicate, 'ring_count')}] is an atom "
                f"{atom_words(predicate)}; for any substituent write *"
            )
    return found


def _impossibilities(query: Query, within: str) -> Iterator[str]:
    around, valences = neighbours_of(query), least_valences(query)
    # RDKit sees no ring through a dative bond.
    is_complex = any(kinds & DATIVE and not kinds & DOUBLE for _, _, kinds in query.bonds)
    has_rings = len(query.bonds) > 2 and not is_complex
    on_cycles = edges_on_cycles(around) if has_rings else set()
    aromatic = {
        at for *ends, kinds in query.bonds if kinds and not kinds & ~AROMATIC for at in ends
    }
    may_be_hydrogen = list(map(_may_be_hydrogen, query.atoms))
    for at, predicate in enumerate(query.atoms):
        bonding = _Bonding(
            len(around[at]),
            sum(may_be_hydrogen[far] for far in around[at]),
            valences[at],
            sum((at, far) in on_cycles for far in around[at]),
            at in aromatic or only_value(predicate, "aromatic") == 1,
        )
        where = within or f"query atom {at} (counted from 0)"
        if bonding.valence > bonding.neighbours and (
            warning := _on_charged_group(query, at, bonding)
        ):
            yield warning
        elif _is_impossible(predicate, bonding):
            yield (
                f"{where} asks for what no atom with its bonds has, so nothing will match: "
                f"{atom_words(predicate)}. {_advice_on(predicate)}"
            )
        for test in predicate.operands if isinstance(predicate, AllOf) else (predicate,):
            if isinstance(test, Recursive):
                yield from _impossibilities(test.query, where)
    for begin, end, kinds in query.bonds:
        if not kinds:
            yield "a bond asks for two orders at once, so nothing will match: use a comma for or"
        elif (begin, end) in on_cycles and not kinds & RING_BOND:
            yield "a bond in a ring of the query is marked as a chain bond, so nothing will match"


@lru_cache(maxsize=4096)
def _may_be_hydrogen(predicate: Predicate) -> bool:
    return may_hold(predicate, {"element": 1})


def _on_charged_group(query: Query, at: int, bonding: _Bonding) -> str:
    element = only_value(query.atoms[at], "element")
    bonds = [(a + b - at, kinds) for a, b, kinds in query.bonds if at in (a, b)]
    to_oxygen = [
        kinds for far, kinds in bonds if only_value(query.atoms[far], "element") == _OXYGEN
    ]
    oxo = sum(not kinds & ~DOUBLE for kinds in to_oxygen)
    if element == _NITROGEN and (bonding.valence > 4 or oxo + bonding.is_aromatic > 1):
        return _FIVE_BONDS
    return _OXYACID if element in _HALOGENS and oxo and len(to_oxygen) == len(bonds) > 1 else ""


@lru_cache(maxsize=4096)
def _is_impossible(predicate: Predicate, bonding: _Bonding) -> bool:
    """True is certain. Each property is tried alone, and then the element with its bonds."""
    ring_bonds = max(bonding.ring_bonds, 2 * bonding.is_aromatic)
    least = {
        "degree": bonding.neighbours - bonding.hydrogens,
        "total_degree": bonding.neighbours,
        "valence": bonding.valence,
        "ring_bonds": ring_bonds,
        "ring_count": min(ring_bonds, 1),
    }
    tests = [test for test in tests_in(predicate) if isinstance(test, Range)]
    lowest: dict[str, int] = {}
    for name in {test.property for test in tests} - {"ring_size"}:
        edges = {edge for test in tests if test.property == name for edge in test[1:]}
        values = {edge + step for edge in edges for step in (-1, 0, 1)} | {least.get(name, 0)}
        values = {0, 1} if name == "aromatic" else values
        allowed = (value for value in sorted(values) if value >= least.get(name, -UNBOUNDED))
        if (first := next((v for v in allowed if may_hold(predicate, {name: v})), None)) is None:
            return True
        lowest[name] = first
    if (element := only_value(predicate, "element")) is None:
        return predicate == NO_ATOM
    if element not in _AROMATIC_ELEMENTS and not may_hold(predicate, {"aromatic": 0}):
        return True
    undrawn = max(
        least_hydrogens(predicate) - bonding.hydrogens,
        lowest.get("total_degree", 0) - bonding.neighbours,
        0,
    )
    return bonding.valence + undrawn > _HIGHEST_VALENCE.get(element, UNBOUNDED)


def _advice_on(predicate: Predicate) -> str:
    elements = {test for test in tests_in(predicate) if getattr(test, "property", "") == "element"}
    if len(elements) > 1:
        return "Brackets hold one atom: write a group out, as in C(F)(F)F, and a list with commas"
    return "Count its hydrogens, bonds and rings again"
