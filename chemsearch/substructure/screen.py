"""The bit-sliced screen: one bitmap over a shard's molecules for each feature.

The columns come in three runs. *Type* columns say that a molecule has an atom in a range of
classes. *Named* columns belong to the shard's commonest fragments, and say exactly that a molecule
has one at least once, twice, and so on. All other fragments share the *hashed* columns.
A molecule with too many fragments to list is in every column, and only such are in the last.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.graph.labelled import Graphs, offsets_of, read_only
from chemsearch.runtime.arrays import Bools, Int32s, Int64Cube, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, count_bits, words_for
from chemsearch.runtime.compiling import bare_step, hot_step, kernel
from chemsearch.substructure import fragments
from chemsearch.substructure.fragments import list_fragments
from chemsearch.substructure.ordinary_fragments import MOST_PATHS, list_ordinary_fragments, new_room
from chemsearch.substructure.packed import (
    CLASS_MASK,
    PackedGraphs,
    atom_types,
    class_graphs,
    classes_of,
)

TYPE_COLUMNS, NAMED_COLUMNS, HASHED_COLUMNS = 128, 896, 768
MOST_FRAGMENTS = 1 << 17  # a molecule with more passes every screen
SAMPLE_SIZE = 2048
MOLECULES_PER_TASK = 2048  # whole cache lines of each column, so threads never share one
SLOT_BITS = 13
_SLOT_MASK = (1 << SLOT_BITS) - 1
_KEY, _FIRST_COLUMN, _COLUMNS = 0, 1, 2  # of a slot of the Directory
_COPY_BITS = 8  # under a fragment's number: which of its copies is meant


class Screen(NamedTuple):
    columns: np.ndarray  # int64[columns, words]
    population: np.ndarray  # int64[columns]: how many molecules each holds
    type_column: np.ndarray  # int64[classes], ascending
    named_keys: np.ndarray  # int64[named fragments]
    named_start: np.ndarray  # int64[named fragments + 1]: their columns; hashed ones follow


class Directory(NamedTuple):
    """Finds a fragment's columns."""

    slots: Int64Matrix  # [slots, 3]: a key (0 if none), its first column, and their number
    first_hashed: int
    hashed: int


def directory_of(named_keys: np.ndarray, named_start: np.ndarray, columns: int) -> Directory:
    slots = np.zeros((1 << SLOT_BITS, 3), np.int64)
    entries = np.column_stack([named_keys, named_start[:-1], np.diff(named_start)])
    wanted = _digest(named_keys)
    while len(entries):  # linear probing, with all waiting keys moving on together
        wanted &= len(slots) - 1
        is_free = slots[wanted, _KEY] == 0
        slots[wanted[is_free]] = entries[is_free]
        waiting = slots[wanted, _KEY] != entries[:, _KEY]
        entries, wanted = entries[waiting], wanted[waiting] + 1
    return Directory(slots, int(named_start[-1]), columns - 1 - int(named_start[-1]))


def build_screen(packed: PackedGraphs, jobs: int = 1) -> Screen:
    """Choose the columns from a sample of the molecules, then fill them."""
    size, atoms = len(packed.annotated), packed.all_words()
    element = np.minimum(labels.ELEMENT.read(packed.class_label), fragments.LAST_ELEMENT)
    # A sample of an eighth keeps the choosing cheap beside the filling.
    sampled = min(size, SAMPLE_SIZE, size // 8 + 32)
    sample = class_graphs(packed, np.arange(sampled) * size // max(sampled, 1))
    type_column = _choose_types(packed, sample)
    named_keys, copies = _choose_fragments(sample, element)
    named_start = offsets_of(copies) + type_column.max(initial=-1) + 1
    columns = np.zeros((named_start[-1] + HASHED_COLUMNS, words_for(size)), np.int64)
    directory = directory_of(named_keys, named_start, len(columns))

    def fill(first: int) -> np.ndarray:
        atom_start = packed.atom_start[first : first + MOLECULES_PER_TASK + 1]
        block = np.zeros((words_for(len(atom_start) - 1), len(columns)), np.int64)
        is_done = np.empty(len(atom_start) - 1, bool)
        _fill_ordinary(
            atom_start, atoms, element, type_column, directory, *new_room(), block, is_done
        )
        if len(rows := np.flatnonzero(~is_done)):
            graphs = class_graphs(packed, first + rows)
            classes = graphs.vertex_label
            _fill(graphs, rows, element[classes], type_column[classes], directory, block)
        population = np.zeros(len(columns), np.int64)
        _count_molecules(block, population)
        columns[:, first >> WORD_SHIFT :][:, : len(block)] = block.T
        return population

    starts = range(0, size, MOLECULES_PER_TASK)
    with ThreadPoolExecutor(jobs) as pool:
        filled = pool.map(fill, starts) if jobs > 1 else map(fill, starts)
        population = sum(filled, np.zeros(len(columns), np.int64))
    return Screen(*map(read_only, (columns, population, type_column, named_keys, named_start)))


def _choose_types(packed: PackedGraphs, sample: Graphs) -> np.ndarray:
    """Give each common atom type a column, and let rare ones that stand together share one."""
    types = atom_types(classes_of(packed))
    run_of_class = np.cumsum(np.diff(types, prepend=types[:1]) != 0)
    atoms = np.bincount(
        run_of_class[sample.vertex_label], minlength=run_of_class.max(initial=0) + 1
    )
    for rare in 2 ** np.arange(40):
        is_common = atoms >= rare
        rare_share = np.cumsum(np.where(is_common, 0, atoms)) // rare
        opens_column = is_common[1:] | is_common[:-1] | (np.diff(rare_share) > 0)
        if opens_column.sum() < TYPE_COLUMNS:
            break
    return offsets_of(opens_column)[run_of_class]


def _choose_fragments(sample: Graphs, element: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the fragments that earn named columns, and up to how many copies each counts."""
    buffer, element = np.empty(MOST_FRAGMENTS, np.int64), element[sample.vertex_label]
    all_keys, all_copies = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for first, end in zip(sample.vertex_start[:-1], sample.vertex_start[1:], strict=True):
        found = list_fragments(*sample[2:], element, first, end - first, buffer)
        keys = np.sort(buffer[:found])
        copy = np.arange(found) - np.searchsorted(keys, keys)
        is_counted = copy < _MOST_COPIES[keys >> fragments.SHAPE_SHIFT]
        all_keys.append(keys[is_counted])
        all_copies.append(copy[is_counted])
    keys, key_index = np.unique(np.concatenate(all_keys), return_inverse=True)
    choices, molecules = np.unique(
        (key_index << _COPY_BITS) | np.concatenate(all_copies), return_counts=True
    )
    worth = molecules * _WEIGHT[keys[choices >> _COPY_BITS] >> fragments.SHAPE_SHIFT]
    # A stable sort never takes a fragment's third copy before its second.
    chosen = choices[np.argsort(-worth, kind="stable")[:NAMED_COLUMNS]]
    named, copies = np.unique(chosen >> _COPY_BITS, return_counts=True)
    return keys[named], copies


# By shape and size. Small fragments and rings are what most queries consist of.
_MOST_COPIES = np.array([0, 24, 12, 4, 1, 1, 1, 1] + [4] * 8 + [3] * 8)
_WEIGHT = np.array([0, 16, 16, 8, 3, 1.5, 1, 1] + [24] * 8 + [8] * 8)


@bare_step
def _digest(key: Any) -> Any:
    return (((key ^ (key >> 29)) * 0x2545F4914F6CDD1D) >> 32) & 0xFFFFFFFF


@hot_step
def _place_of(key: int, directory: Directory) -> tuple[uint64, int]:
    """Return a fragment's slot, which is an empty one if it has no name, and its first column."""
    slots, digest = directory.slots, _digest(key)
    slot = uint64(digest & _SLOT_MASK)
    while (slots[slot, _KEY] != key) & (slots[slot, _KEY] != 0):
        slot = (slot + uint64(1)) & uint64(_SLOT_MASK)
    # Named and hashed fragments come in no order, so choosing without a branch is faster.
    hashed = directory.first_hashed + ((digest * directory.hashed) >> 32)
    return slot, slots[slot, _FIRST_COLUMN] + hashed * (slots[slot, _KEY] == 0)


@kernel
def set_column_bits(keys: Int64s, directory: Directory, bits: Int64s, bit: int) -> None:
    """Set ``bit`` in the word of each column that a graph with these fragments belongs to."""
    for key in keys:
        slot, column = _place_of(key, directory)
        last = column + directory.slots[slot, _COLUMNS] - 1
        while (column < last) & ((bits[uint64(column)] & bit) != 0):
            column += 1
        bits[uint64(column)] |= bit


@kernel
def _fill_ordinary(
    atom_start: Int32s,
    atoms: Int64s,
    element: Int64s,
    type_column: Int64s,
    directory: Directory,
    paths: Int64Cube,
    onward: Int64s,
    block: Int64Matrix,
    is_done: Bools,
) -> None:
    """Set the bits of all but the wide molecules, and those that have very many paths."""
    keys = np.empty(2 * fragments.MAX_ATOMS * MOST_PATHS, np.int64)
    copies = np.zeros(len(directory.slots), np.int64)  # so far, counted from the row's own base
    for row in range(len(is_done)):
        words = atoms[atom_start[row] : atom_start[row + 1]]
        found = list_ordinary_fragments(words, element, keys, paths, onward)
        is_done[row] = found > 0
        bits, bit, base = block[row >> WORD_SHIFT], 1 << (row & BIT_MASK), row * len(keys)
        for word in words:
            bits[uint64(type_column[uint64(word & CLASS_MASK)])] |= bit
        for index in range(found):
            slot, column = _place_of(keys[index], directory)
            copy = max(copies[slot] - base, 0)
            copies[slot] = base + copy + 1
            bits[uint64(column + max(min(copy, directory.slots[slot, _COLUMNS] - 1), 0))] |= bit


@kernel
def _fill(
    graphs: Graphs,
    rows: Int64s,
    element: Int64s,
    type_column: Int64s,
    directory: Directory,
    block: Int64Matrix,
) -> None:
    keys = np.empty(MOST_FRAGMENTS, np.int64)
    for index, row in enumerate(rows):
        bits, bit = block[row >> WORD_SHIFT], 1 << (row & BIT_MASK)
        first, end = graphs.vertex_start[index], graphs.vertex_start[index + 1]
        for atom in range(first, end):
            bits[type_column[atom]] |= bit
        found = list_fragments(
            graphs.edge_start,
            graphs.neighbour,
            graphs.edge_label,
            element,
            first,
            end - first,
            keys,
        )
        if found < MOST_FRAGMENTS:
            set_column_bits(keys[:found], directory, bits, bit)
        else:
            for column in range(len(bits)):
                bits[column] |= bit


@kernel
def _count_molecules(block: Int64Matrix, population: Int64s) -> None:
    for word in range(len(block)):
        for column in range(len(population)):
            population[column] += count_bits(block[word, column])
