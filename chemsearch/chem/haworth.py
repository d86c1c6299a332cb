"""Haworth projections: a ring seen from the side, whose bold front edge is drawn with wedges.

Those wedges show perspective. RDKit takes them for marks of stereo, and gives a wrong isomer. What
tells the stereo is whether each substituent is drawn straight up or straight down.
"""

import math
import re
from collections.abc import Iterator

import numpy as np
from rdkit import Chem

from chemsearch.chem.doubts import add_doubt
from chemsearch.chem.stereo_elements import bonds_of

_WEDGES = re.compile(r"\n([ \d]{3})([ \d]{3})  1  1|\nM  V30 \d+ 1 (\d+) (\d+) CFG=1")
_BONDS = re.compile(r"\n([ \d]{3})([ \d]{3})  1|\nM  V30 \d+ 1 (\d+) (\d+)")
_UPRIGHT = math.cos(math.radians(20))
_WAVY = (2, 4)  # in V3000 and in V2000
_RING_SIZES = range(4, 9)
_UNREAD = "a ring is drawn in a perspective that is not understood, so its stereo may be wrong"
_UNCLEAR = (
    "a ring is drawn in perspective, and the stereo that it does not show clearly is left out"
)


def may_be_haworth(molfile: str) -> bool:
    """Say whether two wedges widen towards the ends of one bond, as few other drawings have it.

    RDKit draws no perspective: it works each wedge out from the stereo, often along a ring.
    """
    if molfile.startswith("\n     RDKit", molfile.find("\n")):
        return False
    wide = {int(found[1] or found[3]) for found in _WEDGES.findall(molfile)}
    return len(wide) > 1 and any(
        {int(found[0] or found[2]), int(found[1] or found[3])} <= wide
        for found in _BONDS.findall(molfile)
    )


def read_projections(mol: Chem.Mol) -> bool:
    """Set the stereo of each ring that is drawn so, and say whether there was one."""
    if not mol.GetNumConformers() or (places := mol.GetConformer().GetPositions())[:, 2].any():
        return False
    wedges = {(b.GetBeginAtomIdx(), b.GetEndAtomIdx()) for b in bonds_of(mol) if _style(b) == 1}
    found = False
    for ring in Chem.GetSymmSSSR(Chem.Mol(mol)) if len(wedges) > 1 else ():
        for front in _front_edges(list(ring), wedges) if len(ring) in _RING_SIZES else ():
            found |= _read_ring(mol, list(ring), front, wedges, places[:, :2])
    return found


def _style(bond: Chem.Bond) -> int:
    """Return 1 for a wedge, another number for a hashed or a wavy bond, and 0 for a plain one."""
    names = ("_MolFileBondStereo", "_MolFileBondCfg")
    return next((int(bond.GetProp(name)) for name in names if bond.HasProp(name)), 0)


def _front_edges(ring: list[int], wedges: set[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    for at in range(len(ring)):
        before, left, right, after = (ring[(at + step) % len(ring)] for step in range(4))
        if (before, left) in wedges and (after, right) in wedges:
            yield left, right


def _read_ring(
    mol: Chem.Mol,
    ring: list[int],
    front: tuple[int, int],
    wedges: set[tuple[int, int]],
    places: np.ndarray,
) -> bool:
    along = _unit(places[front[1]] - places[front[0]])
    up = np.array([-along[1], along[0]])
    up *= np.sign(up @ (places[ring].mean(axis=0) - places[front[0]]))
    heights = {at: _heights(mol.GetAtomWithIdx(at), ring, places, up) for at in ring}
    at_front = [height for at in front for height in heights[at].values()]
    is_bold = front in wedges or front[::-1] in wedges
    starts = [
        start for start, end in wedges if end in front and start in ring and start not in front
    ]
    at_sides = [height for at in starts for height in heights[at].values()]
    # The same wedges also draw a bridge, or the centres of a ring that is seen from above.
    is_from_side = any(some and all(some) for some in (at_front, at_sides))
    has_own_wedges = any(
        _style(mol.GetBondBetweenAtoms(at, other)) not in (0, *_WAVY)
        for at in ring
        for other in heights[at]
    )
    if not is_from_side or has_own_wedges or _is_bridge(mol, ring):
        if at_front and (is_bold or all(at_front)):
            add_doubt(mol, _UNREAD)
        return False
    # The ring lies flat, with its front edge towards the viewer.
    in_space = np.column_stack([places @ [up[1], -up[0]], np.zeros(len(places)), -(places @ up)])
    for at in ring:
        atom = mol.GetAtomWithIdx(at)
        if heights[at] and all(b.GetBondType() == Chem.BondType.SINGLE for b in atom.GetBonds()):
            if all(heights[at].values()) and len(set(heights[at].values())) == len(heights[at]):
                atom.SetChiralTag(_chirality(atom, heights[at], in_space))
            else:
                atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
                add_doubt(mol, _UNCLEAR)
    return True


def _is_bridge(mol: Chem.Mol, ring: list[int]) -> bool:
    shared = (len(set(ring) & set(other)) for other in Chem.GetSymmSSSR(Chem.Mol(mol)))
    return any(2 < count < len(ring) for count in shared)


def _heights(
    atom: Chem.Atom, ring: list[int], places: np.ndarray, up: np.ndarray
) -> dict[int, int]:
    """Return for each substituent 1 if it is drawn up, -1 if down, and 0 if that is not clear."""
    heights = {}
    for bond in atom.GetBonds():
        if (other := bond.GetOtherAtomIdx(atom.GetIdx())) not in ring:
            rise = _unit(places[other] - places[atom.GetIdx()]) @ up
            heights[other] = int(np.sign(rise)) if abs(rise) > _UPRIGHT and not _style(bond) else 0
    return heights


def _chirality(atom: Chem.Atom, heights: dict[int, int], in_space: np.ndarray) -> Chem.ChiralType:
    at = atom.GetIdx()
    around = [bond.GetOtherAtomIdx(at) for bond in atom.GetBonds()]
    ways = {
        other: _unit(in_space[other] - in_space[at]) for other in around if other not in heights
    }
    outwards = -_unit(np.sum(list(ways.values()), axis=0))
    ways |= {other: outwards + np.array([0, height, 0]) for other, height in heights.items()}
    volume = np.linalg.det([ways[other] for other in around[:3]])
    if abs(volume) < 0.01:
        return Chem.ChiralType.CHI_UNSPECIFIED
    return Chem.ChiralType.CHI_TETRAHEDRAL_CCW if volume > 0 else Chem.ChiralType.CHI_TETRAHEDRAL_CW


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) or 1)
