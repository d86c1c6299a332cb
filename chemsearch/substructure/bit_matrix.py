"""Fast-ON's second optimisation: a bit matrix of the classes that a query atom may land on."""

from functools import cached_property, reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.graph.fast_on import include_neighbourhoods
from chemsearch.query.predicates import (
    ANY_BOND,
    CHAIN_BOND,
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
from chemsearch.runtime.arrays import BoolMatrix, Int32s, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_BITS, WORD_SHIFT, count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_step, kernel
from chemsearch.substructure import fragments
from chemsearch.substructure.dln_cache import ClassTables, DlnCache
from chemsearch.substructure.packed import FAR_LABEL, ORDINARY_KINDS
from chemsearch.substructure.screen import TYPE_COLUMNS

_DONATING, _ACCEPTING = bonds_of_order(Order.DATIVE_OUT), bonds_of_order(Order.DATIVE_IN)
_ELEMENT = labels.ELEMENT.mask
_FAR_LABELS = 1 << FAR_LABEL.width


class QueryGraph(NamedTuple):
    edge_start: Int64s  # [atoms + 1]
    neighbour: Int32s  # [half-edges]
    kinds: Int64s  # [half-edges]: the bond kinds that each admits


class Outline(NamedTuple):
    """What is sure about any embedding, given the classes that the shard holds."""

    element: Int64s  # [atoms], or fragments.UNKNOWN
    kind: Int32s  # [half-edges]: a kind of the only order possible, else labels.KINDS
    types: BoolMatrix  # [atoms, type columns]: the columns that each atom may fall in


class BitMatrix:
    """The inclusion bit matrix of a query, and of each recursive query within it.

    ``allowed[atom]`` holds every class that the atom may land on. Only recursion can make it hold
    more than those on which the predicate is true. ``core`` is the query's graph without the bonds
    of its hydrogen sites, which a molecule's graph need not show.
    """

    def __init__(self, query: Query, cache: DlnCache) -> None:
        if cache.has_unspecified_bonds and not query.is_smarts:
            query = query._replace(bonds=tuple(map(_or_unspecified, query.bonds)))
        self.query, self.cache = query, cache
        self.nested: dict[Recursive, BitMatrix] = {}
        self._bounds: dict[Predicate, tuple[np.ndarray, np.ndarray]] = {}
        self.allowed = allowed = np.array([self.bounds(atom)[0] for atom in query.atoms])
        for element in query.stereo:
            if element.geometry != labels.DOUBLE_BOND:  # whose geometry may be implied
                allowed[element.atom] &= cache.with_stereo(element.geometry)
            if element.geometry == labels.ATROPISOMER:
                allowed[element.other] &= cache.with_stereo(element.geometry)
        word, bit = divmod(cache.hydrogen_class, WORD_BITS)
        self.sites = sites = [at for at in query.hydrogen_sites if (allowed[at, word] >> bit) & 1]
        site_rows = allowed[sites] if sites else None
        allowed &= cache.stored

        bonds = query.bonds
        if sites:
            bonds = tuple(bond for bond in bonds if not {bond.begin, bond.end} & set(sites))
        self.core = _graph_of(len(allowed), bonds)
        self.outline = Outline(
            np.empty(len(allowed), np.int64),
            np.empty(2 * len(bonds), np.int32),
            np.zeros((len(allowed), TYPE_COLUMNS), bool),
        )
        self._is_inclusion_exact = _include_and_outline(
            self.core, cache.tables, allowed, self.outline
        )
        if sites:
            allowed[sites] = site_rows
            self.outline.element[sites] = fragments.UNKNOWN
            self.outline.types[sites] = True

    @cached_property
    def graph(self) -> QueryGraph:
        if not self.sites:
            return self.core
        return _graph_of(len(self.allowed), self.query.bonds)

    @property
    def is_plain(self) -> bool:
        """Whether classes and bond kinds alone decide a match."""
        return not (self.nested or self.query.stereo or self.sites or self.needs_kekule_form)

    @cached_property
    def needs_kekule_form(self) -> bool:
        return any(bond.kinds > ANY_BOND for bond in self.query.bonds)

    @property
    def has_geometry(self) -> bool:
        """Whether it, or a query within it, asks for the cis or trans of a double bond."""
        own = (element.geometry == labels.DOUBLE_BOND for element in self.query.stereo)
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


def _graph_of(atoms: int, bonds: tuple[Bond, ...]) -> QueryGraph:
    half_edges = 2 * len(bonds)
    graph = QueryGraph(
        np.zeros(atoms + 1, np.int64),
        np.empty(half_edges, np.int32),
        np.empty(half_edges, np.int64),
    )
    _connect(np.fromiter(chain.from_iterable(bonds), np.int64, 3 * len(bonds)), graph)
    return graph


@kernel
def _connect(bonds: Int64s, graph: QueryGraph) -> None:
    """Fill the graph from (begin, end, kinds) triples. Bonds on a cycle must be ring bonds.

    Only cycles of ordinary bonds count, as RDKit finds no ring through a dative one.
    """
    edge_start, atoms = graph.edge_start, len(graph.edge_start) - 1
    # A forest of the bonds so far: each atom's parent, and the bond that leads there.
    parent, parent_bond = np.empty(atoms, np.int64), np.empty(atoms, np.int64)
    for atom in range(atoms):
        parent[atom] = -1
    for bond in range(0, len(bonds), 3):
        begin, end = bonds[bond], bonds[bond + 1]
        edge_start[begin] += 1
        edge_start[end] += 1
        if (bonds[bond + 2] & ANY_BOND) >> ORDINARY_KINDS:
            continue
        atom, above, via = end, -1, -1
        while atom >= 0:  # make ``end`` the root of its tree
            next_atom, next_via = parent[atom], parent_bond[atom]
            parent[atom], parent_bond[atom] = above, via
            atom, above, via = next_atom, atom, next_via
        root = begin
        while parent[root] >= 0:
            root = parent[root]
        if root != end:
            parent[end], parent_bond[end] = begin, bond
            continue
        bonds[bond + 2] &= ~CHAIN_BOND
        while begin != end:
            bonds[parent_bond[begin] + 2] &= ~CHAIN_BOND
            begin = parent[begin]

    for atom in range(atoms):
        edge_start[atom + 1] += edge_start[atom]
    for bond in range(0, len(bonds), 3):
        kinds = bonds[bond + 2]
        for side in range(2):
            atom = bonds[bond + side]
            edge_start[atom] -= 1
            graph.neighbour[edge_start[atom]] = bonds[bond + 1 - side]
            graph.kinds[edge_start[atom]] = kinds
            turned = ((kinds & _DONATING) << 2) | ((kinds & _ACCEPTING) >> 2)
            kinds = (kinds & ~(_DONATING | _ACCEPTING)) | turned


@kernel
def _include_and_outline(
    graph: QueryGraph, tables: ClassTables, allowed: Int64Matrix, outline: Outline
) -> bool:
    """Keep the classes whose neighbourhood includes the query atom's, and outline what is left.

    Return whether the test of inclusion was exact.
    """
    has_label = np.empty((len(allowed), _FAR_LABELS), np.bool_)
    fits = np.empty((len(graph.neighbour), len(tables.bond_kind)), np.bool_)
    # Once to learn what fits, which inclusion needs; and again for the outline of what it left.
    _outline_atoms(tables, allowed, has_label, outline)
    _outline_bonds(graph, tables, has_label, fits, outline)
    is_exact = include_neighbourhoods(tables.more_than, graph.edge_start, fits, allowed)
    _outline_atoms(tables, allowed, has_label, outline)
    _outline_bonds(graph, tables, has_label, fits, outline)
    return is_exact


@bare_step
def _outline_atoms(
    tables: ClassTables, allowed: np.ndarray, has_label: np.ndarray, outline: Outline
) -> None:
    """Note the labels, the type columns and any one element among each atom's classes."""
    for atom in range(len(allowed)):
        for label in range(_FAR_LABELS):
            has_label[atom, label] = False
        for column in range(TYPE_COLUMNS):
            outline.types[atom, column] = False
        element, elements, position = fragments.UNKNOWN, 0, 0
        while (position >> WORD_SHIFT) < allowed.shape[1]:  # visit one class of each run
            rest = allowed[atom, position >> WORD_SHIFT] >> (position & BIT_MASK)
            if rest == 0:
                position = (position | BIT_MASK) + 1
                continue
            position += lowest_bit(rest)
            label = tables.label[position]
            has_label[atom, label] = outline.types[atom, tables.type_column[position]] = True
            elements += (label & _ELEMENT) != element
            element = label & _ELEMENT
            position = tables.run_end[position]
        known = min(element, fragments.LAST_ELEMENT)
        outline.element[atom] = known if elements == 1 else fragments.UNKNOWN


@bare_step
def _outline_bonds(
    graph: QueryGraph,
    tables: ClassTables,
    has_label: np.ndarray,
    fits: np.ndarray,
    outline: Outline,
) -> None:
    """Note the neighbour labels that each half-edge fits, and any one order that its bond has."""
    for atom in range(len(has_label)):
        for edge in range(graph.edge_start[atom], graph.edge_start[atom + 1]):
            kinds, far, orders = graph.kinds[edge], graph.neighbour[edge], 0
            for neighbour in range(len(tables.bond_kind)):
                kind = tables.bond_kind[neighbour]
                fit = (kinds >> kind) & has_label[far, tables.far_label[neighbour]]
                fits[edge, neighbour] = fit
                orders |= fit << (kind >> labels.ORDER_SHIFT)
            # Keep the orders that both ends can have; the lower end comes by first.
            outline.kind[edge] = orders
            if far < atom:
                twin = graph.edge_start[far]
                while graph.neighbour[twin] != atom:
                    twin += 1
                sure = labels.KINDS
                if ((orders | outline.kind[twin]) >> fragments.ORDERS) == 0:
                    orders &= outline.kind[twin]
                    if count_bits(orders) == 1:
                        sure = lowest_bit(orders) << labels.ORDER_SHIFT
                outline.kind[edge] = outline.kind[twin] = sure
