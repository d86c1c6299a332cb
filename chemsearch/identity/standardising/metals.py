"""The metals of salts that were drawn with bonds, as in ``CC(=O)O[Na]``."""

from collections.abc import Collection

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import CHARGE, ELEMENT, Order
from chemsearch.chem.molecules import Molecules
from chemsearch.graph.connectivity import edges_on_cycles
from chemsearch.graph.labelled import owners
from chemsearch.identity.standardising import editing
from chemsearch.identity.standardising.editing import Bonds, relabelled, written
from chemsearch.identity.standardising.hydrogens import CARBON, OXYGEN

_ALKALI_METALS = (3, 11, 19, 37, 55)
SALT_FORMERS = (*_ALKALI_METALS, 12, 20, 38, 56, 13, 30, 47)  # and Mg to Ba, Al, Zn and Ag
_CHALCOGENS = (8, 16, 34)
_ANIONS = (7, 8, 16, 34, 9, 17, 35, 53)  # N, O, S, Se and the halogens


def bonded_cations(
    batch: Molecules, bonds: Bonds, metals: Collection[int] = SALT_FORMERS
) -> np.ndarray:
    """Return which atoms are such metals.

    One that is chelated by other atoms than oxygen is part of its molecule. So is one on carbon,
    but for an alkali metal.
    """
    element = ELEMENT.read(batch.graphs.vertex_label)
    is_metal = np.isin(element, list(metals))
    if not is_metal.any():
        return is_metal
    partner, in_chain = element[bonds.far], (batch.graphs.edge_label & labels.IN_RING) == 0
    is_alkyl = (partner == CARBON) & np.isin(element[bonds.near], _ALKALI_METALS)
    is_single = (bonds.order == Order.SINGLE) & in_chain & (np.isin(partner, _ANIONS) | is_alkyl)
    on_oxygen = (partner == OXYGEN) & np.isin(bonds.order, (Order.SINGLE, Order.DATIVE_IN))
    is_lone = np.diff(batch.graphs.edge_start)[bonds.far] == 1
    is_oxide = (bonds.order == Order.DOUBLE) & np.isin(partner, _CHALCOGENS) & is_lone
    ionic = bonds.by_atom(is_single | on_oxygen | is_oxide)
    return is_metal & (ionic > 0) & (ionic == np.diff(batch.graphs.edge_start))


def charges_in(bonds: Bonds, chosen: np.ndarray) -> np.ndarray:
    """Return for each atom the sum of the orders of its chosen single and double bonds."""
    is_double = bonds.order == Order.DOUBLE
    return bonds.by_atom(chosen & (bonds.order == Order.SINGLE)) + 2 * bonds.by_atom(
        chosen & is_double
    )


def ionised(batch: Molecules, metals: Collection[int] = SALT_FORMERS) -> Molecules:
    """Cut those metals loose. A bond leaves its order as a charge on both of its ends."""
    bonds = editing.bonds_in(batch.graphs)
    if not (cations := bonded_cations(batch, bonds, metals)).any():
        return batch
    label = batch.graphs.vertex_label
    gained, lost = (charges_in(bonds, cations[end]) for end in (bonds.near, bonds.far))
    cut = cations[bonds.near] | cations[bonds.far]
    in_ring = bonds.near[cut & ((batch.graphs.edge_label & labels.IN_RING) != 0)]
    batch = relabelled(batch, written(label, CHARGE, CHARGE.read(label) + gained - lost))
    opened = np.unique(owners(batch.graphs.vertex_start)[in_ring])
    return _with_rings_found_again(editing.without_bonds(batch, bonds, cut), opened)


def _with_rings_found_again(batch: Molecules, rows: np.ndarray) -> Molecules:
    graphs, kind = batch.graphs, batch.graphs.edge_label.copy()
    for row in rows.tolist():
        starts = graphs.edge_start[graphs.vertex_start[row] : graphs.vertex_start[row + 1] + 1]
        around = [part.tolist() for part in np.split(graphs.neighbour, starts)[1:-1]]
        on_cycle = edges_on_cycles(around)
        flags = [(atom, far) in on_cycle for atom, own in enumerate(around) for far in own]
        kind[starts[0] : starts[-1]] &= np.where(flags, -1, ~labels.IN_RING).astype(kind.dtype)
    return batch._replace(graphs=graphs._replace(edge_label=kind))
