"""The nearest fingerprints to a query, from a bitmap over the molecules for each bit.

A query has some 45 of the 2,048 bits, so it reads a fiftieth of what a scan would. Its bitmaps are
added up in *planes*, one for each binary digit, 64 molecules to a word. The molecules stand in
order of their number of bits, which bounds the score of whole runs of them: a score is at most the
smaller number over the larger.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.graph.labelled import row_sums
from chemsearch.runtime.arrays import Floats, Int16s, Int32s, Int64Cube, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_BITS, WORD_SHIFT, lowest_bit, prefetch
from chemsearch.runtime.compiling import bare_kernel, bare_step, hot_step, int64
from chemsearch.similarity.morgan import BITS, BitLists, bit_lists
from chemsearch.substructure.packed import PackedGraphs

WORDS = 64  # of each bitmap in a block
ROWS_PER_BLOCK = WORDS * WORD_BITS

_SPARE = BITS.bit_length()  # the plane after those of the counts
_WORDS_PER_LINE = 8  # of the processor's cache
_AT_ONCE = 4  # bitmaps that are added in one step
_BLANK = BITS  # a bitmap of zeros, which fills up the last step
_SLACK = 1e-9  # keeps rounding from tightening a bound


class Bitmaps(NamedTuple):
    """The fingerprints of a shard's molecules, each of which has a *place*."""

    blocks: Int64Cube  # int64[blocks, BITS + 1, WORDS]: a bit for each place
    population: Int64s  # [BITS]: how many have each bit
    rows: Int32s  # [places]
    sizes: Int16s  # int16[places]: the number of bits, ascending


class Neighbours(NamedTuple):
    rows: Int64s
    scores: Floats

    def best_first(self, top: int | None) -> "Neighbours":
        """Sort them, equal scores in order of their rows, and keep the first so many."""
        order = np.lexsort((self.rows, -self.scores))[:top]
        return Neighbours(self.rows[order], self.scores[order])


def bitmaps_of(packed: PackedGraphs, rows: np.ndarray, jobs: int) -> Bitmaps:
    """Make the fingerprints of one or more rows, and turn them on their side."""
    lists = bit_lists(packed, rows, jobs)
    sizes = np.diff(lists.start).astype(np.int16)
    order = np.argsort(sizes, kind="stable")
    blocks = np.zeros((-(-len(rows) // ROWS_PER_BLOCK), BITS + 1, WORDS), np.int64)
    bitmaps = Bitmaps(blocks, np.zeros(BITS, np.int64), rows[order].astype(np.int32), sizes[order])
    _transpose(lists, order, bitmaps)
    return bitmaps


def scores_of(lists: BitLists, query: np.ndarray) -> np.ndarray:
    """Return the similarity of each fingerprint to one with these bits."""
    is_set = np.zeros(BITS, bool)
    is_set[query] = True
    common = row_sums(is_set[lists.bits], lists.start)
    return common / (np.diff(lists.start) + len(query) - common)


def nearest(bitmaps: Bitmaps, query: np.ndarray, threshold: float, top: int | None) -> Neighbours:
    """Return, in no order, the rows that reach a threshold, or some that hold the best of those."""
    size = len(bitmaps.rows)
    steps = np.full(len(query) + 2 * _AT_ONCE, _BLANK)
    steps[: len(query)] = query[np.argsort(bitmaps.population[query])]
    best = np.full(0 if top is None or top >= size else top, threshold)
    found = Neighbours(np.empty(size, np.int64), np.empty(size))
    planes = np.empty((_SPARE + 1, WORDS), np.int64)
    count = _search(bitmaps, steps, len(query), threshold, best, planes, found)
    return Neighbours(found.rows[:count].copy(), found.scores[:count].copy())


@bare_kernel
def _transpose(lists: BitLists, order: Int64s, bitmaps: Bitmaps) -> None:
    for place in range(len(order)):
        block = bitmaps.blocks[place // ROWS_PER_BLOCK]
        word, flag = uint64((place >> WORD_SHIFT) % WORDS), 1 << (place & BIT_MASK)
        for at in range(lists.start[order[place]], lists.start[order[place] + 1]):
            block[lists.bits[uint64(at)], word] |= flag
            bitmaps.population[lists.bits[uint64(at)]] += 1


@bare_kernel
def _search(
    bitmaps: Bitmaps,
    query: Int64s,
    bits: int,
    threshold: float,
    best: Floats,
    planes: Int64Matrix,
    found: Neighbours,
) -> int:
    """Visit the blocks by their bounds, highest first. ``best`` is a heap of the top scores."""
    blocks, sizes, count, depth = bitmaps.blocks, bitmaps.sizes, 0, 2
    while bits >> depth:
        depth += 1
    above = 0
    while above < len(blocks) and sizes[above * ROWS_PER_BLOCK] < bits:
        above += 1
    below = above - 1
    while True:
        lower, upper = _bound(sizes, below, bits), _bound(sizes, above, bits)
        if max(lower, upper) < threshold:
            return count
        number = below if lower >= upper else above
        below, above = (below - 1, above) if lower >= upper else (below, above + 1)
        start = number * ROWS_PER_BLOCK
        needed = _needed(threshold, bits, sizes[start])
        if not _count_common(blocks[number], query, bits, needed, planes, depth):
            continue
        for word in range(WORDS):
            first, left = start + word * WORD_BITS, planes[_SPARE, word]
            while left:
                bit = lowest_bit(left)
                left &= left - 1
                if first + bit >= len(sizes):
                    break
                common = 0
                for digit in range(depth):
                    common |= ((planes[uint64(digit), uint64(word)] >> bit) & 1) << digit
                score = common / (bits + sizes[first + bit] - common)
                if score >= threshold:
                    found.rows[count], found.scores[count] = bitmaps.rows[first + bit], score
                    count += 1
                    threshold = _replace_lowest(best, score) if len(best) else threshold


@bare_step
def _bound(sizes: np.ndarray, block: int, bits: int) -> float:
    """Return the highest score that a block could hold, or -1 if there is no such block."""
    first = block * ROWS_PER_BLOCK
    if not 0 <= first < len(sizes):
        return -1.0
    nearest = min(max(bits, sizes[first]), sizes[min(first + ROWS_PER_BLOCK, len(sizes)) - 1])
    return min(bits, nearest) / max(bits, nearest)


@hot_step
def _needed(threshold: float, bits: int, size: int) -> int:
    """Return how many bits a molecule of at least this size must share with the query."""
    return int64(threshold * (bits + size) / (1 + threshold) - _SLACK + 1)


@bare_step
def _count_common(
    block: np.ndarray, query: np.ndarray, bits: int, needed: int, planes: np.ndarray, depth: int
) -> bool:
    """Count each molecule's bits in common, and mark in the spare plane those that have enough.

    The rarest bits come first, so that it is soon clear if none will.
    """
    for digit in range(depth):
        for word in range(WORDS):
            planes[uint64(digit), word] = 0
    for at in range(0, bits, _AT_ONCE):
        for ahead in range(at + _AT_ONCE, at + 2 * _AT_ONCE):
            for word in range(0, WORDS, _WORDS_PER_LINE):
                prefetch(block[query[ahead]], word)
        _add_bitmaps(block, query, at, planes, depth)
        by_now = needed - max(bits - at - _AT_ONCE, 0)
        if (by_now >= _AT_ONCE or at + _AT_ONCE >= bits) and not _any_reach(planes, depth, by_now):
            return False
    return True


@hot_step
def _add_bitmaps(
    block: np.ndarray, query: np.ndarray, at: int, planes: np.ndarray, depth: int
) -> None:
    """Add four with carry-save adders."""
    a, b = block[query[at]], block[query[at + 1]]
    c, d = block[query[at + 2]], block[query[at + 3]]
    ones, twos, carries = planes[0], planes[1], planes[_SPARE]
    for word in range(WORDS):
        one, first_two = _added(ones[word], a[word], b[word])
        ones[word], second_two = _added(one, c[word], d[word])
        twos[word], carries[word] = _added(twos[word], first_two, second_two)
    for digit in range(2, depth):
        if (at + _AT_ONCE) >> digit:
            plane = planes[digit]
            for word in range(WORDS):
                plane[word], carries[word] = (
                    plane[word] ^ carries[word],
                    plane[word] & carries[word],
                )


@hot_step
def _added(a: int, b: int, c: int) -> tuple[int, int]:
    """Add three words bit by bit. Return the sums and the carries."""
    return a ^ b ^ c, (a & b) | (c & (a ^ b))


@hot_step
def _any_reach(planes: np.ndarray, depth: int, least: int) -> bool:
    """Mark in the spare plane the molecules whose count reaches a number."""
    reached, union = planes[_SPARE], 0
    for word in range(WORDS):
        reached[word] = 0 if least >> depth else -1
    for digit in range(0 if least >> depth else depth):
        plane, is_optional = planes[digit], ((least >> digit) & 1) - 1
        for word in range(WORDS):
            reached[word] = (reached[word] & plane[word]) | (
                is_optional & (reached[word] | plane[word])
            )
    for word in range(WORDS):
        union |= reached[word]
    return union != 0


@bare_step
def _replace_lowest(heap: np.ndarray, score: float) -> float:
    """Put a score in the place of a heap's lowest, and return the new lowest."""
    place = 0
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        child += child + 1 < len(heap) and heap[child + 1] < heap[child]
        if heap[child] >= score:
            break
        heap[place], place = heap[child], child
    heap[place] = score
    return heap[0]
