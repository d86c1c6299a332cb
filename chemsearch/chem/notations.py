"""RDKit's parser for each notation that a record can be in."""

from itertools import product

from rdkit import Chem

from chemsearch.formats.record import Notation

NAME_OF = {"smiles": "SMILES", "molfile": "molfile", "pdb": "PDB block"}


def _smiles_options(sanitise: bool, remove_hydrogens: bool) -> Chem.SmilesParserParams:
    options = Chem.SmilesParserParams()
    options.sanitize, options.removeHs = sanitise, remove_hydrogens
    return options


SMILES_OPTIONS = {key: _smiles_options(*key) for key in product((False, True), repeat=2)}


def call_parser(
    text: str, notation: Notation, sanitise: bool, remove_hydrogens: bool
) -> Chem.Mol | None:
    if notation == "molfile":
        return Chem.MolFromMolBlock(text, sanitise, remove_hydrogens)
    if notation == "pdb":
        return Chem.MolFromPDBBlock(text, sanitise, remove_hydrogens)
    return Chem.MolFromSmiles(text, SMILES_OPTIONS[sanitise, remove_hydrogens])
