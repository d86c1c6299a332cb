"""FastMatch: every embedding of a query in one large graph.

From Kim, Song and Lee, "An Edge-Based Framework for Fast Subgraph Matching in a Large Graph". An
embedding maps the query's vertices one to one and keeps labels and edges; it need not be induced.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chemsearch.graph.edge_index import EdgeIndex
from chemsearch.graph.fast_match_filter import discover, refine
from chemsearch.graph.fast_match_plan import Plan, make_plan
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import Int32Matrix, Int32s, Int64Matrix, Int64s
from chemsearch.runtime.compiling import bare_kernel
from chemsearch.runtime.deadline import WORK_PER_CALL, Deadline

BATCH_CELLS = 1 << 16


class SearchState(NamedTuple):
    """Where a search stands, so that it can be left and taken up again."""

    cursor: Int64s  # [depths]: the next valid choice to try
    image: Int32s  # [depths]: the data vertex taken
    owner: Int32s  # [data vertices]: 1 + the depth that has taken it, or 0
    valid: Int64Matrix  # [links, 2]: the run of `choices` that a link leaves to its target
    blamed: Int64Matrix  # [depths, words]: the depths that its failures so far depend on


def embeddings(
    index: EdgeIndex, query: Graphs, limit: int | None, deadline: Deadline, *, listing: bool
) -> Iterator[np.ndarray]:
    """Yield the embeddings in batches, a row each, of a query that has at least one vertex.

    Without ``listing`` the rows have no columns: they count, and take no memory.
    """
    candidates = discover(index, query, deadline)
    if candidates is not None and refine(index.graph, query, candidates, deadline):
        plan = make_plan(index.graph, query, candidates, deadline)
        yield from verify(plan, len(index.graph.vertex_label), limit, deadline, listing=listing)


def verify(
    plan: Plan, data_size: int, limit: int | None, deadline: Deadline, *, listing: bool
) -> Iterator[np.ndarray]:
    """Run the verification phase, a slice of work at a time."""
    size = len(plan.order)
    state = SearchState(
        np.zeros(size, np.int64),
        np.zeros(size, np.int32),
        np.zeros(data_size, np.int32),
        np.zeros((len(plan.link_target), 2), np.int64),
        np.zeros_like(plan.linked),
    )
    rows, columns = (BATCH_CELLS // size + 1, size) if listing else (WORK_PER_CALL, 0)
    depth = total = 0
    while depth >= 0 and total != limit:
        batch = np.empty((rows if limit is None else min(rows, limit - total), columns), np.int32)
        depth, found = _search(plan, state, depth, batch, deadline.next_slice())
        total += found
        if found:
            yield batch[:found]


@bare_kernel
def _search(
    plan: Plan, state: SearchState, depth: int, batch: Int32Matrix, work: int
) -> tuple[int, int]:
    """Search until the batch is full or the work is spent. Return the depth (-1: done) and rows.

    Depth first, with connection-aware forward checking: a choice narrows each linked vertex to
    the choices that its connection map lists, so whatever is still valid has all its edges.
    Beyond the paper, a dead end jumps back to the deepest choice that had a part in it.
    """
    cursor, image, owner, valid, blamed = state
    choices, linked = plan.choices, plan.linked
    deepest, words = len(image) - 1, linked.shape[1]
    found = 0
    while work > 0 and found < len(batch):
        work -= 1
        last_link = plan.last_link[depth]
        end = valid[last_link, 1] if last_link >= 0 else plan.candidates.size[depth]

        if cursor[depth] == end:  # jump back
            dead_end = depth
            while True:
                depth -= 1
                if depth < 0:
                    return depth, found
                owner[image[depth]] = 0
                if (blamed[dead_end, (depth >> 6) % words] >> (depth & 63)) & 1:
                    break
            for word in range(words):
                blamed[depth, word] |= blamed[dead_end, word]
            continue

        choice = choices[cursor[depth]] if last_link >= 0 else cursor[depth]
        cursor[depth] += 1
        vertex = plan.candidates.pool[plan.candidates.start[depth] + choice]
        if owner[vertex]:
            rival = owner[vertex] - 1
            blamed[depth, (rival >> 6) % words] |= 1 << (rival & 63)
            continue
        image[depth] = vertex

        if depth == deepest:
            for column in range(batch.shape[1]):
                batch[found, plan.order[column]] = image[column]
            found += 1
            for word in range(words):  # no depth above an embedding may be jumped over
                blamed[depth, word] = -1
            continue

        emptied = -1
        for link in range(plan.link_start[depth], plan.link_start[depth + 1]):  # check forward
            row = plan.link_rows[link] + choice
            low, high = plan.row_start[row], plan.row_start[row + 1]
            if plan.link_before[link] >= 0:
                at, stop = valid[plan.link_before[link], 0], valid[plan.link_before[link], 1]
                work -= high - low + stop - at
                kept = plan.link_room[link]
                while at < stop and low < high:
                    left, right = choices[at], choices[low]
                    if left == right:
                        choices[kept] = left
                        kept += 1
                    at += left <= right
                    low += right <= left
                low, high = plan.link_room[link], kept
            valid[link, 0], valid[link, 1] = low, high
            if low == high:
                emptied = plan.link_target[link]
                break
        if emptied >= 0:
            for word in range(words):
                blamed[depth, word] |= linked[emptied, word]
            continue

        owner[vertex] = depth + 1
        depth += 1
        cursor[depth] = valid[plan.last_link[depth], 0] if plan.last_link[depth] >= 0 else 0
        for word in range(words):
            blamed[depth, word] = linked[depth, word]
    return depth, found
