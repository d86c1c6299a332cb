"""Molfiles that mean to a sketcher what they mean to us."""

import re

from rdkit import Chem

from chemsearch.chem.parsing import guarded, read_drawn
from chemsearch.formats.record import Notation, Record

_V2000_FLAG = re.compile(r"\A((?:.*\n){3}.{12})  [ 0]")
_V3000_FLAG = re.compile(r"^(M  V30 COUNTS(?: +\d+){4} +)0", re.MULTILINE)


def with_chiral_flag(molfile: str) -> str:
    """Without it a sketcher takes each centre that is in no stereo group for racemic."""
    if "\nM  V30 " in molfile:
        return _V3000_FLAG.sub(r"\g<1>1", molfile, count=1)
    return _V2000_FLAG.sub(r"\1  1", molfile)


def without_radicals(query: Record) -> Record:
    """In a substructure such as ``C[N+]`` an open valence is open, while a drawn radical is one."""
    return query._replace(structure=guarded(_filled_with_hydrogens, query), notation="smiles")


def _filled_with_hydrogens(text: str, notation: Notation) -> str:
    mol = read_drawn(text, notation)
    for atom in mol.GetAtoms():
        atom.SetNumExplicitHs(atom.GetNumExplicitHs() + atom.GetNumRadicalElectrons())
        atom.SetNumRadicalElectrons(0)
    mol.UpdatePropertyCache(strict=False)
    return Chem.MolToCXSmiles(mol)
