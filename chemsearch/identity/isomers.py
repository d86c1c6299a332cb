"""What a drawing means: the stereoisomers that its groups stand for, less false stereo.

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
    units = structures.units
    grouped = np.flatnonzero(units.group)
    if len(grouped) == 0:
        return Isomers(structures, np.arange(structures.size + 1), np.zeros(structures.size, int))
    # Within a molecule the OR groups sort first, so they take an isomer's lowest bits.
    name = (units.molecule[grouped] << 16) + units.group[grouped] + (1 << 15)
    names, group = np.unique(name, return_inverse=True)
    groups = np.bincount(names >> 16, minlength=structures.size)
    or_groups = np.bincount(names[(names & (1 << 15)) == 0] >> 16, minlength=structures.size)
    bit = np.zeros(len(units.group), np.int64)
    nth = group - labelled.offsets_of(groups)[units.molecule[grouped]]
    listed = groups <= MOST_GROUPS
    bit[grouped] = listed[units.molecule[grouped]] << np.minimum(nth, MOST_GROUPS)

    counts = 1 << (groups * listed)
    start = labelled.offsets_of(counts)
    owner = labelled.owners(start)
    number = np.arange(len(owner)) - start[owner]
    bit = bit[labelled.ranges(structures.unit_start(), owner)[1]]
    graphs, units = structures.take(owner)
    units = units._replace(
        sites=inverted(units.sites, units.geometry, (number[units.molecule] & bit) != 0),
        group=units.group * (bit == 0),
    )
    return Isomers(Structures(graphs, units), start, number % (1 << (or_groups * listed))[owner])


def meanings(structures: Structures) -> np.ndarray:
    """Return for each molecule the first that stands for the same mixtures of the same isomers."""
    isomers = isomers_of(structures)
    kinds = two_level.partition(stereo_graphs(only_stereogenic(isomers.structures))).tolist()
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
    """Drop all units of the molecules that have groups. Also returns which units are kept."""
    units = structures.units
    kept = ~np.isin(units.molecule, units.molecule[units.group != 0])
    return structures._replace(units=units.pick(kept)), kept


def only_stereogenic(structures: Structures) -> Structures:
    """Drop the stereo units whose every rearrangement gives the same molecule again."""
    while True:
        plain, kept = without_groups(structures)
        doubted = np.flatnonzero(kept)[~keys_and_proof(plain)[1]]
        non_stereogenic = doubted[_change_nothing(structures, doubted, in_turn=False)]
        # Units can change nothing one by one but something together, as two of the three in
        # cis,trans-1,3,5-trimethylcyclohexane do. Such a molecule keeps them all.
        molecule = structures.units.molecule[non_stereogenic]
        non_stereogenic = non_stereogenic[
            ~np.isin(
                molecule, molecule[~_change_nothing(structures, non_stereogenic, in_turn=True)]
            )
        ]
        if len(non_stereogenic) == 0:
            return structures
        left = np.delete(np.arange(len(kept)), non_stereogenic)
        structures = structures._replace(units=structures.units.pick(left))


def _change_nothing(structures: Structures, rows: np.ndarray, in_turn: bool) -> np.ndarray:
    """Try the other arrangements of each of these units; ``in_turn``, without those before it."""
    if len(rows) == 0:
        return np.zeros(0, np.bool_)
    orders = [rearrangements(geometry) for geometry in structures.units.geometry[rows].tolist()]
    counts = np.array([len(order) for order in orders])
    tried = np.repeat(rows, counts)
    owner = structures.units.molecule[tried]
    origin = labelled.ranges(structures.unit_start(), owner)[1]
    graphs, units = structures.take(owner)
    changed = origin == tried[units.molecule]
    sites = units.sites.copy()
    sites[changed] = np.take_along_axis(sites[changed], np.concatenate(orders), axis=1)
    kept = ~(in_turn & np.isin(origin, rows) & (origin < tried[units.molecule]))
    before = stereo_graphs(Structures(graphs, units.pick(kept)))
    after = stereo_graphs(Structures(graphs, units._replace(sites=sites).pick(kept)))
    pairs = np.arange(len(tried))
    unchanged = crab.isomorphic(before, pairs, after, pairs)
    return np.logical_and.reduceat(unchanged, labelled.offsets_of(counts)[:-1])
