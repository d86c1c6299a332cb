"""Connected parts and cycles of a small graph, given as lists of neighbours."""

from collections.abc import Iterator


def components(around: list[list[int]]) -> Iterator[list[int]]:
    """Yield the vertices of each connected part, given each vertex's neighbours."""
    seen = set[int]()
    for first in range(len(around)):
        if first not in seen:
            seen.add(first)
            component = [first]
            for vertex in component:
                component += [far for far in around[vertex] if far not in seen]
                seen.update(around[vertex])
            yield component


def edges_on_cycles(around: list[list[int]]) -> set[tuple[int, int]]:
    """Return the edges on cycles, from both ends, given each vertex's neighbours."""
    parent, depth = [-1] * len(around), [0] * len(around)
    for root in range(len(around)):
        if depth[root]:
            continue
        depth[root], queue = 1, [root]
        for vertex in queue:
            for other in around[vertex]:
                if not depth[other]:
                    parent[other], depth[other] = vertex, depth[vertex] + 1
                    queue.append(other)
    found = set()
    for vertex, others in enumerate(around):
        for other in others:
            if vertex > other or parent[vertex] == other or parent[other] == vertex:
                continue
            found.add((vertex, other))
            one, two = vertex, other
            while one != two:
                if depth[one] < depth[two]:
                    one, two = two, one
                found.add((one, parent[one]))
                one = parent[one]
    return found | {(two, one) for one, two in found}
