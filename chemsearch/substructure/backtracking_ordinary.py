"""Fast-ON's backtracking on ordinary molecules, where nearly all of a search's time goes.

It decides by classes and bond kinds alone. What needs more, or too many steps, is left to
``match_general``.
"""

import numpy as np
from numpy import uint64

from chemsearch.runtime.arrays import Int8s, Int32s, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_BITS, bit_at, lowest_bit, prefetch
from chemsearch.runtime.compiling import bare_step, kernel
from chemsearch.substructure.matching_order import (
    ATOM,
    CLOSURES_BEGIN,
    CLOSURES_END,
    PARENT,
    PARENT_KINDS,
    PARTNER,
    PARTNER_KINDS,
)
from chemsearch.substructure.packed import CLASS_MASK, ORDINARY_ATOMS, SLOTS, kind_in, neighbour_in

MISS, HIT, UNDECIDED = 0, 1, 2
_STEPS_PER_MOLECULE = 1000
_LOOKAHEAD = 6  # molecules
_ATOMS_FETCHED, _ATOMS_PER_CACHE_LINE = 40, 8

# Indices are cast to unsigned throughout, which spares Numba's test for negative ones.


@kernel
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


@kernel
def match_ordinary(
    atom_start: Int32s,
    atoms: Int64s,
    rows: Int64s,
    allowed: Int64Matrix,
    steps: Int64Matrix,
    closures: Int64Matrix,
    verdicts: Int8s,
) -> int:
    """Recursive_Search, as a loop: give each row a verdict, and return the number of steps taken.

    The steps above ``depth`` hold a partial embedding. ``options[depth]`` holds the candidates
    still to try there, as bits: slots of the parent's word, or 64 atoms from ``window[depth]`` on
    where a component starts. All four slots are tested without a branch, since a branch that the
    processor mispredicts costs more than they do.
    """
    size = len(steps)
    image, word_at = np.empty(size, np.int64), np.empty(size, np.int64)
    options, window = np.empty(size, np.int64), np.empty(size, np.int64)
    used_by = np.zeros(ORDINARY_ATOMS + 1, np.int64)  # the row's stamp where an atom is taken
    total = 0
    for index in range(len(rows)):
        if index + 2 * _LOOKAHEAD < len(rows):
            prefetch(atom_start, rows[uint64(index + 2 * _LOOKAHEAD)])
            coming = atom_start[uint64(rows[uint64(index + _LOOKAHEAD)])]
            for line in range(0, _ATOMS_FETCHED, _ATOMS_PER_CACHE_LINE):
                prefetch(atoms, coming + line)
        row, stamp = uint64(rows[index]), index + 1
        first = atom_start[row]
        count = atom_start[row + uint64(1)] - first
        verdict = MISS if count else UNDECIDED
        depth = taken = 0
        window[0], left = -WORD_BITS, 0
        while count >= size:  # a molecule with fewer atoms than the query is rejected
            here = uint64(depth)
            parent = steps[here, PARENT]
            if left == 0:
                if parent < 0 and window[here] + WORD_BITS < count:
                    # The next candidates for the first atom of a component.
                    window[here] += WORD_BITS
                    query_atom = uint64(steps[here, ATOM])
                    for atom in range(window[here], min(window[here] + WORD_BITS, count)):
                        fits = bit_at(allowed, query_atom, atoms[uint64(first + atom)] & CLASS_MASK)
                        left |= (fits & (used_by[uint64(atom)] != stamp)) << (atom & BIT_MASK)
                    continue
                if depth == 0:
                    break
                if taken > _STEPS_PER_MOLECULE:
                    verdict = UNDECIDED
                    break
                depth -= 1  # backtrack
                used_by[uint64(image[uint64(depth)])] = 0
                left = options[uint64(depth)]
                continue

            # Take a candidate, if it is Matchable: it has the bonds that close rings.
            choice = lowest_bit(left)
            left &= left - 1
            taken += 1
            if parent < 0:
                atom = window[here] + choice
            else:
                atom = neighbour_in(word_at[uint64(parent)], choice)
            word = atoms[uint64(first + atom)]
            closes = 1
            for closure in range(steps[here, CLOSURES_BEGIN], steps[here, CLOSURES_END]):
                partner = image[uint64(closures[uint64(closure), PARTNER])]
                closes &= _is_bonded(word, partner, closures[uint64(closure), PARTNER_KINDS])
            if not closes:
                continue
            depth += 1
            if depth == size:
                verdict = HIT
                break
            image[here], word_at[here], options[here] = atom, word, left
            used_by[uint64(atom)] = stamp

            # The candidates of the next step are among the neighbours of its parent.
            here, left = uint64(depth), 0
            if steps[here, PARENT] < 0:
                window[here] = -WORD_BITS
                continue
            word = word_at[uint64(steps[here, PARENT])]
            query_atom, kinds = uint64(steps[here, ATOM]), steps[here, PARENT_KINDS]
            for slot in range(SLOTS):
                atom = neighbour_in(word, slot)
                fits = bit_at(allowed, query_atom, atoms[uint64(first + atom)] & CLASS_MASK)
                fits &= kinds >> kind_in(word, slot)
                left |= (fits & (used_by[atom] != stamp)) << slot
        verdicts[index] = verdict
        total += taken
    return total


@bare_step
def _is_bonded(word: int, partner: int, kinds: int) -> int:
    """Return 1 if an atom has a bond of one of these kinds to the partner, else 0."""
    bonded = 0
    for slot in range(SLOTS):
        bonded |= (neighbour_in(word, slot) == partner) & (kinds >> kind_in(word, slot))
    return bonded
