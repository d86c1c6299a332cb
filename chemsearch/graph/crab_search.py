"""CRaB's search: binary cells, the compressed candidate space, the DAG order and failing sets.

The colouring holds both graphs: vertices below ``half`` are the first graph's. What the colouring
leaves open falls into components. One that has been mapped is never looked at again, as any other
image of it would be isomorphic to the one that it took.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.graph.refinement import Colouring, fetch_edges
from chemsearch.runtime.arrays import Int32s, Int64s, UInt64s
from chemsearch.runtime.compiling import bare_step, inlined_step, int64

DIFFERENT, ISOMORPHIC, UNDECIDED = range(3)

# The techniques, as bits, so that the benchmarks can measure what each is worth.
REFINEMENT, BINARY_CELLS, CANDIDATE_SPACE, ADAPTIVE_ORDER, FAILING_SETS = 1, 2, 4, 8, 16
ALL_TECHNIQUES = 31

NONE = -1


class Search(NamedTuple):
    """The state of the backtracking, all of it linear in the size of the graphs."""

    partner: Int32s  # by vertex of either graph: what it is mapped to, or NONE
    # The compressed candidate space: a vertex's open edges, sorted by the colour at their far end.
    # They start where its edges do. The candidates of a colour are its cell.
    far: Int32s
    weight: UInt64s  # as seen from the far end
    open_end: Int32s  # by vertex
    first_free: Int32s  # by colour: no candidate before this position is free
    visit: Int32s  # one component's vertices, breadth first
    rank: Int32s  # by vertex: its place in ``visit``; the DAG's edges run from low to high
    waiting: Int32s  # by vertex: its parents that are not mapped yet
    # Extendable vertices, in one stack for each number of candidates.
    stack_top: Int32s  # by number of candidates
    below: Int32s  # by vertex
    candidates: Int32s  # by vertex: which stack it is in
    block_start: Int32s  # by vertex: the open edges that lead to its candidates
    block_end: Int32s
    depth: Int32s  # by vertex
    path: Int32s  # by depth: the vertex
    cursor: Int32s  # by depth: its next candidate
    failing_start: Int32s  # by depth: where its partial failing set starts
    failing: Int32s  # the sets, end to end, as depths
    is_failing: Int32s  # by depth; zero except while two sets are being united
    work: Int64s  # one number: edges and candidates looked at


def new_search(vertices: int, half_edges: int) -> Search:
    """Return room for two graphs of at most this size together."""
    rows = {name: np.zeros(vertices + 1, np.int32) for name in Search._fields}
    rows["far"] = np.empty(half_edges, np.int32)
    rows["weight"] = np.empty(half_edges, np.uint64)
    rows["failing"] = np.empty(4 * vertices + half_edges + 4096, np.int32)
    rows["work"] = np.zeros(1, np.int64)
    return Search(**rows)


@bare_step
def edge_between(colouring: Colouring, vertex: int, neighbour: int) -> int:
    """Return the half-edge from one vertex to another, or NONE."""
    low, end = int64(colouring.edge_start[vertex]), int64(colouring.edge_start[vertex + 1])
    high = end
    while low < high:
        middle = (low + high) >> 1
        if colouring.neighbour[middle] < neighbour:
            low = middle + 1
        else:
            high = middle
    return low if low < end and colouring.neighbour[low] == neighbour else NONE


@bare_step
def build_candidate_space(colouring: Colouring, search: Search, half: int, techniques: int) -> None:
    """Map the binary cells, and list the edges that still constrain the mapping.

    An edge does not if its cells are joined completely and alike, for then any mapping keeps it.
    In a stable colouring that covers each edge of a binary cell.
    """
    colour, cell_end, neighbour = colouring.colour, colouring.cell_end, colouring.neighbour
    prune = techniques & BINARY_CELLS
    for item in range(2 * half):
        search.first_free[item] = item
        search.stack_top[item] = search.rank[item] = search.partner[item] = NONE
        search.open_end[item] = colouring.edge_start[item]
    unmapped, count, first = search.visit, 0, 0
    while first < 2 * half:
        end = int64(cell_end[first])
        if prune and end - first == 2:
            one, other = colouring.order[first], colouring.order[first + 1]
            search.partner[one], search.partner[other] = other, one
        else:
            for place in range(first, end):
                unmapped[count] = colouring.order[place]
                count += 1
        first = end

    # Visiting vertices by colour sorts every list at once, in linear time.
    for index in range(count):
        fetch_edges(colouring, unmapped, index, count)
        vertex = unmapped[index]
        for edge in range(colouring.edge_start[vertex], colouring.edge_start[vertex + 1]):
            other = neighbour[edge]
            if search.partner[other] == NONE:
                search.far[search.open_end[other]] = vertex
                search.weight[search.open_end[other]] = colouring.weight[edge]
                search.open_end[other] += 1

    for vertex in range(2 * half if prune else 0):
        kept = start = int64(colouring.edge_start[vertex])
        while start < search.open_end[vertex]:
            cell, weight = colour[search.far[start]], search.weight[start]
            stop, alike = start, True
            while stop < search.open_end[vertex] and colour[search.far[stop]] == cell:
                alike &= search.weight[stop] == weight
                search.far[kept + stop - start] = search.far[stop]
                search.weight[kept + stop - start] = search.weight[stop]
                stop += 1
            members = stop - start + (cell == colour[vertex])
            if not alike or 2 * members != cell_end[cell] - cell:
                kept += stop - start
            start = stop
        search.open_end[vertex] = kept


@bare_step
def build_dag(colouring: Colouring, search: Search, root: int) -> int:
    """Direct a component's edges breadth first, and return how many vertices it has.

    The root, left in ``visit[0]``, is the vertex with the fewest candidates for each edge.
    """
    size = 0
    for _ in range(2):
        for index in range(size):
            search.rank[search.visit[index]] = NONE
        search.visit[0] = root
        search.rank[root] = 0
        size, index, best = 1, 0, np.inf
        while index < size:
            vertex = search.visit[index]
            start, end = colouring.edge_start[vertex], search.open_end[vertex]
            cell = colouring.colour[vertex]
            cost = (colouring.cell_end[cell] - cell) / (end - start)
            if cost < best:
                best, root = cost, int64(vertex)
            search.waiting[vertex] = 0
            for slot in range(start, end):
                other = search.far[slot]
                if search.rank[other] == NONE:
                    search.rank[other] = size
                    search.visit[size] = other
                    size += 1
                search.waiting[vertex] += search.rank[other] < index
            index += 1
        if root == search.visit[0]:
            break
    return size


@bare_step
def fits(colouring: Colouring, search: Search, vertex: int, candidate: int) -> bool:
    """Say whether a candidate is joined to the images of a vertex's parents as it is to them."""
    search.work[0] += 1
    if colouring.colour[candidate] != colouring.colour[vertex]:
        return False
    for slot in range(colouring.edge_start[vertex], search.open_end[vertex]):
        parent = search.far[slot]
        search.work[0] += 1
        if search.rank[parent] < search.rank[vertex]:
            image = edge_between(colouring, int64(search.partner[parent]), candidate)
            if image == NONE or colouring.weight[image] != search.weight[slot]:
                return False
    return True


@bare_step
def make_extendable(
    colouring: Colouring, search: Search, vertex: int, image: int, techniques: int
) -> None:
    """Stack a vertex whose last parent has just been mapped to ``image``."""
    start, end = int64(colouring.edge_start[image]), int64(search.open_end[image])
    if techniques & CANDIDATE_SPACE:
        wanted, high = colouring.colour[vertex], end
        while start < high:
            middle = (start + high) >> 1
            if colouring.colour[search.far[middle]] < wanted:
                start = middle + 1
            else:
                high = middle
        while high < end and colouring.colour[search.far[high]] == wanted:
            high += 1
        end = high
    count = 0
    for slot in range(start, end if techniques & ADAPTIVE_ORDER else start):
        candidate = int64(search.far[slot])
        count += fits(colouring, search, vertex, candidate)
    search.block_start[vertex], search.block_end[vertex] = start, end
    search.candidates[vertex] = count
    search.below[vertex] = search.stack_top[count]
    search.stack_top[count] = vertex


@bare_step
def unmap(colouring: Colouring, search: Search, vertex: int) -> None:
    """Take back a vertex's mapping, and unstack the children that it made extendable."""
    search.partner[search.partner[vertex]] = NONE
    search.partner[vertex] = NONE
    for slot in range(colouring.edge_start[vertex], search.open_end[vertex]):
        child = search.far[slot]
        if search.rank[child] > search.rank[vertex]:
            if search.waiting[child] == 0:
                stack = search.candidates[child]
                search.stack_top[stack] = search.below[search.stack_top[stack]]
            search.waiting[child] += 1


@bare_step
def blame(colouring: Colouring, search: Search, depth: int, top: int) -> tuple[int, int]:
    """Finish the partial failing set of a vertex that has run out of candidates.

    To what its subtrees left, add its parents and the vertices that hold its candidates. No choice
    below the deepest of them can help, so that one inherits the set. Returns its depth, and where
    its set now ends.
    """
    vertex, failing = int64(search.path[depth]), search.failing
    for slot in range(colouring.edge_start[vertex], search.open_end[vertex]):
        parent = search.far[slot]
        if search.rank[parent] < search.rank[vertex]:
            failing[top] = search.depth[parent]
            top += 1
    for slot in range(search.block_start[vertex], search.block_end[vertex]):
        candidate = int64(search.far[slot])
        if search.partner[candidate] != NONE and fits(colouring, search, vertex, candidate):
            failing[top] = search.depth[search.partner[candidate]]
            top += 1

    start, culprit = search.failing_start[depth], 0
    for index in range(start, top):
        culprit = failing[index] if failing[index] > culprit else culprit
    inherited, end = search.failing_start[culprit], int64(search.failing_start[culprit + 1])
    for index in range(inherited, end):
        search.is_failing[failing[index]] = 1
    for index in range(start, top):
        member = failing[index]
        if member != culprit and not search.is_failing[member]:
            search.is_failing[member] = 1
            failing[end] = member
            end += 1
    for index in range(inherited, end):
        search.is_failing[failing[index]] = 0
    search.work[0] += top - start + end - inherited
    return culprit, end


@bare_step
def map_component(
    colouring: Colouring, search: Search, size: int, half: int, techniques: int, budget: int
) -> int:
    """Map the component whose DAG was just built, by backtracking without recursion."""
    order, partner = colouring.order, search.partner
    root = search.visit[0]
    cell = colouring.colour[root]
    place = int64(search.first_free[cell])
    while order[place] < half or partner[order[place]] != NONE:
        place += 1
    search.first_free[cell] = search.cursor[0] = place
    search.block_end[root] = colouring.cell_end[cell]
    search.path[0] = root
    search.depth[root] = 0

    depth = top = int64(0)
    while search.work[0] < budget and top + 2 * half < len(search.failing):
        vertex, slot = int64(search.path[depth]), search.cursor[depth]
        if slot < search.block_end[vertex]:
            search.cursor[depth] += 1
            search.work[0] += 1
            image = int64(search.far[slot] if depth else order[slot])
            if image < half or partner[image] != NONE or not fits(colouring, search, vertex, image):
                continue
            partner[vertex], partner[image] = image, vertex
            depth += 1
            if depth == size:
                return ISOMORPHIC
            for edge in range(colouring.edge_start[vertex], search.open_end[vertex]):
                child = int64(search.far[edge])
                if search.rank[child] > search.rank[vertex]:
                    search.waiting[child] -= 1
                    if search.waiting[child] == 0:
                        make_extendable(colouring, search, child, image, techniques)
            fewest = 0
            while search.stack_top[fewest] == NONE:
                fewest += 1
            chosen = search.stack_top[fewest]
            search.stack_top[fewest] = search.below[chosen]
            search.path[depth], search.depth[chosen] = chosen, depth
            search.cursor[depth] = search.block_start[chosen]
            search.failing_start[depth] = top
        elif depth == 0:
            return DIFFERENT
        else:
            culprit = depth - 1
            if techniques & FAILING_SETS:
                culprit, top = blame(colouring, search, depth, top)
            while depth > culprit:
                chosen = search.path[depth]
                search.below[chosen] = search.stack_top[search.candidates[chosen]]
                search.stack_top[search.candidates[chosen]] = chosen
                depth -= 1
                unmap(colouring, search, int64(search.path[depth]))
    return UNDECIDED


@inlined_step
def backtrack(colouring: Colouring, search: Search, half: int, techniques: int, budget: int) -> int:
    """Fill ``partner`` from a balanced colouring, within a budget of work. Returns the verdict."""
    search.work[0] = 0
    build_candidate_space(colouring, search, half, techniques)
    for vertex in range(half):
        if search.partner[vertex] == NONE:
            size = build_dag(colouring, search, vertex)
            verdict = map_component(colouring, search, size, half, techniques, budget)
            if verdict != ISOMORPHIC:
                return verdict
    return ISOMORPHIC
