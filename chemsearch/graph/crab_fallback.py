"""Individualisation and refinement, for the pairs on which CRaB's backtracking runs out of budget.

Backtracking checks only edges to vertices that it has mapped, so on a large regular graph it learns
of a wrong choice late. Here each choice is followed by a refinement, which finds out at once. The
vertices that are still open then fall into components, which are solved one by one and for good.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.crab_search import DIFFERENT, ISOMORPHIC, NONE, UNDECIDED
from chemsearch.graph.refinement import UNTIL_STABLE, Colouring, gather_touched, refine, scramble
from chemsearch.runtime.arrays import Int64s
from chemsearch.runtime.compiling import bare_kernel, bare_step, int64
from chemsearch.runtime.deadline import WORK_PER_CALL, Deadline


class Choices(NamedTuple):
    """The choices that are still open, outermost first, each within the component of the last."""

    agenda: Int64s  # the first graph's vertices; each choice's component is a run
    place: Int64s  # by vertex: where it is in ``agenda``
    start: Int64s  # by depth: the run, whose first vertex is the one being mapped
    end: Int64s
    cells: Int64s  # by depth: how many there were before the choice
    guess: Int64s  # by depth: the candidate tried first
    tried: Int64s  # by depth: after that, candidates are tried in ascending order up to here


def decide(colouring: Colouring, cells: int, half: int, deadline: Deadline) -> np.ndarray | None:
    """Refine a stable, balanced colouring until all cells are binary, and return their mapping."""
    choices = Choices(*(np.arange(half + 1) for _ in Choices._fields))
    verdict, depth, cursor = UNDECIDED, 0, 0
    while verdict == UNDECIDED:
        deadline.check()
        verdict, depth, cursor, cells = _advance(colouring, choices, half, depth, cursor, cells)
    if verdict == DIFFERENT:
        return None
    pairs = np.sort(colouring.order[: 2 * half].reshape(half, 2), axis=1)
    mapping = np.empty(half, np.int64)
    mapping[pairs[:, 0]] = pairs[:, 1] - half
    return mapping


@bare_step
def _is_open(colouring: Colouring, vertex: int) -> bool:
    return colouring.cell_end[colouring.colour[vertex]] - colouring.colour[vertex] > 2


@bare_step
def _gather_component(colouring: Colouring, choices: Choices, start: int) -> int:
    """Move the open component of ``agenda[start]`` in behind it, and return where it ends."""
    agenda, place = choices.agenda, choices.place
    index, end = start, start + 1
    while index < end:
        vertex = agenda[index]
        for edge in range(colouring.edge_start[vertex], colouring.edge_start[vertex + 1]):
            other = int64(colouring.neighbour[edge])
            if place[other] >= end and _is_open(colouring, other):
                agenda[place[other]] = agenda[end]
                place[agenda[end]] = place[other]
                agenda[end], place[other] = other, end
                end += 1
        index += 1
    return end


@bare_step
def _merge_back(colouring: Colouring, cells: int, wanted: int) -> None:
    """Undo splits until there are only ``wanted`` cells."""
    for age in range(cells - 1, wanted - 1, -1):
        cell = colouring.history[age]
        parent = colouring.parent[cell]
        for place in range(cell, colouring.cell_end[cell]):
            colouring.colour[colouring.order[place]] = parent
        if colouring.cell_end[cell] > colouring.cell_end[parent]:
            colouring.cell_end[parent] = colouring.cell_end[cell]


@bare_step
def _next_candidate(colouring: Colouring, choices: Choices, depth: int, half: int) -> int:
    """Return a vertex of the second graph that this choice has not tried, or NONE."""
    cell = colouring.colour[choices.agenda[choices.start[depth]]]
    if choices.guess[depth] == NONE:
        # Half of the cell will do, so random probes find one sooner than a scan is sure to.
        members = np.uint64(colouring.cell_end[cell] - cell)
        word = np.uint64(choices.start[depth])
        while choices.guess[depth] < half:
            word = scramble(word)
            choices.guess[depth] = colouring.order[cell + int64(word % members)]
        return choices.guess[depth]
    for candidate in range(choices.tried[depth] + 1, 2 * half):
        if colouring.colour[candidate] == cell and candidate != choices.guess[depth]:
            choices.tried[depth] = candidate
            return candidate
    return NONE


@bare_kernel
def _advance(
    colouring: Colouring, choices: Choices, half: int, depth: int, cursor: int, cells: int
) -> tuple[int, int, int, int]:
    """Search for a while. ``cursor`` is the next place on the agenda, or NONE after a failure."""
    steps = 0
    while steps < WORK_PER_CALL:
        if cursor != NONE:
            if depth and cursor == choices.end[depth - 1]:
                depth -= 1
                continue
            if cursor == half:
                return ISOMORPHIC, depth, cursor, cells
            if not _is_open(colouring, choices.agenda[cursor]):
                cursor += 1
                continue
            choices.start[depth], choices.cells[depth] = cursor, cells
            choices.end[depth] = _gather_component(colouring, choices, cursor)
            choices.guess[depth], choices.tried[depth] = NONE, half - 1
            depth += 1
        elif depth == 0:
            return DIFFERENT, depth, cursor, cells

        choice = depth - 1
        steps += choices.end[choice] - choices.start[choice]
        _merge_back(colouring, cells, choices.cells[choice])
        cells, cursor = choices.cells[choice], NONE
        candidate = _next_candidate(colouring, choices, choice, half)
        if candidate == NONE:
            depth -= 1
            continue
        vertex = choices.agenda[choices.start[choice]]
        colouring.touched[0], colouring.touched[1] = vertex, candidate
        colouring.tally[vertex] = colouring.tally[candidate] = 1
        touched_cells = gather_touched(colouring, int64(2))
        cells, balanced = refine(
            colouring, touched_cells, cells, half, int64(1), int64(UNTIL_STABLE)
        )
        if balanced:
            cursor = choices.start[choice]
    return UNDECIDED, depth, cursor, cells
