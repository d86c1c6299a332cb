"""Where atoms go on the page: flat coordinates, lined up on a template, with salts set beside.

A layout never changes what a drawing says. One that would show a double bond the wrong way round
or crowd the atoms gives way to one that does not.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdCoordGen, rdDepictor
from rdkit.Geometry import Point2D

from chemsearch.display.parts import part_of

BOND = 1.5  # RDKit's bond length, to which all coordinates are scaled
WIDE = 1.35  # a picture's width over its height

Template = Mapping[int, np.ndarray]  # where some of a molecule's atoms should lie

_GOOD_FIT = 0.2 * BOND
_GAP = 1.9 * BOND  # between components; their labels need room too
_MOST_FOR_COORDGEN = 120  # atoms; it takes seconds beyond that
_LARGE_RING = 9
_MOST_VARIANTS = 16
_CIS = (Chem.BondStereo.STEREOCIS, Chem.BondStereo.STEREOZ)
_TRANS = (Chem.BondStereo.STEREOTRANS, Chem.BondStereo.STEREOE)


def has_drawing(mol: Chem.Mol) -> bool:
    """Tell whether a molecule brings flat coordinates of its own."""
    if not mol.GetNumConformers():
        return False
    points = mol.GetConformer().GetPositions()
    extents = np.ptp(points, axis=0)
    return bool(np.isfinite(points).all() and extents[2] < 1e-3 < extents[:2].max())


def lay_out(mol: Chem.Mol, template: Template | None = None) -> np.ndarray:
    """Return float[atoms, 2]: the molecule's own drawing or a new one, turned onto a template."""
    points = _least_flawed(mol)
    if not template or is_fixed(mol):
        return points
    # Components move apart later, so only one of them can follow the template.
    wanted = set(template)
    main = max(Chem.GetMolFrags(mol), key=lambda part: len(wanted.intersection(part)))
    template = {atom: template[atom] for atom in main if atom in template}
    if len(template) < 2:
        return points
    fits = []
    for variant in _symmetric_variants(mol, template):
        turned, misfit = _turned_onto(points, variant)
        if misfit <= _GOOD_FIT:
            return turned
        fits.append((misfit, turned, variant))
    _, turned, variant = min(fits, key=lambda fit: round(fit[0], 2))
    bent = _computed(mol, variant)
    if _flaws(mol, bent) <= _flaws(mol, points) and not _is_folded(mol, bent, points):
        return _turned_onto(bent, variant)[0]
    return _upright(mol, turned)


def is_fixed(mol: Chem.Mol) -> bool:
    """Tell whether moving atoms would leave the brackets and labels of S-groups behind."""
    return has_drawing(mol) and len(Chem.GetMolSubstanceGroups(mol)) > 0


def best_turn(layouts: Sequence[np.ndarray]) -> np.ndarray:
    """Return the one rotation, in steps that keep rings upright, under which all fit best."""

    def crowding(turn: np.ndarray) -> float:
        extents = np.array([np.ptp(points @ turn, axis=0) for points in layouts]) + BOND
        return round(float(np.log(np.maximum(extents[:, 0] / WIDE, extents[:, 1])).mean()), 2)

    return min(map(_rotation, np.radians([0, 60, -60, 30, -30, 90])), key=crowding)


def commonest(mol: Chem.Mol, shapes: Sequence[np.ndarray]) -> np.ndarray:
    """Return the layout of a molecule that most others fit, if it is no worse than the first."""

    def support(shape: np.ndarray) -> int:
        return sum(_turned_onto(other, dict(enumerate(shape)))[1] < _GOOD_FIT for other in shapes)

    best = max(shapes, key=support)
    return best if _flaws(mol, best) <= _flaws(mol, shapes[0]) else shapes[0]


def largest_part(mol: Chem.Mol) -> list[int]:
    return list(max(Chem.GetMolFrags(mol), key=len))


def place(mol: Chem.Mol, points: np.ndarray) -> None:
    """Give a molecule these coordinates, with smaller components to the right of the largest."""
    if is_fixed(mol):
        return
    points = points.copy()
    main, *others = sorted(map(list, Chem.GetMolFrags(mol)), key=len, reverse=True)
    low, high = points[main].min(axis=0), points[main].max(axis=0)
    room = max(high[1] - low[1], _GAP * np.sqrt(len(others)) - _GAP)
    left, middle = high[0] + _GAP, (low[1] + high[1]) / 2
    for column in _columns(others, points, room):
        sizes = np.array([np.ptp(points[part], axis=0) for part in column])
        top = middle + (sizes[:, 1].sum() + BOND * (len(column) - 1)) / 2
        for part, (_, height) in zip(column, sizes, strict=True):
            points[part] += [left - points[part, 0].min(), top - points[part, 1].max()]
            top -= height + BOND
        left += sizes[:, 0].max() + _GAP
    conformer = Chem.Conformer(mol.GetNumAtoms())
    conformer.Set3D(False)
    conformer.SetPositions(np.column_stack([points, np.zeros(len(points))]))
    mol.RemoveAllConformers()
    mol.AddConformer(conformer, assignId=True)


def _columns(parts: list[list[int]], points: np.ndarray, room: float) -> list[list[list[int]]]:
    columns: list[list[list[int]]] = []
    used = np.inf
    for part in parts:
        height = float(np.ptp(points[part, 1]))
        used += BOND + height
        if used > room:
            columns.append([])
            used = height
        columns[-1].append(part)
    return columns


def _least_flawed(mol: Chem.Mol) -> np.ndarray:
    tried: list[tuple[tuple[int, int], int, np.ndarray]] = []
    for points in _layouts(mol):
        tried.append((_flaws(mol, points), len(tried), points))
        if not any(tried[-1][0]):
            break
    return min(tried)[-1]


def _layouts(mol: Chem.Mol) -> Iterator[np.ndarray]:
    """Yield layouts from the cheapest on."""
    if has_drawing(mol):
        yield _points(mol)
        if is_fixed(mol):
            return
    makers = [_computed, _from_coordgen] if mol.GetNumAtoms() <= _MOST_FOR_COORDGEN else [_computed]
    # RDKit's own method draws a large ring as a circle.
    yield from (make(mol) for make in (reversed(makers) if _has_large_ring(mol) else makers))


def _has_large_ring(mol: Chem.Mol) -> bool:
    return any(len(ring) >= _LARGE_RING for ring in mol.GetRingInfo().AtomRings())


def _from_coordgen(mol: Chem.Mol) -> np.ndarray:
    copy = Chem.Mol(mol)
    rdCoordGen.AddCoords(copy)
    return _points(copy)


def _computed(mol: Chem.Mol, template: Template | None = None) -> np.ndarray:
    copy = Chem.Mol(mol)
    fixed = {atom: Point2D(*map(float, point)) for atom, point in (template or {}).items()}
    rdDepictor.Compute2DCoords(
        copy, canonOrient=not fixed, coordMap=fixed, forceRDKit=True, useRingTemplates=True
    )
    return _points(copy)


def _points(mol: Chem.Mol) -> np.ndarray:
    """Return a molecule's coordinates, upright and at the usual scale."""
    points = mol.GetConformer().GetPositions()[:, :2]
    usual = float(np.median(np.abs(_bond_vectors(mol, points)))) if mol.GetNumBonds() else 0
    return _upright(mol, points * (BOND / usual)) if usual > 0 else points


def _upright(mol: Chem.Mol, points: np.ndarray) -> np.ndarray:
    """Turn a layout by the least angle that puts most bonds at multiples of 30 degrees."""
    angles = np.angle(_bond_vectors(mol, points))
    return points @ _rotation(-float(np.angle(np.exp(12j * angles).sum())) / 12)


def _rotation(angle: float) -> np.ndarray:
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _bond_vectors(mol: Chem.Mol, points: np.ndarray) -> np.ndarray:
    """Return the bonds as complex numbers, each in both directions."""
    begin, end = np.nonzero(Chem.GetAdjacencyMatrix(mol))
    return (points[begin] - points[end]) @ [1, 1j]


def _symmetric_variants(mol: Chem.Mol, template: Template) -> Iterator[Template]:
    """Yield a template, and then others that look the same, as with a phenyl ring flipped."""
    yield template
    core, atoms = part_of(mol, template), sorted(template)
    if len(Chem.GetMolFrags(core)) == 1:  # RDKit's matcher can take for ever on several parts
        for image in core.GetSubstructMatches(core, uniquify=False, maxMatches=_MOST_VARIANTS):
            yield {atoms[new]: template[old] for old, new in zip(atoms, image, strict=True)}


def _turned_onto(points: np.ndarray, template: Template) -> tuple[np.ndarray, float]:
    """Return the best rigid fit (Kabsch), and the largest distance that is left.

    It may mirror the drawing. That is safe, since wedges are chosen afterwards.
    """
    atoms, wanted = list(template), np.array(list(template.values()))
    centred = points - points[atoms].mean(axis=0)
    left, _, right = np.linalg.svd(centred[atoms].T @ (wanted - wanted.mean(axis=0)))
    turned = centred @ left @ right + wanted.mean(axis=0)
    return turned, float(np.linalg.norm(turned[atoms] - wanted, axis=1).max())


def _flaws(mol: Chem.Mol, points: np.ndarray) -> tuple[int, int]:
    """Count the double bonds that would mislead, and then the clashes and misshapen bonds."""
    if not np.isfinite(points).all():
        return mol.GetNumBonds() + 1, 0
    misleading = sum(_misleads(bond, points) for bond in mol.GetBonds() if bond.GetStereo())
    clashes = int((_distances(mol, points) < 0.45 * BOND).sum())
    lengths = np.abs(_bond_vectors(mol, points)) / BOND
    misshapen = int(((lengths < 0.6) | (lengths > 1.65)).sum())
    return misleading, clashes + misshapen


def _is_folded(mol: Chem.Mol, points: np.ndarray, natural: np.ndarray) -> bool:
    """Tell whether a layout doubles back on itself more than the natural one does."""
    own, usual = _distances(mol, points), _distances(mol, natural)
    is_tighter = (own < 1.2 * BOND).sum() > (usual < 1.2 * BOND).sum()
    return bool(is_tighter or own.mean() < 0.93 * usual.mean())


def _distances(mol: Chem.Mol, points: np.ndarray) -> np.ndarray:
    """Return the distance between each two atoms of one component."""
    component = np.empty(len(points), int)
    for number, part in enumerate(Chem.GetMolFrags(mol)):
        component[list(part)] = number
    one, other = np.nonzero(np.triu(np.equal.outer(component, component), 1))
    return np.linalg.norm(points[one] - points[other], axis=1)


def _misleads(bond: Chem.Bond, points: np.ndarray) -> bool:
    if bond.GetStereo() not in _CIS + _TRANS or len(bond.GetStereoAtoms()) != 2:
        return False
    begin = points[bond.GetBeginAtomIdx()]
    x, y = points[bond.GetEndAtomIdx()] - begin
    one, other = (points[list(bond.GetStereoAtoms())] - begin) @ [-y, x]
    is_unclear = min(abs(one), abs(other)) < 0.2 * BOND**2  # nearly in line with the bond
    return bool(is_unclear or (one * other > 0) != (bond.GetStereo() in _CIS))
