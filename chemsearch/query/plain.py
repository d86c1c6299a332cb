"""A molecule read as a query: its elements and bonds, and any charge, isotope or stereo drawn."""

from functools import cache

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.query.hydrogens import opened
from chemsearch.query.marks import without_geometry_of_imines
from chemsearch.query.metals import METALS, with_dative_bonds
from chemsearch.query.predicates import (
    ANY_BOND,
    AllOf,
    Bond,
    Predicate,
    Query,
    Range,
    Stereo,
    bonds_of_order,
)


def query_of_molecule(molecules: Molecules, row: int) -> Query:
    """Return one molecule of a batch as a query, in which a star is any atom."""
    graphs = molecules.graphs
    first, end = graphs.vertex_start[row : row + 2].tolist()
    starts = graphs.edge_start[first : end + 1].tolist()
    neighbours = graphs.neighbour[starts[0] : starts[-1]].tolist()
    kinds = graphs.edge_label[starts[0] : starts[-1]].tolist()
    bonds = tuple(
        Bond(atom, neighbours[edge], _KINDS_OF_ORDER[kinds[edge] >> labels.ORDER_SHIFT])
        for atom in range(end - first)
        for edge in range(starts[atom] - starts[0], starts[atom + 1] - starts[0])
        if atom < neighbours[edge]
    )
    own_labels = graphs.vertex_label[first:end].tolist()
    marks = molecules.stereo[molecules.stereo_start[row] : molecules.stereo_start[row + 1]]
    # RDKit's matcher compares no other geometry.
    compared = (labels.TETRAHEDRAL, labels.DOUBLE_BOND)
    stereo = tuple(Stereo(*mark) for mark in marks.tolist() if mark[3] in compared)
    query = Query(tuple(map(_predicate, own_labels)), bonds, stereo, is_smarts=False)
    elements = [label & labels.ELEMENT.mask for label in own_labels]
    if _NOT_ORDINARY.isdisjoint(elements):
        return query
    query = with_dative_bonds(opened(query, elements), in_smarts=False)
    return without_geometry_of_imines(query, is_drawn=False)


_NOT_ORDINARY = METALS | {0, 1}
_KINDS_OF_ORDER = [
    ANY_BOND if order == labels.Order.UNSPECIFIED else bonds_of_order(order)
    for order in labels.Order
]


@cache
def _predicate(label: int) -> Predicate:
    element, charge = labels.ELEMENT.read(label), labels.CHARGE.read(label)
    tests = [Range("element", element, element)]
    if charge:
        tests.append(Range("charge", charge, charge))
    if isotope := labels.ISOTOPE.read(label):
        tests.append(Range("isotope", isotope, isotope))
    return tests[0] if len(tests) == 1 else AllOf(tuple(tests))
