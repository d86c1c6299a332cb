"""Molecules as plain labelled graphs that are isomorphic just when the drawings are the same."""

from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.double_bonds import double_bond_counts
from chemsearch.chem.labels import Order
from chemsearch.chem.molecules import Molecules
from chemsearch.graph import labelled
from chemsearch.graph.labelled import Graphs
from chemsearch.identity.stereo import SITES, StereoUnits, inverted, rotations, stereo_units_of

# A bond's label leaves out whether it is single, double or aromatic, and an atom's label counts its
# double bonds in place of its aromaticity. The counts fix the bond orders up to Kekule form, so
# that never counts, whether or not RDKit finds a ring aromatic.
_ORDERS = np.arange(labels.KINDS, dtype=np.int32) // 2
_BOND_LABELS = np.where(np.isin(_ORDERS, [Order.DOUBLE, Order.AROMATIC]), 0, _ORDERS)
_DOUBLE_BONDS = labels.Field(labels.ISOTOPE.shift + labels.ISOTOPE.width, 3)

# The vertices that stand for stereo have negative labels, which no atom has.
_AND_FORM, _OR_FORM, _FRAME = -1, -2, -3


class Structures(NamedTuple):
    """All of a batch of molecules that counts for identity."""

    graphs: Graphs
    units: StereoUnits

    @property
    def size(self) -> int:
        return len(self.graphs.vertex_start) - 1

    def unit_start(self) -> np.ndarray:
        return labelled.offsets_of(np.bincount(self.units.molecule, minlength=self.size))

    def take(self, chosen: np.ndarray) -> "Structures":
        start, rows = labelled.ranges(self.unit_start(), chosen)
        molecule = labelled.owners(start)
        units = self.units.pick(rows)._replace(molecule=molecule)
        return Structures(labelled.take(self.graphs, chosen), units)


def drawn_structures(molecules: Molecules) -> Structures:
    """Return the structures with all their atoms, also the hydrogens that RDKit left as atoms."""
    graphs = molecules.graphs
    atoms = graphs.vertex_label
    doubles = np.add(*double_bond_counts(graphs))
    graphs = graphs._replace(
        vertex_label=(atoms & ~labels.AROMATIC.mask) + (doubles << _DOUBLE_BONDS.shift),
        edge_label=_BOND_LABELS.take(graphs.edge_label),
    )
    return Structures(graphs, stereo_units_of(molecules))


def stereo_graphs(structures: Structures) -> Graphs:
    """Return graphs that have the atoms first, and then vertices that stand for the stereo.

    A stereo unit becomes one *frame* for each way to turn it: a vertex whose edges name the atom at
    each site. An isomorphism maps frames to frames, so it keeps the unit. An AND or OR group is two
    joined *forms*, one with the frames of its units as drawn and one with those of their opposites.
    An isomorphism may swap the two, which inverts the group as a whole.
    """
    graphs, units = structures
    if len(units.molecule) == 0:
        return graphs
    grouped = np.flatnonzero(units.group)
    name = (units.molecule[grouped] << 16) | units.group[grouped].astype(np.uint16)
    _, leader, group = np.unique(name, return_index=True, return_inverse=True)
    leaders = units.pick(np.repeat(grouped[leader], 2))
    form_label = np.where(leaders.group > 0, _AND_FORM, _OR_FORM)

    drawn = len(units.molecule)
    units = units.pick(np.concatenate([np.arange(drawn), grouped]))
    sites = inverted(units.sites, units.geometry, np.arange(len(units.molecule)) >= drawn)
    form = np.full(len(sites), -1)
    form[grouped], form[drawn:] = 2 * group, 2 * group + 1

    unit, seats, frame_label = _frames(sites, units.geometry)
    atoms = len(graphs.vertex_label)
    forms = atoms + np.arange(len(form_label))
    frames = atoms + len(forms) + np.arange(len(unit))
    row, site = np.nonzero(seats >= 0)
    held = np.flatnonzero(form[unit] >= 0)
    seated = graphs.vertex_start[units.molecule[unit[row]]] + seats[row, site]
    return extended(
        graphs,
        np.concatenate([leaders.molecule, units.molecule[unit]]),
        np.concatenate([form_label, frame_label]),
        np.concatenate([frames[row], frames[held], forms[::2]]),
        np.concatenate([seated, forms[form[unit[held]]], forms[1::2]]),
        np.concatenate([1 << site, np.zeros(len(held) + len(forms) // 2, np.int64)]),
    )


def _frames(sites: np.ndarray, geometry: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each frame's unit, its atoms by site, and its label."""
    parts = []
    for shape in np.flatnonzero(np.bincount(geometry)):
        rows = np.flatnonzero(geometry == shape)
        turns = rotations(shape)
        # Only the turns that put the sites with no atom first are needed: three, not twelve, for
        # a centre with a hydrogen.
        gaps = np.maximum(-sites[rows], 0) @ (3 ** np.argsort(turns)).T
        row, turn = np.nonzero(gaps == gaps.min(axis=1, keepdims=True))
        label = _FRAME - shape * 3**SITES - gaps[row, turn]
        parts.append((rows[row], sites[rows[row, None], turns[turn]], label))
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


def extended(
    graphs: Graphs,
    owner: np.ndarray,
    vertex_label: np.ndarray,
    one_end: np.ndarray,
    other_end: np.ndarray,
    edge_label: np.ndarray,
) -> Graphs:
    """Add vertices to the ends of their graphs, and edges, whose labels add up if they coincide.

    The edges' ends are numbered over the whole batch, with the new vertices after all the old.
    """
    owner = np.concatenate([labelled.owners(graphs.vertex_start), owner])
    order = np.argsort(owner, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    vertex_start = labelled.offsets_of(np.bincount(owner, minlength=len(graphs.vertex_start) - 1))
    within = place - vertex_start[owner]

    source, target = np.concatenate([one_end, other_end]), np.concatenate([other_end, one_end])
    added = np.sort((((place[source] << 24) | within[target]) << SITES) | np.tile(edge_label, 2))
    distinct = np.flatnonzero(np.diff(added >> SITES, prepend=-1))
    added = np.bitwise_or.reduceat(added, distinct)
    source = added >> (24 + SITES)

    degree = np.zeros(len(order), np.int64)
    degree[place[: len(graphs.vertex_label)]] = np.diff(graphs.edge_start)
    # A new neighbour has a higher number than any old one, so it goes to the end of the row.
    at = np.cumsum(degree)[source]
    return Graphs(
        vertex_start,
        np.concatenate([graphs.vertex_label, vertex_label])[order],
        labelled.offsets_of(degree + np.bincount(source, minlength=len(order))),
        np.insert(graphs.neighbour, at, (added >> SITES) & ((1 << 24) - 1)),
        np.insert(graphs.edge_label, at, added & ((1 << SITES) - 1)),
    )
