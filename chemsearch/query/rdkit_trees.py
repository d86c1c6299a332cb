"""RDKit's query trees, as its JSON export spells them, to predicates and sets of bond kinds.

A test that the index cannot answer is replaced by whichever constant lets more through, and its
name is noted. The hits are then a superset, which RDKit's own matcher narrows.
"""

import operator
import re
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

from rdkit import Chem

from chemsearch.chem.labels import LARGEST_LISTED_RING
from chemsearch.chem.walking import ORDER_OF_TYPE
from chemsearch.query.logic import UNBOUNDED, all_of, any_of, constant, equal, negated, one_of
from chemsearch.query.predicates import (
    ANY_ATOM,
    ANY_BOND,
    AROMATIC,
    DATIVE,
    DOUBLE,
    RING_BOND,
    SINGLE,
    AllOf,
    Predicate,
    Property,
    Range,
    bonds_of_order,
)

Node = dict[str, Any]

# RDKit's tags for the classes of query. A comparison has the query's value on its left.
AND, OR, XOR, EQUAL, GREATER, GREATER_EQUAL, LESS, LESS_EQUAL, RANGE, SET, NULL = range(30, 41)
RING, RECURSIVE = 41, 42

# A SMARTS gets the last two where a dative bond closes a ring.
_DATIVE_TYPES = Chem.BondType.DATIVE, Chem.BondType.DATIVEL, Chem.BondType.DATIVER

_COUNTS: dict[str, Property] = {
    "AtomicNum": "element",
    "AtomNum": "element",
    "Num": "element",
    "FormalCharge": "charge",
    "Isotope": "isotope",
    "Mass": "mass",
    "NumRadicalElectrons": "radicals",
    "Hybridization": "hybridisation",
    "TotalValence": "valence",
    "HCount": "hydrogens",
    "ImplicitHCount": "implicit_hydrogens",
    "ExplicitDegree": "degree",
    "TotalDegree": "total_degree",
    "HeavyAtomDegree": "heavy_degree",
    "NonHydrogenDegree": "non_hydrogen_degree",
    "NumHeteroatomNeighbors": "hetero_neighbours",
    "NumAliphaticHeteroatomNeighbors": "aliphatic_hetero_neighbours",
    "RingBondCount": "ring_bonds",
    "InNRings": "ring_count",
    "MinRingSize": "smallest_ring",
}
_FLAGS: dict[str, Predicate] = {
    "IsAromatic": equal("aromatic", 1),
    "IsAliphatic": equal("aromatic", 0),
    "Unsaturated": equal("unsaturated", 1),
    "InRing": Range("ring_count", 1, UNBOUNDED),
    "HasRingBond": Range("ring_bonds", 1, UNBOUNDED),
    "HasImplicitH": Range("implicit_hydrogens", 1, UNBOUNDED),
    "HasHeteroatomNeighbors": Range("hetero_neighbours", 1, UNBOUNDED),
    "HasAliphaticHeteroatomNeighbors": Range("aliphatic_hetero_neighbours", 1, UNBOUNDED),
}
_BOND_FLAGS = {
    "BondInRing": RING_BOND,
    "SingleOrAromaticBond": SINGLE | AROMATIC,
    "SingleOrDoubleBond": SINGLE | DOUBLE,
    "DoubleOrAromaticBond": DOUBLE | AROMATIC,
    "SingleOrDoubleOrAromaticBond": SINGLE | DOUBLE | AROMATIC,
}


def atom_predicate(
    node: Node, positive: bool, recurse: Callable[[Node, bool], Predicate], left_over: set[str]
) -> Predicate:
    """Translate an atom's tree. ``recurse`` translates the molecule of a recursive SMARTS."""
    tag, is_negated = node["tag"], node.get("negated", False)
    positive ^= is_negated

    def children(sign: bool) -> list[Predicate]:
        return [atom_predicate(child, sign, recurse, left_over) for child in node["children"]]

    found: Predicate | None
    if tag in (AND, OR):
        found = (all_of if tag == AND else any_of)(*children(positive))
    elif tag == XOR:
        others = [negated(child) for child in children(not positive)]
        found = any_of(
            *(
                all_of(child, *others[:place], *others[place + 1 :])
                for place, child in enumerate(children(positive))
            )
        )
    elif tag == RECURSIVE:
        found = recurse(node["subquery"], positive)
    else:
        found = ANY_ATOM if tag == NULL else _atom_test(node)
    if found is None:
        left_over.add(node["descr"])
        found = constant(positive)
    return negated(found) if is_negated else found


@cache
def _bare_name(description: str) -> str:
    return re.sub(r"^(less_|greater_|range_)?(Atom(?!ic))?|(Less|Greater)$", "", description)


def _atom_test(node: Node) -> Predicate | None:
    name = _bare_name(node["descr"])
    if node["tag"] == SET and name in _COUNTS:
        return one_of(_COUNTS[name], node["set"])
    if (bounds := _bounds(node)) is None:
        return None
    low, high = bounds
    if name in _COUNTS:
        return Range(_COUNTS[name], low, high)
    if name == "NegativeFormalCharge":
        return Range("charge", -high, -low)
    if name in _FLAGS and low == high == 1:
        return _FLAGS[name]
    if name == "Type" and low == high:
        return AllOf((equal("element", low % 1000), equal("aromatic", low // 1000)))
    if name == "RingSize":
        if node["tag"] == EQUAL and low == 0:
            return ANY_ATOM  # RDKit's answer for "no ring of this size" is 0, which equals 0
        # The index tells the sizes of large rings apart only from those of small ones.
        if high <= LARGEST_LISTED_RING or (low <= LARGEST_LISTED_RING + 1 and high == UNBOUNDED):
            return Range("ring_size", max(low, 3), high)
    return None


def _bounds(node: Node) -> tuple[int, int] | None:
    tag, value = node["tag"], node.get("val", 0)
    if tag == RANGE:
        ends = node.get("ends", 0)  # a set bit leaves that end out
        return node["lower"] + ((ends >> 1) & 1), node["upper"] - (ends & 1)
    if node.get("tolerance"):
        return None
    return {
        EQUAL: (value, value),
        RING: (value, value) if value >= 0 else (1, UNBOUNDED),
        GREATER: (-UNBOUNDED, value - 1),
        GREATER_EQUAL: (-UNBOUNDED, value),
        LESS: (value + 1, UNBOUNDED),
        LESS_EQUAL: (value, UNBOUNDED),
    }.get(tag)


def names_hydrogen(node: Node, positive: bool = True) -> bool:
    """Tell whether hydrogen is one of the things that an atom's tree asks for by name."""
    if node.get("type") in ("AH", "QH", "XH", "MH"):
        return True
    positive ^= node.get("negated", False)
    if node["tag"] == RECURSIVE:
        first = trees_of(node["subquery"])[0][0]
        return bool(first) and names_hydrogen(first, positive)
    if "children" in node:
        return any(names_hydrogen(child, positive) for child in node["children"])
    return positive and node["descr"] in ("AtomAtomicNum", "AtomType") and node.get("val") == 1


def bond_kinds(node: Node, positive: bool, left_over: set[str]) -> int:
    """Translate a bond's tree. A dative bond is admitted in both directions."""
    tag, is_negated = node["tag"], node.get("negated", False)
    positive ^= is_negated
    if tag in (AND, OR):
        parts = [bond_kinds(child, positive, left_over) for child in node["children"]]
        kinds = reduce(operator.and_ if tag == AND else operator.or_, parts)
    elif tag == NULL:
        kinds = ANY_BOND
    elif tag == EQUAL and node["descr"] == "BondOrder":
        kinds = kinds_of_type(Chem.BondType.values[node["val"]])
    elif tag == EQUAL and node["descr"] in _BOND_FLAGS and node["val"] == 1:
        kinds = _BOND_FLAGS[node["descr"]]
    else:
        left_over.add(node["descr"])
        kinds = ANY_BOND if positive else 0
    return ANY_BOND ^ kinds if is_negated else kinds


def kinds_of_type(bond_type: Chem.BondType) -> int:
    return DATIVE if bond_type in _DATIVE_TYPES else bonds_of_order(ORDER_OF_TYPE[bond_type])


def trees_of(exported: Node) -> tuple[list[Node], list[Node]]:
    """Return the trees of an exported molecule's atoms and bonds, empty for the plain ones."""
    found: Node = next((e for e in exported["extensions"] if e["name"] == "rdkitQueries"), {})
    return (
        found.get("atomQueries") or [{}] * len(exported["atoms"]),
        found.get("bondQueries") or [{}] * len(exported.get("bonds", ())),
    )
