"""How many double bonds each atom has, in whichever Kekule form."""

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Field, Order
from chemsearch.graph.labelled import Graphs, row_sums

# What each kind of bond adds to an atom's counts, a byte for each, so that one sum gives all three.
_ORDERS = np.arange(labels.KINDS) >> labels.ORDER_SHIFT
_DOUBLE, _AROMATIC, _ODD = Field(0, 8), Field(8, 8), Field(16, 8)
_BOND_COUNTS = (
    ((_ORDERS == Order.DOUBLE) << _DOUBLE.shift)
    | ((_ORDERS == Order.AROMATIC) << _AROMATIC.shift)
    | (np.isin(_ORDERS, [Order.SINGLE, Order.TRIPLE, Order.AROMATIC]) << _ODD.shift)
)


def double_bond_counts(graphs: Graphs) -> tuple[np.ndarray, np.ndarray]:
    """Return for each atom its plain double bonds, and 1 if one of its aromatic bonds is double."""
    counts = row_sums(_BOND_COUNTS.take(graphs.edge_label), graphs.edge_start)
    # Electrons pair up, so an aromatic atom has a double bond in its ring if it has one left over.
    left_over = counts >> _ODD.shift
    for field in (labels.ELEMENT, labels.CHARGE, labels.HYDROGENS, labels.RADICALS):
        left_over ^= graphs.vertex_label >> field.shift
    return _DOUBLE.read(counts), left_over & ((counts & _AROMATIC.mask) != 0)
