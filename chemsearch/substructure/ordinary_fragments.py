"""The fragments of an ordinary molecule, from its packed words: the same as ``fragments`` lists.

That one walks path by path, and its processor guesses wrongly at every turn. Here all the paths of
one length are made from those one atom shorter, and each try is written down, kept or not.
"""

import numpy as np
from numpy import uint64

from chemsearch.chem.labels import ORDER_SHIFT
from chemsearch.runtime.compiling import hot_step
from chemsearch.substructure.fragments import (
    ATOM_BITS,
    ATOM_MASK,
    ELEMENT_BITS,
    LAST_ELEMENT,
    MAX_ATOMS,
    ORDER_BITS,
    PATH,
    SHAPE_SHIFT,
    branch_point_key,
    ring_key,
)
from chemsearch.substructure.packed import (
    CLASS_MASK,
    NEIGHBOUR_SHIFT,
    ORDINARY_ATOMS,
    SLOTS,
    kind_in,
    neighbour_in,
)

MOST_PATHS = 1 << 13  # of one length, in both directions
# A path is its atoms, a byte each with the tip lowest, and its spellings from either end.
_TRAIL, _AHEAD, _BEHIND = range(3)
_ONES = 0x0101010101010101
_TOP_BITS = np.uint64(0x8080808080808080).astype(np.int64)


def new_room() -> tuple[np.ndarray, np.ndarray]:
    """Return what ``list_ordinary_fragments`` works in."""
    return np.empty((2, MOST_PATHS + SLOTS, 3), np.int64), np.empty(ORDINARY_ATOMS, np.int64)


@hot_step
def list_ordinary_fragments(
    words: np.ndarray, element: np.ndarray, keys: np.ndarray, paths: np.ndarray, onward: np.ndarray
) -> int:
    """Write the keys and return their number, or -1 if there are too many paths of one length.

    ``element`` is by class. ``onward`` gets each atom's four neighbours above their spellings.
    """
    count = 0
    for atom in range(len(words)):
        word, own = words[atom], element[uint64(words[atom] & CLASS_MASK)]
        spellings = degree = 0
        for slot in range(SLOTS):
            far = element[uint64(words[uint64(neighbour_in(word, slot))] & CLASS_MASK)]
            spelled = ((kind_in(word, slot) >> ORDER_SHIFT) << ELEMENT_BITS) | far
            spellings |= spelled << (ATOM_BITS * slot)
            degree += neighbour_in(word, slot) != atom
        onward[atom] = ((word >> NEIGHBOUR_SHIFT) << NEIGHBOUR_SHIFT) | spellings
        path = paths[0, atom]
        path[_TRAIL], path[_AHEAD], path[_BEHIND] = ~ATOM_MASK | atom, own, own
        keys[count] = ((PATH + 1) << SHAPE_SHIFT) | own
        count += 1
        for left_out in range(SLOTS if degree == SLOTS else int(degree == 3)):
            a, b = _byte(spellings, left_out == 3), _byte(spellings, 1 + (left_out > 1))
            keys[count] = branch_point_key(own, a, b, _byte(spellings, 2 + (left_out > 0)))
            count += 1

    size = len(words)
    for depth in range(1, MAX_ATOMS):
        shorter, longer = paths[(depth - 1) & 1], paths[depth & 1]
        size = _extend(shorter[:size], longer, onward, depth)
        if size < 0:
            return -1
        shape = (PATH + depth + 1) << SHAPE_SHIFT
        for index in range(size):
            trail, ahead, behind = (
                longer[index, _TRAIL],
                longer[index, _AHEAD],
                longer[index, _BEHIND],
            )
            tip, start = trail & ATOM_MASK, _byte(trail, depth)
            keys[uint64(count)] = shape | min(ahead, behind)
            count += start < tip
            around = onward[uint64(tip)]
            is_closed = _has_byte((around >> NEIGHBOUR_SHIFT) | (-1 << NEIGHBOUR_SHIFT), start)
            # Each ring once: from its lowest atom, in one direction.
            if is_closed & (start < _byte(trail, depth - 1)) & (_byte(trail, depth - 1) < tip):
                lowest, closing = start, 0
                for level in range(depth):
                    lowest = min(lowest, _byte(trail, level))
                for slot in range(SLOTS):
                    closing |= _byte(around, slot) if neighbour_in(around, slot) == start else 0
                keys[count] = ring_key(ahead, behind, closing >> ELEMENT_BITS, depth + 1)
                count += lowest == start
    return count


@hot_step
def _extend(shorter: np.ndarray, longer: np.ndarray, onward: np.ndarray, depth: int) -> int:
    size, shift = 0, ATOM_BITS * depth - ORDER_BITS
    for index in range(len(shorter)):
        trail, ahead, behind = (
            shorter[index, _TRAIL],
            shorter[index, _AHEAD],
            shorter[index, _BEHIND],
        )
        around = onward[uint64(trail & ATOM_MASK)]
        for slot in range(SLOTS):
            atom, spelled = neighbour_in(around, slot), _byte(around, slot)
            if slot == SLOTS - 1 and atom == (trail & ATOM_MASK):
                break  # few atoms have a fourth neighbour, so this guess is a safe one
            backward = ((spelled & LAST_ELEMENT) << ORDER_BITS) | (spelled >> ELEMENT_BITS)
            longer[uint64(size), _TRAIL] = (trail << ATOM_BITS) | atom
            longer[uint64(size), _AHEAD] = (ahead << ATOM_BITS) | spelled
            longer[uint64(size), _BEHIND] = behind | (backward << shift)
            size += not _has_byte(trail, atom)  # an unused slot names the tip itself
        if size > MOST_PATHS:
            return -1
    return size


@hot_step
def _byte(word: int, place: int) -> int:
    return (word >> (ATOM_BITS * place)) & ATOM_MASK


@hot_step
def _has_byte(word: int, value: int) -> bool:
    differences = word ^ (value * _ONES)
    return ((differences - _ONES) & ~differences & _TOP_BITS) != 0
