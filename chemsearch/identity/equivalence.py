"""When two molecules are the same: the two-level keys find candidates, and CRaB decides.

Everything here compares atoms, bonds and stereo. Molecules flagged ``annotated`` must pass
``annotations`` as well.
"""

from collections.abc import Callable

import numpy as np

from chemsearch.chem import molecules as batches
from chemsearch.chem.molecules import Molecules
from chemsearch.graph import crab, labelled, two_level
from chemsearch.identity import cages
from chemsearch.identity.graphs import Structures, drawn_structures, stereo_graphs
from chemsearch.identity.hydrogens import counted, with_hydrogens
from chemsearch.identity.isomers import (
    isomers_of,
    meanings,
    only_stereogenic,
    without_groups,
)
from chemsearch.identity.keys import keys_and_proof

# Pairs compared at once: enough to hide NumPy's overhead, and few enough to stay in the cache.
_PAIRS_AT_A_TIME = 1024


def keys(molecules: Molecules) -> np.ndarray:
    """Return uint64[molecules, 2]: keys that equal molecules share, on any machine.

    Marks on bridgeheads are left out, since they may add nothing.
    """
    molecules = batches.without_stereo(molecules, cages.on_bridgeheads(molecules))
    isomers = isomers_of(_structures(molecules))
    found, _ = keys_and_proof(without_groups(isomers.structures)[0])
    if len(found) == len(molecules.annotated):
        return found
    return np.minimum.reduceat(found, isomers.start[:-1])


def same(a: Molecules, rows_a: np.ndarray, b: Molecules, rows_b: np.ndarray) -> np.ndarray:
    """Say for each ``i`` whether ``rows_a[i]`` of ``a`` is the molecule ``rows_b[i]`` of ``b``."""
    rows_a, rows_b = np.asarray(rows_a, np.int64), np.asarray(rows_b, np.int64)
    if len(rows_a) > 2 * (len(a.annotated) + len(b.annotated)):
        # Each is in many pairs, so sorting the molecules out once is the lesser work.
        return _together(partition, a, rows_a, b, rows_b)
    found = _drawn_alike(a, rows_a, b, rows_b)
    left = np.flatnonzero(~found & (_has_stereo(a, rows_a) | _has_stereo(b, rows_b)))
    if len(left):
        found[left] = _together(_by_meaning, a, rows_a[left], b, rows_b[left])
    return found


def partition(molecules: Molecules, known_keys: np.ndarray | None = None) -> np.ndarray:
    """Return for each molecule the first row that is the same molecule."""
    heads = two_level.first_with_keys(keys(molecules) if known_keys is None else known_keys)
    first = np.arange(len(heads))
    rows = np.flatnonzero(heads != first)
    found = _drawn_alike(molecules, rows, molecules, heads[rows])
    first[rows[found]] = heads[rows[found]]
    # The few that share keys but not a drawing are sorted out by finer keys, not pair by pair.
    rows = np.union1d(rows[~found], heads[rows[~found]])
    if len(rows):
        first[rows] = rows[_by_meaning(batches.take(molecules, rows))]
    return first


def mapping(a: Molecules, i: int, b: Molecules, j: int) -> np.ndarray | None:
    """Return the atom of ``b[j]`` for each atom of ``a[i]``, or None if the molecules differ.

    A hydrogen that is an atom of the first and only a count in the second maps to -1.
    """
    rows_a, rows_b = np.array([i]), np.array([j])
    if not same(a, rows_a, b, rows_b)[0]:
        return None
    pair = batches.take(a, rows_a), batches.take(b, rows_b)
    drawn = [drawn_structures(cages.settled(side, _as_marked)) for side in pair]
    one, other = map(counted, drawn)
    found = crab.isomorphism(stereo_graphs(one), stereo_graphs(other))
    if found is None:
        # The drawings differ, so map the first isomer of one to whichever of the other's it is.
        ones, others = (
            stereo_graphs(only_stereogenic(isomers_of(side).structures)) for side in (one, other)
        )
        rows = np.arange(len(others.vertex_start) - 1)
        twin = rows[crab.isomorphic(ones, np.zeros_like(rows), others, rows)][:1]
        found = crab.decide(ones, rows[:1], others, twin).mapping
    return with_hydrogens(found[: len(one.graphs.vertex_label)], *drawn)


def _structures(molecules: Molecules) -> Structures:
    return counted(drawn_structures(molecules))


def _by_meaning(molecules: Molecules) -> np.ndarray:
    return _as_marked(cages.settled(molecules, _as_marked))


def _as_marked(molecules: Molecules) -> np.ndarray:
    return meanings(_structures(molecules))


def _together(
    sort_out: Callable[[Molecules], np.ndarray],
    a: Molecules,
    rows_a: np.ndarray,
    b: Molecules,
    rows_b: np.ndarray,
) -> np.ndarray:
    """Say which pairs fall together when all the molecules in them are sorted out as one batch."""
    from_a, in_a = np.unique(rows_a, return_inverse=True)
    from_b, in_b = np.unique(rows_b, return_inverse=True)
    first = sort_out(batches.concatenate([batches.take(a, from_a), batches.take(b, from_b)]))
    return first[in_a] == first[len(from_a) + in_b]


def _has_stereo(molecules: Molecules, rows: np.ndarray) -> np.ndarray:
    return molecules.stereo_start[rows + 1] > molecules.stereo_start[rows]


def _drawn_alike(a: Molecules, rows_a: np.ndarray, b: Molecules, rows_b: np.ndarray) -> np.ndarray:
    """Say which pairs have an isomorphism that keeps every stereo unit and group."""
    found = np.empty(len(rows_a), np.bool_)
    for start in range(0, len(rows_a), _PAIRS_AT_A_TIME):
        chunk = slice(start, start + _PAIRS_AT_A_TIME)
        found[chunk] = crab.isomorphic(*_graphs(a, rows_a[chunk]), *_graphs(b, rows_b[chunk]))
    return found


def _graphs(molecules: Molecules, rows: np.ndarray) -> tuple[labelled.Graphs, np.ndarray]:
    """Return the stereo graphs of these rows, each once, and where each row's is."""
    distinct, places = np.unique(rows, return_inverse=True)
    return stereo_graphs(_structures(batches.take(molecules, distinct))), places
