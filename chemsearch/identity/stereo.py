"""Stereo as identity sees it: each unit has its atoms at the sites of a shape that can turn."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.graph.labelled import owners

# A centre is site 0 and its ligands follow. A bond's ends are sites 0 and 3, each followed by its
# two other ligands, and sites 1 and 4 are cis, or clockwise.
SITES = 7
# What sits at a site that has no atom.
EMPTY, HYDROGEN = -1, -2
_SITE_BITS, _SITE_MASK = 3, 7  # for each neighbour, in the ``other`` of ``labels.STEREO``


class Shape(NamedTuple):
    """A geometry's symmetry, as cycles of sites."""

    ligands: int  # for a bond, its far end is among them
    turns: list[list[tuple[int, ...]]]  # these generate all its rotations
    mirror: tuple[int, int]  # swapping these two inverts it


_BOND = Shape(5, [[(1, 2), (4, 5)], [(0, 3), (1, 4), (2, 5)]], (1, 2))
SHAPES = {
    labels.TETRAHEDRAL: Shape(4, [[(1, 2, 3)], [(2, 3, 4)]], (1, 2)),
    labels.DOUBLE_BOND: _BOND,
    labels.ATROPISOMER: _BOND,
    labels.SQUARE_PLANAR: Shape(4, [[(1, 2, 3, 4)], [(1, 3)]], (1, 3)),
    labels.BIPYRAMIDAL: Shape(5, [[(2, 3, 4)], [(1, 5), (3, 4)]], (1, 5)),
    labels.OCTAHEDRAL: Shape(6, [[(2, 3, 4, 5)], [(1, 3, 6, 5)]], (1, 6)),
}
_MIRRORS = np.array([SHAPES[geometry].mirror for geometry in sorted(SHAPES)])
LIGANDS = np.array([SHAPES[geometry].ligands for geometry in sorted(SHAPES)])


class StereoUnits(NamedTuple):
    """The stereo elements of a batch with their ligands in place, in the molecules' order."""

    molecule: np.ndarray  # int64[units]
    sites: np.ndarray  # int64[units, SITES]: atoms, numbered within their molecule
    geometry: np.ndarray
    group: np.ndarray  # as in ``labels.STEREO``

    def pick(self, chosen: np.ndarray) -> "StereoUnits":
        return StereoUnits(*(column[chosen] for column in self))


def has_two_forms(geometry: np.ndarray) -> np.ndarray:
    """Say which geometries have just two forms."""
    return geometry <= labels.ATROPISOMER


@cache
def rotations(geometry: int) -> np.ndarray:
    """Return the orders of the sites that show the same arrangement, the plain order first."""
    found = [tuple(range(SITES))]
    for known in found:
        for cycles in SHAPES[geometry].turns:
            turned = list(known)
            for cycle in cycles:
                for site, source in zip(cycle, cycle[1:] + cycle[:1], strict=True):
                    turned[site] = known[source]
            if tuple(turned) not in found:
                found.append(tuple(turned))
    return np.array(found)


@cache
def rearrangements(geometry: int) -> np.ndarray:
    """Return one order of the sites for each other arrangement of the same ligands."""
    if SHAPES[geometry] is _BOND:
        return inverted(np.arange(SITES)[None], np.array([geometry]), np.array([True]))
    end = SHAPES[geometry].ligands + 1
    orders = [np.array([0, *order, *range(end, SITES)]) for order in permutations(range(1, end))]
    least = {min(map(tuple, order[rotations(geometry)])) for order in orders}
    return np.array(sorted(least)[1:])


def inverted(sites: np.ndarray, geometry: np.ndarray, where: np.ndarray) -> np.ndarray:
    """Return the sites with the stereo units that ``where`` picks turned into their opposites."""
    rows = np.flatnonzero(where)[:, None]
    columns = _MIRRORS[geometry[where]]
    result = sites.copy()
    result[rows, columns] = sites[rows, columns[:, ::-1]]
    return result


def mirrored(molecules: Molecules) -> Molecules:
    """Return the mirror images of the molecules."""
    stereo = molecules.stereo.copy()
    geometry = stereo["geometry"]
    stereo["parity"] ^= has_two_forms(geometry) & (geometry != labels.DOUBLE_BOND)
    rows = np.flatnonzero(~has_two_forms(geometry))
    shifts = _SITE_BITS * np.arange(SITES - 1)
    seats = (stereo["other"][rows, None] >> shifts) & _SITE_MASK
    one, other = (_MIRRORS[geometry[rows]] - 1).T[:, :, None]
    seats = np.select([seats == one, seats == other], [other, one], seats)
    stereo["other"][rows] = (seats << shifts).sum(axis=1)
    return molecules._replace(stereo=stereo)


def stereo_units_of(molecules: Molecules) -> StereoUnits:
    """Seat the neighbours of each stereo element."""
    stereo = molecules.stereo
    molecule = owners(molecules.stereo_start)
    geometry, other = stereo["geometry"], stereo["other"].astype(np.int64)
    first = molecules.graphs.vertex_start[molecule]
    sites = np.full((len(stereo), SITES), EMPTY)
    sites[:, 0] = stereo["atom"]

    rows = np.flatnonzero(geometry == labels.TETRAHEDRAL)
    if len(rows):
        sites[rows, 1:5] = _ligands(molecules, first[rows], sites[rows, 0], other[rows], 4)
    rows = np.flatnonzero(labels.is_bond(geometry))
    if len(rows):
        sites[rows, 1:3] = _ligands(molecules, first[rows], sites[rows, 0], other[rows], 2)
        sites[rows, 3] = other[rows]
        sites[rows, 4:6] = _ligands(molecules, first[rows], other[rows], sites[rows, 0], 2)
    rows = np.flatnonzero(~has_two_forms(geometry))
    if len(rows):
        ligands = _ligands(molecules, first[rows], sites[rows, 0], np.full(len(rows), EMPTY), 6)
        row, nth = np.nonzero(ligands >= 0)
        seat = (other[rows[row]] >> (_SITE_BITS * nth)) & _SITE_MASK
        sites[rows[row], 1 + seat] = ligands[row, nth]

    sites = inverted(sites, geometry, has_two_forms(geometry) & (stereo["parity"] == 1))
    return StereoUnits(molecule, sites, geometry, stereo["group"])


def _ligands(
    molecules: Molecules, first: np.ndarray, atom: np.ndarray, skipped: np.ndarray, width: int
) -> np.ndarray:
    """Return each atom's neighbours but one, then its hydrogens, then empty sites."""
    graphs, columns = molecules.graphs, np.arange(width)
    start, end = graphs.edge_start[first + atom, None], graphs.edge_start[first + atom + 1, None]
    edges = start + columns
    skips = (skipped >= 0)[:, None]
    edges += skips & (graphs.neighbour.take(edges, mode="clip") >= skipped[:, None])
    hydrogens = labels.HYDROGENS.read(graphs.vertex_label[first + atom, None])
    absent = np.where(columns < end - start - skips + hydrogens, HYDROGEN, EMPTY)
    return np.where(edges < end, graphs.neighbour.take(edges, mode="clip"), absent)
