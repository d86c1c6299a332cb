"""Fast-ON's backtracking on any molecule: with stereo, from an anchor, or for every embedding.

A dead end jumps back to the latest step that had a part in it (Prosser, "Hybrid Algorithms for the
Constraint Satisfaction Problem"), so choices that do not matter are never permuted.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.chem.labels import StereoElements
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import Bools, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, bit_at, highest_bit, set_bit, words_for
from chemsearch.runtime.compiling import bare_kernel, bare_step, hot_step
from chemsearch.substructure import stereo_checks
from chemsearch.substructure.matching_order import (
    AFTER,
    ATOM,
    CLOSURES_BEGIN,
    CLOSURES_END,
    PARENT,
    PARENT_KINDS,
    PARTNER,
    PARTNER_KINDS,
    MatchingOrder,
)
from chemsearch.substructure.stereo_checks import stereo_holds

TASK, DEPTH = 0, 1  # in Backtracking.place
NONE = -1  # as a depth, a cursor or a holder
_OPTIONS_SHIFT = 3  # passing over eight options takes about as long as one move

# The hottest indices are cast to unsigned, which spares Numba's test for negative ones.


class Targets(NamedTuple):
    """Molecules to search. A vertex's label is its column in the bit matrix."""

    graphs: Graphs
    stereo_start: Int64s
    stereo: StereoElements


class Tasks(NamedTuple):
    molecule: Int64s  # [tasks]
    anchor: Int64s  # [tasks]: where the first atom of the order must land, or NONE
    found: Bools  # [tasks]


class Backtracking(NamedTuple):
    """All the state of a search, so that it can stop for the clock and go on."""

    place: Int64s  # [2]: the task, and the depth in it (NONE before it starts)
    image: Int64s  # [steps]: the paper's f
    cursor: Int64s  # [steps]: the next option, or NONE before the first
    conflicts: Int64Matrix  # [steps, words]: the earlier steps that ruled options out
    holder: Int64s  # [atoms of a molecule]: the step that has taken each, or NONE
    outcomes: Int64Matrix  # [stereo checks, 2]: see ``stereo_holds``


def start(targets: Targets, steps: int, checks: int) -> Backtracking:
    return Backtracking(
        np.array([0, NONE], np.int64),
        np.empty(steps, np.int64),
        np.empty(steps, np.int64),
        np.empty((steps, words_for(steps)), np.int64),
        np.empty(np.diff(targets.graphs.vertex_start).max(initial=0), np.int64),
        np.empty((checks, 2), np.int64),
    )


@bare_kernel
def match_general(
    targets: Targets,
    tasks: Tasks,
    allowed: Int64Matrix,
    order: MatchingOrder,
    checks: Int64Matrix,
    state: Backtracking,
    budget: int,
    embeddings: Int64Matrix,
) -> tuple[int, int]:
    """Recursive_Search, as a loop. Return how many embeddings it wrote, and the budget spent.

    The steps above ``depth`` hold a partial embedding, and each move down or up costs one of the
    ``budget``. With no room in ``embeddings``, a task ends at its first. Otherwise each is written
    as the task and the image of each query atom, until the room is full.
    """
    task, depth, last = state.place[TASK], state.place[DEPTH], len(order.steps) - 1
    written = spent = 0
    while task < len(tasks.molecule) and spent < budget:
        molecule = tasks.molecule[task]
        first = targets.graphs.vertex_start[molecule]
        count = targets.graphs.vertex_start[molecule + 1] - first
        if depth == NONE and count > last:  # a molecule with fewer atoms than the query is rejected
            for atom in range(count):
                state.holder[atom] = NONE
            depth, state.cursor[0] = 0, NONE
        while depth != NONE and spent < budget:
            begin, end = _options(
                targets.graphs, first, count, tasks.anchor[task], order, state, depth
            )
            if state.cursor[depth] == NONE:
                _enter(order, state, depth, begin)
            before = state.cursor[depth]
            is_placed = _place_next(targets, molecule, allowed, order, checks, state, depth, end)
            spent += 1 + ((state.cursor[depth] - before) >> _OPTIONS_SHIFT)
            if not is_placed:
                depth = _jump_back(state, depth)
            elif depth < last:
                state.holder[state.image[depth]] = depth
                depth += 1
                state.cursor[depth] = NONE
            elif len(embeddings) == 0:
                tasks.found[task], depth = True, NONE
            else:
                tasks.found[task] = True
                _write_embedding(order, state, task, embeddings, written)
                _blame_all_above(state.conflicts, depth)  # none of them may be jumped over now
                written += 1
                if written == len(embeddings):
                    budget = spent
        if depth == NONE:
            task += 1
    state.place[TASK], state.place[DEPTH] = task, depth
    return written, spent


@hot_step
def _options(
    graphs: Graphs,
    first: int,
    count: int,
    anchor: int,
    order: MatchingOrder,
    state: Backtracking,
    depth: int,
) -> tuple[int, int]:
    """Return a step's range of options: its parent's half-edges, or else the molecule's atoms."""
    parent, after = order.steps[depth, PARENT], order.steps[depth, AFTER]
    if parent != NONE:
        vertex = first + state.image[parent]
        return graphs.edge_start[vertex], graphs.edge_start[vertex + 1]
    if depth == 0 and anchor != NONE:
        return anchor, anchor + 1
    return (0 if after == NONE else state.image[after] + 1), count


@hot_step
def _enter(order: MatchingOrder, state: Backtracking, depth: int, begin: int) -> None:
    """Start a step afresh. So far only the steps that bound its options are in conflict with it."""
    state.cursor[depth] = begin
    for word in range(state.conflicts.shape[1]):
        state.conflicts[depth, word] = 0
    parent, after = order.steps[depth, PARENT], order.steps[depth, AFTER]
    if parent != NONE:
        set_bit(state.conflicts, depth, parent)
    if after != NONE:
        set_bit(state.conflicts, depth, after)


@hot_step
def _place_next(
    targets: Targets,
    molecule: int,
    allowed: np.ndarray,
    order: MatchingOrder,
    checks: np.ndarray,
    state: Backtracking,
    depth: int,
    end: int,
) -> bool:
    """Put a step on its next candidate that is free, matchable and of the right stereo, if any."""
    graphs, here = targets.graphs, uint64(depth)
    first, query_atom = graphs.vertex_start[uint64(molecule)], uint64(order.steps[here, ATOM])
    parent, kinds = order.steps[here, PARENT], order.steps[here, PARENT_KINDS]
    after = order.steps[here, AFTER]
    lowest = 0 if after == NONE else state.image[uint64(after)]
    for option in range(state.cursor[here], end):
        atom = option if parent == NONE else graphs.neighbour[uint64(option)]
        if not bit_at(allowed, query_atom, graphs.vertex_label[uint64(first + atom)]):
            continue
        if atom < lowest or (
            parent != NONE and not (kinds >> graphs.edge_label[uint64(option)]) & 1
        ):
            continue
        culprit = _unmatchable_with(graphs, first, order, state, depth, atom)
        if culprit != NONE:
            set_bit(state.conflicts, depth, culprit)
            continue
        state.image[here] = atom
        if _stereo_agrees(targets, molecule, checks, state, depth):
            state.cursor[here] = option + 1
            return True
    state.cursor[here] = end
    return False


@hot_step
def _unmatchable_with(
    graphs: Graphs, first: int, order: MatchingOrder, state: Backtracking, depth: int, atom: int
) -> int:
    """Matchable: return a step that holds this atom, or that lacks its bond to it; else NONE."""
    culprit, here = state.holder[uint64(atom)], uint64(depth)
    for closure in range(order.steps[here, CLOSURES_BEGIN], order.steps[here, CLOSURES_END]):
        partner, is_bonded = order.closures[closure, PARTNER], 0
        for edge in range(graphs.edge_start[first + atom], graphs.edge_start[first + atom + 1]):
            if graphs.neighbour[edge] == state.image[partner]:
                is_bonded = (order.closures[closure, PARTNER_KINDS] >> graphs.edge_label[edge]) & 1
        if not is_bonded:
            culprit = partner
    return culprit


@hot_step
def _stereo_agrees(
    targets: Targets, molecule: int, checks: np.ndarray, state: Backtracking, depth: int
) -> bool:
    """Test the stereo elements that this step completes, and blame the steps of one that fails."""
    for check in range(len(checks)):
        if checks[check, stereo_checks.DEPTH] != depth:
            continue
        graphs, starts = targets.graphs, targets.stereo_start
        first, elements = (
            graphs.vertex_start[molecule],
            targets.stereo[starts[molecule] : starts[molecule + 1]],
        )
        if stereo_holds(checks, check, state.image, graphs, first, elements, state.outcomes):
            continue
        if state.outcomes[check, stereo_checks.MET_GROUP]:  # it hangs on the group's other members
            _blame_all_above(state.conflicts, depth)
        for column in range(stereo_checks.CENTRE, stereo_checks.COLUMNS):
            if 0 <= checks[check, column] < depth:
                set_bit(state.conflicts, depth, checks[check, column])
        return False
    return True


@hot_step
def _jump_back(state: Backtracking, depth: int) -> int:
    """Undo all steps back to the latest in conflict with a dead end, and return that, or NONE."""
    conflicts, back = state.conflicts, NONE
    for word in range(conflicts.shape[1]):
        if conflicts[depth, word]:
            back = (word << WORD_SHIFT) | highest_bit(conflicts[depth, word])
    if back != NONE:
        for word in range(conflicts.shape[1]):
            conflicts[back, word] |= conflicts[depth, word]
        conflicts[back, back >> WORD_SHIFT] &= ~(1 << (back & BIT_MASK))
        for undone in range(back, depth):
            state.holder[state.image[undone]] = NONE
    return back


@bare_step
def _blame_all_above(conflicts: np.ndarray, depth: int) -> None:
    for earlier in range(depth):
        set_bit(conflicts, depth, earlier)


@hot_step
def _write_embedding(
    order: MatchingOrder, state: Backtracking, task: int, embeddings: np.ndarray, row: int
) -> None:
    embeddings[row, 0] = task
    for depth in range(len(order.steps)):
        embeddings[row, 1 + order.steps[depth, ATOM]] = state.image[depth]
