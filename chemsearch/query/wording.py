"""Queries in a chemist's words."""

from collections.abc import Sequence

from rdkit import Chem

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.query.logic import ELEMENTS, UNBOUNDED
from chemsearch.query.predicates import (
    ANY_ATOM,
    ANY_BOND,
    AROMATIC,
    EITHER_PARITY,
    KEKULE_DOUBLE,
    KEKULE_SINGLE,
    RING_BOND,
    AllOf,
    AnyOf,
    Not,
    Predicate,
    Query,
    Range,
    Recursive,
    Stereo,
    bonds_of_order,
)

_COUNTED = {
    "radicals": "unpaired electron",
    "hydrogens": "hydrogen",
    "implicit_hydrogens": "implicit hydrogen",
    "degree": "substituent",
    "total_degree": "connection",
    "heavy_degree": "heavy-atom neighbour",
    "non_hydrogen_degree": "non-hydrogen neighbour",
    "hetero_neighbours": "heteroatom neighbour",
    "aliphatic_hetero_neighbours": "aliphatic heteroatom neighbour",
    "ring_bonds": "ring bond",
}
_MEASURED = {
    "element": "atomic number {}",
    "charge": "charge {}",
    "isotope": "isotope {}",
    "valence": "valence {}",
    "mass": "mass {} mDa",
    "hybridisation": "hybridisation type {}",
    "smallest_ring": "in a smallest ring of {} atoms",
    "ring_size": "in a ring of {} atoms",
}
_FLAGS = {"aromatic": ("aliphatic", "aromatic"), "unsaturated": ("saturated", "unsaturated")}
_ORDER_NAMES = {Order.DATIVE_OUT: "dative", Order.DATIVE_IN: "dative, accepted"}
_LARGEST_SPELLED = 12  # atoms of a recursive SMARTS


def query_lines(query: Query, numbers: Sequence[int]) -> list[str]:
    """Describe a query whose atoms have these numbers. Atoms or bonds alike share a line."""
    atoms: dict[str, list[str]] = {}
    for atom, predicate in enumerate(query.atoms):
        implicit = " (an implicit hydrogen counts)" if atom in query.hydrogen_sites else ""
        atoms.setdefault(atom_words(predicate) + implicit, []).append(str(numbers[atom]))
    bonds: dict[str, list[str]] = {}
    for begin, end, kinds in query.bonds:
        bonds.setdefault(bond_words(kinds), []).append(f"{numbers[begin]}-{numbers[end]}")
    return [
        *(f"{numbered('atom', names)}: {words}" for words, names in atoms.items()),
        *(f"{numbered('bond', names)}: {words}" for words, names in bonds.items()),
        *(_stereo_words(row, numbers) for row in query.stereo),
    ]


def numbered(noun: str, items: Sequence[object]) -> str:
    """Return "atom 1" or "atoms 1, 2"."""
    return f"{noun}{'' if len(items) == 1 else 's'} {', '.join(map(str, items))}"


def atom_words(predicate: Predicate) -> str:
    if isinstance(predicate, Range):
        return _range_words(predicate)
    if isinstance(predicate, Recursive):
        return _recursion_words(predicate.query)
    if isinstance(predicate, Not):
        words = _operand_words(predicate.operand)
        return words[4:] if words.startswith("not ") else f"not {words}"
    if not predicate.operands:
        return "any atom" if predicate == ANY_ATOM else "no atom at all"
    if _is_typed_element(predicate):
        return " ".join(map(atom_words, reversed(predicate.operands)))
    if isinstance(predicate, AnyOf):
        return " or ".join(map(_operand_words, predicate.operands))
    head = AllOf(predicate.operands[:2])
    parts = (head, *predicate.operands[2:]) if _is_typed_element(head) else predicate.operands
    return ", ".join(map(_operand_words, parts))


def _operand_words(predicate: Predicate) -> str:
    is_compound = isinstance(predicate, AllOf | AnyOf) and not _is_typed_element(predicate)
    return f"({atom_words(predicate)})" if is_compound else atom_words(predicate)


def _is_typed_element(predicate: AllOf | AnyOf) -> bool:
    names = [getattr(part, "property", None) for part in predicate.operands]
    return isinstance(predicate, AllOf) and names == ["element", "aromatic"]


def _range_words(test: Range) -> str:
    name, low, high = test
    if low == high:
        if name == "element" and low in ELEMENTS:
            return Chem.GetPeriodicTable().GetElementName(low).lower()
        if name == "element" and not low:
            return "a dummy atom"
        if name in _FLAGS and low in (0, 1):
            return _FLAGS[name][low]
        if name == "charge":
            return f"charge {low:+}" if low else "uncharged"
        if name == "hybridisation" and low in Chem.HybridizationType.values:
            return Chem.HybridizationType.values[low].name.lower()
        if not low and name in ("ring_count", "smallest_ring"):
            return "not in a ring"
    if name == "ring_count" and (low, high) == (1, UNBOUNDED):
        return "in a ring"
    amount = _amount(low, high)
    plural = "" if amount in ("1", "at least 1", "at most 1") else "s"
    if name == "ring_count":
        return f"in {amount} ring{plural}"
    if name in _COUNTED:
        return f"{amount} {_COUNTED[name]}{plural}"
    return _MEASURED.get(name, f"{name} {{}}").format(amount)


def _amount(low: int, high: int) -> str:
    if high >= UNBOUNDED // 2:
        return f"at least {low}"
    if low <= -UNBOUNDED // 2:
        return f"at most {high}"
    return str(low) if low == high else f"{low} to {high}"


def _recursion_words(query: Query) -> str:
    if len(query.atoms) > _LARGEST_SPELLED:
        return f"the first atom of a group of {len(query.atoms)} atoms"
    reached, is_spelled = {0}, set[int]()

    def group(atom: int) -> str:
        branches = []
        for number, (begin, end, kinds) in enumerate(query.bonds):
            if atom in (begin, end) and number not in is_spelled:
                is_spelled.add(number)
                far = begin + end - atom
                is_new = far not in reached
                reached.add(far)
                to = group(far) if is_new else "close the ring"
                branches.append(f"{bond_words(kinds)} bond to {to}")
        words = atom_words(query.atoms[atom])
        return f"{words} [{'; '.join(branches)}]" if branches else words

    parts = [group(0)]
    for atom in range(len(query.atoms)):
        if atom not in reached:
            reached.add(atom)
            parts.append(group(atom))
    text = " with, elsewhere, ".join(parts)
    return f"{text} of the stereo drawn" if query.stereo else text


def bond_words(kinds: int) -> str:
    if kinds & (KEKULE_SINGLE | KEKULE_DOUBLE):
        return f"{bond_words(kinds & ANY_BOND & ~AROMATIC)} in some Kekule form"
    if not kinds:
        return "impossible"
    in_ring, in_chain = kinds & RING_BOND, (kinds & ~RING_BOND) << 1
    if in_ring == in_chain:
        return _order_words(in_ring)
    sides = (in_ring, "in a ring"), (in_chain, "not in a ring")
    return ", or ".join(f"{_order_words(orders)}, {place}" for orders, place in sides if orders)


def _order_words(ring_kinds: int) -> str:
    if ring_kinds == (ANY_BOND & RING_BOND):
        return "any"
    admitted = [order for order in Order if ring_kinds & bonds_of_order(order)]
    is_most = len(admitted) > len(Order) // 2
    named = [order for order in Order if (order in admitted) != is_most]
    names = " or ".join(_ORDER_NAMES.get(order, order.name.lower()) for order in named)
    return f"any but {names}" if is_most else names


def _stereo_words(row: Stereo, numbers: Sequence[int]) -> str:
    if row.geometry != labels.TETRAHEDRAL:
        return f"bond {numbers[row.atom]}-{numbers[row.other]}: cis or trans as drawn"
    chirality = "of either chirality" if row.parity == EITHER_PARITY else "with the chirality drawn"
    group = f", in {'AND' if row.group > 0 else 'OR'} group {abs(row.group)}" if row.group else ""
    return f"atom {numbers[row.atom]}: a specified stereocentre {chirality}{group}"
