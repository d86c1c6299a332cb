"""How many atoms of some molecules a query's atoms may land on."""

import numpy as np
from numpy import uint64

from chemsearch.runtime.arrays import Floats, Int32s, Int64Matrix, Int64s
from chemsearch.runtime.bits import bit_at
from chemsearch.runtime.compiling import bare_kernel, step
from chemsearch.substructure.packed import CLASS_MASK

LEAF_COST = 1e6
_SAMPLED_ROWS, _LEAST_STRIDE = 16, 6


@step
def sample_of(rows: np.ndarray) -> np.ndarray:
    """Return enough of the rows for ``rank_atoms``."""
    stride = max(len(rows) // _SAMPLED_ROWS + 1, _LEAST_STRIDE)
    sample = np.empty((len(rows) + stride - 1) // stride, np.int64)
    for index in range(len(sample)):
        sample[index] = rows[index * stride]
    return sample


@bare_kernel
def count_options(
    atom_start: Int32s,
    atoms: Int64s,
    rows: Int64s,
    allowed: Int64Matrix,
    counts: Int64Matrix,
) -> None:
    """Fill ``counts[molecule, set]`` with how many atoms are of a class in each allowed set."""
    for index in range(len(rows)):
        row = rows[index]
        for chosen in range(len(allowed)):
            count = 0
            for atom in range(atom_start[row], atom_start[row + 1]):
                count += bit_at(allowed, chosen, atoms[uint64(atom)] & CLASS_MASK)
            counts[index, chosen] = count


@bare_kernel
def rank_atoms(
    atom_start: Int32s,
    atoms: Int64s,
    rows: Int64s,
    allowed: Int64Matrix,
    edge_start: Int64s,
    cost: Floats,
) -> None:
    """Give each query atom a cost, so that those rare in these rows go first."""
    for chosen in range(len(allowed)):
        count, degree = 0, edge_start[chosen + 1] - edge_start[chosen]
        for index in range(len(rows)):
            for atom in range(atom_start[rows[index]], atom_start[rows[index] + 1]):
                count += bit_at(allowed, uint64(chosen), atoms[uint64(atom)] & CLASS_MASK)
        # A leaf seldom fails, as the class of its neighbour has vouched for it.
        cost[chosen] = count + (degree < 2) * LEAF_COST - degree * 0.1
