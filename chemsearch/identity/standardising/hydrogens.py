"""Hydrogens and charges: what protonation changes, and what it leaves."""

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import CHARGE, ELEMENT, HYDROGENS, ISOTOPE, Order
from chemsearch.chem.molecules import Molecules, without_stereo
from chemsearch.graph.labelled import owners
from chemsearch.identity.standardising import editing
from chemsearch.identity.standardising.editing import Bonds, relabelled, written

HYDROGEN, CARBON, NITROGEN, OXYGEN = 1, 6, 7, 8
_IS_NON_METAL = np.isin(np.arange(256), (5, 6, 7, 8, 9, 14, 15, 16, 17, 33, 34, 35, 52, 53))


def neutral_hydrogens(label: np.ndarray) -> np.ndarray:
    """Return hydrogens minus charge, which no proton changes. A quaternary nitrogen has -1."""
    return HYDROGENS.read(label) - CHARGE.read(label)


def takes_protons(label: np.ndarray) -> np.ndarray:
    """Return which atoms are non-metals. A metal's charge is an oxidation state, and stays."""
    return _IS_NON_METAL[ELEMENT.read(label)]


def drawn_hydrogens(batch: Molecules, bonds: Bonds) -> np.ndarray:
    """Return which atoms are hydrogens, of any isotope, that hang from one heavier atom."""
    label = batch.graphs.vertex_label
    is_hydrogen = ELEMENT.read(label) == HYDROGEN
    on_heavier = bonds.by_atom((bonds.order == Order.SINGLE) & ~is_hydrogen[bonds.far])
    lone = np.diff(batch.graphs.edge_start) == 1
    return is_hydrogen & lone & (on_heavier == 1) & (CHARGE.read(label) == 0)


def without_free_protons(batch: Molecules) -> Molecules:
    """Drop each ``[H+]`` that stands beside other atoms."""
    label = batch.graphs.vertex_label
    is_proton = (ELEMENT.read(label) == HYDROGEN) & (CHARGE.read(label) == 1)
    is_proton &= (ISOTOPE.read(label) == 0) & (np.diff(batch.graphs.edge_start) == 0)
    if not is_proton.any():
        return batch
    has_others = editing.sum_over(owners(batch.graphs.vertex_start), ~is_proton) > 0
    return editing.without_atoms(batch, is_proton & has_others)


def folded(batch: Molecules) -> Molecules:
    """Count ordinary hydrogens on their atoms, unless they have a site round a metal."""
    label = batch.graphs.vertex_label
    if not (ELEMENT.read(label) == HYDROGEN).any():
        return batch
    bonds = editing.bonds_in(batch.graphs)
    ordinary = drawn_hydrogens(batch, bonds) & (ISOTOPE.read(label) == 0)
    drawn = bonds.by_atom(ordinary[bonds.far])
    has_two = (drawn > 0) & (drawn + neutral_hydrogens(label) > 1)

    at = editing.elements_in(batch)
    by_site = ~at.is_axis & (batch.stereo["geometry"] != labels.TETRAHEDRAL)
    meaningless = ~by_site & (has_two[at.first] | has_two[at.last])
    needs_them = np.zeros(bonds.atoms, bool)
    needs_them[at.first[by_site]] = True

    leaving = ordinary & (bonds.by_atom(needs_them[bonds.far]) == 0)
    batch = without_stereo(batch, meaningless)
    label = written(label, HYDROGENS, HYDROGENS.read(label) + bonds.by_atom(leaving[bonds.far]))
    cut = leaving[bonds.near] | leaving[bonds.far]
    return editing.without_atoms(
        editing.without_bonds(relabelled(batch, label), bonds, cut), leaving
    )


def inverting_nitrogens(batch: Molecules) -> np.ndarray:
    """Return which stereo elements are amines that are chiral only while protonated."""
    at = editing.elements_in(batch)
    is_nitrogen = ELEMENT.read(batch.graphs.vertex_label[at.first]) == NITROGEN
    found = is_nitrogen & (batch.stereo["geometry"] == labels.TETRAHEDRAL)
    if not found.any():
        return found
    bonds = editing.bonds_in(batch.graphs)
    is_heavy = ~drawn_hydrogens(batch, bonds)[bonds.far]
    in_rings = bonds.by_atom((batch.graphs.edge_label & labels.IN_RING) != 0)
    found &= (bonds.by_atom(is_heavy)[at.first] < 4) & (in_rings[at.first] < 3)
    for element in np.flatnonzero(found):
        around = _neighbours(batch, bonds, at.first[element])
        is_aziridine = any(around & _neighbours(batch, bonds, atom) for atom in around)
        found[element] = not is_aziridine
    return found


def _neighbours(batch: Molecules, bonds: Bonds, atom: int) -> set[int]:
    return set(bonds.far[batch.graphs.edge_start[atom] : batch.graphs.edge_start[atom + 1]])
