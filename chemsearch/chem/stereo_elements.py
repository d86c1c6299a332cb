"""A molecule's stereo as rows of ``labels.STEREO``, read through RDKit's public interface."""

from itertools import combinations

from rdkit import Chem

from chemsearch.chem import labels
from chemsearch.errors import ChemsearchError

Element = tuple[int, int, int, int, int]  # atom, other, group, geometry, parity

MOST_GROUPS = 2**15 - 1

_TETRAHEDRAL_PARITY = {
    Chem.ChiralType.CHI_TETRAHEDRAL_CCW: 0,
    Chem.ChiralType.CHI_TETRAHEDRAL_CW: 1,
}
_DOUBLE_BOND_PARITY = {
    Chem.BondStereo.STEREOZ: 0,
    Chem.BondStereo.STEREOCIS: 0,
    Chem.BondStereo.STEREOE: 1,
    Chem.BondStereo.STEREOTRANS: 1,
}
_ATROPISOMER_PARITY = {Chem.BondStereo.STEREOATROPCW: 0, Chem.BondStereo.STEREOATROPCCW: 1}

# For @SP1, @SP2 ..., the site of each ligand in the order written (OpenSMILES, section 3.8).
_SQUARE_PLANAR = "0123 0213 0132"
_BIPYRAMIDAL = """
    01234 03214 01243 03241 01423 03421 04123 04321 10234 10243
    30214 30241 10423 30421 12034 12043 12304 32104 32041 32014
"""
_OCTAHEDRAL = """
    012345 043215 012354 012435 012453 012534 012543 013245 013254 042315
    042351 013524 042531 043125 043152 043251 043512 043521 015234 015243
    015324 045231 045312 045321 051234 051243 051324 054231 054312 054321
"""
_SITES = {
    Chem.ChiralType.CHI_SQUAREPLANAR: (labels.SQUARE_PLANAR, _SQUARE_PLANAR.split()),
    Chem.ChiralType.CHI_TRIGONALBIPYRAMIDAL: (labels.BIPYRAMIDAL, _BIPYRAMIDAL.split()),
    Chem.ChiralType.CHI_OCTAHEDRAL: (labels.OCTAHEDRAL, _OCTAHEDRAL.split()),
}


def stereo_elements(mol: Chem.Mol) -> list[Element]:
    """Return the specified elements in the order of their atoms, each atom's bonds first."""
    atom_group, bond_group = _groups(mol)
    found = []
    for atom in mol.GetAtoms():
        index = atom.GetIdx()
        found += [
            _axis(bond, bond_group.get(bond.GetIdx(), 0))
            for bond in atom.GetBonds()
            if bond.GetOtherAtomIdx(index) > index
        ]
        found.append(_centre(atom, atom_group.get(index, 0)))
    return [element for element in found if element is not None]


def bonds_of(mol: Chem.Mol) -> list[Chem.Bond]:
    """Return the bonds in order. ``GetBonds`` takes time quadratic in their number."""
    bonds = {bond.GetIdx(): bond for atom in mol.GetAtoms() for bond in atom.GetBonds()}
    return [bonds[index] for index in range(len(bonds))]


def _groups(mol: Chem.Mol) -> tuple[dict[int, int], dict[int, int]]:
    """Number the AND groups from 1 and the OR groups from -1, whatever the file called them."""
    atom_group: dict[int, int] = {}
    bond_group: dict[int, int] = {}
    for kind, sign in (Chem.StereoGroupType.STEREO_AND, 1), (Chem.StereoGroupType.STEREO_OR, -1):
        groups = [group for group in mol.GetStereoGroups() if group.GetGroupType() == kind]
        if len(groups) > MOST_GROUPS:
            raise ChemsearchError(f"the molecule has more than {MOST_GROUPS:,} stereo groups")
        for number, group in enumerate(groups, 1):
            atom_group.update((atom.GetIdx(), sign * number) for atom in group.GetAtoms())
            bond_group.update((bond.GetIdx(), sign * number) for bond in group.GetBonds())
    return atom_group, bond_group


def _centre(atom: Chem.Atom, group: int) -> Element | None:
    tag = atom.GetChiralTag()
    if tag not in _TETRAHEDRAL_PARITY and tag not in _SITES:
        return None
    index = atom.GetIdx()
    around = [bond.GetOtherAtomIdx(index) for bond in atom.GetBonds()]
    if tag in _TETRAHEDRAL_PARITY:
        swaps = sum(first > second for first, second in combinations(around, 2))
        return index, -1, group, labels.TETRAHEDRAL, (_TETRAHEDRAL_PARITY[tag] + swaps) % 2
    geometry, arrangements = _SITES[tag]
    number = atom.GetIntProp("_chiralPermutation") if atom.HasProp("_chiralPermutation") else 0
    if not 1 <= number <= len(arrangements) or len(around) > len(arrangements[0]):
        return None
    placed = sorted(zip(around, arrangements[number - 1], strict=False))
    sites = sum(int(site) << (3 * rank) for rank, (_, site) in enumerate(placed))
    return index, sites, group, geometry, 0


def _axis(bond: Chem.Bond, group: int) -> Element | None:
    stereo = bond.GetStereo()
    if stereo not in _ATROPISOMER_PARITY and stereo not in _DOUBLE_BOND_PARITY:
        return None
    low, high = sorted((bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()))
    if stereo in _ATROPISOMER_PARITY:
        # RDKit already tells an axis against the lowest-numbered neighbour of each end.
        return low, high, group, labels.ATROPISOMER, _ATROPISOMER_PARITY[stereo]
    references = list(bond.GetStereoAtoms())
    if len(references) != 2 or bond.GetBondType() != Chem.BondType.DOUBLE:
        return None
    parity = _DOUBLE_BOND_PARITY[stereo]
    for end, reference in zip((bond.GetBeginAtom(), bond.GetEndAtom()), references, strict=True):
        others = {atom.GetIdx() for atom in end.GetNeighbors()} - {low, high}
        parity ^= any(other < reference for other in others)
    return low, high, group, labels.DOUBLE_BOND, parity
