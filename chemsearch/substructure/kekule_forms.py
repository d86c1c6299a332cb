"""Whether a molecule has a Kekule form with the bond orders that an embedding needs.

A Kekule form is a perfect matching of the aromatic atoms that have a double bond. So the needed
bonds are taken out of one such matching, and Edmonds' search mends the rest. No form is listed.
"""

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.double_bonds import double_bond_counts
from chemsearch.chem.labels import Order
from chemsearch.graph import matchings
from chemsearch.graph.labelled import Graphs, owners
from chemsearch.graph.matchings import EXPOSED, Matching, cover
from chemsearch.query.predicates import KEKULE_DOUBLE, KEKULE_SINGLE, Query
from chemsearch.runtime.arrays import Bools, Int64Matrix, Int64s
from chemsearch.runtime.compiling import bare_kernel, bare_step

_NO_EDGE = -1
_AROMATIC = int(Order.AROMATIC)


def needed_orders(query: Query) -> np.ndarray:
    """Return both ends of each bond that needs an order, and 1 where that is double."""
    needed = [
        (begin, end, kinds & KEKULE_DOUBLE != 0)
        for begin, end, kinds in query.bonds
        if kinds & (KEKULE_SINGLE | KEKULE_DOUBLE)
    ]
    return np.array(needed, np.int64).reshape(-1, 3)


class KekuleForms:
    """The Kekule forms of a batch, whose vertices have their atoms' labels."""

    def __init__(self, graphs: Graphs) -> None:
        self._graphs = graphs
        near = owners(graphs.edge_start)
        first = np.repeat(graphs.vertex_start[:-1], np.diff(graphs.vertex_start))
        far = graphs.neighbour + first[near]
        has_double = double_bond_counts(graphs)[1] != 0
        self._matching = matching = matchings.empty_matching(graphs.edge_start, far)
        matching.is_open[:] = (graphs.edge_label >> labels.ORDER_SHIFT) == Order.AROMATIC
        matching.is_open[:] &= has_double[near] & has_double[far]
        matchings.cover_each(matching, np.flatnonzero(has_double), has_double)
        self._one_form = matching.mate.copy(), matching.is_open.copy()

    def fitting(
        self, needed: np.ndarray, molecules: np.ndarray, embeddings: np.ndarray, is_done: np.ndarray
    ) -> np.ndarray:
        """Tell which embeddings fit a form. Each starts with its task, which has a molecule.

        With an entry in ``is_done`` for each task, only the first fit of each is looked for.
        """
        fits = np.zeros(len(embeddings), bool)
        arrays = molecules, embeddings, is_done, fits
        _try_embeddings(self._graphs, self._matching, *self._one_form, needed, *arrays)
        return fits


@bare_kernel
def _try_embeddings(
    graphs: Graphs,
    matching: Matching,
    mate: Int64s,
    is_open: Bools,
    needed: Int64Matrix,
    molecules: Int64s,
    embeddings: Int64Matrix,
    is_done: Bools,
    fits: Bools,
) -> None:
    for row in range(len(embeddings)):
        task = embeddings[row, 0]
        if len(is_done) and is_done[task]:
            continue
        first, end = graphs.vertex_start[molecules[task]], graphs.vertex_start[molecules[task] + 1]
        is_possible = True
        for bond in range(len(needed)):
            one = first + embeddings[row, 1 + needed[bond, 0]]
            other = first + embeddings[row, 1 + needed[bond, 1]]
            is_possible &= _impose(graphs, matching, one, other, needed[bond, 2])
        for vertex in range(first, end):
            is_left = matching.mate[vertex] == EXPOSED and mate[vertex] != EXPOSED
            if is_possible and is_left and matching.is_usable[vertex]:
                is_possible = cover(matching, vertex, matching.is_usable)
        fits[row] = is_possible
        if is_possible and len(is_done):
            is_done[task] = True
        for vertex in range(first, end):
            matching.mate[vertex], matching.is_usable[vertex] = mate[vertex], True
        for edge in range(graphs.edge_start[first], graphs.edge_start[end]):
            matching.is_open[edge] = is_open[edge]


@bare_step
def _impose(graphs: Graphs, matching: Matching, one: int, other: int, is_double: int) -> bool:
    """Take an aromatic bond out of the matching, and with a double one its ends too."""
    there, back = _edge(matching, one, other), _edge(matching, other, one)
    if (graphs.edge_label[there] >> labels.ORDER_SHIFT) != _AROMATIC:
        return True
    if is_double and not (
        matching.is_open[there] and matching.is_usable[one] and matching.is_usable[other]
    ):
        return False
    matching.is_open[there] = matching.is_open[back] = False
    for end in (one, other):
        partner = matching.mate[end]
        if partner != EXPOSED and (is_double or partner == other):
            matching.mate[end] = matching.mate[partner] = EXPOSED
        matching.is_usable[end] &= not is_double
    return True


@bare_step
def _edge(matching: Matching, near: int, far: int) -> int:
    for edge in range(matching.edge_start[near], matching.edge_start[near + 1]):
        if matching.neighbour[edge] == far:
            return edge
    return _NO_EDGE
