"""Reading and cutting a batch of molecular graphs, with atoms numbered across the whole batch."""

from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Field
from chemsearch.chem.molecules import Molecules, without_stereo
from chemsearch.graph.labelled import Graphs, far_ends, offsets_of, owners, ranges
from chemsearch.runtime.arrays import Bools, Int64s
from chemsearch.runtime.compiling import kernel


class Bonds(NamedTuple):
    """Every half-edge of a batch. Each atom's are together, in ascending order of ``far``."""

    near: np.ndarray
    far: np.ndarray
    order: np.ndarray
    atoms: int

    def by_atom(self, chosen: np.ndarray) -> np.ndarray:
        """Return how many of the chosen half-edges each atom has."""
        return np.bincount(self.near[chosen], minlength=self.atoms)

    def neighbours_among(self, chosen: np.ndarray) -> np.ndarray:
        """Return how many of the chosen atoms each atom has as neighbours."""
        counts = np.zeros(self.atoms, np.int64)
        _count_neighbours(counts, self.near, self.far, chosen)
        return counts


class Elements(NamedTuple):
    """The atoms of every stereo element of a batch. For a centre, ``last`` is ``first``."""

    first: np.ndarray
    last: np.ndarray
    is_axis: np.ndarray


def sum_over(root: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Give each atom the sum of the values of the atoms that share its root."""
    return np.bincount(root, values, len(root)).astype(np.int64)[root]


def bonds_in(graphs: Graphs) -> Bonds:
    return Bonds(
        owners(graphs.edge_start),
        far_ends(graphs),
        graphs.edge_label >> labels.ORDER_SHIFT,
        len(graphs.vertex_label),
    )


def elements_in(batch: Molecules) -> Elements:
    base = batch.graphs.vertex_start[owners(batch.stereo_start)]
    is_axis = labels.is_bond(batch.stereo["geometry"])
    first = base + batch.stereo["atom"]
    return Elements(first, np.where(is_axis, base + batch.stereo["other"], first), is_axis)


def written(label: np.ndarray, field: Field, value: np.ndarray | int) -> np.ndarray:
    """Return the labels with one field replaced. A value out of range wraps round."""
    return (label & ~field.mask) | (((value + field.bias) << field.shift) & field.mask)


def relabelled(batch: Molecules, label: np.ndarray) -> Molecules:
    return batch._replace(graphs=batch.graphs._replace(vertex_label=label))


def without_bonds(batch: Molecules, bonds: Bonds, cut: np.ndarray) -> Molecules:
    """Cut half-edges. To a stereo element, a lost neighbour becomes an implicit hydrogen."""
    graphs, stereo, at = batch.graphs, batch.stereo.copy(), elements_in(batch)
    kept_before = offsets_of(~cut)
    edge_start = kept_before[graphs.edge_start]
    degree = np.diff(edge_start)

    # A centre's lost neighbour moves behind the others: one swap for each that it passes.
    passed = edge_start[bonds.near[cut] + 1] - kept_before[:-1][cut]
    swaps = np.bincount(bonds.near[cut], passed, bonds.atoms).astype(np.int64)[at.first]
    flipped = (stereo["geometry"] == labels.TETRAHEDRAL) & (swaps % 2 == 1)

    # An axis is told against the first neighbour of each end, and now against the second.
    axes = np.flatnonzero(at.is_axis)
    for end, partner in (at.first[axes], at.last[axes]), (at.last[axes], at.first[axes]):
        reference = graphs.edge_start[end]
        has_second = degree[end] > 1
        flipped[axes] ^= has_second & cut.take(
            reference + (bonds.far[reference] == partner), mode="clip"
        )
    stereo["parity"] ^= flipped

    graphs = graphs._replace(
        edge_start=edge_start, neighbour=graphs.neighbour[~cut], edge_label=graphs.edge_label[~cut]
    )
    return without_stereo(batch._replace(graphs=graphs, stereo=stereo), degree[at.first] == 0)


def regrouped(batch: Molecules, atoms: np.ndarray, vertex_start: np.ndarray) -> Molecules:
    """Make new molecules from runs of ascending atoms, with no bond to an atom outside the run."""
    graphs, at = batch.graphs, elements_in(batch)
    molecule, number = np.full((2, len(graphs.vertex_label)), -1)
    molecule[atoms] = owners(vertex_start)
    number[atoms] = np.arange(len(atoms)) - vertex_start[molecule[atoms]]
    edge_start, edges = ranges(graphs.edge_start, atoms)
    neighbour = number[bonds_in(graphs).far[edges]].astype(np.int32)

    stereo = batch.stereo.copy()
    stereo["atom"] = number[at.first]
    stereo["other"][at.is_axis] = number[at.last[at.is_axis]]
    home = molecule[at.first]
    kept = np.flatnonzero(home >= 0)
    count = len(vertex_start) - 1
    return Molecules(
        Graphs(
            vertex_start,
            graphs.vertex_label[atoms],
            edge_start,
            neighbour,
            graphs.edge_label[edges],
        ),
        batch.traits[atoms],
        offsets_of(np.bincount(home[kept], minlength=count)),
        stereo[kept[np.argsort(home[kept], kind="stable")]],
        np.zeros(count, np.uint8),
    )


def without_atoms(batch: Molecules, dropped: np.ndarray) -> Molecules:
    """Return the molecules without atoms that have no bond to the rest."""
    if not dropped.any():
        return batch
    vertex_start = offsets_of(~dropped)[batch.graphs.vertex_start]
    return regrouped(batch, np.flatnonzero(~dropped), vertex_start)._replace(
        annotated=batch.annotated
    )


def connected(bonds: Bonds, linked: np.ndarray | slice = slice(None)) -> np.ndarray:
    """For each atom, return the lowest atom that the chosen half-edges connect it to."""
    root = np.arange(bonds.atoms, dtype=np.int64)
    _unite(root, bonds.near[linked], bonds.far[linked])
    return root


@kernel
def _unite(root: Int64s, near: Int64s, far: Int64s) -> None:
    """Rem's union-find. A parent is never higher than its child."""
    for edge in range(len(near)):
        a, b = near[edge], far[edge]
        while root[a] != root[b]:
            if root[a] < root[b]:
                a, b = b, a
            parent = root[a]
            root[a] = root[b]
            a = parent
    for atom in range(len(root)):
        root[atom] = root[root[atom]]


@kernel
def _count_neighbours(counts: Int64s, near: Int64s, far: Int64s, chosen: Bools) -> None:
    for edge in range(len(near)):
        counts[near[edge]] += chosen[far[edge]]
