"""Verification of a few candidates in one compiled call, since most searches leave no more."""

import numpy as np

from chemsearch.runtime.arrays import Int32s, Int64Matrix, Int64s
from chemsearch.runtime.compiling import int64, kernel
from chemsearch.substructure.backtracking_ordinary import HIT, STEPS_PER_MOLECULE, match_ordinary
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.counting import rank_atoms, sample_of
from chemsearch.substructure.matching_order import lay_out, new_order
from chemsearch.substructure.packed import PackedGraphs
from chemsearch.substructure.query_graph import QueryGraph

FEW = 512  # rows: not worth a thread, a wave or a trial of other orders
_GIVEN_UP = -1


def hits_among_few(
    packed: PackedGraphs, matrix: BitMatrix, rows: np.ndarray
) -> tuple[np.ndarray, int] | None:
    """Return the hits and the steps taken, or None if it takes a ``Verification``."""
    if len(rows) >= FEW or not matrix.is_plain:
        return None
    hits = rows.copy()
    count, steps = _keep_hits(
        *packed.words_of(rows), matrix.allowed, matrix.allowed.ravel(), matrix.core, hits
    )
    return None if count == _GIVEN_UP else (hits[:count], steps)


@kernel
def _keep_hits(
    atom_start: Int32s,
    atoms: Int64s,
    rows: Int64s,
    allowed: Int64Matrix,
    flat_allowed: Int64s,
    graph: QueryGraph,
    hits: Int64s,
) -> tuple[int, int]:
    for row in rows:
        if atom_start[row] == atom_start[row + 1]:  # a wide molecule
            return _GIVEN_UP, 0
    cost, order, verdicts = np.empty(len(allowed)), new_order(graph), np.empty(len(rows), np.int8)
    rank_atoms(atom_start, atoms, sample_of(rows), allowed, graph.edge_start, cost)
    if lay_out(graph, cost, int64(-1), order) > 1:
        return _GIVEN_UP, 0
    words, most = allowed.shape[1], int64(STEPS_PER_MOLECULE)
    steps, undecided = match_ordinary(
        atom_start, atoms, rows, flat_allowed, words, order, most, int64(HIT), verdicts
    )
    count = 0
    for index in range(len(rows)):
        hits[count] = hits[index]
        count += verdicts[index] == HIT
    return _GIVEN_UP if undecided else count, steps
