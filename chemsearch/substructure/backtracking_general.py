"""Fast-ON's backtracking on any molecule: with stereo, from an anchor, or for every embedding."""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.bits import highest_bit, words_for
from chemsearch.runtime.compiling import kernel
from chemsearch.substructure.matching_order import (
    AFTER,
    ATOM,
    CLOSURES_BEGIN,
    CLOSURES_END,
    PARENT,
    PARENT_KINDS,
    MatchingOrder,
)
from chemsearch.substructure.stereo_checks import CENTRE, COLUMNS, DEPTH, stereo_holds


class Targets(NamedTuple):
    """Molecules to search. A vertex's label is its column in the bit matrix."""

    graphs: Graphs
    stereo_start: np.ndarray
    stereo: np.ndarray


class Tasks(NamedTuple):
    molecule: np.ndarray  # int64[tasks]
    anchor: np.ndarray  # int64[tasks]: where the route's first atom must land, or -1
    found: np.ndarray  # bool[tasks]


class Backtracking(NamedTuple):
    """All the state of a search, so that it can stop for the clock and go on."""

    place: np.ndarray  # int64[2]: the task, and the depth in it (-1 before it starts)
    image: np.ndarray  # int64[steps]
    cursor: np.ndarray  # int64[steps]: the next option
    conflicts: np.ndarray  # int64[steps, words]: the earlier steps that ruled options out
    holder: np.ndarray  # int64[atoms of a molecule]: the step that has taken each, or -1
    outcomes: np.ndarray  # int64[stereo checks, 2]


def start(targets: Targets, steps: int, checks: int) -> Backtracking:
    return Backtracking(
        np.array([0, -1], np.int64),
        np.empty(steps, np.int64),
        np.empty(steps, np.int64),
        np.empty((steps, words_for(steps)), np.int64),
        np.empty(np.diff(targets.graphs.vertex_start).max(initial=0), np.int64),
        np.empty((checks, 2), np.int64),
    )


@kernel
def match_general(
    targets: Targets,
    tasks: Tasks,
    allowed: np.ndarray,
    order: MatchingOrder,
    checks: np.ndarray,
    state: Backtracking,
    budget: int,
    embeddings: np.ndarray,
) -> int:
    """Work on the tasks until ``budget`` steps are spent, and return the embeddings written.

    With no room in ``embeddings``, a task ends at its first. Otherwise each is written as the task
    and the image of each query atom, until the room is full.

    A dead end jumps back to the latest step that had a part in it (Prosser, "Hybrid Algorithms for
    the Constraint Satisfaction Problem"), so choices that do not matter are never permuted.
    """
    graphs, steps, closures = targets.graphs, order.steps, order.closures
    edge_start, neighbour, kind = graphs.edge_start, graphs.neighbour, graphs.edge_label
    place, image, cursor, conflicts, holder, outcomes = state
    task, depth = place[0], place[1]
    size, words, written = len(steps), conflicts.shape[1], 0
    while task < len(tasks.molecule) and budget > 0:
        molecule, anchor = tasks.molecule[task], tasks.anchor[task]
        first = graphs.vertex_start[molecule]
        count = graphs.vertex_start[molecule + 1] - first
        if depth < 0 and count >= size:
            for atom in range(count):
                holder[atom] = -1
            depth, cursor[0] = 0, -1
        while depth >= 0 and budget > 0:
            budget -= 1
            parent, after = steps[depth, PARENT], steps[depth, AFTER]
            if parent >= 0:
                begin, end = (
                    edge_start[first + image[parent]],
                    edge_start[first + image[parent] + 1],
                )
            elif depth == 0 and anchor >= 0:
                begin, end = anchor, anchor + 1
            else:
                begin, end = (image[after] + 1 if after >= 0 else 0), count
            if cursor[depth] < 0:
                cursor[depth] = begin
                for word in range(words):
                    conflicts[depth, word] = 0
                if parent >= 0:
                    conflicts[depth, parent >> 6] |= 1 << (parent & 63)
                if after >= 0:
                    conflicts[depth, after >> 6] |= 1 << (after & 63)

            query_atom, placed, is_all_to_blame = steps[depth, ATOM], False, False
            option = cursor[depth]
            while option < end and not placed:
                atom = option if parent < 0 else neighbour[option]
                option += 1
                column = graphs.vertex_label[first + atom]
                if not allowed[query_atom, column >> 6] >> (column & 63) & 1:
                    continue
                if parent >= 0 and not steps[depth, PARENT_KINDS] >> kind[option - 1] & 1:
                    continue
                if after >= 0 and atom < image[after]:
                    continue
                culprit = holder[atom]
                for closure in range(steps[depth, CLOSURES_BEGIN], steps[depth, CLOSURES_END]):
                    partner, bonded = closures[closure, 0], 0
                    for edge in range(edge_start[first + atom], edge_start[first + atom + 1]):
                        if neighbour[edge] == image[partner]:
                            bonded = closures[closure, 1] >> kind[edge] & 1
                    if not bonded:
                        culprit = partner
                if culprit >= 0:
                    conflicts[depth, culprit >> 6] |= 1 << (culprit & 63)
                    continue
                image[depth], placed = atom, True
                for check in range(len(checks)):
                    if placed and checks[check, DEPTH] == depth:
                        stereo_start = targets.stereo_start
                        elements = targets.stereo[
                            stereo_start[molecule] : stereo_start[molecule + 1]
                        ]
                        placed = stereo_holds(
                            checks, check, image, graphs, first, elements, outcomes
                        )
                        if not placed:
                            is_all_to_blame |= outcomes[check, 0] != 0
                            for part in range(CENTRE, COLUMNS):
                                culprit = checks[check, part]
                                if 0 <= culprit < depth:
                                    conflicts[depth, culprit >> 6] |= 1 << (culprit & 63)
            budget -= option - cursor[depth] >> 3
            cursor[depth] = option

            if is_all_to_blame or (placed and depth == size - 1):
                for earlier in range(depth):
                    conflicts[depth, earlier >> 6] |= 1 << (earlier & 63)
            if not placed:
                back = -1
                for word in range(words):
                    if conflicts[depth, word]:
                        back = word << 6 | highest_bit(conflicts[depth, word])
                if back >= 0:
                    for word in range(words):
                        conflicts[back, word] |= conflicts[depth, word]
                    conflicts[back, back >> 6] &= ~(1 << (back & 63))
                    for undone in range(back, depth):
                        holder[image[undone]] = -1
                depth = back
            elif depth < size - 1:
                holder[image[depth]] = depth
                depth += 1
                cursor[depth] = -1
            else:
                tasks.found[task] = True
                if len(embeddings) == 0:
                    depth = -1
                    break
                embeddings[written, 0] = task
                for level in range(size):
                    embeddings[written, 1 + steps[level, ATOM]] = image[level]
                written += 1
                if written == len(embeddings):
                    budget = 0
        if depth < 0:
            task += 1
    place[0], place[1] = task, depth
    return written
