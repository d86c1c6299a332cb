"""Stereo marks that RDKit wrongly drops.

In a symmetric ring with five, seven or nine centres, such as an aminocyclopentanetetrol, its
perception clears one real mark or all of them, and which depends on the order of the atoms. That
would merge epimers and split spellings, so such a ring keeps the marks that it was drawn with.
"""

from collections.abc import Callable

from rdkit import Chem

FEWEST_CENTRES = 5
_BRANCHED_IN_RING = Chem.MolFromSmarts("[X4;!D2;R]")


def with_ring_centres(mol: Chem.Mol, drawn: Callable[[], Chem.Mol]) -> Chem.Mol:
    """Give a perceived molecule its lost marks back.

    ``drawn`` makes the molecule as it was before RDKit perceived its stereo. It is seldom called.
    """
    branched = {at for (at,) in mol.GetSubstructMatches(_BRANCHED_IN_RING, maxMatches=0)}
    if len(branched) < FEWEST_CENTRES:
        return mol
    rings = [branched.intersection(ring) for ring in mol.GetRingInfo().AtomRings()]
    rings = [r for r in rings if len(r) >= FEWEST_CENTRES and len(r) % 2 and _unmarked(mol, r)]
    if not rings:
        return mol

    before = Chem.RemoveHs(drawn(), updateExplicitCount=True)
    if before.GetNumAtoms() != mol.GetNumAtoms():
        return mol
    lost = {at for ring in rings if not _unmarked(before, ring) for at in _unmarked(mol, ring)}
    lost = {at for at in lost if _has_two_faces(before, at)}
    if not lost:
        return mol
    mended = Chem.RWMol(mol)
    for at in lost:
        mended.GetAtomWithIdx(at).SetChiralTag(before.GetAtomWithIdx(at).GetChiralTag())
    mended.SetStereoGroups([_copy_of(group, mended) for group in before.GetStereoGroups()])
    return mended.GetMol()


def _unmarked(mol: Chem.Mol, atoms: set[int]) -> list[int]:
    return [at for at in atoms if not mol.GetAtomWithIdx(at).GetChiralTag()]


def _has_two_faces(mol: Chem.Mol, at: int) -> bool:
    """Say whether the two ligands outside the ring differ, as those of a gem-dimethyl do not."""
    ranks = Chem.CanonicalRankAtoms(mol, breakTies=False, includeChirality=False)
    outside = [b.GetOtherAtomIdx(at) for b in mol.GetAtomWithIdx(at).GetBonds() if not b.IsInRing()]
    return len(outside) < 2 or ranks[outside[0]] != ranks[outside[1]]


def _copy_of(group: Chem.StereoGroup, mol: Chem.RWMol) -> Chem.StereoGroup:
    atoms, bonds = (
        [part.GetIdx() for part in some] for some in (group.GetAtoms(), group.GetBonds())
    )
    return Chem.CreateStereoGroup(group.GetGroupType(), mol, atoms, bonds)
