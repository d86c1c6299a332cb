"""The fragments that the screen knows a molecule by: short paths, small rings and branch points.

An embedding maps distinct fragments of a query to distinct, equally spelled fragments of the
molecule. So the molecule has each fragment at least as often as the query has.

A fragment's key spells it in full: one byte for each atom (six bits of element, and two for the
order of the bond that leads to it), under a top byte that gives its shape and size.
"""

import numpy as np
from numpy import uint64

from chemsearch.runtime.compiling import kernel

MAX_ATOMS = 7
PATH, RING, STAR = 0, 8, 16  # plus the number of atoms
SHAPE_SHIFT = 56
LAST_ELEMENT = 63  # stands for itself and all heavier ones
UNKNOWN = -1
ORDERS = 4  # single, double, triple, aromatic; other bonds are in no fragment


@kernel
def list_fragments(
    edge_start: np.ndarray,
    neighbour: np.ndarray,
    kind: np.ndarray,
    element: np.ndarray,
    first: int,
    size: int,
    keys: np.ndarray,
) -> int:
    """Write the keys of the graph on atoms ``first:first + size``, and return their number.

    ``element`` is capped at LAST_ELEMENT, or UNKNOWN. A graph with more fragments than ``keys``
    has room for fills it, and the rest are left out.
    """
    path, cursor = np.empty(MAX_ATOMS, np.int64), np.empty(MAX_ATOMS, np.int64)
    forward, backward = np.empty(MAX_ATOMS, np.int64), np.empty(MAX_ATOMS, np.int64)
    is_closed = np.empty(size, np.bool_)  # on the path, or of no known element
    for atom in range(size):
        is_closed[atom] = element[first + atom] == UNKNOWN
    count, room = 0, len(keys)
    for start in range(first, first + size):
        if element[start] == UNKNOWN or count == room:
            continue
        keys[count] = PATH + 1 << SHAPE_SHIFT | element[start]
        count += 1
        depth, tip, edge = 0, start, edge_start[start]
        ahead = behind = element[start]  # the path spelled from its start, and from its tip
        is_closed[start - first] = True
        while count < room:
            if edge == edge_start[uint64(tip + 1)]:
                is_closed[uint64(tip - first)] = False
                if depth == 0:
                    break
                depth -= 1
                here = uint64(depth)
                tip, edge, ahead, behind = path[here], cursor[here], forward[here], backward[here]
                continue
            atom, order = first + neighbour[uint64(edge)], kind[uint64(edge)] >> 1
            edge += 1
            if order >= ORDERS:
                continue
            if not is_closed[uint64(atom - first)]:
                # A path is listed from its lower end, so the longest need not end on a lower atom.
                if depth + 1 + (atom < start) < MAX_ATOMS:
                    here = uint64(depth)
                    path[here], cursor[here], forward[here], backward[here] = (
                        tip,
                        edge,
                        ahead,
                        behind,
                    )
                    depth, tip, edge = depth + 1, atom, edge_start[uint64(atom)]
                    is_closed[uint64(atom - first)] = True
                    ahead = ahead << 8 | order << 6 | element[uint64(atom)]
                    behind |= (element[uint64(atom)] << 2 | order) << 8 * depth - 2
                    keys[uint64(count)] = PATH + depth + 1 << SHAPE_SHIFT | min(ahead, behind)
                    count += start < atom
            elif atom == start and depth > 1:
                # Each ring once: from its lowest atom, in one direction.
                is_first_visit = path[1] < tip
                for level in range(1, depth):
                    is_first_visit &= path[level] > start
                if is_first_visit:
                    top = 8 * depth
                    one_way, other_way = ahead | order << top + 6, behind | order << top + 6
                    key = one_way
                    for _ in range(depth + 1):
                        one_way = one_way >> 8 | (one_way & 255) << top
                        other_way = other_way >> 8 | (other_way & 255) << top
                        key = min(key, min(one_way, other_way))
                    keys[count] = RING + depth + 1 << SHAPE_SHIFT | key
                    count += 1

        # A branch point is an atom with any three of its neighbours, sorted.
        begin, end = edge_start[start], edge_start[start + 1]
        for one in range(begin, end - 2):
            for two in range(one + 1, end - 1):
                for three in range(two + 1, end):
                    if count == room:
                        return count
                    a = kind[one] >> 1 << 6 | element[first + neighbour[one]]
                    b = kind[two] >> 1 << 6 | element[first + neighbour[two]]
                    c = kind[three] >> 1 << 6 | element[first + neighbour[three]]
                    low, high = min(a, min(b, c)), max(a, max(b, c))
                    branches = low << 16 | (a + b + c - low - high) << 8 | high
                    keys[count] = STAR + 4 << SHAPE_SHIFT | element[start] << 24 | branches
                    count += low >= 0 and high < 256
    return count
