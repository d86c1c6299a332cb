"""Symmetry breaking: interchangeable branches and components are placed in one order only.

If a symmetry of the query moves step a to step b and moves no step before a, then of each two
embeddings that it relates, one has a's atom below b's. Asking for that loses no set of atoms.
"""

from collections import defaultdict
from collections.abc import Hashable

from chemsearch.query.predicates import Query, neighbours_of
from chemsearch.substructure.bit_matrix import QueryGraph
from chemsearch.substructure.matching_order import AFTER, ATOM, PARENT, Route

_REFINEMENTS = 8

Arms = list[list[tuple[int, int]]]


def break_symmetry(query: Query, graph: QueryGraph, route: Route, is_anchored: bool) -> Route:
    """Return the route with its AFTER column filled in."""
    starts = graph.edge_start.tolist()
    half_edges = list(zip(graph.neighbour.tolist(), graph.kinds.tolist(), strict=True))
    arms = [half_edges[starts[atom] : starts[atom + 1]] for atom in range(len(query.atoms))]
    colours = _colours(query, arms, is_anchored)
    arms = [sorted(own, key=lambda arm: (colours[arm[0]], arm[1])) for own in arms]

    steps = route.steps.copy()
    order, parents = steps[:, ATOM].tolist(), steps[:, PARENT].tolist()
    roots: dict[int, list[int]] = defaultdict(list)  # by colour
    branches: dict[tuple[int, int], list[int]] = defaultdict(list)  # by parent and colour
    for depth, (atom, parent) in enumerate(zip(order, parents, strict=True)):
        colour = colours[atom]
        siblings = branches[parent, colour] if parent >= 0 else []
        stem = order[parent] if parent >= 0 else -1
        for rivals, cut in ((siblings, stem), (roots[colour], -1)):
            if rivals and steps[depth, AFTER] < 0:
                own = _spelling(atom, cut, arms, colours)
                if own and own == _spelling(order[rivals[-1]], cut, arms, colours):
                    steps[depth, AFTER] = rivals[-1]
        (siblings if parent >= 0 else roots[colour]).append(depth)
    return route._replace(steps=steps)


def _colours(query: Query, arms: Arms, is_anchored: bool) -> list[int]:
    """Colour the atoms so that no symmetry changes a colour, or moves the anchor or any stereo."""
    neighbours, fixed = neighbours_of(query), {0} if is_anchored else set()
    for element in query.stereo:
        for centre in (element.atom, element.other):
            if centre == element.atom or centre in neighbours[element.atom]:
                fixed.update([centre, *neighbours[centre]])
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
            for colour, own in zip(colours, arms, strict=True)
        ]
    return colours


def _spelling(root: int, stem: int, arms: Arms, colours: list[int]) -> list[Hashable] | None:
    """Spell all that ``root`` reaches without passing ``stem``. Equal spellings are isomorphic.

    There is none if something other than the root is bonded to the stem.
    """
    visit, number = [root], {stem: -1, root: 0}
    spelling: list[Hashable] = []
    for atom in visit:
        for far, _ in arms[atom]:
            if far == stem and atom != root:
                return None
            if far not in number:
                number[far] = len(visit)
                visit.append(far)
        spelling.append((colours[atom], *sorted((number[far], kinds) for far, kinds in arms[atom])))
    return spelling
