"""The cache of distinct labelled neighbourhoods (DLN).

Gouda and Hassaan, "A Fast Algorithm for Subgraph Search Problem". A collection of graphs has few
distinct neighbourhoods, so a test on one is made once and stands for every vertex of its *class*.
A neighbourhood, the paper's NL(u), is a multiset of *neighbour labels*: integers that each tell an
edge's label and the label at its far end.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.labelled import owners, ranges
from chemsearch.runtime.arrays import Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, words_for
from chemsearch.runtime.compiling import kernel

COUNTED_NEIGHBOURS = 4  # more equal neighbours than this are left to the backtracking


class Neighbourhoods(NamedTuple):
    """Vertices, or classes of vertices, each with its own labels and its neighbours'."""

    labels: np.ndarray  # int64[classes, labels per vertex]
    neighbour_start: np.ndarray  # int64[classes + 1]
    neighbour_labels: np.ndarray  # int64


class NeighbourCounts(NamedTuple):
    """The classes turned on their side, so that one word tests 64 of them."""

    neighbour_labels: np.ndarray  # int64[distinct], ascending
    more_than: np.ndarray  # int64[distinct, COUNTED_NEIGHBOURS, words]: has over n such neighbours


def distinct(vertices: Neighbourhoods) -> tuple[np.ndarray, Neighbourhoods]:
    """Return each vertex's class (the position array), and the classes with sorted neighbours."""
    count = len(vertices.labels)
    vertices = Neighbourhoods(*(np.array(array, np.int64, order="C") for array in vertices))
    class_of, first_vertex = np.empty(count, np.int64), np.empty(count, np.int64)
    slots = np.full(2 << count.bit_length(), -1, np.int64)
    classes = _intern(*vertices, slots, class_of, first_vertex)
    return class_of, take(vertices, first_vertex[:classes])


def take(classes: Neighbourhoods, chosen: np.ndarray) -> Neighbourhoods:
    neighbour_start, neighbour_labels = ranges(classes.neighbour_start, chosen)
    return Neighbourhoods(
        classes.labels[chosen], neighbour_start, classes.neighbour_labels[neighbour_labels]
    )


def neighbour_counts(classes: Neighbourhoods) -> NeighbourCounts:
    """Index classes, whose neighbours are sorted, by how many of each label they have."""
    count = len(classes.labels)
    neighbour_labels, label_index = np.unique(classes.neighbour_labels, return_inverse=True)
    owner = owners(classes.neighbour_start)
    pair = owner * len(neighbour_labels) + label_index
    copy = np.arange(len(pair)) - np.searchsorted(pair, pair)
    counted = copy < COUNTED_NEIGHBOURS
    owner = owner[counted]
    more_than = np.zeros((len(neighbour_labels), COUNTED_NEIGHBOURS, words_for(count)), np.int64)
    words = label_index[counted], copy[counted], owner >> WORD_SHIFT
    np.bitwise_or.at(more_than, words, 1 << (owner & BIT_MASK))
    return NeighbourCounts(neighbour_labels, more_than)


@kernel
def _intern(
    labels: Int64Matrix,
    neighbour_start: Int64s,
    neighbour_labels: Int64s,
    slots: Int64s,
    class_of: Int64s,
    first_vertex: Int64s,
) -> int:
    """Sort each vertex's neighbours and look it up in an open hash table. Equality decides."""
    classes = 0
    for vertex in range(len(labels)):
        begin, end = neighbour_start[vertex], neighbour_start[vertex + 1]
        digest = 0
        for column in range(labels.shape[1]):
            digest = (digest ^ (digest >> 29) ^ labels[vertex, column]) * 0x2545F4914F6CDD1D
        for position in range(begin, end):
            label = neighbour_labels[position]
            digest += ((label * 0x2545F4914F6CDD1D) >> 23) * (label | 1)
            while position > begin and neighbour_labels[position - 1] > label:
                neighbour_labels[position] = neighbour_labels[position - 1]
                position -= 1
            neighbour_labels[position] = label
        slot = ((digest ^ (digest >> 31)) * 0x2545F4914F6CDD1D) >> 24
        while True:
            slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] < 0:
                slots[slot], first_vertex[classes] = classes, vertex
                classes += 1
                break
            other = first_vertex[slots[slot]]
            offset = neighbour_start[other] - begin
            difference = neighbour_start[other + 1] - offset - end
            if difference == 0:
                for column in range(labels.shape[1]):
                    difference |= labels[vertex, column] ^ labels[other, column]
                for position in range(begin, end):
                    difference |= neighbour_labels[position] ^ neighbour_labels[position + offset]
                if difference == 0:
                    break
        class_of[vertex] = slots[slot]
    return classes
