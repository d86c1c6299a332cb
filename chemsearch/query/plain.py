"""A molecule read as a query: its elements and bonds, and any charge, isotope or stereo drawn."""

from functools import cache, cached_property

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.query.hydrogens import opened
from chemsearch.query.idle_stereo import without_geometry_of_imines
from chemsearch.query.logic import UNBOUNDED
from chemsearch.query.metals import METALS, with_dative_bonds
from chemsearch.query.predicates import (
    ANY_BOND,
    RING_BOND,
    AllOf,
    Bond,
    Predicate,
    Query,
    Range,
    Stereo,
    bonds_of_order,
)

_ASKED = labels.ELEMENT.mask | labels.CHARGE.mask | labels.ISOTOPE.mask
_ELEMENT, _HYDROGENS_AT = labels.ELEMENT.mask, labels.HYDROGENS.shift
_NOT_ORDINARY = METALS | {0, 1}
_KINDS_OF_ORDER = [
    ANY_BOND if order == labels.Order.UNSPECIFIED else bonds_of_order(order)
    for order in labels.Order
]
# What a bond of each kind admits. One on a cycle lies only on a ring bond.
_ADMITTED = np.array(
    [
        _KINDS_OF_ORDER[kind >> labels.ORDER_SHIFT]
        & (RING_BOND if kind & labels.IN_RING else ANY_BOND)
        for kind in range(labels.KINDS)
    ],
    np.int64,
)


class PlainQuery:
    """A molecule that asks for each atom's element, charge and isotope, and any drawn hydrogens.

    A search can start from its arrays. Only some need ``query``, which takes longer than most.
    """

    def __init__(self, batch: Molecules, drawn_hydrogens: np.ndarray | None) -> None:
        """Copy the first molecule of a batch."""
        vertex_start, label, edge_start, neighbour, kind = batch.graphs
        atoms = vertex_start.item(1)
        edges, elements = edge_start.item(atoms), batch.stereo_start.item(1)
        asked = label[:atoms] & _ASKED
        if drawn_hydrogens is not None:
            asked |= drawn_hydrogens[:atoms] << _HYDROGENS_AT
        self.labels: list[int] = asked.tolist()  # see ``predicate_of``
        self.edge_start = edge_start[: atoms + 1].copy()
        self.neighbour = neighbour[:edges].copy()
        self.kinds = _ADMITTED.take(kind[:edges])
        self.stereo = _compared(batch.stereo[:elements]) if elements else ()

    @property
    def says_it_all(self) -> bool:
        """Whether it has no star, metal or hydrogen atom, and no stereo that hangs on one."""
        starts = self.edge_start
        for atom, other, _, geometry, _ in self.stereo:
            ends, fewest = ((atom, other), 2) if geometry == labels.DOUBLE_BOND else ((atom,), 3)
            for end in ends:
                is_short = starts[end + 1] - starts[end] < fewest
                if is_short and labels.HYDROGENS.read(self.labels[end]):
                    return False
        return _NOT_ORDINARY.isdisjoint([label & _ELEMENT for label in self.labels])

    @cached_property
    def query(self) -> Query:
        bonds = _bonds(self.edge_start.tolist(), self.neighbour.tolist(), self.kinds.tolist())
        return Query(tuple(map(predicate_of, self.labels)), bonds, self.stereo, is_smarts=False)


def query_of_molecule(molecules: Molecules, row: int) -> Query:
    """Return one molecule of a batch as a query, in which a star is any atom."""
    graphs = molecules.graphs
    first, end = graphs.vertex_start[row : row + 2].tolist()
    starts = graphs.edge_start[first : end + 1].tolist()
    neighbours = graphs.neighbour[starts[0] : starts[-1]].tolist()
    kinds = graphs.edge_label[starts[0] : starts[-1]].tolist()
    bonds = _bonds(
        starts, neighbours, [_KINDS_OF_ORDER[kind >> labels.ORDER_SHIFT] for kind in kinds]
    )
    own_labels = graphs.vertex_label[first:end].tolist()
    stereo = molecules.stereo[molecules.stereo_start[row] : molecules.stereo_start[row + 1]]
    query = Query(
        tuple(predicate_of(label & _ASKED) for label in own_labels),
        bonds,
        _compared(stereo),
        is_smarts=False,
    )
    elements = [label & labels.ELEMENT.mask for label in own_labels]
    if _NOT_ORDINARY.isdisjoint(elements):
        return query
    query = with_dative_bonds(opened(query, elements), in_smarts=False)
    return without_geometry_of_imines(query, is_drawn=False)


def _bonds(starts: list[int], neighbours: list[int], kinds: list[int]) -> tuple[Bond, ...]:
    return tuple(
        Bond(atom, neighbours[edge], kinds[edge])
        for atom in range(len(starts) - 1)
        for edge in range(starts[atom] - starts[0], starts[atom + 1] - starts[0])
        if atom < neighbours[edge]
    )


def _compared(stereo: np.ndarray) -> tuple[Stereo, ...]:
    """RDKit's matcher compares no other geometries than these."""
    compared = (labels.TETRAHEDRAL, labels.DOUBLE_BOND)
    return tuple(Stereo(*row) for row in stereo.tolist() if row[3] in compared)


@cache
def predicate_of(label: int) -> Predicate:
    """Return the test for an atom with this label, whose hydrogens are the fewest allowed."""
    element, charge = labels.ELEMENT.read(label), labels.CHARGE.read(label)
    tests = [Range("element", element, element)]
    if charge:
        tests.append(Range("charge", charge, charge))
    if isotope := labels.ISOTOPE.read(label):
        tests.append(Range("isotope", isotope, isotope))
    if hydrogens := labels.HYDROGENS.read(label):
        tests.append(Range("hydrogens", hydrogens, UNBOUNDED))
    return tests[0] if len(tests) == 1 else AllOf(tuple(tests))
