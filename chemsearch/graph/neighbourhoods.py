"""The cache of distinct labelled neighbourhoods (DLN).

Gouda and Hassaan, "A Fast Algorithm for Subgraph Search Problem". A collection of graphs has few
distinct neighbourhoods, so a test on one is made once and stands for every vertex of its *class*.
A neighbourhood is a multiset of *arms*: integers that each tell an edge's label and the label at
its far end.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.labelled import Graphs, ranges
from chemsearch.runtime.bits import words_for
from chemsearch.runtime.compiling import kernel

COUNTED_ARMS = 4  # more equal arms than this are left to the backtracking


class Neighbourhoods(NamedTuple):
    """Vertices, or classes of vertices, each with its own labels and its arms."""

    labels: np.ndarray  # int64[classes, labels per vertex]
    arm_start: np.ndarray  # int64[classes + 1]
    arms: np.ndarray  # int64


class ArmTable(NamedTuple):
    """The classes turned on their side, so that one word tests 64 of them."""

    arms: np.ndarray  # int64[distinct arms], ascending
    more_than: np.ndarray  # int64[distinct arms, COUNTED_ARMS, words]: has over n of this arm


def far_ends(graphs: Graphs) -> np.ndarray:
    """Return the vertex, numbered over all the graphs, that each half-edge leads to."""
    half_edges = np.diff(graphs.edge_start[graphs.vertex_start])
    return graphs.neighbour + np.repeat(graphs.vertex_start[:-1], half_edges)


def distinct(vertices: Neighbourhoods) -> tuple[np.ndarray, Neighbourhoods]:
    """Return each vertex's class, and the classes in order of appearance with sorted arms."""
    count = len(vertices.labels)
    vertices = Neighbourhoods(*(np.array(array, np.int64, order="C") for array in vertices))
    class_of, first_vertex = np.empty(count, np.int64), np.empty(count, np.int64)
    slots = np.full(2 << count.bit_length(), -1, np.int64)
    classes = _intern(*vertices, slots, class_of, first_vertex)
    return class_of, take(vertices, first_vertex[:classes])


def take(classes: Neighbourhoods, chosen: np.ndarray) -> Neighbourhoods:
    arm_start, arms = ranges(classes.arm_start, chosen)
    return Neighbourhoods(classes.labels[chosen], arm_start, classes.arms[arms])


def arm_table(classes: Neighbourhoods) -> ArmTable:
    """Index classes, whose arms are sorted, by how many of each arm they have."""
    count = len(classes.labels)
    arms, arm_index = np.unique(classes.arms, return_inverse=True)
    owner = np.repeat(np.arange(count), np.diff(classes.arm_start))
    pair = owner * len(arms) + arm_index
    copy = np.arange(len(pair)) - np.searchsorted(pair, pair)
    counted = copy < COUNTED_ARMS
    owner = owner[counted]
    more_than = np.zeros((len(arms), COUNTED_ARMS, words_for(count)), np.int64)
    np.bitwise_or.at(more_than, (arm_index[counted], copy[counted], owner >> 6), 1 << (owner & 63))
    return ArmTable(arms, more_than)


@kernel
def _intern(
    labels: np.ndarray,
    arm_start: np.ndarray,
    arms: np.ndarray,
    slots: np.ndarray,
    class_of: np.ndarray,
    first_vertex: np.ndarray,
) -> int:
    """Sort each vertex's arms and look it up in an open hash table. Equality decides."""
    classes = 0
    for vertex in range(len(labels)):
        begin, end = arm_start[vertex], arm_start[vertex + 1]
        digest = 0
        for column in range(labels.shape[1]):
            digest = (digest ^ digest >> 29 ^ labels[vertex, column]) * 0x2545F4914F6CDD1D
        for position in range(begin, end):
            arm = arms[position]
            digest += (arm * 0x2545F4914F6CDD1D >> 23) * (arm | 1)
            while position > begin and arms[position - 1] > arm:
                arms[position] = arms[position - 1]
                position -= 1
            arms[position] = arm
        slot = (digest ^ digest >> 31) * 0x2545F4914F6CDD1D >> 24
        while True:
            slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] < 0:
                slots[slot], first_vertex[classes] = classes, vertex
                classes += 1
                break
            other = first_vertex[slots[slot]]
            offset = arm_start[other] - begin
            difference = arm_start[other + 1] - offset - end
            if difference == 0:
                for column in range(labels.shape[1]):
                    difference |= labels[vertex, column] ^ labels[other, column]
                for position in range(begin, end):
                    difference |= arms[position] ^ arms[position + offset]
                if difference == 0:
                    break
        class_of[vertex] = slots[slot]
    return classes
