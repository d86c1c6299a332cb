"""What FastMatch prepares before it searches: the vertex order and the connection maps.

The paper has a connection map for each edge of the spanning tree, and learns the incompatibilities
along the other edges as it searches. Here those edges get connection maps too, which learns them
all at once: the search never looks at the data graph.
"""

import heapq
from typing import NamedTuple

import numpy as np

from chemsearch.graph.fast_match_filter import Candidates, candidates_of
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import Int32s, Int64Matrix, Int64s
from chemsearch.runtime.compiling import bare_kernel
from chemsearch.runtime.deadline import Deadline

# A set of depths is this many words at most. Deeper ones share bits, which only shortens a jump.
MOST_WORDS = 16


class Plan(NamedTuple):
    """A query's vertices by depth. A link is a query edge, from its shallower end."""

    order: Int64s  # [depths]: the query vertex at each depth
    candidates: Candidates  # by depth; a "choice" is a position among one depth's candidates
    link_start: Int64s  # [depths + 1]: the links that leave each depth
    link_target: Int64s  # [links]: the depth of the deeper end
    link_label: Int64s  # [links]
    link_before: Int64s  # [links]: the previous link to that depth, or -1
    link_rows: Int64s  # [links]: where its connection map starts in row_start
    link_room: Int64s  # [links]: where in `choices` it may write what it leaves valid
    last_link: Int64s  # [depths]: the last link to each depth, or -1
    row_start: Int64s  # for a link and a choice, the connected choices of its target
    choices: Int32s  # the links' room, and then those rows, ascending
    linked: Int64Matrix  # [depths, words]: the set of depths that have a link to each


def vertex_order(query: Graphs, sizes: list[int]) -> list[int]:
    """Start at the vertex with the fewest candidates, and go on to the adjacent one with fewest.

    Three departures from the paper. Each further edge to a visited vertex counts as dividing the
    candidates. Among counts of one magnitude the vertex that has waited longest goes first, so
    that cycles close early. Leaves come last, since they constrain nothing.
    """
    start, far = query.edge_start.tolist(), query.neighbour.tolist()
    ranks = []  # is a leaf, is not reached, magnitude, when it was reached, vertex
    for vertex, size in enumerate(sizes):
        degree = start[vertex + 1] - start[vertex]
        ranks.append((degree <= 1, True, (size // (degree or 1)).bit_length(), 0, vertex))
    waiting = sorted(ranks)
    visited: dict[int, None] = {}
    while len(visited) < len(sizes):
        vertex = heapq.heappop(waiting)[-1]
        if vertex not in visited:
            visited[vertex] = None
            for other in far[start[vertex] : start[vertex + 1]]:
                if other not in visited:
                    is_leaf, _, magnitude, reached, _ = ranks[other]
                    ranks[other] = is_leaf, False, magnitude - 3, reached or len(visited), other
                    heapq.heappush(waiting, ranks[other])
    return list(visited)


def make_plan(data: Graphs, query: Graphs, candidates: Candidates, deadline: Deadline) -> Plan:
    """Order the query and connect its candidates. One search at a time may use the plan."""
    order = np.array(vertex_order(query, candidates.size.tolist()), np.int64)
    depths, links = len(order), len(query.neighbour) // 2
    target, label, before, first_row, room = np.empty((5, links), np.int64)
    plan = Plan(
        order=order,
        candidates=Candidates(candidates.start[order], candidates.size[order], candidates.pool),
        link_start=np.zeros(depths + 1, np.int64),
        link_target=target,
        link_label=label,
        link_before=before,
        link_rows=first_row,
        link_room=room,
        last_link=np.full(depths, -1, np.int64),
        row_start=np.empty(0, np.int64),
        choices=np.empty(0, np.int32),
        linked=np.zeros((depths, min((depths + 63) // 64, MOST_WORDS)), np.int64),
    )
    rows, all_room = _link(query, order.argsort(), plan)
    plan = plan._replace(row_start=np.zeros(rows + 2, np.int64))
    marks = np.zeros(len(data.vertex_label), np.int32)

    def connect(plan: Plan, is_filling: bool) -> None:
        depth = 0
        while depth < depths:
            depth = _connect(data, plan, depth, is_filling, marks, deadline.next_slice())

    connect(plan, False)
    plan.row_start[0] = all_room
    plan.row_start.cumsum(out=plan.row_start)
    plan = plan._replace(choices=np.empty(plan.row_start[-1], np.int32))
    connect(plan, True)
    return plan


@bare_kernel
def _link(query: Graphs, depth_of: Int64s, plan: Plan) -> tuple[int, int]:
    """Lay out the links. Returns how many rows and how much room they need."""
    link = rows = room = 0
    for depth, vertex in enumerate(plan.order):
        for edge in range(query.edge_start[vertex], query.edge_start[vertex + 1]):
            target = depth_of[query.neighbour[edge]]
            if target > depth:
                plan.link_target[link], plan.link_label[link] = target, query.edge_label[edge]
                plan.link_rows[link], plan.link_room[link] = rows, room
                plan.link_before[link], plan.last_link[target] = plan.last_link[target], link
                plan.linked[target, (depth >> 6) % plan.linked.shape[1]] |= 1 << (depth & 63)
                rows += plan.candidates.size[depth]
                room += plan.candidates.size[target] if plan.link_before[link] >= 0 else 0
                link += 1
        plan.link_start[depth + 1] = link
    return rows, room


@bare_kernel
def _connect(
    data: Graphs, plan: Plan, depth: int, is_filling: bool, marks: Int32s, work: int
) -> int:
    """Measure or fill the connection maps from this depth on, and return the depth reached.

    A counting sort: a row's length is counted two places after its start, so that once the lengths
    are summed, filling it moves the place between them from its start to its end.
    """
    while depth < len(plan.order) and work > 0:
        for choice, vertex in enumerate(candidates_of(plan.candidates, depth)):
            marks[vertex] = choice + 1
        for link in range(plan.link_start[depth], plan.link_start[depth + 1]):
            label, first_row = plan.link_label[link], plan.link_rows[link]
            for choice, vertex in enumerate(candidates_of(plan.candidates, plan.link_target[link])):
                work -= data.edge_start[vertex + 1] - data.edge_start[vertex]
                for edge in range(data.edge_start[vertex], data.edge_start[vertex + 1]):
                    mark = marks[data.neighbour[edge]]
                    if mark and data.edge_label[edge] == label:
                        if is_filling:
                            plan.choices[plan.row_start[first_row + mark]] = choice
                        plan.row_start[first_row + mark + (not is_filling)] += 1
        for vertex in candidates_of(plan.candidates, depth):
            marks[vertex] = 0
        depth += 1
    return depth
