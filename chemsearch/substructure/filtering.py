"""Filtering by the screen: from a query's bit matrix to its candidates."""

from functools import reduce

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.query.predicates import AllOf, AnyOf, Predicate, Recursive
from chemsearch.runtime.arrays import Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, bitmap_of, count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_kernel, bare_step, int64, kernel
from chemsearch.substructure import fragments
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.fragments import list_fragments
from chemsearch.substructure.inclusion import Outline
from chemsearch.substructure.query_graph import QueryGraph
from chemsearch.substructure.screen import (
    MOST_FRAGMENTS,
    Directory,
    Screen,
    directory_of,
    set_column_bits,
)

_QUERY_FRAGMENTS = 4096
_MOST_COLUMNS = 40  # the rarest of a large query's columns do nearly all the work
_MOST_ALTERNATIVES = 12
_MOST_WHOLE_COLUMNS = 16  # the commoner ones cost more than the few candidates that they remove
_IDLE_COLUMNS = 6  # after so many that remove little, the matcher is cheaper than reading on
NO_MOLECULE = -1
_COLUMN_BITS, _SPARE_ROWS, _TOP_BIT = 16, 8, -1 << BIT_MASK
_WORDS_PER_LIVE_WORD = 8  # with fewer words left than one in a cache line, only those are read


NOT_AT_HAND = -1


class ScreenColumns:
    """A screen's bitmaps, and the row of ``bitmaps`` that holds each column."""

    def __init__(self, bitmaps: np.ndarray) -> None:
        self.bitmaps, self.row_of = bitmaps, np.arange(len(bitmaps))

    def fetched(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return such a pair with these columns in it. A stored screen has others NOT_AT_HAND."""
        return self.bitmaps, self.row_of


class Unscreened:
    """Stands in for a ``CandidateFilter`` where there is no screen, and passes every molecule."""

    def __init__(self, size: int) -> None:
        self.everything = bitmap_of(np.ones(size, bool))
        self.unlisted = np.arange(0)

    def candidates(self, matrix: BitMatrix) -> tuple[np.ndarray, bool]:
        is_possible = matrix.allowed.any(axis=1).all()
        return self.everything if is_possible else np.zeros_like(self.everything), False

    def fitting_inside(self, target: Molecules) -> np.ndarray:
        return self.everything


class CandidateFilter:
    """Answers with bitmaps over a shard's molecules."""

    def __init__(self, screen: Screen, size: int, columns: ScreenColumns) -> None:
        self._screen, self._size, self._columns = screen, size, columns
        self._directory = directory_of(screen.named_keys, screen.named_start, len(screen.columns))
        self._named = frozenset(screen.named_keys.tolist())
        self.everything = bitmap_of(np.ones(size, bool))
        bitmaps, row_of = columns.fetched(np.array([len(screen.columns) - 1]))
        self._unlisted = bitmaps[row_of[-1]] & self.everything  # no bit may lie past the last row
        self.unlisted = rows_of(self._unlisted)  # the rows that it knows nothing about

    def candidates(self, matrix: BitMatrix) -> tuple[np.ndarray, bool]:
        """Return the molecules that may hold the query, and whether the listed ones surely do."""
        screen, atoms = self._screen, len(matrix.allowed)
        clauses = np.empty(_MOST_COLUMNS + 1 + atoms * _MOST_ALTERNATIVES, np.int64)
        count, largest = _choose(
            matrix.core, matrix.outline, self._directory, screen.population, self._size, clauses
        )
        if count == NO_MOLECULE:
            return np.zeros_like(self.everything), False
        # A query that is one named fragment has a column of its own, and none is rarer.
        is_proof = atoms <= fragments.MAX_ATOMS and self._is_one_fragment(matrix, largest)
        clauses, passed = clauses[: 1 if is_proof else count], self.everything.copy()
        # A query in several parts is slow to match, so every column pays.
        patience = _IDLE_COLUMNS if len(matrix.core.neighbour) >= 2 * (atoms - 1) else count
        columns = self._columns
        if not _intersect(columns.bitmaps, columns.row_of, clauses, patience, passed):
            _intersect(*columns.fetched(np.maximum(clauses, ~clauses)), clauses, patience, passed)
        if matrix.nested:
            for index, atom in enumerate(matrix.query.atoms):
                if index not in matrix.sites:
                    passed &= self._implied(matrix, atom)
        return passed, is_proof

    def fitting_inside(self, target: Molecules) -> np.ndarray:
        """Return the molecules that have no fragment which the one target lacks."""
        graphs, screen = target.graphs, self._screen
        element = np.minimum(labels.ELEMENT.read(graphs.vertex_label), fragments.LAST_ELEMENT)
        keys = np.empty(MOST_FRAGMENTS, np.int64)
        arrays = (graphs.edge_start.copy(), graphs.neighbour.copy(), graphs.edge_label.copy())
        found = list_fragments(*arrays, element, 0, len(element), keys)
        if found == MOST_FRAGMENTS:
            return self.everything
        bits = np.zeros(len(screen.columns), np.int64)
        bits[: screen.named_start[0]] = 1  # an atom fits on atoms of other types than its own
        set_column_bits(keys[:found], self._directory, bits, 1)
        absent = np.flatnonzero(bits == 0)
        bitmaps, row_of = self._columns.fetched(absent)
        excluded = np.zeros_like(self.everything)
        for column in absent:
            excluded |= bitmaps[row_of[column]]
        return (self.everything & ~excluded) | self._unlisted

    def _implied(self, matrix: BitMatrix, predicate: Predicate) -> np.ndarray:
        """Return the molecules that pass the screens of the recursions a predicate needs."""
        if isinstance(predicate, Recursive) and predicate in matrix.nested:
            return self.candidates(matrix.nested[predicate])[0]
        if isinstance(predicate, AllOf | AnyOf) and predicate.operands:
            join = np.bitwise_and if isinstance(predicate, AllOf) else np.bitwise_or
            return reduce(join, (self._implied(matrix, part) for part in predicate.operands))
        return self.everything

    def _is_one_fragment(self, matrix: BitMatrix, largest: int) -> bool:
        """``largest`` is the greatest key of its fragments: a ring or a star outranks any path."""
        atoms, bonds = len(matrix.allowed), len(matrix.core.neighbour) // 2
        shape, size = divmod(largest >> fragments.SHAPE_SHIFT, 8)
        return (
            size == atoms
            and bonds == (atoms if 8 * shape == fragments.RING else atoms - 1)
            and largest in self._named
            and matrix.asks_only_for_elements
        )


def rows_of(bitmap: np.ndarray) -> np.ndarray:
    """Return the indices of the set bits."""
    rows = np.empty(_count_bits(bitmap) + _SPARE_ROWS, np.int64)
    return rows[: _list_bits(bitmap, rows)]


@kernel
def _choose(
    graph: QueryGraph,
    outline: Outline,
    directory: Directory,
    population: Int64s,
    size: int,
    clauses: Int64s,
) -> tuple[int, int]:
    """List the query's rarest columns, then each atom's type columns where they are few.

    A clause is a run of alternative columns; all but its last are complemented. Return how many
    columns there are, and the greatest key of a fragment. An impossible atom gives NO_MOLECULE.
    """
    types, keys = outline.types, np.empty(_QUERY_FRAGMENTS, np.int64)
    found = list_fragments(
        graph.edge_start, graph.neighbour, outline.kind, outline.element, int64(0), len(types), keys
    )
    is_wanted, largest = np.zeros(len(population), np.int64), 0
    set_column_bits(keys[:found], directory, is_wanted, int64(1))
    for index in range(found):
        largest = max(largest, keys[index])
    for atom in range(len(types)):
        alternatives = last = 0
        for word in range(types.shape[1]):
            if types[atom, word]:
                alternatives += count_bits(types[atom, word])
                last = (word << WORD_SHIFT) | lowest_bit(types[atom, word])
        if alternatives == 0:
            return NO_MOLECULE, 0
        is_wanted[last] |= alternatives == 1
    count = _rarest(is_wanted, population, clauses)
    for atom in range(len(types)):
        end, molecules, is_new = count, 0, True
        for earlier in range(atom):
            differences = 0
            for word in range(types.shape[1]):
                differences |= types[atom, word] ^ types[earlier, word]
            is_new &= differences != 0
        for word in range(types.shape[1] if is_new else 0):
            left = types[atom, word]
            while left and 3 * molecules < 2 * size:
                column = (word << WORD_SHIFT) | lowest_bit(left)
                left &= left - 1
                if end - count == _MOST_ALTERNATIVES or column >= len(population):
                    molecules = size
                else:
                    clauses[end] = ~column
                    end, molecules = end + 1, molecules + population[column]
        if end - count > 1 and 3 * molecules < 2 * size:
            clauses[end - 1], count = ~clauses[end - 1], end
    return count, largest


@bare_step
def _rarest(is_wanted: np.ndarray, population: np.ndarray, clauses: np.ndarray) -> int:
    """List up to _MOST_COLUMNS of the wanted ones, the rarest first, and return their number."""
    wanted = count = 0
    for column in range(len(is_wanted)):  # gathered at its own start, without a branch
        is_this = is_wanted[column]
        # Sorted as one number, which spares a lookup for each comparison.
        is_wanted[uint64(wanted)] = (population[column] << _COLUMN_BITS) | column
        wanted += is_this
    for ranked in is_wanted[:wanted]:
        position = count
        while position and clauses[uint64(position - 1)] > ranked:
            clauses[uint64(position)] = clauses[uint64(position - 1)]
            position -= 1
        clauses[position] = ranked
        count = min(count + 1, _MOST_COLUMNS)
    for position in range(count):
        clauses[position] &= (1 << _COLUMN_BITS) - 1
    return count


@kernel
def _intersect(
    bitmaps: Int64Matrix, row_of: Int64s, clauses: Int64s, patience: int, passed: Int64s
) -> bool:
    """AND the clauses into ``passed``, unless a column is not at hand. Say whether that was done.

    Whole columns are read while many words are live, and after that only the live words. Once
    ``patience`` columns on end have removed little, only the clauses with alternatives are read.
    """
    for clause in clauses:
        if row_of[max(clause, ~clause)] == NOT_AT_HAND:
            return False
    either, done, live_words = np.zeros(len(passed), np.int64), 0, len(passed)
    while done < len(clauses) and live_words * _WORDS_PER_LIVE_WORD > len(passed):
        clause, done = clauses[done], done + 1
        column = bitmaps[row_of[max(clause, ~clause)]]
        if clause >= 0 and done > _MOST_WHOLE_COLUMNS and clauses[done - 2] >= 0:
            continue
        if clause < 0:
            for word in range(len(passed)):
                either[word] |= column[word]
            continue
        live_words = 0
        if done > 1 and clauses[done - 2] < 0:
            for word in range(len(passed)):
                passed[word] &= either[word] | column[word]
                either[word] = 0
                live_words += passed[word] != 0
        else:
            for word in range(len(passed)):
                passed[word] &= column[word]
                live_words += passed[word] != 0
    if done < len(clauses):
        _intersect_live_words(
            bitmaps, row_of, clauses[done:], patience, passed, np.empty_like(either), either
        )
    return True


@bare_step
def _intersect_live_words(
    bitmaps: np.ndarray,
    row_of: np.ndarray,
    clauses: np.ndarray,
    patience: int,
    passed: np.ndarray,
    live: np.ndarray,
    either: np.ndarray,
) -> None:
    count = idle = 0
    for word in range(len(passed)):
        live[uint64(count)] = word
        count += passed[word] != 0
    for place, clause in enumerate(clauses):
        if idle >= patience and clause >= 0 and clauses[place - 1] >= 0:
            continue
        column, kept = bitmaps[row_of[max(clause, ~clause)]], 0
        # A loop of its own lets the processor wait for many words at once.
        for index in range(count):
            either[index] |= column[uint64(live[index])]
        if clause >= 0:
            for index in range(count):
                at = uint64(live[index])
                passed[at] &= either[index]
                either[index], live[uint64(kept)] = 0, at
                kept += passed[at] != 0
            idle, count = (idle + 1) * (count - kept <= count >> 4), kept


@bare_kernel
def _count_bits(bitmap: Int64s) -> int:
    count = 0
    for index in range(len(bitmap)):
        count += count_bits(bitmap[index])
    return count


@bare_kernel
def _list_bits(bitmap: Int64s, rows: Int64s) -> int:
    """Write a word's bits _SPARE_ROWS at a time, there or not, which spares most wrong guesses."""
    count = 0
    for index in range(len(bitmap)):
        word = bitmap[index]
        if word:
            at, count = count, count + count_bits(word)
            while word:
                for spare in range(_SPARE_ROWS):
                    rows[uint64(at + spare)] = (index << WORD_SHIFT) | lowest_bit(word | _TOP_BIT)
                    word &= word - 1
                at += _SPARE_ROWS
    return count
