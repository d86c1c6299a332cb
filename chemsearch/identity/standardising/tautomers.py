"""Tautomers, told from the skeleton: nothing is enumerated, so no molecule has too many.

Atoms and their hydrogen counts fix the bond orders, up to resonance. So a form drops the bond
orders, and pools the hydrogens of the *sites* that can trade them. Sites are the heteroatoms, and
the carbons in and next to a C=O, C=N, C=S or its enol or enamine. Sites that touch each other or
the same unsaturated carbons make a *zone*, and each zone has a pool.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import CHARGE, ELEMENT, HYDROGENS, ISOTOPE, RADICALS, Field, Order
from chemsearch.chem.molecules import Molecules
from chemsearch.identity.graphs import drawn_structures
from chemsearch.identity.standardising import editing, hydrogens
from chemsearch.identity.standardising.editing import Bonds, written
from chemsearch.identity.standardising.hydrogens import CARBON, NITROGEN, OXYGEN

POOL = Field(52, 10)  # the hydrogens in the pool of a site's zone
SITE = Field(62, 1)

_USUAL_VALENCE = np.zeros(256, np.int64)  # of the heteroatoms that can be sites
_USUAL_VALENCE[[7, 15]] = 3
_USUAL_VALENCE[[8, 16, 34, 52]] = 2


class Zones(NamedTuple):
    """For each atom of a batch, its place among the mobile hydrogens."""

    zone: np.ndarray  # the lowest atom of its zone, or itself outside any
    is_site: np.ndarray
    is_hetero: np.ndarray
    is_donor: np.ndarray  # a heteroatom that holds a hydrogen when it is neutral


def find_zones(batch: Molecules, bonds: Bonds) -> Zones:
    """Find the zones, blind to stereo, isotopes, protonation and counter-ions."""
    label = batch.graphs.vertex_label
    element = ELEMENT.read(label)
    like_hydrogen = hydrogens.drawn_hydrogens(batch, bonds) | hydrogens.bonded_cations(batch, bonds)
    covalent = bonds.order <= Order.AROMATIC
    degree = bonds.by_atom(covalent & ~like_hydrogen[bonds.far])
    held = hydrogens.neutral_hydrogens(label) + bonds.by_atom(like_hydrogen[bonds.far])

    is_carbon, is_hetero = element == CARBON, _USUAL_VALENCE[element] > 0
    unsaturated = is_carbon & (degree + held + RADICALS.read(label) < 4)
    is_open = degree < _USUAL_VALENCE[element]  # has a hydrogen or a double bond to trade
    is_hub = unsaturated & (bonds.by_atom(covalent & is_open[bonds.far]) > 0)
    # A nitroso group is an oxime whose hydrogen has gone to the carbon.
    is_oxo = (element == OXYGEN) & (degree == 1) & (held == 0)
    is_nitroso = (element == NITROGEN) & is_open & (bonds.by_atom(is_oxo[bonds.far]) > 0)
    is_hub |= is_carbon & (degree < 4) & (bonds.by_atom(is_nitroso[bonds.far]) > 0)
    is_alpha = is_carbon & (degree < 4) & (bonds.by_atom(covalent & is_hub[bonds.far]) > 0)

    is_site = is_hetero | is_hub | is_alpha
    inside = is_site | unsaturated
    zone = editing.connected(bonds, covalent & inside[bonds.near] & inside[bonds.far])
    return Zones(zone, is_site, is_hetero, is_hetero & (held > 0))


def pooled(batch: Molecules, *, keep_charge: bool) -> Molecules:
    """Return the form that tautomers share. Of the charges it keeps at most each part's sum."""
    graphs = batch.graphs
    bonds = editing.bonds_in(graphs)
    zones = find_zones(batch, bonds)
    held = hydrogens.neutral_hydrogens(graphs.vertex_label)
    pool = _sum_over(zones.zone, held * zones.is_site)

    label = graphs.vertex_label
    site = (label & (ELEMENT.mask | ISOTOPE.mask | RADICALS.mask)) | SITE.mask
    site = written(written(site, POOL, pool), HYDROGENS, 1)  # a centre's hydrogen needs a seat
    # Identity's own labels count each atom's double bonds, which only a site can gain or lose.
    fixed = hydrogens.neutralised(drawn_structures(batch).graphs.vertex_label)
    charge = _sum_over(editing.connected(bonds), CHARGE.read(label)) if keep_charge else 0
    label = np.where(zones.is_site, site, fixed)
    label = np.where(hydrogens.takes_protons(label), written(label, CHARGE, charge), label)
    shifts = (bonds.order <= Order.AROMATIC) & (bonds.order != Order.TRIPLE)
    shifts |= (bonds.order == Order.TRIPLE) & (zones.zone[bonds.near] == zones.zone[bonds.far])
    kind = np.where(shifts, graphs.edge_label & labels.IN_RING, graphs.edge_label)
    return batch._replace(graphs=graphs._replace(vertex_label=label, edge_label=kind))


def mobile_double_bonds(batch: Molecules) -> np.ndarray:
    """Return which stereo elements are double bonds that a hydrogen shift turns over.

    A molfile gives every double bond a geometry, so an enol must lose it to meet its ketone.
    Alkenes, enamides, oximes and hydrazones, whose isomers are sold apart, keep theirs.
    """
    bonds = editing.bonds_in(batch.graphs)
    zones = find_zones(batch, bonds)
    element = ELEMENT.read(batch.graphs.vertex_label)
    is_carbon, is_nitrogen = element == CARBON, element == NITROGEN

    def beside(atoms: np.ndarray, order: Order) -> np.ndarray:
        return bonds.by_atom(atoms[bonds.far] & (bonds.order == order)) > 0

    is_amide = is_nitrogen & beside(beside(zones.is_hetero, Order.DOUBLE), Order.SINGLE)
    is_enol = is_carbon & beside(zones.is_donor & ~is_amide, Order.SINGLE)
    is_imine = is_nitrogen & ~beside(zones.is_hetero, Order.SINGLE)
    is_imine &= beside(is_carbon, Order.DOUBLE) & (_sum_over(zones.zone, zones.is_donor) > 0)

    at = editing.elements_in(batch)
    turns = is_enol | is_imine
    return (batch.stereo["geometry"] == labels.DOUBLE_BOND) & (turns[at.first] | turns[at.last])


def _sum_over(root: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Give each atom the sum of the values of the atoms that share its root."""
    return np.bincount(root, values, len(root)).astype(np.int64)[root]
