"""Abbreviations in drawings: those that only fold atoms away, and those that stand in for atoms."""

import re

from rdkit import Chem

# The generic groups of Reaxys, as sketchers write them, and other words for "any such group".
_GENERIC = re.compile(
    r"(GH?|AL[KH]|AE[LH]|AY[LH]|AO[XH]|AC[YH]|AB[CH]|AH[CH]|CY[CH]|CB[CH]|CA[LH]|CE[LH]|AR[YH]"
    r"|CH[CH]|HA[RH]|CX[XH])\*?|(?i:ar|aryl|alk|alkyl|het|hetar|heteroaryl|hal)\d*|[RX]\d*'*"
)
_ONE_ATOM = {"Me": "C", "D": "H", "T": "H"}
_HYDROGENS_AND_CHARGES = re.compile(r"[HDT](?![a-z])|\\[A-Za-z]|[^A-Za-z]")


def stand_in_label(mol: Chem.Mol, group: Chem.SubstanceGroup) -> str:
    """Return an abbreviation's label if the atoms that it names are not those in the file."""
    label = group.GetProp("LABEL").strip() if group.HasProp("LABEL") else ""
    atoms = [mol.GetAtomWithIdx(index) for index in group.GetAtoms()]
    if len(atoms) != 1:
        return label if _GENERIC.fullmatch(label) else ""
    symbol = atoms[0].GetSymbol()
    spelled = _ONE_ATOM.get(label) or _HYDROGENS_AND_CHARGES.sub("", label) or "H"
    return "" if spelled == symbol else label


def only_folds_atoms(mol: Chem.Mol, group: Chem.SubstanceGroup) -> bool:
    """Say whether an S-group changes how the atoms are shown, and nothing else."""
    kind = group.GetProp("TYPE")
    return kind == "MUL" or (kind == "SUP" and not stand_in_label(mol, group))
