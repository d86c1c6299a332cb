"""Fast-ON's backtracking on ordinary molecules, where nearly all of a search's time goes.

It decides by classes and bond kinds alone. What needs more, or too many steps, is left to
``match_general``.
"""

import numpy as np
from numpy import uint64

from chemsearch.runtime.arrays import Int8s, Int32s, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, lowest_bit, prefetch
from chemsearch.runtime.compiling import bare_step, hot_step, int64, kernel
from chemsearch.substructure.matching_order import (
    AFTER,
    ATOM,
    CLOSURES_BEGIN,
    CLOSURES_END,
    PARENT,
    PARENT_KINDS,
    PARTNER,
    PARTNER_KINDS,
    MatchingOrder,
)
from chemsearch.substructure.packed import (
    CLASS_MASK,
    KIND_BITS,
    KIND_MASK,
    KIND_SHIFT,
    NEIGHBOUR_BITS,
    NEIGHBOUR_MASK,
    NEIGHBOUR_SHIFT,
    ORDINARY_ATOMS,
    ORDINARY_KINDS,
)

MISS, HIT, UNDECIDED = 0, 1, 2
STEPS_PER_MOLECULE = 1000  # after more, the general matcher takes over
_LOOKAHEAD = 6  # molecules
_ATOMS_FETCHED, _ATOMS_PER_CACHE_LINE = 40, 8

# All that a search works in is one array, so that one register finds it. That starts with a stamp
# for each atom that is taken. Then each step and each closure has a *frame* of these fields. Frames
# are named by where they start.
_CLASSES = 0  # where the query atom's row starts in the bit matrix
_PARENT = 1  # or for a closure its partner
_BEFORE = 2  # the parent's parent, or else the parent
_AFTER = 3
_CLOSURE, _CLOSURES_END = 4, 5
_IMAGE, _WORD = 6, 7  # the paper's f, and that atom's word
_LEFT, _AROUND = 8, 9  # the candidates still to try, and the parent's neighbours
_HAS_MORE = 10  # whether it has an AFTER or a closure, or is the last
_KINDS = 11  # for each pair of bond kinds, the slots that fit
_FRAME = _KINDS + ORDINARY_KINDS**2
_NO_FRAME = ORDINARY_ATOMS + 1  # whose image stays 0
_FIRST_FRAME = _NO_FRAME + _FRAME

# A set of a word's slots has the top bit of each one's byte.
_TOP_BIT, _ONES, _LOW_BITS = NEIGHBOUR_BITS - 1, 0x01010101, 0x7F7F7F7F
_PAIR_BITS = 2 * KIND_BITS
_PAIR_MASK = (1 << _PAIR_BITS) - 1

# Indices are cast to unsigned throughout, which spares Numba's test for negative ones.


@kernel
def match_ordinary(
    atom_start: Int32s,
    atoms: Int64s,
    rows: Int64s,
    allowed: Int64s,
    words: int,
    order: MatchingOrder,
    most_steps: int,
    if_found: int,
    verdicts: Int8s,
) -> tuple[int, int]:
    """Give each row a verdict. Return the number of steps taken, and of rows left undecided.

    ``allowed`` is the bit matrix, flat, with so many ``words`` in a row. A molecule is left
    undecided after ``most_steps``.
    """
    frames = np.empty(_frame_of(len(order.steps) + len(order.closures)), np.int64)
    _write_frames(order, words, frames)
    return _search(
        atom_start, atoms, rows, allowed, frames, len(order.steps), most_steps, if_found, verdicts
    )


@hot_step
def _frame_of(depth: int) -> int:
    return _FIRST_FRAME + depth * _FRAME


@bare_step
def _write_frames(order: MatchingOrder, words: int, frames: np.ndarray) -> None:
    steps, closures = order
    for at in range(_FIRST_FRAME):
        frames[at] = 0
    for depth in range(len(steps) + len(closures)):
        at = _frame_of(depth)
        if depth < len(steps):
            kinds, parent = steps[depth, PARENT_KINDS], steps[depth, PARENT]
            before = parent if parent < 0 or steps[parent, PARENT] < 0 else steps[parent, PARENT]
            frames[at + _CLASSES] = steps[depth, ATOM] * words
            frames[at + _PARENT], frames[at + _BEFORE] = _frame_of(parent), _frame_of(before)
            frames[at + _AFTER] = _frame_of(steps[depth, AFTER])
            frames[at + _CLOSURE] = _frame_of(len(steps) + steps[depth, CLOSURES_BEGIN])
            frames[at + _CLOSURES_END] = _frame_of(len(steps) + steps[depth, CLOSURES_END])
            has_closure = steps[depth, CLOSURES_BEGIN] < steps[depth, CLOSURES_END]
            is_last = depth == len(steps) - 1
            frames[at + _HAS_MORE] = has_closure or is_last or steps[depth, AFTER] >= 0
        else:
            kinds = closures[depth - len(steps), PARTNER_KINDS]
            frames[at + _PARENT] = _frame_of(closures[depth - len(steps), PARTNER])
        for pair in range(ORDINARY_KINDS**2):
            low, high = (kinds >> (pair & KIND_MASK)) & 1, (kinds >> (pair >> KIND_BITS)) & 1
            frames[uint64(at + _KINDS + pair)] = (low | (high << NEIGHBOUR_BITS)) << _TOP_BIT


@bare_step
def _search(
    atom_start: np.ndarray,
    atoms: np.ndarray,
    rows: np.ndarray,
    allowed: np.ndarray,
    frames: np.ndarray,
    size: int,
    most_steps: int,
    if_found: int,
    verdicts: np.ndarray,
) -> tuple[int, int]:
    """Recursive_Search, as a loop. The frames before ``at`` hold a partial embedding.

    ``left`` is the slots of the parent's word that have the right kind of bond and do not lead
    back. Where a component starts, it is minus the next atom to try.
    """
    total, undecided, last = 0, 0, _frame_of(size - 1)
    for index in range(len(rows)):
        _fetch_ahead(atom_start, atoms, rows, index)
        row, stamp = uint64(rows[index]), index + 1
        first = int64(atom_start[row])
        count = atom_start[row + uint64(1)] - first
        verdict = MISS if count else UNDECIDED
        at, taken, left, around = _FIRST_FRAME, 0, 0, -1
        while count >= size:  # a molecule with fewer atoms than the query is rejected
            classes = frames[uint64(at + _CLASSES)]
            if left > 0:
                atom = (around >> (lowest_bit(left) - _TOP_BIT)) & NEIGHBOUR_MASK
                word, left = atoms[uint64(first + atom)], left & (left - 1)
                if not _is_allowed(allowed, classes, word):
                    continue
            else:
                atom = -left if frames[uint64(at + _PARENT)] == _NO_FRAME else count
                while atom < count and not _is_allowed(
                    allowed, classes, atoms[uint64(first + atom)]
                ):
                    atom += 1
                if atom == count:
                    if at == _FIRST_FRAME:
                        break
                    if taken > most_steps:
                        verdict = UNDECIDED
                        break
                    at -= _FRAME  # backtrack
                    frames[uint64(frames[uint64(at + _IMAGE)])] = 0
                    left, around = frames[uint64(at + _LEFT)], frames[uint64(at + _AROUND)]
                    continue
                word, left = atoms[uint64(first + atom)], -1 - atom
            if frames[uint64(atom)] == stamp:
                continue
            taken += 1
            if frames[uint64(at + _HAS_MORE)]:
                if atom < _image_of(frames, at + _AFTER) or not _closes_rings(frames, at, word):
                    continue
                if at == last:
                    verdict = if_found
                    break
            frames[uint64(at + _IMAGE)], frames[uint64(at + _WORD)] = atom, word
            frames[uint64(at + _LEFT)], frames[uint64(at + _AROUND)] = left, around
            frames[uint64(atom)] = stamp

            # The candidates of the next step are among the neighbours of its parent.
            at += _FRAME
            parent = frames[uint64(at + _PARENT)]
            if parent != at - _FRAME:
                if parent == _NO_FRAME:
                    left = 0
                    continue
                atom, word = frames[uint64(parent + _IMAGE)], frames[uint64(parent + _WORD)]
            around, left = word >> NEIGHBOUR_SHIFT, _slots_of_kinds(word, frames, at)
            left &= _slots_other_than(word, atom)
            left &= _slots_other_than(word, _image_of(frames, at + _BEFORE))
        verdicts[index] = verdict
        total, undecided = total + taken, undecided + (verdict == UNDECIDED)
    return total, undecided


@hot_step
def _fetch_ahead(atom_start: np.ndarray, atoms: np.ndarray, rows: np.ndarray, index: int) -> None:
    if index + 2 * _LOOKAHEAD < len(rows):
        prefetch(atom_start, rows[uint64(index + 2 * _LOOKAHEAD)])
        coming = atom_start[uint64(rows[uint64(index + _LOOKAHEAD)])]
        for line in range(0, _ATOMS_FETCHED, _ATOMS_PER_CACHE_LINE):
            prefetch(atoms, coming + line)


@hot_step
def _closes_rings(frames: np.ndarray, at: int, word: int) -> bool:
    """Matchable: say whether an atom has its bonds to the earlier steps but its parent."""
    closure, end = frames[uint64(at + _CLOSURE)], frames[uint64(at + _CLOSURES_END)]
    while closure < end:
        partner = _image_of(frames, closure + _PARENT)
        if not _slots_of_kinds(word, frames, closure) & ~_slots_other_than(word, partner):
            return False
        closure += _FRAME
    return True


@hot_step
def _image_of(frames: np.ndarray, field: int) -> int:
    """Return the image of the step that a field names."""
    return frames[uint64(frames[uint64(field)] + _IMAGE)]


@hot_step
def _is_allowed(allowed: np.ndarray, classes: int, word: int) -> int:
    return (allowed[uint64(classes + ((word & CLASS_MASK) >> WORD_SHIFT))] >> (word & BIT_MASK)) & 1


@hot_step
def _slots_of_kinds(word: int, frames: np.ndarray, at: int) -> int:
    low, high = (word >> KIND_SHIFT) & _PAIR_MASK, (word >> (KIND_SHIFT + _PAIR_BITS)) & _PAIR_MASK
    table = at + _KINDS
    return frames[uint64(table + low)] | (frames[uint64(table + high)] << (2 * NEIGHBOUR_BITS))


@hot_step
def _slots_other_than(word: int, atom: int) -> int:
    """Return the slots that name another atom. The lower bits of each byte mean nothing."""
    differences = (word >> NEIGHBOUR_SHIFT) ^ (atom * _ONES)
    return ((differences & _LOW_BITS) + _LOW_BITS) | differences
