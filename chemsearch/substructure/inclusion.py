"""Neighbourhood inclusion on a query's bit matrix, and the outline of what that leaves."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.graph.fast_on import include_neighbourhoods
from chemsearch.graph.neighbourhoods import COUNTED_NEIGHBOURS
from chemsearch.query.predicates import ANY_BOND
from chemsearch.runtime.arrays import Int32s, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, count_bits, lowest_bit, set_bit, words_for
from chemsearch.runtime.compiling import bare_step, kernel
from chemsearch.substructure import fragments
from chemsearch.substructure.dln_cache import ClassTables
from chemsearch.substructure.query_graph import QueryGraph
from chemsearch.substructure.screen import TYPE_COLUMNS

_ELEMENT = labels.ELEMENT.mask
_TYPE_WORDS = words_for(TYPE_COLUMNS)


class Outline(NamedTuple):
    """What is sure about any embedding, given the classes that the shard holds."""

    element: Int64s  # [atoms], or fragments.UNKNOWN
    kind: Int32s  # [half-edges]: a kind of the only order possible, else labels.KINDS
    types: Int64Matrix  # for each atom, a bitmap of the type columns that it may fall in


def include(graph: QueryGraph, tables: ClassTables, allowed: np.ndarray) -> tuple[Outline, bool]:
    """Keep the classes whose neighbourhood includes the query atom's. Say if that was exact."""
    outline = Outline(
        np.empty(len(allowed), np.int64),
        np.empty(len(graph.neighbour), np.int32),
        np.empty((len(allowed), _TYPE_WORDS), np.int64),
    )
    return outline, _include_and_outline(graph, tables, allowed, outline)


@kernel
def _include_and_outline(
    graph: QueryGraph, tables: ClassTables, allowed: Int64Matrix, outline: Outline
) -> bool:
    as_neighbour = np.empty((len(allowed), tables.with_kind.shape[1]), np.int64)
    fits = np.empty((len(graph.neighbour), tables.with_kind.shape[1]), np.int64)
    held = np.empty((COUNTED_NEIGHBOURS, allowed.shape[1]), np.int64)
    # Once to learn what fits, which inclusion needs; and again for the outline of what it left.
    _outline_atoms(tables, tables.label_end, allowed, as_neighbour, outline)
    _outline_bonds(graph, tables, as_neighbour, fits, outline)
    is_exact = include_neighbourhoods(tables.more_than, graph.edge_start, fits, allowed, held)
    _outline_atoms(tables, tables.run_end, allowed, as_neighbour, outline)
    _outline_bonds(graph, tables, as_neighbour, fits, outline)
    return is_exact


@bare_step
def _outline_atoms(
    tables: ClassTables,
    run_end: np.ndarray,
    allowed: np.ndarray,
    as_neighbour: np.ndarray,
    outline: Outline,
) -> None:
    """Note each atom's type columns, any one element, and the neighbour labels that lead to it."""
    for atom in range(len(allowed)):
        for word in range(as_neighbour.shape[1]):
            as_neighbour[atom, word] = 0
        for word in range(_TYPE_WORDS):
            outline.types[atom, word] = 0
        row, last, elements, position = allowed[atom], -1, 0, 0
        while (position >> WORD_SHIFT) < len(row):  # visit one class of each run
            rest = row[uint64(position >> WORD_SHIFT)] >> (position & BIT_MASK)
            if rest == 0:
                position = (position | BIT_MASK) + 1
                continue
            found = uint64(position + lowest_bit(rest))
            label, position = tables.label[found], run_end[found]
            set_bit(outline.types, atom, tables.type_column[found])
            if label != last:
                for word in range(as_neighbour.shape[1]):
                    as_neighbour[atom, word] |= tables.with_far_label[label, word]
                elements += last < 0 or ((label ^ last) & _ELEMENT) != 0
                last = label
        known = min(last & _ELEMENT, fragments.LAST_ELEMENT)
        outline.element[atom] = known if elements == 1 else fragments.UNKNOWN


@bare_step
def _outline_bonds(
    graph: QueryGraph,
    tables: ClassTables,
    as_neighbour: np.ndarray,
    fits: np.ndarray,
    outline: Outline,
) -> None:
    """Note the neighbour labels that each half-edge fits, and any one order that its bond has."""
    for atom in range(len(as_neighbour)):
        for edge in range(graph.edge_start[atom], graph.edge_start[atom + 1]):
            kinds, far, orders = graph.kinds[edge] & ANY_BOND, graph.neighbour[edge], 0
            for word in range(fits.shape[1]):
                fits[edge, word] = 0
            while kinds:
                kind = lowest_bit(kinds)
                kinds &= kinds - 1
                for word in range(fits.shape[1]):
                    fit = tables.with_kind[kind, word] & as_neighbour[far, word]
                    fits[edge, word] |= fit
                    orders |= (fit != 0) << (kind >> labels.ORDER_SHIFT)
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
