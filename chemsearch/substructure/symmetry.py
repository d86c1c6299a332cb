"""Symmetry breaking: interchangeable branches and components are placed in one order only.

If a symmetry of the query moves step a to step b and moves no step before a, then of each two
embeddings that it relates, one has a's atom below b's. Asking for that loses no set of atoms.
"""

from collections import defaultdict
from collections.abc import Hashable

from chemsearch.query.predicates import Query, neighbours_of
from chemsearch.substructure.matching_order import AFTER, ATOM, PARENT, MatchingOrder
from chemsearch.substructure.query_graph import QueryGraph

_REFINEMENTS = 8

Neighbours = list[list[tuple[int, int]]]  # of each atom, with the kinds of bond that lead to them


def break_symmetry(
    query: Query, graph: QueryGraph, order: MatchingOrder, is_anchored: bool
) -> MatchingOrder:
    """Return the matching order with its AFTER column filled in."""
    starts = graph.edge_start.tolist()
    half_edges = list(zip(graph.neighbour.tolist(), graph.kinds.tolist(), strict=True))
    neighbours = [half_edges[starts[atom] : starts[atom + 1]] for atom in range(len(query.atoms))]
    colours = _colours(query, neighbours, is_anchored)
    neighbours = [
        sorted(own, key=lambda neighbour: (colours[neighbour[0]], neighbour[1]))
        for own in neighbours
    ]

    steps = order.steps.copy()
    atoms_in_order, parents = steps[:, ATOM].tolist(), steps[:, PARENT].tolist()
    roots: dict[int, list[int]] = defaultdict(list)  # by colour
    branches: dict[tuple[int, int], list[int]] = defaultdict(list)  # by parent and colour
    for depth, (atom, parent) in enumerate(zip(atoms_in_order, parents, strict=True)):
        colour = colours[atom]
        siblings = branches[parent, colour] if parent >= 0 else []
        stem = atoms_in_order[parent] if parent >= 0 else -1
        for rivals, cut in ((siblings, stem), (roots[colour], -1)):
            if rivals and steps[depth, AFTER] < 0:
                own = _spelling(atom, cut, neighbours, colours)
                if own and own == _spelling(atoms_in_order[rivals[-1]], cut, neighbours, colours):
                    steps[depth, AFTER] = rivals[-1]
        (siblings if parent >= 0 else roots[colour]).append(depth)
    return order._replace(steps=steps)


def _colours(query: Query, neighbours: Neighbours, is_anchored: bool) -> list[int]:
    """Colour the atoms so that no symmetry changes a colour, or moves the anchor or any stereo."""
    around, fixed = neighbours_of(query), {0} if is_anchored else set()
    for element in query.stereo:
        for centre in (element.atom, element.other):
            if centre == element.atom or centre in around[element.atom]:
                fixed.update([centre, *around[centre]])
    sites = set(query.hydrogen_sites)
    keys: list[Hashable] = [
        atom if atom in fixed else (predicate, atom in sites)
        for atom, predicate in enumerate(query.atoms)
    ]
    for _ in range(_REFINEMENTS):
        numbers: dict[Hashable, int] = {}
        colours = [numbers.setdefault(key, len(numbers)) for key in keys]
        keys = [
            (colour, *sorted((colours[far], kinds) for far, kinds in own))
            for colour, own in zip(colours, neighbours, strict=True)
        ]
    return colours


def _spelling(
    root: int, stem: int, neighbours: Neighbours, colours: list[int]
) -> list[Hashable] | None:
    """Spell all that ``root`` reaches without passing ``stem``. Equal spellings are isomorphic.

    There is none if something other than the root is bonded to the stem.
    """
    visit, number = [root], {stem: -1, root: 0}
    spelling: list[Hashable] = []
    for atom in visit:
        for far, _ in neighbours[atom]:
            if far == stem and atom != root:
                return None
            if far not in number:
                number[far] = len(visit)
                visit.append(far)
        spelling.append(
            (colours[atom], *sorted((number[far], kinds) for far, kinds in neighbours[atom]))
        )
    return spelling
