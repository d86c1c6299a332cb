"""Stereo that a query has but did not ask for, or that its loosening has made meaningless."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations, permutations, product

from chemsearch.chem.labels import DOUBLE_BOND, TETRAHEDRAL
from chemsearch.query.logic import ELEMENTS, may_hold, only_value
from chemsearch.query.predicates import ANY_ATOM, DOUBLE, Predicate, Query, Stereo, neighbours_of

_NITROGEN = 7
_MOST_BRANCHES = 4

Likeness = Callable[[Predicate, Predicate], bool]
Step = tuple[int, int]  # from one atom to the next
Steps = tuple[Step, Step]  # one in each of two ligands


def without_geometry_of_imines(query: Query, *, is_drawn: bool) -> Query:
    """Drop the E or Z of =N-H, and in a drawing, which must have some layout, of any =N."""
    if not query.stereo:
        return query
    around = neighbours_of(query)

    def is_idle(end: int, other: int) -> bool:
        if is_drawn:
            return may_hold(query.atoms[end], {"element": _NITROGEN})
        is_nitrogen = only_value(query.atoms[end], "element") == _NITROGEN
        return is_nitrogen and {*around[end]} <= {other, *query.hydrogen_sites}

    return _without(
        query,
        lambda row: (
            row.geometry == DOUBLE_BOND
            and (is_idle(row.atom, row.other) or is_idle(row.other, row.atom))
        ),
    )


def without_stereo_of_some_readings(drawing: Query) -> Query:
    """Drop the stereo that some plain reading of the drawing's lists and query bonds lacks.

    A wedge beside an R group stays, as that stands for a group and not for one atom.
    """
    if not drawing.stereo:
        return drawing
    ligands, around = _Ligands(drawing, drawing, _may_be_the_same), neighbours_of(drawing)
    doubles = Counter(atom for bond in drawing.bonds if bond.kinds & DOUBLE for atom in bond[:2])

    def is_idle(row: Stereo) -> bool:
        if row.geometry == DOUBLE_BOND:
            may_be_allene = any(doubles[end] > 1 for end in row[:2])
            return may_be_allene or ligands.have_twins(row)
        has_r_group = any(drawing.atoms[atom] == ANY_ATOM for atom in around[row.atom])
        return not has_r_group and ligands.have_twins(row)

    return _without(drawing, is_idle)


def without_stereo_on_twins(loose: Query, strict: Query) -> Query:
    """Drop the stereo whose ligands differed only in what has been loosened."""
    if not loose.stereo or loose.atoms == strict.atoms:
        return loose
    return _without(loose, _Ligands(loose, strict, lambda one, other: one == other).have_twins)


def _without(query: Query, is_idle: Callable[[Stereo], bool]) -> Query:
    return query._replace(stereo=tuple(row for row in query.stereo if not is_idle(row)))


def _may_be_the_same(one: Predicate, other: Predicate) -> bool:
    return bool(_elements(one) & _elements(other)) and all(
        only_value(one, name) == only_value(other, name) for name in ("charge", "isotope")
    )


@lru_cache(maxsize=1024)
def _elements(predicate: Predicate) -> frozenset[int]:
    if (only := only_value(predicate, "element")) is not None:
        return frozenset([only])
    return frozenset(each for each in ELEMENTS if may_hold(predicate, {"element": each}))


class _Ligands:
    """Finds *twins*: ligands that are alike in a query, though not in its strict form."""

    def __init__(self, query: Query, strict: Query, are_alike: Likeness) -> None:
        self._atoms, self._strict, self._are_alike = query.atoms, strict.atoms, are_alike
        self._around = neighbours_of(query)
        self._kinds = {(a, b): kinds for *ends, kinds in query.bonds for a, b in permutations(ends)}
        self._with_stereo = {atom for row in query.stereo for atom in row[:2]}
        self._hydrogens = {
            site
            for site in query.hydrogen_sites
            if may_hold(query.atoms[site], {"element": 1, "isotope": 0})
        }

    def have_twins(self, row: Stereo) -> bool:
        if row.geometry == TETRAHEDRAL:
            return self._has_twins(row.atom, self._around[row.atom], 4)
        return any(
            self._has_twins(end, [atom for atom in self._around[end] if atom != other], 2)
            for end, other in permutations(row[:2])
        )

    def _has_twins(self, centre: int, ligands: list[int], places: int) -> bool:
        hydrogens = [atom for atom in ligands if atom in self._hydrogens]
        if len(hydrogens) + places - len(ligands) > 1 and self._have_changed(hydrogens):
            return True
        return any(
            self._are_twins(((centre, one), (centre, other)))
            for one, other in combinations(ligands, 2)
        )

    def _have_changed(self, hydrogens: list[int]) -> bool:
        return any(
            self._strict[atom] != self._atoms[atom] or len(_elements(self._atoms[atom])) > 1
            for atom in hydrogens
        )

    def _are_twins(self, start: Steps) -> bool:
        """Walk both ligands side by side, then strike out the pairs of steps that lead nowhere."""
        pairs = self._reached(start, self._look_alike)
        while failing := {pair for pair in pairs if not self._goes_on(pair, pairs)}:
            pairs -= failing
        pairs = self._reached(start, pairs.__contains__)
        # Stereo within them, as across a ring, may tell like ligands apart.
        if any({one[1], other[1]} & self._with_stereo - {start[0][0]} for one, other in pairs):
            return False
        return any(map(self._differed, pairs))

    def _reached(self, start: Steps, is_open: Callable[[Steps], bool]) -> set[Steps]:
        reached, waiting = set[Steps](), [start]
        while waiting:
            if (pair := waiting.pop()) not in reached and is_open(pair):
                reached.add(pair)
                if pair[0][1] != pair[1][1]:
                    waiting += product(self._onward(pair[0]), self._onward(pair[1]))
        return reached

    def _onward(self, step: Step) -> list[Step]:
        behind, atom = step
        ahead = (far for far in self._around[atom] if far != behind and far not in self._hydrogens)
        return [(atom, far) for far in ahead]

    def _look_alike(self, pair: Steps) -> bool:
        one, other = pair
        return (
            bool(self._kinds[one] & self._kinds[other])
            and self._are_alike(self._atoms[one[1]], self._atoms[other[1]])
            and len(self._onward(one)) == len(self._onward(other)) <= _MOST_BRANCHES
        )

    def _goes_on(self, pair: Steps, pairs: set[Steps]) -> bool:
        ones, others = map(self._onward, pair)
        return pair[0][1] == pair[1][1] or any(
            pairs.issuperset(zip(ones, order, strict=True)) for order in permutations(others)
        )

    def _differed(self, pair: Steps) -> bool:
        one, other = pair
        return (
            self._strict[one[1]] != self._strict[other[1]]
            or self._kinds[one] != self._kinds[other]
            or self._have_changed(list(self._hydrogens_on(one[1], other[1])))
        )

    def _hydrogens_on(self, *atoms: int) -> Iterator[int]:
        return (far for atom in atoms for far in self._around[atom] if far in self._hydrogens)
