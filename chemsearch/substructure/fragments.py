"""The fragments that the screen knows a molecule by: short paths, small rings and branch points.

An embedding maps distinct fragments of a query to distinct, equally spelled fragments of the
molecule. So the molecule has each fragment at least as often as the query has.

A fragment's key spells it in full: one byte for each atom (six bits of element, and two for the
order of the bond that leads to it), under a top byte that gives its shape and size.
"""

import numpy as np
from numpy import uint64

from chemsearch.chem.labels import ORDER_SHIFT
from chemsearch.runtime.arrays import Int32s, Int64s
from chemsearch.runtime.compiling import hot_step, kernel

MAX_ATOMS = 7
PATH, RING, STAR = 0, 8, 16  # plus the number of atoms
ATOM_BITS, ELEMENT_BITS, ORDER_BITS = 8, 6, 2
ATOM_MASK = (1 << ATOM_BITS) - 1
SHAPE_SHIFT = MAX_ATOMS * ATOM_BITS
LAST_ELEMENT = (1 << ELEMENT_BITS) - 1  # stands for itself and all heavier ones
UNKNOWN = -1
ORDERS = 4  # single, double, triple, aromatic; other bonds are in no fragment


@kernel
def list_fragments(
    edge_start: Int64s,
    neighbour: Int32s,
    kind: Int32s,
    element: Int64s,
    first: int,
    size: int,
    keys: Int64s,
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
        keys[count] = ((PATH + 1) << SHAPE_SHIFT) | element[start]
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
            atom, order = first + neighbour[uint64(edge)], kind[uint64(edge)] >> ORDER_SHIFT
            edge += 1
            if order >= ORDERS:
                continue
            if not is_closed[uint64(atom - first)]:
                # A path is listed from its lower end, so the longest need not end on a lower atom.
                if depth + 1 + (atom < start) < MAX_ATOMS:
                    here = uint64(depth)
                    path[here], cursor[here] = tip, edge
                    forward[here], backward[here] = ahead, behind
                    depth, tip, edge = depth + 1, atom, edge_start[uint64(atom)]
                    is_closed[uint64(atom - first)] = True
                    added = element[uint64(atom)]
                    ahead = (ahead << ATOM_BITS) | (order << ELEMENT_BITS) | added
                    behind |= ((added << ORDER_BITS) | order) << (ATOM_BITS * depth - ORDER_BITS)
                    keys[uint64(count)] = ((PATH + depth + 1) << SHAPE_SHIFT) | min(ahead, behind)
                    count += start < atom
            elif atom == start and depth > 1:
                # Each ring once: from its lowest atom, in one direction.
                is_first_visit = path[1] < tip
                for level in range(1, depth):
                    is_first_visit &= path[level] > start
                if is_first_visit:
                    keys[count] = ring_key(ahead, behind, order, depth + 1)
                    count += 1
        count = _list_branch_points(edge_start, neighbour, kind, element, first, start, keys, count)
    return count


@hot_step
def ring_key(ahead: int, behind: int, closing_order: int, atoms: int) -> int:
    """Return the least spelling of a ring, from any atom in either direction."""
    top = ATOM_BITS * (atoms - 1)
    closing = closing_order << (top + ELEMENT_BITS)
    one_way, other_way = ahead | closing, behind | closing
    least = one_way
    for _ in range(atoms):
        one_way = (one_way >> ATOM_BITS) | ((one_way & ATOM_MASK) << top)
        other_way = (other_way >> ATOM_BITS) | ((other_way & ATOM_MASK) << top)
        least = min(least, min(one_way, other_way))
    return ((RING + atoms) << SHAPE_SHIFT) | least


@hot_step
def _list_branch_points(
    edge_start: np.ndarray,
    neighbour: np.ndarray,
    kind: np.ndarray,
    element: np.ndarray,
    first: int,
    centre: int,
    keys: np.ndarray,
    count: int,
) -> int:
    """Add the key of an atom with each three of its neighbours, sorted. Return the new count."""
    begin, end = edge_start[centre], edge_start[centre + 1]
    for one in range(begin, end - 2):
        a = _spelled(kind[one], element[first + neighbour[one]])
        for two in range(one + 1, end - 1):
            b = _spelled(kind[two], element[first + neighbour[two]])
            for three in range(two + 1, end):
                if count == len(keys):
                    return count
                c = _spelled(kind[three], element[first + neighbour[three]])
                keys[count] = branch_point_key(element[centre], a, b, c)
                # No unknown element, and no rare bond.
                count += min(a, min(b, c)) >= 0 and max(a, max(b, c)) <= ATOM_MASK
    return count


@hot_step
def branch_point_key(centre: int, a: int, b: int, c: int) -> int:
    low, high = min(a, min(b, c)), max(a, max(b, c))
    branches = (low << (2 * ATOM_BITS)) | ((a + b + c - low - high) << ATOM_BITS) | high
    return ((STAR + 4) << SHAPE_SHIFT) | (centre << (3 * ATOM_BITS)) | branches


@hot_step
def _spelled(kind: int, element: int) -> int:
    return ((kind >> ORDER_SHIFT) << ELEMENT_BITS) | element
