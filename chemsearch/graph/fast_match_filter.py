"""The filtering phase of the edge-based framework: candidate vertices from candidate edges."""

import heapq
from typing import NamedTuple

import numpy as np

from chemsearch.graph import edge_index
from chemsearch.graph.edge_index import EdgeIndex, Probe, keep_covering
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import Bools, Int32s, Int64Matrix, Int64s, UInt8s
from chemsearch.runtime.compiling import bare_kernel, int64, step
from chemsearch.runtime.deadline import Deadline

NONE = -1
# On a long chain each sweep removes only the ends, so sweeping to a fixed point is quadratic.
MOST_SWEEPS = 4


class Candidates(NamedTuple):
    """For each query vertex, the data vertices that it may be mapped to."""

    start: Int64s  # [query vertices]
    size: Int64s  # [query vertices]
    pool: Int32s


@step
def candidates_of(candidates: Candidates, vertex: int) -> np.ndarray:
    start = candidates.start[vertex]
    return candidates.pool[start : start + candidates.size[vertex]]


def spanning_forest(query: Graphs) -> list[tuple[int, int, int]]:
    """Return a spanning tree of each component, with the greatest total of degree sums.

    Prim's algorithm, from the heaviest edge. Each item is (parent, vertex, half-edge), and comes
    after its parent's. A root has NONE for a parent, and its heaviest half-edge or NONE.
    """
    source = edge_index.sources_of(query)
    cost = (-edge_index.degree_sums(query, source)).tolist()
    start, near, far = query.edge_start.tolist(), source.tolist(), query.neighbour.tolist()
    reached = [False] * len(query.vertex_label)
    frontier: list[tuple[int, int]] = []

    def reach(vertex: int) -> None:
        reached[vertex] = True
        for edge in range(start[vertex], start[vertex + 1]):
            if not reached[far[edge]]:
                heapq.heappush(frontier, (cost[edge], edge))

    forest = []
    for heaviest in sorted(range(len(cost)), key=cost.__getitem__):
        if not reached[near[heaviest]]:
            forest.append((NONE, near[heaviest], heaviest))
            reach(near[heaviest])
        while frontier:
            _, edge = heapq.heappop(frontier)
            if not reached[far[edge]]:
                forest.append((near[edge], far[edge], edge))
                reach(far[edge])
    return forest + [(NONE, vertex, NONE) for vertex, seen in enumerate(reached) if not seen]


def discover(index: EdgeIndex, query: Graphs, deadline: Deadline) -> Candidates | None:
    """Return the ends of the spanning tree's candidate edges, or None if a vertex has none."""
    probe = edge_index.probe(index, query)
    if probe is None:
        return None
    forest = np.array(spanning_forest(query), np.int64)
    marks = np.zeros(len(index.graph.vertex_label), np.uint8)
    start, size = np.zeros((2, len(forest)), np.int64)
    found, done, used = Candidates(start, size, np.empty(2 * len(marks), np.int32)), 0, 0
    while 0 <= done < len(forest):
        if used + len(marks) > len(found.pool):
            found = found._replace(pool=np.resize(found.pool, 2 * len(found.pool)))
        done, used = _discover(
            index,
            probe,
            query.vertex_label,
            forest,
            found,
            done,
            used,
            marks,
            deadline.next_slice(),
        )
    return None if done == NONE else found


def refine(data: Graphs, query: Graphs, candidates: Candidates, deadline: Deadline) -> bool:
    """Drop each candidate that lacks a candidate edge for some query edge, in the tree or not.

    Works in place, and returns whether every query vertex still has a candidate.
    """
    marks = np.zeros(len(data.vertex_label), np.uint8)
    shrunk = np.ones(len(candidates.size), np.bool_)
    for _ in range(MOST_SWEEPS):
        # The most selective first: what they rule out need not be looked at again.
        waiting = candidates.size.argsort(kind="stable")
        while len(waiting):
            done = _sweep(data, query, candidates, waiting, shrunk, marks, deadline.next_slice())
            if done == NONE:
                return False
            waiting = waiting[done:]
    return True


@bare_kernel
def _discover(
    index: EdgeIndex,
    probe: Probe,
    query_label: Int64s,
    forest: Int64Matrix,
    found: Candidates,
    done: int,
    used: int,
    marks: UInt8s,
    work: int,
) -> tuple[int, int]:
    """Go on through the forest while work and room last. Marks are zero between uses.

    Returns how much of the forest is done (NONE: a vertex has no candidate) and of the pool used.
    """
    is_parent, is_listed = 1, 2
    while done < len(forest) and work > 0 and used + len(marks) <= len(found.pool):
        parent, vertex, edge = forest[done, 0], forest[done, 1], forest[done, 2]
        ends, count = found.pool[used:], 0
        if edge == NONE:
            work -= len(marks)
            for end, label in enumerate(index.graph.vertex_label):
                ends[count] = end
                count += label == query_label[vertex]
        else:
            work -= probe.last[edge] - probe.first[edge]
            parents = ends[:0] if parent == NONE else candidates_of(found, parent)
            for end in parents:
                marks[end] = is_parent
            for at in range(probe.first[edge], probe.last[edge]):
                end = index.source[at]
                if parent != NONE:
                    if not marks[end] & is_parent:
                        continue
                    end = index.target[at]
                if not marks[end] & is_listed:
                    marks[end] |= is_listed
                    ends[count] = end
                    count += 1
            for end in parents:
                marks[end] = 0
            for end in ends[:count]:
                marks[end] = 0
        count = keep_covering(index.signatures, ends[:count], probe.signatures, vertex)
        if count == 0:
            return NONE, used
        found.start[vertex], found.size[vertex] = used, count
        done, used = done + 1, used + count
    return done, used


@bare_kernel
def _sweep(
    data: Graphs,
    query: Graphs,
    candidates: Candidates,
    waiting: Int64s,
    shrunk: Bools,
    marks: UInt8s,
    work: int,
) -> int:
    """For each waiting vertex that has shrunk, keep the neighbours' candidates that touch its own.

    Returns how many were dealt with before the work was spent, or NONE if a list ran empty.
    """
    for done, vertex in enumerate(waiting):
        if work <= 0:
            return done
        if not shrunk[vertex]:
            continue
        shrunk[vertex] = False
        for partner in candidates_of(candidates, vertex):
            marks[partner] = 1
        for link in range(query.edge_start[vertex], query.edge_start[vertex + 1]):
            other, label = int64(query.neighbour[link]), query.edge_label[link]
            vertices, count = candidates_of(candidates, other), 0
            for candidate in vertices:
                for edge in range(data.edge_start[candidate], data.edge_start[candidate + 1]):
                    work -= 1
                    if marks[data.neighbour[edge]] and data.edge_label[edge] == label:
                        vertices[count] = candidate
                        count += 1
                        break
            if count == 0:
                return NONE
            shrunk[other] |= count < len(vertices)
            candidates.size[other] = count
        for partner in candidates_of(candidates, vertex):
            marks[partner] = 0
    return len(waiting)
