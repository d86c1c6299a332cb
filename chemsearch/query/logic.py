"""Building, rewriting and reasoning about the predicates and graphs of queries."""

from collections.abc import Callable, Collection, Iterable, Mapping

from chemsearch.chem import labels
from chemsearch.query.predicates import (
    ANY_ATOM,
    ANY_BOND,
    AROMATIC,
    DOUBLE,
    EITHER_PARITY,
    SINGLE,
    TRIPLE,
    AllOf,
    AnyOf,
    Bond,
    Not,
    Predicate,
    Property,
    Query,
    Range,
    Recursive,
    Stereo,
    neighbours_of,
)

NO_ATOM = AnyOf(())
UNBOUNDED = 2**30
HYDROGEN = Range("element", 1, 1)
ELEMENTS = range(1, 119)
_MOST_HYDROGENS = 5
_RARE_BOND = ANY_BOND & ~(SINGLE | DOUBLE | TRIPLE | AROMATIC)
_LEAST_ORDERS = (_RARE_BOND, 0), (SINGLE | AROMATIC, 1), (DOUBLE, 2), (TRIPLE, 3)

# Gives a test's replacement. The flag is false where an odd number of negations enclose the test.
Rule = Callable[[Range | Recursive, bool], Predicate]


def equal(name: Property, value: int) -> Range:
    return Range(name, value, value)


def one_of(name: Property, values: Iterable[int]) -> Predicate:
    return any_of(*(equal(name, value) for value in values))


def constant(truth: bool) -> Predicate:
    return ANY_ATOM if truth else NO_ATOM


def all_of(*parts: Predicate) -> Predicate:
    flat = dict.fromkeys(
        inner for part in parts for inner in (part.operands if isinstance(part, AllOf) else (part,))
    )
    if NO_ATOM in flat:
        return NO_ATOM
    return next(iter(flat)) if len(flat) == 1 else AllOf(tuple(flat))


def any_of(*parts: Predicate) -> Predicate:
    flat = dict.fromkeys(
        inner for part in parts for inner in (part.operands if isinstance(part, AnyOf) else (part,))
    )
    if ANY_ATOM in flat:
        return ANY_ATOM
    return next(iter(flat)) if len(flat) == 1 else AnyOf(tuple(flat))


def negated(predicate: Predicate) -> Predicate:
    if predicate in (ANY_ATOM, NO_ATOM):
        return constant(predicate == NO_ATOM)
    if isinstance(predicate, Range) and predicate.property == "aromatic":
        return equal("aromatic", 1 - predicate.low)
    return predicate.operand if isinstance(predicate, Not) else Not(predicate)


def recursive(query: Query) -> Predicate:
    """Return the test that a query fits with its first atom here, without recursion if it can."""
    if NO_ATOM in query.atoms:
        return NO_ATOM
    return query.atoms[0] if len(query.atoms) == 1 and not query.stereo else Recursive(query)


def rewritten(predicate: Predicate, rule: Rule, positive: bool = True) -> Predicate:
    """Replace each test. One replaced by ``constant(positive)`` can only let more atoms pass."""
    if isinstance(predicate, Not):
        return negated(rewritten(predicate.operand, rule, not positive))
    if isinstance(predicate, AllOf | AnyOf):
        join = all_of if isinstance(predicate, AllOf) else any_of
        return join(*(rewritten(part, rule, positive) for part in predicate.operands))
    return rule(predicate, positive)


def at_every_depth(query: Query, change: Callable[[Query], Query]) -> Query:
    """Change a query, and then each recursive query within it."""

    def rule(test: Range | Recursive, _: bool) -> Predicate:
        return test if isinstance(test, Range) else recursive(at_every_depth(test.query, change))

    query = change(query)
    return query._replace(
        atoms=tuple(rewritten(atom, rule) if is_recursive(atom) else atom for atom in query.atoms)
    )


def is_recursive(predicate: Predicate) -> bool:
    kind = type(predicate)
    if kind is Range or kind is Recursive:
        return kind is Recursive
    return Recursive in map(type, tests_in(predicate))


def tests_in(predicate: Predicate) -> list[Range | Recursive]:
    """Return the tests that a predicate combines, without looking inside recursion."""
    if isinstance(predicate, Not):
        return tests_in(predicate.operand)
    if isinstance(predicate, AllOf | AnyOf):
        return [test for part in predicate.operands for test in tests_in(part)]
    return [predicate]


def freed(predicate: Predicate, names: Collection[str]) -> Predicate:
    """Stop asking for these properties of the atom itself."""

    def rule(test: Range | Recursive, positive: bool) -> Predicate:
        return constant(positive) if isinstance(test, Range) and test.property in names else test

    return rewritten(predicate, rule)


def may_hold(predicate: Predicate, known: Mapping[str, int]) -> bool:
    """Tell whether an atom with these properties could pass. False is certain; True is not."""

    def rule(test: Range | Recursive, positive: bool) -> Predicate:
        if isinstance(test, Recursive):
            return constant(positive and may_hold(test.query.atoms[0], known))
        if test.property in known:
            return constant(test.low <= known[test.property] <= test.high)
        return constant(positive)

    return rewritten(predicate, rule) != NO_ATOM


def only_value(predicate: Predicate, name: Property) -> int | None:
    """Return the one value that the predicate plainly demands of a property, if there is one."""
    if isinstance(predicate, Range):
        is_exact = predicate.property == name and predicate.low == predicate.high
        return predicate.low if is_exact else None
    if isinstance(predicate, Recursive):
        return only_value(predicate.query.atoms[0], name)
    if isinstance(predicate, Not):
        return None
    values = {only_value(part, name) for part in predicate.operands}
    if isinstance(predicate, AllOf):
        values.discard(None)
    return values.pop() if len(values) == 1 else None


def least_hydrogens(predicate: Predicate) -> int:
    """Return how many hydrogens the predicate plainly demands."""
    names = "hydrogens", "implicit_hydrogens"
    return max(
        next((count for count in range(_MOST_HYDROGENS) if may_hold(predicate, {name: count})), 0)
        for name in names
    )


def least_valences(query: Query) -> list[int]:
    """Return for each atom the least valence that its bonds leave it."""
    valences = [0] * len(query.atoms)
    for begin, end, kinds in query.bonds:
        order = next((order for admitted, order in _LEAST_ORDERS if kinds & admitted), 0)
        for atom in begin, end:
            valences[atom] += order
    return valences


def without_atoms(query: Query, removed: Collection[int]) -> Query:
    """Return the query less some atoms, with as much of its stereo as can still be told."""
    if not removed:
        return query
    kept = [atom for atom in range(len(query.atoms)) if atom not in removed]
    new = {-1: -1} | {atom: index for index, atom in enumerate(kept)}
    around = neighbours_of(query) if query.stereo else []
    retold = (_retold(row, around, new) for row in query.stereo if {*row[:2]} <= new.keys())
    return Query(
        tuple(query.atoms[atom] for atom in kept),
        tuple(Bond(new[a], new[b], kinds) for a, b, kinds in query.bonds if a in new and b in new),
        tuple(row._replace(atom=new[row.atom], other=new[row.other]) for row in retold if row),
        tuple(new[atom] for atom in query.hydrogen_sites if atom in new),
        query.is_smarts,
    )


def _retold(row: Stereo, around: list[list[int]], kept: Collection[int]) -> Stereo | None:
    if row.geometry == labels.TETRAHEDRAL:
        gone = [place for place, atom in enumerate(around[row.atom]) if atom not in kept]
        if row.parity == EITHER_PARITY or len(around[row.atom]) - len(gone) < 3:
            return row._replace(parity=EITHER_PARITY)
        # The missing neighbour counts as the last, and each step there is one swap.
        return row._replace(parity=(row.parity + sum(3 - place for place in gone)) % 2)
    parity = row.parity
    for end, partner in (row.atom, row.other), (row.other, row.atom):
        others = [atom for atom in around[end] if atom != partner]
        if not any(atom in kept for atom in others):
            return None
        parity ^= others[0] not in kept
    return row._replace(parity=parity)
