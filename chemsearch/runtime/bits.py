"""Bitmaps as arrays of int64 words, and the processor instructions that kernels use on them."""

import numpy as np

from chemsearch.runtime.compiling import bare_step, instruction

WORD_SHIFT, WORD_BITS = 6, 64
BIT_MASK = WORD_BITS - 1


def words_for(bits: int) -> int:
    return (bits + BIT_MASK) >> WORD_SHIFT


def bitmap_of(flags: np.ndarray) -> np.ndarray:
    """Pack Booleans along the last axis into words."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    padded = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), np.uint8)
    padded[..., : packed.shape[-1]] = packed
    return padded.view("<i8")


def flags_of(bitmap: np.ndarray, size: int) -> np.ndarray:
    """Unpack words along the last axis into Booleans."""
    return np.unpackbits(bitmap.view(np.uint8), axis=-1, count=size, bitorder="little").view(bool)


@bare_step
def bit_at(matrix: np.ndarray, row: int | np.uint64, column: int) -> int:
    """Return one bit of a matrix whose rows are bitmaps."""
    return (matrix[row, np.uint64(column >> WORD_SHIFT)] >> (column & BIT_MASK)) & 1


@bare_step
def set_bit(matrix: np.ndarray, row: int, column: int) -> None:
    matrix[np.uint64(row), np.uint64(column >> WORD_SHIFT)] |= 1 << (column & BIT_MASK)


@instruction
def lowest_bit(word: int) -> int:
    """Return the index of the lowest set bit of a word that is not zero."""
    return highest_bit(word & -word)


@instruction
def highest_bit(word: int) -> int:
    """Return the index of the highest set bit of a word that is not zero."""
    return (int(word) % (1 << WORD_BITS)).bit_length() - 1


@instruction
def count_bits(word: int) -> int:
    return (int(word) % (1 << WORD_BITS)).bit_count()


@instruction
def prefetch(array: np.ndarray, index: int) -> None:
    """Ask for ``array[index]`` to be brought into the cache. Any index is harmless."""
