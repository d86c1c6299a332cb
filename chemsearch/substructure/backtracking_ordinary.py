"""Fast-ON's backtracking on narrow molecules, where nearly all of a search's time goes.

It decides by classes and bond kinds alone. What needs more, or too many steps, is left to
``match_general``.
"""

import numpy as np
from numpy import uint64

from chemsearch.runtime.bits import lowest_bit, prefetch
from chemsearch.runtime.compiling import kernel
from chemsearch.substructure.matching_order import (
    ATOM,
    CLOSURES_BEGIN,
    CLOSURES_END,
    PARENT,
    PARENT_KINDS,
)
from chemsearch.substructure.packed import CLASS_MASK, KIND_SHIFT, NEIGHBOUR_SHIFT, SLOTS

MISS, HIT, UNDECIDED = 0, 1, 2
_STEPS_PER_MOLECULE = 1000
_LOOKAHEAD = 6

# Indices are cast to unsigned throughout, which spares Numba's test for negative ones.


@kernel
def count_options(
    atom_start: np.ndarray,
    atoms: np.ndarray,
    rows: np.ndarray,
    allowed: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Fill ``counts[molecule, set]`` with how many atoms are of a class in each allowed set."""
    for index in range(len(rows)):
        row = rows[index]
        for chosen in range(len(allowed)):
            count = 0
            for atom in range(atom_start[row], atom_start[row + 1]):
                atom_class = atoms[uint64(atom)] & CLASS_MASK
                count += allowed[chosen, uint64(atom_class >> 6)] >> (atom_class & 63) & 1
            counts[index, chosen] = count


@kernel
def match_ordinary(
    atom_start: np.ndarray,
    atoms: np.ndarray,
    rows: np.ndarray,
    allowed: np.ndarray,
    steps: np.ndarray,
    closures: np.ndarray,
    verdicts: np.ndarray,
) -> int:
    """Give each row a verdict, and return the number of steps taken.

    The steps above ``depth`` hold a partial embedding. ``options[depth]`` holds what is still to
    try there, as bits: slots of the parent's word, or 64 atoms from ``window[depth]`` on where a
    component starts. All four slots are tested without a branch, since a branch that the
    processor mispredicts costs more than they do.
    """
    size = len(steps)
    image, word_at = np.empty(size, np.int64), np.empty(size, np.int64)
    options, window = np.empty(size, np.int64), np.empty(size, np.int64)
    used_by = np.zeros(256, np.int64)  # holds the row's stamp where an atom is taken
    total = 0
    for index in range(len(rows)):
        if index + 2 * _LOOKAHEAD < len(rows):
            prefetch(atom_start, rows[uint64(index + 2 * _LOOKAHEAD)])
            coming = atom_start[uint64(rows[uint64(index + _LOOKAHEAD)])]
            for line in range(0, 40, 8):
                prefetch(atoms, coming + line)
        row, stamp = uint64(rows[index]), index + 1
        first = atom_start[row]
        count = atom_start[row + uint64(1)] - first
        verdict = MISS if count else UNDECIDED
        depth = taken = 0
        window[0], left = -64, 0
        while count >= size:
            here = uint64(depth)
            parent = steps[here, PARENT]
            if left == 0:
                if parent < 0 and window[here] + 64 < count:
                    window[here] += 64
                    query_atom = uint64(steps[here, ATOM])
                    for atom in range(window[here], min(window[here] + 64, count)):
                        atom_class = atoms[uint64(first + atom)] & CLASS_MASK
                        fits = allowed[query_atom, atom_class >> 6] >> (atom_class & 63)
                        left |= (fits & (used_by[uint64(atom)] != stamp)) << (atom & 63)
                    continue
                if depth == 0:
                    break
                if taken > _STEPS_PER_MOLECULE:
                    verdict = UNDECIDED
                    break
                depth -= 1
                used_by[uint64(image[uint64(depth)])] = 0
                left = options[uint64(depth)]
                continue

            choice = lowest_bit(left)
            left &= left - 1
            taken += 1
            if parent < 0:
                atom = window[here] + choice
            else:
                atom = word_at[uint64(parent)] >> NEIGHBOUR_SHIFT + 8 * choice & 255
            word = atoms[uint64(first + atom)]
            closes = 1
            for closure in range(steps[here, CLOSURES_BEGIN], steps[here, CLOSURES_END]):
                partner = image[uint64(closures[uint64(closure), 0])]
                kinds, bonded = closures[uint64(closure), 1], 0
                for slot in range(SLOTS):
                    is_partner = word >> NEIGHBOUR_SHIFT + 8 * slot & 255 == partner
                    bonded |= is_partner & kinds >> (word >> KIND_SHIFT + 3 * slot & 7)
                closes &= bonded
            if not closes:
                continue
            depth += 1
            if depth == size:
                verdict = HIT
                break
            image[here], word_at[here], options[here] = atom, word, left
            used_by[uint64(atom)] = stamp

            here, left = uint64(depth), 0
            if steps[here, PARENT] < 0:
                window[here] = -64
                continue
            word = word_at[uint64(steps[here, PARENT])]
            query_atom, kinds = uint64(steps[here, ATOM]), steps[here, PARENT_KINDS]
            for slot in range(SLOTS):
                atom = word >> NEIGHBOUR_SHIFT + 8 * slot & 255
                atom_class = atoms[uint64(first + atom)] & CLASS_MASK
                fits = allowed[query_atom, atom_class >> 6] >> (atom_class & 63)
                fits &= kinds >> (word >> KIND_SHIFT + 3 * slot & 7)
                left |= (fits & (used_by[atom] != stamp)) << slot
        verdicts[index] = verdict
        total += taken
    return total
