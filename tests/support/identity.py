"""Molecules for the identity tests, and ways to spell them again."""

import numpy as np
from rdkit import Chem

from chemsearch.chem.parsing import parse, parse_smiles, prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import our_perception
from chemsearch.formats.record import Record
from chemsearch.identity import equivalence

C60 = (
    "C12=C3C4=C5C6=C1C7=C8C9=C1C%10=C%11C(=C29)C3=C2C3=C4C4=C5C5=C9C6=C7C6=C7C8=C1C1=C8C%10=C%10"
    "C%11=C2C2=C3C3=C4C4=C5C5=C%11C%12=C(C6=C95)C7=C1C1=C%12C5=C%11C4=C3C3=C5C(=C81)C%10=C23"
)


def batch(*items):
    return encode([parse_smiles(item) if isinstance(item, str) else item for item in items])


def are_same(first, second):
    """Return the verdict, having checked that every entry point gives it."""
    both = batch(first, second)
    verdict = bool(equivalence.same(both, np.array([0]), both, np.array([1]))[0])
    assert equivalence.partition(both).tolist() == [0, int(not verdict)]
    assert (equivalence.mapping(both, 1, both, 0) is not None) == verdict
    return verdict


def distinct(items):
    return len(set(equivalence.partition(batch(*items)).tolist()))


def from_molfile(text):
    return parse(Record("", text, "molfile", (), b"", "test", 1))


def renumbered(mol, rng):
    return prepare(Chem.RenumberAtoms(mol, rng.sample(range(mol.GetNumAtoms()), mol.GetNumAtoms())))


def respelled(mol, rng):
    """Write a SMILES in a random atom order, at times in Kekule form or with all hydrogens."""
    options = Chem.SmilesWriteParams()
    options.canonical = options.cleanStereo = False
    options.doKekule = rng.random() < 0.5
    mol = renumbered(mol, rng)
    with our_perception():
        if rng.random() < 0.3:
            mol = Chem.AddHs(mol)
        return parse_smiles(Chem.MolToCXSmiles(mol, options))


def through_molfile(mol):
    with our_perception():
        return from_molfile(Chem.MolToV3KMolBlock(mol))
