"""The words of ordinary molecules in two or three bytes an atom. See ``docs/index-format.md``.

Each atom is the rank of its class, by how common that is, and then its bonds to earlier atoms.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.runtime.arrays import Int32s, Int64s, UInt8s
from chemsearch.runtime.bits import prefetch
from chemsearch.runtime.compiling import bare_kernel, hot_step, int64
from chemsearch.substructure.packed import (
    CLASS_MASK,
    IN_EVERY_SLOT,
    KIND_BITS,
    KIND_MASK,
    KIND_SHIFT,
    NEIGHBOUR_BITS,
    NEIGHBOUR_SHIFT,
    ORDINARY_ATOMS,
    SLOTS,
    PackedGraphs,
    kind_in,
    neighbour_in,
)

_IN_TWO_BYTES, _IN_FOUR_BYTES = 240, 255  # as the first byte of a rank
_PAST_TWO_BYTES = _IN_TWO_BYTES + ((_IN_FOUR_BYTES - _IN_TWO_BYTES) << 8)
_ANOTHER, _DISTANCE_SHIFT, _FAR = 1 << KIND_BITS, 4, 15  # in the byte of a bond
_MOST_BYTES = 4 + 2 * SLOTS  # of an atom, and of the zeros that end the code
_LOOKAHEAD = 8  # molecules


class AtomCode(NamedTuple):
    data: UInt8s
    start: Int32s  # [molecules + 1]
    classes: Int32s  # by rank


def encode(packed: PackedGraphs) -> AtomCode:
    words, counts = packed.all_words(), np.zeros(len(packed.class_label), np.int64)
    _count_classes(words, counts)
    classes = np.argsort(-counts, kind="stable").astype(np.int32)
    room = np.zeros(_MOST_BYTES * (len(words) + 1), np.uint8)
    code = AtomCode(room, np.zeros_like(packed.atom_start), classes)
    size = _encode(packed.atom_start, words, np.argsort(classes), code)
    return code._replace(data=room[: size + _MOST_BYTES])


def is_sound(code: AtomCode, packed: PackedGraphs) -> bool:
    """Say whether ``decode`` may be called. It tests the rest."""
    data, start, classes = code
    return (
        [(each.ndim, each.dtype) for each in code] == [(1, np.uint8), (1, np.int32), (1, np.int32)]
        and len(start) == len(packed.atom_start)
        and start.min() >= 0
        and start.max() <= len(data) - _MOST_BYTES
        and np.diff(packed.atom_start).max(initial=0) <= ORDINARY_ATOMS
        and bool(((classes >= 0) & (classes < len(packed.class_label))).all())
    )


def decode(
    code: AtomCode, atom_start: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the offsets and the words of these molecules. A false code is a ``ValueError``."""
    offsets = np.zeros(len(rows) + 1, np.int32)
    np.cumsum(atom_start[rows + 1] - atom_start[rows], out=offsets[1:])
    words = np.empty(offsets[-1], np.int64)
    if not _decode(code, rows, offsets, words, np.empty(ORDINARY_ATOMS, np.int64)):
        raise ValueError("the code of a molecule is false")
    return offsets, words


@bare_kernel
def _count_classes(words: Int64s, counts: Int64s) -> None:
    for index in range(len(words)):
        counts[uint64(words[index] & CLASS_MASK)] += 1


@bare_kernel
def _encode(atom_start: Int32s, words: Int64s, rank_of: Int64s, code: AtomCode) -> int:
    data, at = code.data, 0
    for row in range(len(atom_start) - 1):
        for atom in range(atom_start[row + 1] - atom_start[row]):
            word = words[uint64(atom_start[row] + atom)]
            rank = rank_of[uint64(word & CLASS_MASK)]
            if rank < _IN_TWO_BYTES:
                data[uint64(at)], at = rank, at + 1
            elif rank < _PAST_TWO_BYTES:
                rank -= _IN_TWO_BYTES
                data[at], data[at + 1], at = _IN_TWO_BYTES + (rank >> 8), rank, at + 2
            else:
                data[at], data[at + 1], data[at + 2] = _IN_FOUR_BYTES, rank, rank >> 8
                data[at + 3], at = rank >> 16, at + 4
            earlier = 0
            for slot in range(SLOTS):
                earlier += neighbour_in(word, slot) < atom
            at += earlier == 0  # a zero stands for no bond
            for slot in range(earlier):  # neighbours ascend
                distance = atom - neighbour_in(word, slot)
                bond = kind_in(word, slot) | (_ANOTHER if slot + 1 < earlier else 0)
                data[uint64(at)], at = bond | (min(distance, _FAR) << _DISTANCE_SHIFT), at + 1
                if distance >= _FAR:
                    data[at], at = distance, at + 1
        code.start[row + 1] = at
    return at


@bare_kernel
def _decode(code: AtomCode, rows: Int64s, offsets: Int32s, words: Int64s, degrees: Int64s) -> bool:
    data = code.data
    for index in range(len(rows)):
        prefetch(data, code.start[uint64(rows[uint64(min(index + _LOOKAHEAD, len(rows) - 1))])])
        at, end = int64(code.start[uint64(rows[index])]), code.start[uint64(rows[index] + 1)]
        first = int64(offsets[index])
        for atom in range(offsets[index + 1] - first):
            if at >= end:
                return False
            rank, at = _rank_at(data, at)
            if rank >= len(code.classes):
                return False
            word, degree = atom * IN_EVERY_SLOT + code.classes[uint64(rank)], 0
            goes_on, last = data[uint64(at)] != 0, -1
            at += not goes_on
            while goes_on:
                bond, at = int64(data[uint64(at)]), at + 1
                distance = bond >> _DISTANCE_SHIFT
                if distance == _FAR:
                    distance, at = int64(data[uint64(at)]), at + 1
                other, kind, goes_on = atom - distance, bond & KIND_MASK, (bond & _ANOTHER) != 0
                if not last < other < atom or degrees[uint64(other)] == SLOTS:
                    return False
                word ^= _slot(degree, atom ^ other, kind)
                words[uint64(first + other)] ^= _slot(degrees[uint64(other)], atom ^ other, kind)
                degrees[uint64(other)] += 1
                degree, last = degree + 1, other
                if goes_on and degree == SLOTS:
                    return False
            words[uint64(first + atom)], degrees[uint64(atom)] = word, degree
        if at != end:
            return False
    return True


@hot_step
def _rank_at(data: np.ndarray, at: int) -> tuple[int, int]:
    rank = int64(data[uint64(at)])
    if rank < _IN_TWO_BYTES:
        return rank, at + 1
    if rank < _IN_FOUR_BYTES:
        return _IN_TWO_BYTES + ((rank - _IN_TWO_BYTES) << 8) + data[uint64(at + 1)], at + 2
    return int64(data[at + 1]) | (int64(data[at + 2]) << 8) | (int64(data[at + 3]) << 16), at + 4


@hot_step
def _slot(slot: int, change: int, kind: int) -> int:
    """Return what turns an unused slot, which names its own atom, into a bond."""
    neighbour = change << (NEIGHBOUR_SHIFT + NEIGHBOUR_BITS * slot)
    return neighbour | (kind << (KIND_SHIFT + KIND_BITS * slot))
