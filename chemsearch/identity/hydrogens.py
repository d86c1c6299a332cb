"""Drawn hydrogens do not count, also the few that RDKit will not remove.

It keeps those on dummy atoms, on centres that are not tetrahedral, on imines, and in H2.
"""

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.graph.labelled import Graphs, offsets_of, ranges
from chemsearch.identity.graphs import Structures
from chemsearch.identity.stereo import EMPTY, HYDROGEN, LIGANDS, has_two_forms

_ORDINARY_HYDROGEN = (1 << labels.ELEMENT.shift) | (labels.CHARGE.bias << labels.CHARGE.shift)


def counted(structures: Structures) -> Structures:
    """Turn ordinary hydrogen atoms into hydrogen counts."""
    hydrogens, hosts = _countable(structures)
    if len(hydrogens) == 0:
        return structures
    graphs, units = structures
    label = graphs.vertex_label.copy()
    np.add.at(label, hosts, 1 << labels.HYDROGENS.shift)
    stays = np.ones(len(label), np.bool_)
    stays[hydrogens] = False
    before = offsets_of(stays)

    # Few molecules have such a hydrogen, so only their edges are renumbered.
    molecules = np.unique(_owners(graphs, hydrogens))
    _, atoms = ranges(graphs.vertex_start, molecules)
    edge_start, edges = ranges(graphs.edge_start, atoms)
    near = np.repeat(atoms, np.diff(edge_start))
    first = graphs.vertex_start[_owners(graphs, near)]
    far = first + graphs.neighbour[edges]
    neighbour = graphs.neighbour.copy()
    neighbour[edges] = before[far] - before[first]
    cut = edges[~(stays[near] & stays[far])]
    degree = np.diff(graphs.edge_start)
    np.subtract.at(degree, hosts, 1)

    first = graphs.vertex_start[units.molecule, None]
    seated = first + np.maximum(units.sites, 0)
    vacated = np.where(has_two_forms(units.geometry), HYDROGEN, EMPTY)[:, None]
    sites = np.where(stays[seated], before[seated] - before[first], vacated)
    sites = np.where(units.sites < 0, units.sites, sites)
    graphs = Graphs(
        before[graphs.vertex_start],
        label[stays],
        offsets_of(degree[stays]),
        np.delete(neighbour, cut),
        np.delete(graphs.edge_label, cut),
    )
    return Structures(graphs, units._replace(sites=sites))


def with_hydrogens(mapping: np.ndarray, one: Structures, other: Structures) -> np.ndarray:
    """Turn a mapping between two counted molecules into one between the drawn ones."""
    (hydrogens, hosts), (others, other_hosts) = _countable(one), _countable(other)
    atoms = np.arange(len(one.graphs.vertex_label))
    images = np.delete(np.arange(len(other.graphs.vertex_label)), others)
    found = np.full(len(atoms), -1)
    found[np.delete(atoms, hydrogens)] = images[mapping]
    for hydrogen, host in zip(hydrogens, hosts, strict=True):
        free = others[(other_hosts == found[host]) & ~np.isin(others, found)]
        if len(free):
            found[hydrogen] = free[0]
    return found


def _countable(structures: Structures) -> tuple[np.ndarray, np.ndarray]:
    """Return the hydrogens that a count can stand for, and their neighbours, over the batch."""
    graphs, units = structures
    atoms = np.flatnonzero(graphs.vertex_label == _ORDINARY_HYDROGEN)
    if len(atoms) == 0:
        return atoms, atoms
    degree = np.diff(graphs.edge_start)
    atoms = atoms[degree[atoms] == 1]
    atoms = atoms[graphs.edge_label[graphs.edge_start[atoms]] == Order.SINGLE]
    first = graphs.vertex_start[_owners(graphs, atoms)]
    hosts = first + graphs.neighbour[graphs.edge_start[atoms]]

    # Around a metal, a counted hydrogen could not be told from a vacant site.
    centres = graphs.vertex_start[units.molecule] + units.sites[:, 0]
    filled = degree[centres] + labels.HYDROGENS.read(graphs.vertex_label[centres])
    with_vacancy = centres[~has_two_forms(units.geometry) & (filled < LIGANDS[units.geometry])]
    first_of_two = np.isin(hosts, atoms) & (atoms < hosts)
    countable = ~first_of_two & ~np.isin(hosts, with_vacancy)
    return atoms[countable], hosts[countable]


def _owners(graphs: Graphs, atoms: np.ndarray) -> np.ndarray:
    return np.searchsorted(graphs.vertex_start, atoms, "right") - 1
