"""Filtering by the screen: from a query's bit matrix to its candidates."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.query.predicates import AllOf, AnyOf, Predicate, Range, Recursive, bonds_of_order
from chemsearch.runtime.arrays import BoolMatrix, Int64Matrix, Int64s
from chemsearch.runtime.bits import WORD_SHIFT, bitmap_of, count_bits, lowest_bit
from chemsearch.runtime.compiling import kernel
from chemsearch.substructure import fragments
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.fragments import list_fragments
from chemsearch.substructure.screen import MOST_FRAGMENTS, Screen, directory_of, set_column_bits

ColumnCheck = Callable[[np.ndarray], None]

_QUERY_FRAGMENTS = 4096
_MOST_COLUMNS = 48  # the rarest of a large query's columns do nearly all the work
_MOST_ALTERNATIVES = 12
_WHOLE_ORDERS = {bonds_of_order(labels.Order(order)) for order in range(fragments.ORDERS)}


class Unscreened:
    """Stands in for a ``CandidateFilter`` where there is no screen, and passes every molecule."""

    def __init__(self, size: int) -> None:
        self.everything = self.unlisted = bitmap_of(np.ones(size, bool))

    def candidates(self, matrix: BitMatrix) -> tuple[np.ndarray, bool]:
        return self.everything, False

    def fitting_inside(self, target: Molecules) -> np.ndarray:
        return self.everything


class CandidateFilter:
    """Answers with bitmaps over a shard's molecules."""

    def __init__(self, screen: Screen, size: int, check_columns: ColumnCheck | None) -> None:
        self._screen, self._size = screen, size
        self._check_columns = check_columns
        self._directory = directory_of(screen.named_keys, screen.named_start, len(screen.columns))
        self._named = frozenset(screen.named_keys.tolist())
        self.everything = bitmap_of(np.ones(size, bool))
        if check_columns:
            check_columns(np.array([len(screen.columns) - 1]))
        self.unlisted = screen.columns[-1]  # the molecules that it knows nothing about

    def candidates(self, matrix: BitMatrix) -> tuple[np.ndarray, bool]:
        """Return the molecules that may hold the query, and whether the listed ones surely do."""
        screen, outline, core = self._screen, matrix.outline, matrix.core
        keys = np.empty(_QUERY_FRAGMENTS, np.int64)
        atoms = len(outline.element)
        found = list_fragments(
            core.edge_start, core.neighbour, outline.kind, outline.element, 0, atoms, keys
        )
        bits = np.zeros(len(screen.columns), np.int64)
        set_column_bits(keys[:found], self._directory, bits, 1)
        clauses = np.empty(_MOST_COLUMNS + atoms * _MOST_ALTERNATIVES, np.int64)
        clauses = clauses[: _choose(bits, outline.types, screen.population, self._size, clauses)]
        if self._check_columns:
            self._check_columns(np.where(clauses < 0, ~clauses, clauses))
        passed = self.everything.copy()
        _intersect(screen.columns, clauses, passed)
        if matrix.nested:
            for index, atom in enumerate(matrix.query.atoms):
                if index not in matrix.sites:
                    passed &= self._implied(matrix, atom)
        # A query that is one named fragment has a column of its own, and none is rarer.
        return passed, len(clauses) < _MOST_COLUMNS and self._is_one_fragment(matrix, keys[:found])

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
        if self._check_columns:
            self._check_columns(absent)
        excluded = np.zeros_like(self.everything)
        for column in absent:
            excluded |= screen.columns[column]
        return (self.everything & ~excluded) | self.unlisted

    def _implied(self, matrix: BitMatrix, predicate: Predicate) -> np.ndarray:
        """Return the molecules that pass the screens of the recursions a predicate needs."""
        if isinstance(predicate, Recursive) and predicate in matrix.nested:
            return self.candidates(matrix.nested[predicate])[0]
        if isinstance(predicate, AllOf | AnyOf) and predicate.operands:
            join = np.bitwise_and if isinstance(predicate, AllOf) else np.bitwise_or
            return reduce(join, (self._implied(matrix, part) for part in predicate.operands))
        return self.everything

    def _is_one_fragment(self, matrix: BitMatrix, keys: np.ndarray) -> bool:
        query = matrix.query
        atoms, bonds = len(query.atoms), len(query.bonds)
        if atoms > fragments.MAX_ATOMS or not len(keys) or not matrix.is_plain:
            return False
        largest = int(keys.max())  # a ring or a branch point outranks any path
        shape, size = divmod(largest >> fragments.SHAPE_SHIFT, 8)
        return (
            largest in self._named
            and size == atoms
            and bonds == (atoms if 8 * shape == fragments.RING else atoms - 1)
            and all(bond.kinds in _WHOLE_ORDERS for bond in query.bonds)
            and all(
                isinstance(atom, Range)
                and atom.property == "element"
                and atom.low == atom.high < fragments.LAST_ELEMENT
                for atom in query.atoms
            )
        )


def rows_of(bitmap: np.ndarray, size: int) -> np.ndarray:
    """Return the indices of the set bits, of which there are at most ``size``."""
    rows = np.empty(size, np.int64)
    return rows[: _list_bits(bitmap, rows)]


@kernel
def _choose(bits: Int64s, types: BoolMatrix, population: Int64s, size: int, clauses: Int64s) -> int:
    """List the rarest marked columns, then each atom's type columns where they are few.

    A clause is a run of alternative columns; all but its last are complemented.
    """
    for atom in range(len(types)):
        alternatives = last = 0
        for column in range(types.shape[1]):
            if types[atom, column]:
                alternatives, last = alternatives + 1, column
        if alternatives == 1:
            bits[last] = 1
    count = 0
    for column in range(len(bits)):
        if bits[column]:
            position = count
            while position and population[clauses[position - 1]] > population[column]:
                clauses[position] = clauses[position - 1]
                position -= 1
            clauses[position] = column
            count = min(count + 1, _MOST_COLUMNS)
    for atom in range(len(types)):
        end, molecules = count, 0
        for column in range(min(types.shape[1], len(population))):
            if types[atom, column]:
                molecules += population[column]
                if end - count == _MOST_ALTERNATIVES:
                    molecules = size
                    break
                clauses[end] = ~column
                end += 1
        if end - count > 1 and 3 * molecules < 2 * size:
            clauses[end - 1], count = ~clauses[end - 1], end
    return count


@kernel
def _intersect(columns: Int64Matrix, clauses: Int64s, passed: Int64s) -> None:
    """AND the clauses into ``passed``, a stretch at a time, leaving a stretch once it is empty."""
    stretch = 64
    either = np.empty(stretch, np.int64)
    for first in range(0, len(passed), stretch):
        part = passed[first : first + stretch]
        for word in range(stretch):
            either[word] = 0
        for clause in clauses:
            column = columns[max(clause, ~clause)][first : first + stretch]
            left = clause < 0
            if left:
                for word in range(len(part)):
                    either[word] |= column[word]
            else:
                for word in range(len(part)):
                    part[word] &= either[word] | column[word]
                    either[word] = 0
                    left |= part[word] != 0
            if not left:
                break


@kernel
def _list_bits(bitmap: Int64s, rows: Int64s) -> int:
    count = 0
    for index in range(len(bitmap)):
        word = bitmap[index]
        for _ in range(count_bits(word)):
            rows[count] = (index << WORD_SHIFT) | lowest_bit(word)
            word &= word - 1
            count += 1
    return count
