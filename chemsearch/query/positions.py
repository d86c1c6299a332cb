"""The numbered positions of a core: ``[*:1]``, ``[1*]``, or R1 in a drawing."""

import re

from rdkit import Chem

from chemsearch.query.predicates import Query

NUMBER = "_positionNumber"  # keeps that of ``[1*]`` when the star becomes a query atom

_LABEL = re.compile(r"_?R(\d+)")


def is_star(atom: Chem.Atom) -> bool:
    """Tell whether an atom stands for any substituent."""
    is_any = (
        atom.DescribeQuery().strip() == "AtomNull" if atom.HasQuery() else not atom.GetAtomicNum()
    )
    return is_any and atom.GetDegree() == 1


def number_of(atom: Chem.Atom) -> int:
    """Return the number of a star at the end of a bond, or 0."""
    if atom.GetDegree() != 1:
        return 0
    for name in NUMBER, "_MolFileRLabel":
        if atom.HasProp(name) and int(atom.GetProp(name)):
            return int(atom.GetProp(name))
    for name in "dummyLabel", "atomLabel", "molFileAlias":
        if atom.HasProp(name) and (label := _LABEL.fullmatch(atom.GetProp(name))):
            return int(label[1])
    if atom.GetAtomicNum():
        return 0
    return atom.GetAtomMapNum() or (0 if atom.HasQuery() else atom.GetIsotope())


def with_room_for_hydrogens(mol: Chem.Mol, query: Query) -> Query:
    """Let each numbered position lie on an implicit hydrogen too."""
    numbered = {atom.GetIdx() for atom in mol.GetAtoms() if number_of(atom)}
    return query._replace(hydrogen_sites=tuple(sorted({*query.hydrogen_sites, *numbered})))
