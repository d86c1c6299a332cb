"""A molecule read as a query: its elements and bonds, and any charge, isotope or stereo drawn."""

from collections.abc import Collection
from functools import cache

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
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


def query_of_molecule(molecules: Molecules, row: int, ignore: Collection[str] = ()) -> Query:
    """Return one molecule of a batch as a query, leaving free what ``ignore`` names."""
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
    drawn = "charges" not in ignore, "isotopes" not in ignore
    atoms = tuple(_predicate(label, *drawn) for label in graphs.vertex_label[first:end].tolist())
    if "stereo" in ignore:
        return Query(atoms, bonds)
    elements = molecules.stereo[molecules.stereo_start[row] : molecules.stereo_start[row + 1]]
    # RDKit's matcher compares no other geometry.
    compared = (labels.TETRAHEDRAL, labels.DOUBLE_BOND)
    stereo = (Stereo(*element) for element in elements.tolist())
    return Query(atoms, bonds, tuple(each for each in stereo if each.geometry in compared))


_KINDS_OF_ORDER = [
    ANY_BOND if order == labels.Order.UNSPECIFIED else bonds_of_order(order)
    for order in labels.Order
]


@cache
def _predicate(label: int, with_charge: bool, with_isotope: bool) -> Predicate:
    element, charge = labels.ELEMENT.read(label), labels.CHARGE.read(label)
    tests = [Range("element", element, element)]
    if with_charge and charge:
        tests.append(Range("charge", charge, charge))
    if with_isotope and (isotope := labels.ISOTOPE.read(label)):
        tests.append(Range("isotope", isotope, isotope))
    return tests[0] if len(tests) == 1 else AllOf(tuple(tests))
