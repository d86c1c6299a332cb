"""Stereo from a molfile's coordinates and wedges.

RDKit has a rule for every drawing, however poor. Only clear ones are read here, on which any rule
agrees. The rest are marked UNCLEAR.
"""

import math

import numpy as np

from chemsearch.chem.reader import elements
from chemsearch.chem.reader.causes import ACCEPTED, DRAWING
from chemsearch.chem.reader.structure import (
    DOUBLE,
    FLAT,
    NO_PARITY,
    SINGLE,
    UNCLEAR,
    UNKNOWN,
    UP,
    WAVY,
    Atom,
    Bond,
)
from chemsearch.runtime.compiling import bare_step

Vector = tuple[float, float, float]

_HEIGHT_OF_3D = 0.001  # a drawing with an atom further from the plane is a model
_SHORTEST_BOND = 0.1
_LEAST_VOLUME = 0.11  # of three bonds in a model; RDKit asks for 0.1
_LEAST_ANGLE = math.radians(3)  # between two bonds, or off a straight line
_CLEAR_ANGLE = math.radians(9)  # the same, between the plain bonds of a centre
_WEDGE_ROOM = math.radians(13)  # between a wedge and the next of three other bonds
_STRAIGHT = math.radians(0.9)  # off a straight line, for the bar of a T
_LEAST_TWIST = 0.1  # the cosine of a torsion that is clearly cis or trans
_UPRIGHT = math.sin(math.radians(21))  # the cosine of a bond that stands upright on another
_OPPOSITE = -0.88  # the cosine between ligands that may be the poles of a complex


@bare_step
def read_geometry(
    atoms: np.ndarray, bonds: np.ndarray, is_called_3d: bool, may_have_perspective: bool
) -> int:
    """Turn coordinates and slopes into parities."""
    is_3d, has_wedges = False, False
    for atom in atoms:
        is_3d |= abs(atom.z) > _HEIGHT_OF_3D
    for bond in bonds:
        if bond.slope == WAVY:
            atoms[bond.first].is_wavy = atoms[bond.second].is_wavy = 1
        elif bond.slope != FLAT:
            atoms[bond.first].is_wedged, has_wedges = 1, True
            if may_have_perspective and bond.slope == UP:
                if _may_be_haworth(bond.first, bond.second, atoms, bonds):
                    return DRAWING
    for index in range(len(atoms)):
        atom = atoms[index]
        if atom.degree < 3:
            continue
        may_be_model = is_3d or (is_called_3d and not has_wedges)
        if may_be_model and atom.element >= elements.PHOSPHORUS and _has_poles(atom, atoms):
            return DRAWING
        if is_3d:
            atom.parity = _parity_in_model(atom, atoms)
        elif atom.is_wedged:
            atom.parity = _parity_in_drawing(index, atoms, bonds)
    for bond in bonds:
        if bond.order == DOUBLE and bond.parity != UNKNOWN:
            bond.parity = _parity_of_double_bond(bond, atoms, bonds)
    for bond in bonds:
        bond.slope = FLAT
    return ACCEPTED


@bare_step
def _may_be_haworth(start: int, end: int, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    """Say whether a wedge and another widen towards what may be the front edge of a ring.

    Such an edge is bold, or a plain bond at either end of the wedge stands upright on it.
    """
    for slot in range(atoms[end].degree):
        front = bonds[atoms[end].bonds[slot]]
        other = front.first + front.second - end
        for far_slot in range(0 if other == start else atoms[other].degree):
            far = bonds[atoms[other].bonds[far_slot]]
            if far.slope == UP and far.second == other and far.first != end:
                along = _from(atoms[end], atoms[other])
                for at in (start, end):
                    if front.slope == UP or _has_upright_bond(at, along, atoms, bonds):
                        return True
    return False


@bare_step
def _has_upright_bond(at: int, along: Vector, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    for slot in range(atoms[at].degree):
        bond = bonds[atoms[at].bonds[slot]]
        way = _from(atoms[bond.first], atoms[bond.second])
        lengths = math.sqrt(_dot(way, way) * _dot(along, along))
        if bond.slope == FLAT and abs(_dot(way, along)) <= _UPRIGHT * lengths:
            return True
    return False


@bare_step
def _from(one: Atom, other: Atom) -> Vector:
    return other.x - one.x, other.y - one.y, other.z - one.z


@bare_step
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@bare_step
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@bare_step
def _cosine(a: Vector, b: Vector) -> float:
    return _dot(a, b) / math.sqrt(_dot(a, a) * _dot(b, b))


@bare_step
def _has_poles(atom: Atom, atoms: np.ndarray) -> bool:
    for slot in range(atom.degree):
        one = _from(atom, atoms[atom.neighbours[slot]])
        for earlier in range(slot):
            if not _cosine(one, _from(atom, atoms[atom.neighbours[earlier]])) > _OPPOSITE:
                return True
    return False


@bare_step
def _parity_in_model(atom: Atom, atoms: np.ndarray) -> int:
    """Any three bonds give the parity. In a flattened or inverted centre they disagree."""
    is_unsaturated = atom.valence > atom.degree + atom.hydrogens
    if atom.degree > 4 or (atom.element <= elements.NEON and is_unsaturated):
        return NO_PARITY
    if atom.degree == 3 and atom.element == elements.NITROGEN and not atom.charge:
        return NO_PARITY
    if atom.degree == 3 and atom.element == elements.PHOSPHORUS:
        return UNCLEAR
    parity = NO_PARITY
    for left_out in range(3, -1 if atom.degree == 4 else 2, -1):
        a = _from(atom, atoms[atom.neighbours[0 if left_out > 0 else 1]])
        b = _from(atom, atoms[atom.neighbours[1 if left_out > 1 else 2]])
        c = _from(atom, atoms[atom.neighbours[2 if left_out > 2 else 3]])
        volume = _dot(a, _cross(b, c))
        told = int((volume < 0) == (left_out & 1))
        if not abs(volume) > _LEAST_VOLUME or parity == 1 - told:
            return UNCLEAR
        parity = told
    return parity


@bare_step
def _parity_in_drawing(index: int, atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Each wedge that starts at the atom gives a parity, and they must agree."""
    atom, parity = atoms[index], NO_PARITY
    if atom.degree > 4:
        return UNCLEAR
    if atom.valence > atom.degree + atom.hydrogens and atom.element > elements.SULFUR:
        return UNCLEAR
    for slot in range(atom.degree):
        bond = bonds[atom.bonds[slot]]
        x, y, _ = _from(atom, atoms[atom.neighbours[slot]])
        if not math.hypot(x, y) > _SHORTEST_BOND:
            return UNCLEAR
        if bond.first == index and bond.slope != FLAT and bond.slope != WAVY:
            told = _parity_under_wedge(index, slot, atoms, bonds)
            if told == UNCLEAR or parity == 1 - told:
                return UNCLEAR
            parity = told
    return parity


@bare_step
def _parity_under_wedge(index: int, wedge: int, atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Look down the wedge, and see which way the other bonds go round."""
    atom = atoms[index]
    slope = bonds[atom.bonds[wedge]].slope
    swaps = wedge + (slope < 0)
    nearest, next_nearest, furthest = math.inf, math.inf, 0.0
    for slot in range(atom.degree):
        if slot == wedge:
            continue
        turn = _turn(atom, wedge, slot, atoms)
        for earlier in range(slot):
            if earlier != wedge:
                before = _turn(atom, wedge, earlier, atoms)
                if abs(before - turn) < _CLEAR_ANGLE:
                    return UNCLEAR
                swaps += before > turn
        next_nearest = min(next_nearest, max(nearest, turn))
        nearest, furthest = min(nearest, turn), max(furthest, turn)
        bond = bonds[atom.bonds[slot]]
        is_against = bond.first == index and bond.slope == -slope
        if is_against and (atom.degree == 3 or abs(math.sin(turn)) < 0.2):
            return UNCLEAR
    if min(nearest, math.tau - furthest) < (_LEAST_ANGLE if atom.degree == 3 else _WEDGE_ROOM):
        return UNCLEAR
    excess = next_nearest - nearest - math.pi
    if atom.degree == 3:
        if _STRAIGHT < abs(excess) < _LEAST_ANGLE:
            return UNCLEAR
        # With the wedge between the two, or as the stem of a T, the hydrogen lies opposite it.
        swaps += excess > -_STRAIGHT
    elif excess > -_CLEAR_ANGLE or furthest - next_nearest > math.pi - _CLEAR_ANGLE:
        return UNCLEAR
    return swaps & 1


@bare_step
def _turn(atom: Atom, start: int, slot: int, atoms: np.ndarray) -> float:
    """Return the angle in the plane from one bond to another, anticlockwise."""
    a, b = _from(atom, atoms[atom.neighbours[start]]), _from(atom, atoms[atom.neighbours[slot]])
    angle = math.atan2(_cross(a, b)[2], a[0] * b[0] + a[1] * b[1])
    return angle if angle >= 0 else angle + math.tau


@bare_step
def _parity_of_double_bond(bond: Bond, atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Each substituent of one end and each of the other give a parity, and they must agree."""
    one, other = atoms[bond.first], atoms[bond.second]
    if not (2 <= one.degree <= 3 and 2 <= other.degree <= 3):
        return NO_PARITY
    is_clear, is_unknown = True, False
    for index in (bond.first, bond.second):
        end = atoms[index]
        if end.valence > end.degree + end.hydrogens + 1:
            return NO_PARITY if end.degree == 2 else UNCLEAR  # the middle of an allene has none
        for slot in range(end.degree):
            beside = bonds[end.bonds[slot]]
            if beside.slope == WAVY:
                is_unknown |= beside.first == index and beside.order == SINGLE
                is_clear = False
    if is_unknown:
        return UNKNOWN
    axis, parity, near_rank = _from(one, other), NO_PARITY, 0
    for near in one.neighbours[: one.degree]:
        if near == bond.second:
            continue
        far_rank = 0
        for far in other.neighbours[: other.degree]:
            if far == bond.first:
                continue
            a, b = _from(one, atoms[near]), _from(other, atoms[far])
            for arm in (a, b):
                is_clear &= min(_dot(arm, arm), _dot(axis, axis)) > _SHORTEST_BOND**2
                is_clear &= abs(_cosine(arm, axis)) < math.cos(_LEAST_ANGLE)
            twist = _cosine(_cross(axis, a), _cross(axis, b))
            told = (twist < 0) ^ near_rank ^ far_rank
            is_clear &= abs(twist) > _LEAST_TWIST and parity != 1 - told
            parity, far_rank = told, 1
        near_rank = 1
    return parity if is_clear else UNCLEAR
