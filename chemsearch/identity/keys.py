"""The two-level keys of molecules, with as much stereo in them as colours can tell."""

from typing import Any

import numpy as np

from chemsearch.chem.labels import is_bond
from chemsearch.graph import labelled, two_level
from chemsearch.graph.labelled import Graphs
from chemsearch.graph.refinement import scramble
from chemsearch.identity.graphs import Structures
from chemsearch.identity.stereo import StereoUnits, has_two_forms

# The pairs of sites whose order decides a unit's parity: at a centre all, at a bond the two ends'.
_EARLIER, _LATER = np.array([(1, 2), (4, 5), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4)]).T
_AT_CENTRE = np.array([True, False, True, True, True, True, True])
_AT_BOND = np.array([True, True, False, False, False, False, False])


def keys_and_proof(structures: Structures) -> tuple[np.ndarray, np.ndarray]:
    """Return the keys of single stereoisomers, and which units are proved to be stereogenic.

    A unit whose ligands all differ in colour has a parity that no numbering changes. That goes into
    the key, and into the colours, which may then tell apart the ligands of further units. A unit
    whose ligands stay tied adds nothing, since it may mean nothing.
    """
    graphs, units = structures
    keys, colours = two_level.keys_and_colours(graphs)
    proved = np.zeros(len(units.molecule), np.bool_)
    rows = np.flatnonzero(has_two_forms(units.geometry))
    molecules, units = np.arange(len(keys)), units.pick(rows)
    while len(rows):
        told, words, atoms = _parities(graphs, colours, units)
        proved[rows[told]] = True
        np.add.at(keys[:, 1], molecules[units.molecule[told]], words[told])

        # New colours can split only the cells of symmetric molecules.
        cell = graphs.vertex_start[units.molecule, None] + colours[atoms]
        again = np.unique(units.molecule[told & _is_shared(graphs, colours, cell).any(axis=1)])
        if len(again) == 0:
            break
        label = colours.astype(np.uint64)
        np.add.at(label, atoms[told].ravel(), np.repeat(words[told], 2))
        graphs = labelled.take(graphs._replace(vertex_label=label.view(np.int64)), again)
        finer, colours = two_level.keys_and_colours(graphs)
        molecules = molecules[again]
        keys[molecules, 1] += finer[:, 1]
        left = ~told & np.isin(units.molecule, again)
        rows, units = rows[left], units.pick(left)
        units = units._replace(molecule=np.searchsorted(again, units.molecule))
    return keys, proved


def _parities(graphs: Graphs, colours: np.ndarray, units: StereoUnits) -> tuple[Any, ...]:
    """Return whether colours tell each unit's parity, a hash of it and its place, and its ends."""
    atoms = graphs.vertex_start[units.molecule, None] + units.sites
    seen = np.where(units.sites >= 0, colours.take(atoms, mode="clip"), units.sites)
    bond = is_bond(units.geometry)
    counts = np.where(bond[:, None], _AT_BOND, _AT_CENTRE)
    earlier, later = seen[:, _EARLIER], seen[:, _LATER]
    told = ~((earlier == later) & counts).any(axis=1)
    parity = ((earlier > later) & counts).sum(axis=1) & 1
    ends = np.column_stack([atoms[:, 0], np.where(bond, atoms[:, 3], atoms[:, 0])])
    place = scramble(colours[ends].astype(np.uint64)).sum(axis=1)
    return told, scramble(place + (2 * units.geometry + parity).astype(np.uint64)), ends


def _is_shared(graphs: Graphs, colours: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """Say which cells, numbered over the whole batch, hold more than one atom."""
    cells = np.repeat(graphs.vertex_start[:-1], np.diff(graphs.vertex_start)) + colours
    return np.bincount(cells)[cell] > 1
