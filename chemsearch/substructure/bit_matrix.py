"""Fast-ON's second optimisation: a bit matrix of the classes that a query atom may land on."""

from functools import cached_property, reduce

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.query.plain import PlainQuery, predicate_of
from chemsearch.query.predicates import (
    ANY_BOND,
    AllOf,
    Bond,
    Not,
    Predicate,
    Query,
    Range,
    Recursive,
    bonds_of_order,
    topology,
)
from chemsearch.runtime.bits import WORD_BITS
from chemsearch.substructure import fragments
from chemsearch.substructure.dln_cache import DlnCache
from chemsearch.substructure.inclusion import include
from chemsearch.substructure.query_graph import QueryGraph, graph_of

_WHOLE_ORDERS = {bonds_of_order(Order(order)) for order in range(fragments.ORDERS)}


class BitMatrix:
    """The inclusion bit matrix of a query, and of each recursive query within it.

    ``allowed[atom]`` holds every class that the atom may land on. Only recursion can make it hold
    more than those on which the predicate is true. ``core`` is the query's graph without the bonds
    of its hydrogen sites, which a molecule's graph need not show.
    """

    def __init__(self, query: Query, cache: DlnCache) -> None:
        if cache.has_unspecified_bonds and not query.is_smarts:
            query = query._replace(bonds=tuple(map(_or_unspecified, query.bonds)))
        self.query, self.cache, self.stereo = query, cache, query.stereo
        self.nested: dict[Recursive, BitMatrix] = {}
        self._bounds: dict[Predicate, tuple[np.ndarray, np.ndarray]] = {}
        self.allowed = allowed = np.array([self.bounds(atom)[0] for atom in query.atoms])
        for element in query.stereo:
            if element.geometry == labels.TETRAHEDRAL:  # that of a double bond may be implied
                allowed[element.atom] &= cache.with_stereocentre
        word, bit = divmod(cache.hydrogen_class, WORD_BITS)
        self.sites = sites = [at for at in query.hydrogen_sites if (allowed[at, word] >> bit) & 1]
        site_rows = allowed[sites] if sites else None
        allowed &= cache.stored

        bonds = query.bonds
        if sites:
            bonds = tuple(bond for bond in bonds if not {bond.begin, bond.end} & set(sites))
        self.core = graph_of(len(allowed), bonds)
        self.outline, self._is_inclusion_exact = include(self.core, cache.tables, allowed)
        if sites:
            allowed[sites] = site_rows
            self.outline.element[sites] = fragments.UNKNOWN
            self.outline.types[sites] = -1

    @cached_property
    def graph(self) -> QueryGraph:
        if not self.sites:
            return self.core
        return graph_of(len(self.allowed), self.query.bonds)

    @property
    def is_plain(self) -> bool:
        """Whether classes and bond kinds alone decide a match."""
        return not (self.nested or self.stereo or self.sites or self.needs_kekule_form)

    @property
    def asks_only_for_elements(self) -> bool:
        """Whether it asks no more than a fragment spells: elements, and the orders of bonds."""
        return (
            self.is_plain
            and all(bond.kinds in _WHOLE_ORDERS for bond in self.query.bonds)
            and all(map(_is_a_spelled_element, self.query.atoms))
        )

    @cached_property
    def needs_kekule_form(self) -> bool:
        return any(bond.kinds > ANY_BOND for bond in self.query.bonds)

    @property
    def has_geometry(self) -> bool:
        """Whether it, or a query within it, asks for the cis or trans of a double bond."""
        own = (element.geometry == labels.DOUBLE_BOND for element in self.stereo)
        return any(own) or any(matrix.has_geometry for matrix in self.nested.values())

    @property
    def is_decided_by_class(self) -> bool:
        """Whether the query fits wherever the class of its first atom is allowed."""
        atoms, bonds = self.query.atoms, self.query.bonds
        if len(atoms) == 1:
            return not self.nested and not self.query.stereo
        return (
            self.is_plain
            and self._is_inclusion_exact
            and len(bonds) == len(atoms) - 1
            and all(0 in (bond.begin, bond.end) for bond in bonds)
            and all(map(_asks_only_for_a_label, atoms[1:]))
        )

    @property
    def needs_hydrogens(self) -> bool:
        inner = (matrix.needs_hydrogens for matrix in self.nested.values())
        return bool(self.sites) or any(inner)

    @cached_property
    def element_groups(self) -> tuple[np.ndarray, np.ndarray]:
        """A mask of the atoms of each element, but for hydrogen sites, and each one's classes."""
        elements, is_kept = self.outline.element, np.ones(len(self.allowed), bool)
        is_kept[self.sites] = False
        groups = (np.array(sorted({*elements[is_kept].tolist()}))[:, None] == elements) & is_kept
        return groups, np.array([np.bitwise_or.reduce(self.allowed[group]) for group in groups])

    def bounds(self, predicate: Predicate) -> tuple[np.ndarray, np.ndarray]:
        """Return the classes on which a predicate may be true, and those on which it must be."""
        if isinstance(predicate, Range):
            classes = self.cache.where(predicate)
            return classes, classes
        if (known := self._bounds.get(predicate)) is None:
            known = self._bounds[predicate] = self._combine(predicate)
        return known

    def _combine(self, predicate: Predicate) -> tuple[np.ndarray, np.ndarray]:
        everything, nothing = self.cache.everything, self.cache.nothing
        if isinstance(predicate, Recursive):
            inner = BitMatrix(predicate.query, self.cache)
            if inner.is_decided_by_class:
                return inner.allowed[0], inner.allowed[0]
            self.nested[predicate] = inner
            return inner.allowed[0] if inner.allowed.any(axis=1).all() else nothing, nothing
        if isinstance(predicate, Not):
            possible, certain = self.bounds(predicate.operand)
            return everything ^ certain, everything ^ possible
        assert not isinstance(predicate, Range)
        parts = [self.bounds(operand) for operand in predicate.operands]
        join, unit = (
            (np.bitwise_and, everything)
            if isinstance(predicate, AllOf)
            else (np.bitwise_or, nothing)
        )
        possible = reduce(join, (part[0] for part in parts), unit)
        if not self.nested:
            return possible, possible
        return possible, reduce(join, (part[1] for part in parts), unit)


class PlainBitMatrix(BitMatrix):
    """The same, made straight from a plain query's arrays."""

    needs_kekule_form = False

    def __init__(self, plain: PlainQuery, cache: DlnCache) -> None:
        self._plain, self.cache, self.nested, self.sites = plain, cache, {}, []
        self.stereo = plain.stereo
        rows = bytearray().join(map(cache.like, plain.labels))  # several times faster than NumPy
        self.allowed = np.ndarray((len(plain.labels), len(cache.stored)), np.int64, rows)
        for element in plain.stereo:
            if element.geometry == labels.TETRAHEDRAL:
                self.allowed[element.atom] &= cache.with_stereocentre
        self.core = QueryGraph(plain.edge_start, plain.neighbour, plain.kinds)
        self.outline, self._is_inclusion_exact = include(self.core, cache.tables, self.allowed)

    @property
    def query(self) -> Query:  # type: ignore[override]
        return self._plain.query

    @property
    def asks_only_for_elements(self) -> bool:
        atoms = map(predicate_of, self._plain.labels)
        return self.is_plain and all(map(_is_a_spelled_element, atoms))


def bit_matrix_of(query: Query | PlainQuery, cache: DlnCache) -> BitMatrix:
    if isinstance(query, Query):
        return BitMatrix(query, cache)
    if cache.has_unspecified_bonds:
        return BitMatrix(query.query, cache)
    return PlainBitMatrix(query, cache)


def _is_a_spelled_element(atom: Predicate) -> bool:
    return (
        isinstance(atom, Range)
        and atom.property == "element"
        and atom.low == atom.high < fragments.LAST_ELEMENT
    )


def _or_unspecified(bond: Bond) -> Bond:
    unspecified = bonds_of_order(Order.UNSPECIFIED) & topology(bond.kinds)
    return bond._replace(kinds=bond.kinds | unspecified)


def _asks_only_for_a_label(predicate: Predicate) -> bool:
    """Tell whether a neighbour's class knows all that the predicate asks about an atom."""
    if isinstance(predicate, Range):
        return predicate.property in ("element", "aromatic")
    if isinstance(predicate, Not):
        return _asks_only_for_a_label(predicate.operand)
    return not isinstance(predicate, Recursive) and all(
        map(_asks_only_for_a_label, predicate.operands)
    )
