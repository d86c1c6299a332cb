"""Drawn hydrogens, which match implicit ones.

Where it gives the same hits, a drawn hydrogen becomes a least hydrogen count on its neighbour,
which the screen can use. The others stay atoms that the matcher may put on an implicit hydrogen.
"""

from collections import Counter
from functools import lru_cache

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.query.logic import (
    HYDROGEN,
    UNBOUNDED,
    all_of,
    freed,
    is_recursive,
    may_hold,
    recursive,
    rewritten,
    without_atoms,
)
from chemsearch.query.predicates import (
    CHAIN_BOND,
    EITHER_PARITY,
    Predicate,
    Query,
    Range,
    Recursive,
    bonds_of_order,
    neighbours_of,
)

_CHAIN_SINGLE_BOND = CHAIN_BOND & bonds_of_order(Order.SINGLE)
_A_HYDROGEN = {"element": 1, "aromatic": 0}


def opened(query: Query, elements: list[int]) -> Query:
    """In a molecule read as a query, let stars match any atom and hydrogens match implicit ones."""
    atoms = tuple(
        predicate if element else freed(predicate, ("element", "isotope"))
        for predicate, element in zip(query.atoms, elements, strict=True)
    )
    degrees = Counter(atom for bond in query.bonds for atom in bond[:2])
    sites = tuple(at for at, element in enumerate(elements) if element == 1 and degrees[at] < 2)
    return query._replace(atoms=atoms, hydrogen_sites=sites)


def merge_hydrogens(query: Query, *, keep_first: bool = False) -> tuple[Query, set[int]]:
    """Return the query with counts in place of hydrogens, and the atoms that it lost."""
    atoms = [
        rewritten(predicate, _merged_inside) if is_recursive(predicate) else predicate
        for predicate in query.atoms
    ]
    sites = [site for site in query.hydrogen_sites if _may_be_hydrogen(atoms[site], True)]
    query = query._replace(atoms=tuple(atoms), hydrogen_sites=tuple(sites))
    plain = {site for site in sites if atoms[site] == HYDROGEN and (site or not keep_first)}
    if not plain:
        return query, set()
    around = neighbours_of(query)
    rivals = {
        atom
        for atom, predicate in enumerate(atoms)
        if len(around[atom]) <= 1 and _may_be_hydrogen(predicate, False)
    }
    if any(not around[atom] for atom in rivals):
        return query, set()  # a lone atom could take the very hydrogen that is counted

    carried: dict[int, set[int]] = {}
    for begin, end, kinds in query.bonds:
        for hydrogen, host in (begin, end), (end, begin):
            if hydrogen in plain and host not in sites and kinds & _CHAIN_SINGLE_BOND:
                carried.setdefault(host, set()).add(hydrogen)
    merged: set[int] = set()
    for host, hydrogens in carried.items():
        others = set(around[host]) - hydrogens
        if not others & rivals and _stereo_survives(query, host, len(others), hydrogens):
            atoms[host] = all_of(atoms[host], Range("hydrogens", len(hydrogens), UNBOUNDED))
            merged |= hydrogens
    return without_atoms(query._replace(atoms=tuple(atoms)), merged), merged


@lru_cache(maxsize=1024)
def _may_be_hydrogen(predicate: Predicate, is_implicit: bool) -> bool:
    return may_hold(predicate, _A_HYDROGEN | ({"isotope": 0} if is_implicit else {}))


def _merged_inside(test: Range | Recursive, _: bool) -> Predicate:
    if isinstance(test, Range):
        return test
    return recursive(merge_hydrogens(test.query, keep_first=True)[0])


def _stereo_survives(query: Query, host: int, others: int, hydrogens: set[int]) -> bool:
    for row in query.stereo:
        if row.atom in hydrogens:
            return False
        if row.geometry == labels.TETRAHEDRAL:
            if row.atom == host and row.parity != EITHER_PARITY and others < 3:
                return False
        elif host in (row.atom, row.other) and others < 2:
            return False
    return True
