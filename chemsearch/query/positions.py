"""The numbered positions of a core: ``[*:1]``, ``[1*]``, or R1 in a drawing."""

import re
from itertools import compress, product

from rdkit import Chem

from chemsearch.chem.labels import DOUBLE_BOND
from chemsearch.errors import ChemsearchError
from chemsearch.query.logic import all_of
from chemsearch.query.predicates import Query, Range, neighbours_of

NUMBER = "_positionNumber"  # keeps that of ``[1*]`` when the star becomes a query atom

_LABEL = re.compile(r"_?R(\d+)")
_TWO_HYDROGENS = Range("hydrogens", 2, 4)
_MOST_STEREO = 8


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


def with_room_for_hydrogens(mol: Chem.Mol, query: Query) -> list[Query]:
    """Return the queries in which each numbered position may lie on an implicit hydrogen too.

    Where stereo has a position that is not drawn, a hydrogen in a numbered one would push the
    group there and so admit the other isomer. Then it takes two hydrogens, and has no stereo.
    """
    numbered, around = (
        {atom.GetIdx() for atom in mol.GetAtoms() if number_of(atom)},
        neighbours_of(query),
    )
    positions = {}  # of each atom that has stereo and a numbered neighbour
    for row in query.stereo:
        ends = (row.atom, row.other) if row.geometry == DOUBLE_BOND else (row.atom,)
        for atom in ends:
            if numbered & {*around[atom]}:
                positions[atom] = 3 if row.geometry == DOUBLE_BOND else 4
    if len(positions) > _MOST_STEREO:
        raise ChemsearchError(
            f"a core may have up to {_MOST_STEREO} atoms with both stereo and a numbered position"
        )
    queries = []
    for chosen in product((False, True), repeat=len(positions)):
        flat = {*compress(positions, chosen)}
        open_ends = [
            at for at, full in positions.items() if at not in flat and len(around[at]) < full
        ]
        sites = numbered.difference(*(around[at] for at in open_ends))
        queries.append(
            query._replace(
                atoms=tuple(
                    all_of(atom, _TWO_HYDROGENS) if at in flat else atom
                    for at, atom in enumerate(query.atoms)
                ),
                stereo=tuple(row for row in query.stereo if not flat & {row.atom, row.other}),
                hydrogen_sites=tuple(sorted({*query.hydrogen_sites, *sites})),
            )
        )
    return queries
