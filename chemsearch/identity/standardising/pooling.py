"""The form that the ions and the tautomers of a molecule share.

Atoms and their hydrogen counts fix the bond orders, up to resonance. So the form drops the bond
orders and the places of the charges, and gives each site the hydrogen count of its whole pool.
"""

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import CHARGE, ELEMENT, HYDROGENS, ISOTOPE, RADICALS, Field, Order
from chemsearch.chem.molecules import Molecules, without_stereo
from chemsearch.identity.standardising import (
    editing,
    geometry,
    hydrogens,
    ordering,
    resonance,
    sites,
)
from chemsearch.identity.standardising.atoms import atoms_of
from chemsearch.identity.standardising.editing import sum_over, written

CARBINOL = Field(51, 1)  # in other labels a fourth double bond, which no carbon has
POOL = Field(52, 10)  # the hydrogens in a site's pool
SITE = Field(62, 1)


def pooled(batch: Molecules, *, charges: bool, tautomers: bool) -> Molecules:
    """Return the form under one or both words. Without "charges" each part keeps its net charge."""
    atoms = atoms_of(batch)
    # The first atom that can take a charge gets it, so every spelling must have the same first.
    order = ordering.settled_order(atoms, resonance.has_mobile_charge(atoms))
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    atoms = ordering.renumbered(atoms, order, place)
    atoms = resonance.with_carbons_settled(atoms, sites.carbon_acids(atoms))
    is_acid = sites.carbon_acids(atoms)
    pools = resonance.find_pools(atoms, is_acid)

    at = editing.elements_in(batch)
    double_bonds = np.flatnonzero(batch.stereo["geometry"] == labels.DOUBLE_BOND)
    first, last = place[at.first[double_bonds]], place[at.last[double_bonds]]
    ends = np.concatenate([first, last]), np.concatenate([last, first])
    is_erased, both_ways = np.zeros(len(batch.stereo), bool), np.tile(double_bonds, 2)
    if charges and len(double_bonds):
        is_erased[both_ways[geometry.erased_by_protons(atoms, is_acid, *ends)]] = True
    if tautomers and len(double_bonds):
        is_erased[both_ways[geometry.erased_by_shifts(atoms, is_acid, pools, *ends)]] = True
    is_carbinol = np.zeros_like(is_acid)
    if tautomers:
        carbons, is_carbinol = sites.tautomeric_carbons(atoms, pools, batch.traits[order])
        pools = resonance.find_pools(atoms, is_acid | carbons)

    graphs, bonds = batch.graphs, editing.bonds_in(batch.graphs)
    own = graphs.vertex_label & (ELEMENT.mask | ISOTOPE.mask | RADICALS.mask)
    held = pools.held[place]
    site = written(written(own | SITE.mask, POOL, held), HYDROGENS, 1)  # a centre's seat
    site = written(site, CARBINOL, is_carbinol[place].astype(np.int64))
    label = np.where(pools.is_shared[place], site, written(own, HYDROGENS, held))
    charge = atoms.carbon_charge[place] if charges else CHARGE.read(graphs.vertex_label)
    label = written(label, CHARGE, sum_over(editing.connected(bonds), charge))

    is_non_metal = hydrogens.takes_protons(graphs.vertex_label)
    shifts = (bonds.order <= Order.AROMATIC) & is_non_metal[bonds.near] & is_non_metal[bonds.far]
    graphs = graphs._replace(
        vertex_label=np.where(is_non_metal, label, graphs.vertex_label),
        edge_label=np.where(shifts, graphs.edge_label & labels.IN_RING, graphs.edge_label),
    )
    return without_stereo(batch._replace(graphs=graphs), is_erased)
