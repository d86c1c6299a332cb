"""What a drawing means: the stereoisomers that its groups stand for, without its idle marks.

Two drawings can differ and mean one thing: a meso compound marked racemic is itself, and a wedge on
an isopropyl group changes nothing.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from chemsearch.graph import crab, labelled, two_level
from chemsearch.identity.graphs import Structures, stereo_graphs
from chemsearch.identity.keys import keys_and_proof
from chemsearch.identity.stereo import inverted, rearrangements

# A molecule with more AND and OR groups than this is compared as drawn. Stored keys depend on it.
MOST_GROUPS = 6


class Isomers(NamedTuple):
    """The stereoisomers of a batch of molecules, in the molecules' order."""

    structures: Structures  # only molecules with more than MOST_GROUPS still have groups
    start: np.ndarray  # int64[molecules + 1]
    mixture: np.ndarray  # by isomer: the choice of OR groups under which it is present


def isomers_of(structures: Structures) -> Isomers:
    """Return each molecule with each of its groups as drawn and inverted."""
    marks = structures.marks
    grouped = np.flatnonzero(marks.group)
    if len(grouped) == 0:
        return Isomers(structures, np.arange(structures.size + 1), np.zeros(structures.size, int))
    # Within a molecule the OR groups sort first, so they take an isomer's lowest bits.
    name = (marks.molecule[grouped] << 16) + marks.group[grouped] + (1 << 15)
    names, group = np.unique(name, return_inverse=True)
    groups = np.bincount(names >> 16, minlength=structures.size)
    or_groups = np.bincount(names[names & 1 << 15 == 0] >> 16, minlength=structures.size)
    bit = np.zeros(len(marks.group), np.int64)
    nth = group - labelled.offsets_of(groups)[marks.molecule[grouped]]
    listed = groups <= MOST_GROUPS
    bit[grouped] = listed[marks.molecule[grouped]] << np.minimum(nth, MOST_GROUPS)

    counts = 1 << groups * listed
    start = labelled.offsets_of(counts)
    owner = np.repeat(np.arange(structures.size), counts)
    number = np.arange(len(owner)) - start[owner]
    bit = bit[labelled.ranges(structures.mark_start(), owner)[1]]
    graphs, marks = structures.take(owner)
    marks = marks._replace(
        sites=inverted(marks.sites, marks.geometry, number[marks.molecule] & bit != 0),
        group=marks.group * (bit == 0),
    )
    return Isomers(Structures(graphs, marks), start, number % (1 << or_groups * listed)[owner])


def meanings(structures: Structures) -> np.ndarray:
    """Return for each molecule the first that stands for the same mixtures of the same isomers."""
    isomers = isomers_of(structures)
    kinds = two_level.partition(stereo_graphs(without_idle_marks(isomers.structures))).tolist()
    start, mixture = isomers.start.tolist(), isomers.mixture.tolist()
    seen: dict[frozenset[frozenset[int]], int] = {}
    first = np.empty(structures.size, np.int64)
    for row in range(structures.size):
        mixtures = defaultdict(set)
        for isomer in range(start[row], start[row + 1]):
            mixtures[mixture[isomer]].add(kinds[isomer])
        first[row] = seen.setdefault(frozenset(map(frozenset, mixtures.values())), row)
    return first


def without_groups(structures: Structures) -> tuple[Structures, np.ndarray]:
    """Drop all marks of the molecules that have groups. Also returns which marks are kept."""
    marks = structures.marks
    kept = ~np.isin(marks.molecule, marks.molecule[marks.group != 0])
    return structures._replace(marks=marks.pick(kept)), kept


def without_idle_marks(structures: Structures) -> Structures:
    """Drop the marks whose every rearrangement gives the same molecule again."""
    while True:
        plain, kept = without_groups(structures)
        doubted = np.flatnonzero(kept)[~keys_and_proof(plain)[1]]
        idle = doubted[_are_idle(structures, doubted, in_turn=False)]
        # Marks can be idle one by one but not together: two of the three in cis,trans-1,3,5-
        # trimethylcyclohexane are. Such a molecule keeps them all.
        molecule = structures.marks.molecule[idle]
        idle = idle[~np.isin(molecule, molecule[~_are_idle(structures, idle, in_turn=True)])]
        if len(idle) == 0:
            return structures
        left = np.delete(np.arange(len(kept)), idle)
        structures = structures._replace(marks=structures.marks.pick(left))


def _are_idle(structures: Structures, rows: np.ndarray, in_turn: bool) -> np.ndarray:
    """Try the other arrangements of each of these marks; ``in_turn``, without those before it."""
    if len(rows) == 0:
        return np.zeros(0, np.bool_)
    orders = [rearrangements(geometry) for geometry in structures.marks.geometry[rows].tolist()]
    counts = np.array([len(order) for order in orders])
    tried = np.repeat(rows, counts)
    owner = structures.marks.molecule[tried]
    origin = labelled.ranges(structures.mark_start(), owner)[1]
    graphs, marks = structures.take(owner)
    changed = origin == tried[marks.molecule]
    sites = marks.sites.copy()
    sites[changed] = np.take_along_axis(sites[changed], np.concatenate(orders), axis=1)
    kept = ~(in_turn & np.isin(origin, rows) & (origin < tried[marks.molecule]))
    before = stereo_graphs(Structures(graphs, marks.pick(kept)))
    after = stereo_graphs(Structures(graphs, marks._replace(sites=sites).pick(kept)))
    pairs = np.arange(len(tried))
    unchanged = crab.isomorphic(before, pairs, after, pairs)
    return np.logical_and.reduceat(unchanged, labelled.offsets_of(counts)[:-1])
