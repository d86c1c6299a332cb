"""Abbreviations in drawings: those that only fold atoms away, and those that stand in for atoms."""

import re

from rdkit import Chem

from chemsearch.chem.doubts import add_doubt
from chemsearch.formats.text import quoted

R_GROUP = re.compile(r"_?R[\d#]*'*|_AP\d+|\*|star_e")
GENERIC_ATOM = re.compile(r"[AQXM]H?(_[ep])?")
# The generic groups of Reaxys, as sketchers write them, and other words for "any such group".
_GENERIC = re.compile(
    r"(GH?|AL[KH]|AE[LH]|AY[LH]|AO[XH]|AC[YH]|AB[CH]|AH[CH]|CY[CH]|CB[CH]|CA[LH]|CE[LH]|AR[YH]"
    r"|CH[CH]|HA[RH]|CX[XH])\*?|(?i:ar|aryl|alk|alkyl|het|hetar|heteroaryl|hal)\d*|[RX]\d*'*"
)
_REMARK = re.compile(
    r"[^A-Za-z]*[a-z]?'*|\([RSEZ]\*?\)|[A-Z]\(?\d+[a-z']*\)?"
)  # such as 4a, (R) or C12
_GROUP_IN_CAPITALS = re.compile(
    "CN|C[FD]3|C(?:OO|O2)H|CHO|NO2|NC[OS]|SO[34]H?|OC[FH]3|OT[BM]S|OTHP"
)
_MULTIPLE = re.compile(r"\W*(?:[\dxn]|½)")
_ONE_ATOM = {"Me": "C", "D": "H", "T": "H"}
_HYDROGENS_AND_CHARGES = re.compile(r"[HDT](?![a-z])|\\[A-Za-z]|[^A-Za-z]")


def stand_in_label(mol: Chem.Mol, group: Chem.SubstanceGroup) -> str:
    """Return an abbreviation's label if the atoms that it names are not those in the file."""
    label = group.GetProp("LABEL").strip() if group.HasProp("LABEL") else ""
    atoms = [mol.GetAtomWithIdx(index) for index in group.GetAtoms()]
    if len(atoms) != 1:
        return label if _GENERIC.fullmatch(label) else ""
    return "" if _spells(label, atoms[0].GetSymbol()) else label


def _spells(label: str, symbol: str) -> bool:
    return (_ONE_ATOM.get(label) or _HYDROGENS_AND_CHARGES.sub("", label) or "H") == symbol


def only_folds_atoms(mol: Chem.Mol, group: Chem.SubstanceGroup) -> bool:
    """Say whether an S-group changes how the atoms are shown, and nothing else."""
    kind = group.GetProp("TYPE")
    return kind == "MUL" or (kind == "SUP" and not stand_in_label(mol, group))


def heed_labels(mol: Chem.Mol) -> None:
    """Make a text that stands alone a dummy atom, and doubt a label that stands for atoms.

    A sketcher saves both as a carbon with a label, which RDKit takes for methane or a methyl.
    """
    labels = {
        atom.GetIdx(): atom.GetProp(name).strip()
        for atom in mol.GetAtoms()
        for name in ("atomLabel", "molFileAlias")
        if atom.HasProp(name)
    }
    for group in Chem.GetMolSubstanceGroups(mol):
        if group.GetProp("TYPE") == "SUP" and len(members := group.GetAtoms()) == 1:
            labels[members[0]] = group.GetProp("LABEL").strip() if group.HasProp("LABEL") else ""
    labelled = [(mol.GetAtomWithIdx(index), label) for index, label in labels.items() if label]
    others = [(atom, label) for atom, label in labelled if not _could_name(label, atom.GetSymbol())]
    # A file that came from the PDB has a name such as CA or OXT on most atoms.
    are_names = len(labelled) - len(others) >= max(mol.GetNumHeavyAtoms() / 3, 1)
    for atom, label in others if are_names else labelled:
        if doubt := _heed_label(atom, label):
            add_doubt(mol, doubt)


def _could_name(label: str, symbol: str) -> bool:
    is_like_pdb = len(label) <= 4 and label.upper().startswith(symbol.upper()) and label.isupper()
    return label.isdigit() or (is_like_pdb and not _GROUP_IN_CAPITALS.fullmatch(label))


def _heed_label(atom: Chem.Atom, label: str) -> str:
    is_dummy, symbol = not atom.GetAtomicNum(), atom.GetSymbol()
    if is_dummy and (R_GROUP.fullmatch(label) or GENERIC_ATOM.fullmatch(label) or "_p" in label):
        return ""
    is_stand_in = symbol == "C" and not (atom.GetFormalCharge() or atom.GetIsotope())
    if not atom.GetDegree() and (is_dummy or (is_stand_in and not _spells(label, symbol))):
        make_dummy(atom, label)
        return f"the text {quoted(label)} stands in place of atoms, and is read as a dummy atom"
    if atom.GetDegree():
        is_sound = not is_dummy and is_only_a_name(label, symbol)
    else:
        is_multiple = _MULTIPLE.match(label) and not (atom.GetIsotope() or label.isdigit())
        is_sound = not is_multiple and (is_only_a_name(label, symbol) or _could_name(label, symbol))
    read = "a dummy atom" if is_dummy else f"one {symbol} atom"
    return (
        ""
        if is_sound
        else f"the label {quoted(label)} stands in place of atoms, and is read as {read}"
    )


def is_only_a_name(label: str, symbol: str) -> bool:
    """Say whether a label only spells or numbers its atom, as NH2 and 4a do."""
    return _spells(label, symbol) or _REMARK.fullmatch(label) is not None


def make_dummy(atom: Chem.Atom, label: str) -> None:
    atom.SetAtomicNum(0)
    atom.SetNumExplicitHs(0)
    atom.SetNumRadicalElectrons(0)
    if label != "*":
        atom.SetProp("molFileAlias", label)
    atom.UpdatePropertyCache(strict=False)
