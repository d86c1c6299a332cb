"""Matchings and their alternating paths, by Edmonds' blossom search ("Paths, Trees, and Flowers").

To *flip* an alternating path is to swap its matched and unmatched edges. That changes which of its
two ends are covered, and nothing between them.
"""

from typing import NamedTuple

import numpy as np

from chemsearch.runtime.arrays import Bools, Int64s
from chemsearch.runtime.compiling import bare_kernel, bare_step, int64

EXPOSED = -1  # as a mate or a parent: none


class Matching(NamedTuple):
    """A graph, a matching in it, and the tree of one search, which is empty between searches."""

    edge_start: Int64s  # [vertices + 1]
    neighbour: Int64s  # [half-edges]
    is_open: Bools  # [half-edges]: a path may use it
    is_usable: Bools  # [vertices]: a path may visit it
    mate: Int64s
    tree: Int64s  # the vertices that the search has reached
    queue: Int64s
    is_outer: Bools  # an even path leads here from the root
    parent: Int64s
    base: Int64s  # of the vertex's blossom
    is_marked: Bools


def empty_matching(edge_start: np.ndarray, neighbour: np.ndarray) -> Matching:
    count = len(edge_start) - 1
    return Matching(
        np.array(edge_start, np.int64),
        np.array(neighbour, np.int64),
        np.ones(len(neighbour), bool),
        np.ones(count, bool),
        np.full(count, EXPOSED, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.zeros(count, bool),
        np.full(count, EXPOSED, np.int64),
        np.arange(count, dtype=np.int64),
        np.zeros(count, bool),
    )


@bare_kernel
def cover_each(matching: Matching, vertices: Int64s, is_partner: Bools) -> None:
    """Cover each exposed one of these, if it can be, along with an exposed partner."""
    for vertex in vertices:
        if matching.mate[vertex] == EXPOSED:
            cover(matching, vertex, is_partner)


@bare_kernel
def cover_instead(matching: Matching, vertices: Int64s, may_yield: Bools) -> None:
    """Cover each of these exposed vertices, if it can be, at the cost of one that may yield."""
    for vertex in vertices:
        size = _grow(matching, vertex)
        for other in matching.tree[1:size]:
            if matching.is_outer[other] and may_yield[other]:
                _flip(matching, matching.mate[other])
                matching.mate[other] = EXPOSED
                break
        _clear(matching, size)


@bare_kernel
def expose_each(matching: Matching, vertices: Int64s, is_partner: Bools) -> None:
    """Expose each of these covered vertices, if an exposed partner can be covered in its place."""
    for vertex in vertices:
        mate = _set_aside(matching, vertex)
        if not cover(matching, mate, is_partner):
            matching.mate[vertex], matching.mate[mate] = mate, vertex
        matching.is_usable[vertex] = True


@bare_kernel
def link_ends(matching: Matching, is_end: Bools, leader: Int64s) -> None:
    """Unite, in a forest of ``leader``, each two ends between which a path can be flipped.

    The sets are the same for every matching that differs from this one only in the ends it covers.
    """
    for end in range(len(is_end)):
        if not is_end[end]:
            continue
        root = end if matching.mate[end] == EXPOSED else _set_aside(matching, int64(end))
        size = _grow(matching, root)
        for other in matching.tree[:size]:
            if is_end[other] and (matching.is_outer[other] or matching.mate[other] == EXPOSED):
                one, two = _leader_of(leader, int64(end)), _leader_of(leader, other)
                leader[max(one, two)] = min(one, two)
        _clear(matching, size)
        if root != end:
            matching.mate[end], matching.mate[root], matching.is_usable[end] = root, end, True
    for vertex in range(len(leader)):
        leader[vertex] = leader[leader[vertex]]


@bare_kernel
def mark_exposable(matching: Matching, is_end: Bools, is_marked: Bools, can_pair: Bools) -> None:
    """Mark the exposed ends, and each vertex that could be exposed in the place of one.

    ``can_pair`` gets the exposed ends that could be covered along with another.
    """
    for root in range(len(is_end)):
        if not (is_end[root] and matching.mate[root] == EXPOSED):
            continue
        size = _grow(matching, int64(root))
        is_marked[root] = True
        for other in matching.tree[1:size]:
            is_marked[other] |= matching.is_outer[other]
            can_pair[root] |= is_end[other] and matching.mate[other] == EXPOSED
        _clear(matching, size)


@bare_step
def cover(matching: Matching, root: int, is_partner: np.ndarray) -> bool:
    """Flip a path from an exposed root to an exposed partner, if there is one."""
    for edge in range(matching.edge_start[root], matching.edge_start[root + 1]):
        other = matching.neighbour[edge]
        if matching.is_open[edge] and is_partner[other] and matching.mate[other] == EXPOSED:
            matching.mate[root], matching.mate[other] = other, root
            return True
    size = _grow(matching, root)
    for other in matching.tree[1:size]:
        if is_partner[other] and matching.mate[other] == EXPOSED:
            _flip(matching, other)
            break
    _clear(matching, size)
    return matching.mate[root] != EXPOSED


@bare_step
def _grow(matching: Matching, root: int) -> int:
    """Grow the alternating tree of an exposed root in full. Other exposed vertices are leaves."""
    mate, parent, base, is_outer = matching.mate, matching.parent, matching.base, matching.is_outer
    matching.tree[0] = matching.queue[0] = root
    is_outer[root], size, head, tail = True, int64(1), 0, int64(1)
    while head < tail:
        vertex = matching.queue[head]
        head += 1
        for edge in range(matching.edge_start[vertex], matching.edge_start[vertex + 1]):
            other = matching.neighbour[edge]
            if not (matching.is_open[edge] and matching.is_usable[other]):
                continue
            if base[vertex] == base[other] or mate[vertex] == other:
                continue
            if is_outer[other]:
                tail = _shrink_blossom(matching, vertex, other, size, tail)
            elif parent[other] == EXPOSED:
                parent[other], matching.tree[size] = vertex, other
                size += 1
                if mate[other] != EXPOSED:
                    matching.tree[size] = matching.queue[tail] = mate[other]
                    is_outer[mate[other]] = True
                    size, tail = size + 1, tail + 1
    return size


@bare_step
def _shrink_blossom(matching: Matching, one: int, two: int, size: int, tail: int) -> int:
    """Make outer all the odd cycle that an edge closes, and return the new end of the queue."""
    mate, parent, base, marked = matching.mate, matching.parent, matching.base, matching.is_marked
    stem = base[one]
    marked[stem] = True
    while mate[stem] != EXPOSED:
        stem = base[parent[mate[stem]]]
        marked[stem] = True
    stem = base[two]
    while not marked[stem]:
        stem = base[parent[mate[stem]]]
    for vertex in matching.tree[:size]:
        marked[vertex] = False
    for vertex, child in (one, two), (two, one):
        while base[vertex] != stem:
            marked[base[vertex]] = marked[base[mate[vertex]]] = True
            parent[vertex], child = child, mate[vertex]
            vertex = parent[child]
    for vertex in matching.tree[:size]:
        if marked[base[vertex]]:
            base[vertex] = stem
            if not matching.is_outer[vertex]:
                matching.is_outer[vertex], matching.queue[tail] = True, vertex
                tail += 1
    for vertex in matching.tree[:size]:
        marked[vertex] = False
    return tail


@bare_step
def _flip(matching: Matching, vertex: int) -> None:
    """Flip the path that leads from the root to this vertex by an unmatched edge."""
    while vertex != EXPOSED:
        parent = matching.parent[vertex]
        following = matching.mate[parent]
        matching.mate[vertex], matching.mate[parent] = parent, vertex
        vertex = following


@bare_step
def _clear(matching: Matching, size: int) -> None:
    for vertex in matching.tree[:size]:
        matching.is_outer[vertex], matching.parent[vertex] = False, EXPOSED
        matching.base[vertex] = vertex


@bare_step
def _set_aside(matching: Matching, vertex: int) -> int:
    """Take a covered vertex out of the graph, and return the mate that this exposes."""
    mate = matching.mate[vertex]
    matching.mate[vertex] = matching.mate[mate] = EXPOSED
    matching.is_usable[vertex] = False
    return mate


@bare_step
def _leader_of(leader: np.ndarray, vertex: int) -> int:
    while leader[vertex] != vertex:
        leader[vertex] = leader[leader[vertex]]
        vertex = leader[vertex]
    return vertex
