"""Molecules from InChI, with two corrections to what RDKit makes of one."""

import re
from contextlib import suppress

from rdkit import Chem
from rdkit.Chem import rdinchi

from chemsearch.chem.doubts import add_doubt

_IMIDIC_ACID = Chem.MolFromSmarts("[O,S;X2H1+0]-[#6,#15,#16]=,:[#7;X2+0]")
_GROUP_OF_LAYER = {"2": Chem.StereoGroupType.STEREO_OR, "3": Chem.StereoGroupType.STEREO_AND}


def read_inchi(text: str, sanitise: bool) -> Chem.Mol:
    mol, _, message, _ = rdinchi.InchiToMol(text, False, False)
    if mol is None:
        raise ValueError(f"the InChI is faulty{f' ({message})' if message else ''}")
    if not sanitise:
        return mol
    Chem.SanitizeMol(mol)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    if "(H" in text and "/f" not in text:
        mol = _with_amides(mol)
    if text.startswith("InChI=1S/") and _inchi_of(mol) != text:
        add_doubt(mol, "the molecule that is read has another InChI than the one given")
    if layer := re.search(r"/s([23])", text):  # RDKit would take the centres for absolute
        centres = [atom.GetIdx() for atom in mol.GetAtoms() if atom.GetChiralTag()]
        grouped = Chem.RWMol(mol)
        groups = (
            [Chem.CreateStereoGroup(_GROUP_OF_LAYER[layer[1]], grouped, centres)] if centres else []
        )
        grouped.SetStereoGroups(groups)
        return grouped.GetMol()
    return mol


def _with_amides(mol: Chem.Mol) -> Chem.Mol:
    """An InChI does not say where a mobile hydrogen is, and RDKit makes each amide N=C(O)."""
    moved = mol
    for match in mol.GetSubstructMatches(_IMIDIC_ACID):
        if match in moved.GetSubstructMatches(_IMIDIC_ACID):
            with suppress(Chem.MolSanitizeException):
                moved = _shifted(moved, *match)
    return moved if moved is not mol and _inchi_of(moved) == _inchi_of(mol) else mol


def _shifted(mol: Chem.Mol, oxygen: int, centre: int, nitrogen: int) -> Chem.Mol:
    moved = Chem.Mol(mol)
    moved.GetBondBetweenAtoms(oxygen, centre).SetBondType(Chem.BondType.DOUBLE)
    if not (bond := moved.GetBondBetweenAtoms(centre, nitrogen)).GetIsAromatic():
        bond.SetBondType(Chem.BondType.SINGLE)
        bond.SetStereo(Chem.BondStereo.STEREONONE)
    for index, change in ((oxygen, -1), (nitrogen, 1)):
        atom = moved.GetAtomWithIdx(index)
        atom.SetNumExplicitHs(atom.GetTotalNumHs() + change)
        atom.SetNoImplicit(True)
    Chem.SanitizeMol(moved)
    return moved


def _inchi_of(mol: Chem.Mol) -> str:
    return rdinchi.MolToInchi(mol, "")[0]
