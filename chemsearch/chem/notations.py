"""RDKit's parser for each notation that a record can be in, and our few corrections to it."""

import re
from itertools import product
from typing import TYPE_CHECKING

from rdkit import Chem

from chemsearch.chem.abbreviations import heed_labels
from chemsearch.chem.doubts import add_doubt, doubts_of
from chemsearch.chem.haworth import may_be_haworth, read_projections
from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.formats.record import Notation
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.chem import inchis, mol2, sketches
else:
    inchis = LazyModule("chemsearch.chem.inchis")
    mol2 = LazyModule("chemsearch.chem.mol2")
    sketches = LazyModule("chemsearch.chem.sketches")

NAME_OF = {
    "smiles": "SMILES",
    "molfile": "molfile",
    "pdb": "PDB block",
    "inchi": "InChI",
    "mol2": "MOL2 record",
    "cdxml": "drawing",
    "mrv": "drawing",
    "commonchem": "JSON molecule",
}

# Fields of a CXSMILES for bridges, highlights and lone pairs. RDKit trips over their letters.
_DRAWING_FIELD = re.compile(
    r"(\$[^$]*\$)|(?<=[|,])(?:T[HLE]B|h[ab]|lp|LP):\d[\d:.]*(?:,\d[\d:.]*)*,?"
)
_WEDGE_FIELD = re.compile(r"(\$[^$]*\$)|(?<=[|,])w[UD]:\d[\d.]*(?:,\d[\d.]*)*,?")

# Atoms that can have more hydrogens than RDKit fills in: metals, and ions of sulfur and its like.
_UNUSUAL_ATOM = Chem.MolFromSmarts("[!#1;!#6;!#7;!#8;!#9;!+0,!#15&!#16&!#17&!#35&!#53]")
_DATIVE_BOND = Chem.MolFromSmarts("*->*")
_LOST_HYDROGENS = "an atom has more hydrogens than its valence allows, so some are left out"


def _smiles_options(sanitise: bool, remove_hydrogens: bool) -> Chem.SmilesParserParams:
    options = Chem.SmilesParserParams()
    options.sanitize, options.removeHs = sanitise, remove_hydrogens
    return options


SMILES_OPTIONS = {key: _smiles_options(*key) for key in product((False, True), repeat=2)}


def call_parser(
    text: str, notation: Notation, sanitise: bool, remove_hydrogens: bool
) -> Chem.Mol | None:
    if notation == "smiles":
        options = SMILES_OPTIONS[sanitise, remove_hydrogens]
        return _read_extended(text, options) if "|" in text else Chem.MolFromSmiles(text, options)
    if notation == "pdb":
        return _read_pdb(text, sanitise, remove_hydrogens)
    if notation == "molfile":
        return _read_molfile(text, sanitise, remove_hydrogens)
    if (mol := _read_other_notation(text, notation, sanitise)) is None:
        return None
    _correct(mol, sanitise)
    return without_hydrogens(mol) if sanitise and remove_hydrogens else mol


def _read_pdb(text: str, sanitise: bool, remove_hydrogens: bool) -> Chem.Mol | None:
    mol = Chem.MolFromPDBBlock(text, sanitise, remove_hydrogens)
    if mol is not None and sanitise and remove_hydrogens and mol.HasSubstructMatch(_UNUSUAL_ATOM):
        return _with_lost_hydrogens(mol, Chem.MolFromPDBBlock(text, True, False))
    return mol


def _read_molfile(text: str, sanitise: bool, remove_hydrogens: bool) -> Chem.Mol | None:
    mol = _read_connection_table(text, sanitise, remove_hydrogens)
    if mol is None or not ("\nA  " in text or " SUP" in text or may_be_haworth(text)):
        return mol
    if (drawn := _read_connection_table(text, sanitise, False)) is None:
        return mol
    if _correct(drawn, sanitise):
        return without_hydrogens(drawn) if sanitise and remove_hydrogens else drawn
    for doubt in doubts_of(drawn):
        add_doubt(mol, doubt)
    return mol


def _read_connection_table(text: str, sanitise: bool, remove_hydrogens: bool) -> Chem.Mol | None:
    """Read a molfile as one compound, whether or not its hydrogens stay atoms."""
    mol = Chem.MolFromMolBlock(text, sanitise, remove_hydrogens)
    if mol is None or not sanitise:
        return mol
    if not remove_hydrogens:
        return _read_complex(text) if _is_complex_with_geometry(mol) else mol
    if _may_have_lost_hydrogens(mol, text):
        return _with_lost_hydrogens(mol, _read_connection_table(text, True, False))
    return mol


def _is_complex_with_geometry(mol: Chem.Mol) -> bool:
    return mol.HasSubstructMatch(_DATIVE_BOND) and any(
        bond.GetStereo() > Chem.BondStereo.STEREOANY for bond in bonds_of(mol)
    )


def _read_complex(molfile: str) -> Chem.Mol:
    """Keep the hydrogens, but find cis and trans while the bonds to the metal still close rings.

    Asked to keep them, RDKit first makes those bonds dative. A double bond of a small chelate ring
    then gets a geometry that it has not in the usual reading.
    """
    mol = Chem.MolFromMolBlock(molfile, False, False)
    Chem.SanitizeMol(mol)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def _may_have_lost_hydrogens(mol: Chem.Mol, molfile: str) -> bool:
    """Spare most molfiles a second reading."""
    if not (drawn := molfile.count(" H ")):
        return False
    hydrogens = mol.GetNumAtoms(onlyExplicit=False) - mol.GetNumHeavyAtoms()
    return hydrogens < drawn or mol.HasSubstructMatch(_UNUSUAL_ATOM)


def _with_lost_hydrogens(mol: Chem.Mol, drawn: Chem.Mol | None) -> Chem.Mol:
    """RDKit deletes the drawn hydrogens, and fills in only as many as the usual valence asks for.

    That makes an amide of an ammine with a plain bond to its metal, and a bare metal of a hydride.
    """
    if drawn is None:
        add_doubt(mol, _LOST_HYDROGENS)
    elif mol.GetNumAtoms(onlyExplicit=False) < drawn.GetNumAtoms(onlyExplicit=False):
        return without_hydrogens(drawn)
    return mol


def _correct(mol: Chem.Mol, sanitise: bool) -> bool:
    """Heed the labels and the perspective in a drawing, and say whether that changed it."""
    heavy_atoms = mol.GetNumHeavyAtoms()
    heed_labels(mol)
    if (has_projection := read_projections(mol)) and sanitise:
        Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return has_projection or mol.GetNumHeavyAtoms() < heavy_atoms


def may_have_hydrogens(mol: Chem.Mol) -> bool:
    return mol.GetNumHeavyAtoms() < mol.GetNumAtoms()


def without_hydrogens(mol: Chem.Mol) -> Chem.Mol:
    return Chem.RemoveHs(mol, updateExplicitCount=True) if may_have_hydrogens(mol) else mol


def without_drawing_fields(smiles: str) -> str:
    return _without(_DRAWING_FIELD, smiles)


def _without(field: re.Pattern[str], smiles: str) -> str:
    start, bar, extension = smiles.partition("|")
    rest = field.sub(r"\1", bar + extension)
    return smiles if rest == bar + extension else start + rest.replace(",|", "|")


def _read_extended(text: str, options: Chem.SmilesParserParams) -> Chem.Mol | None:
    mol = Chem.MolFromSmiles(text := without_drawing_fields(text), options)
    if mol is None and (flat := _without(_WEDGE_FIELD, text)) != text:
        # Programs number the bonds differently. The @ signs say the same, but for an axis.
        if (mol := Chem.MolFromSmiles(flat, options)) is not None:
            add_doubt(mol, "the wedges of the CXSMILES fit no bonds, and are left out")
    if mol is not None and "$" in text:
        heed_labels(mol)
    return mol


def _read_other_notation(text: str, notation: Notation, sanitise: bool) -> Chem.Mol | None:
    if notation == "inchi":
        return inchis.read_inchi(text, sanitise)
    if notation == "commonchem":
        (mol,) = Chem.JSONToMols(text)
        if sanitise:
            Chem.SanitizeMol(mol)
        return mol
    if notation == "mol2":
        return mol2.read_mol2(text, sanitise)
    return sketches.read_sketch(text, notation, sanitise)
