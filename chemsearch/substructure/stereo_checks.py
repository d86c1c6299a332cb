"""Stereo under a mapping, checked as soon as the atoms of an element are placed."""

import numpy as np

from chemsearch.chem.labels import DOUBLE_BOND
from chemsearch.graph.labelled import Graphs
from chemsearch.query.predicates import EITHER_PARITY, Query, neighbours_of
from chemsearch.runtime.bits import count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_step
from chemsearch.substructure.matching_order import ATOM, MatchingOrder

# The columns of a table of checks. Atoms are named by their depth in the order; -1 is none.
DEPTH = 0  # the step that places the element's last atom
GEOMETRY, PARITY, GROUP = 1, 2, 3  # as in ``labels.STEREO``: AND groups are positive, OR negative
CENTRE, OTHER = 4, 5
LIGANDS = 6  # a centre's four neighbours, or the first neighbour of each end of a bond
COLUMNS = 10

# The columns of a table of outcomes: what each check found in the molecule.
MET_GROUP, INVERTED = 0, 1
NO_CHECKS = np.empty((0, COLUMNS), np.int64)


def stereo_checks(query: Query, order: MatchingOrder) -> np.ndarray:
    """Return the query's stereo elements as the matching order completes them."""
    if not query.stereo:
        return NO_CHECKS
    neighbours = neighbours_of(query)
    depth_of = [*np.argsort(order.steps[:, ATOM]).tolist(), -1]
    checks = []
    for atom, other, group, geometry, parity in query.stereo:
        if geometry == DOUBLE_BOND:
            ends = ((atom, other), (other, atom))
            ligands = [next((n for n in neighbours[end] if n != far), -1) for end, far in ends]
            is_oriented = -1 not in ligands
        else:
            other, ligands = -1, neighbours[atom][:4]
            is_oriented = len(neighbours[atom]) in (3, 4)
        if not is_oriented or parity == EITHER_PARITY:
            parity, ligands = EITHER_PARITY, []
        depths = [depth_of[n] for n in (atom, other, *ligands, *[-1] * (4 - len(ligands)))]
        checks.append([max(depths), geometry, parity, group, *depths])
    return np.array(sorted(checks), np.int64)


@bare_step
def stereo_holds(
    checks: np.ndarray,
    index: int,
    image: np.ndarray,
    graphs: Graphs,
    first: int,
    elements: np.ndarray,
    outcomes: np.ndarray,
) -> bool:
    """Test one check against a molecule's elements, and note its group and parity in ``outcomes``.

    A group of the molecule stands for both forms, so it may be inverted, but only as a whole. A
    query's OR group needs a group there, and its AND group an AND group.
    """
    geometry, parity = checks[index, GEOMETRY], checks[index, PARITY]
    centre, other = image[checks[index, CENTRE]], -1
    if checks[index, OTHER] >= 0:
        other = image[checks[index, OTHER]]
    low, high = (centre, -1) if other < 0 else (min(centre, other), max(centre, other))
    inverted, group, is_both = -1, 0, False
    for element in elements:
        if element.atom == low and element.geometry == geometry:
            if other < 0 or element.other == high:
                inverted, group = element.parity ^ (parity & 1), element.group
                is_both = element.parity == EITHER_PARITY
    outcomes[index, MET_GROUP] = outcomes[index, INVERTED] = 0
    wanted = checks[index, GROUP]
    if inverted < 0 or (wanted > 0 and group <= 0) or (wanted < 0 and group == 0):
        return False
    if parity == EITHER_PARITY or is_both:
        return True

    inverted ^= _parity_of_mapping(checks, index, image, graphs, first, centre, other)
    outcomes[index, MET_GROUP], outcomes[index, INVERTED] = group, inverted
    if group == 0:
        return inverted == 0
    for earlier in range(index):
        if outcomes[earlier, MET_GROUP] == group:
            return outcomes[earlier, INVERTED] == inverted and checks[earlier, GROUP] == wanted
    return True


@bare_step
def _parity_of_mapping(
    checks: np.ndarray,
    index: int,
    image: np.ndarray,
    graphs: Graphs,
    first: int,
    centre: int,
    other: int,
) -> int:
    """Return 1 if an odd number of swaps takes the query's order of ligands to the molecule's."""
    swaps = ranks_seen = 0
    degree = graphs.edge_start[first + centre + 1] - graphs.edge_start[first + centre]
    for place in range(max(4, degree) if other < 0 else 2):  # a dative bond may be a fifth
        end, far = (other, centre) if other >= 0 and place else (centre, other)
        if place >= 4 or checks[index, LIGANDS + place] < 0:
            rank = lowest_bit(~ranks_seen)  # what the query leaves out counts as last
        else:
            ligand, rank = image[checks[index, LIGANDS + place]], 0
            for edge in range(graphs.edge_start[first + end], graphs.edge_start[first + end + 1]):
                rank += graphs.neighbour[edge] < ligand and graphs.neighbour[edge] != far
        if other >= 0:
            swaps += rank > 0
        else:
            swaps += count_bits(ranks_seen >> rank)  # the higher ranks that came before it
            ranks_seen |= 1 << rank
    return swaps & 1
