"""A query's tautomers as queries of their own, after RDKit's ``TautomerQuery``.

RDKit enumerates the tautomers of the query's skeleton. The atoms and bonds that any of them changes
are *mobile*: they lose their stereo and their drawn hydrogens, and each tautomer sets their bond
orders and charges. The *template* admits them all, so one search finds the few molecules to try.
"""

import operator
from functools import reduce
from typing import NamedTuple

from rdkit import Chem
from rdkit.Chem.MolStandardize import rdMolStandardize

from chemsearch.chem.parsing import RDKIT_ERRORS, own_numbering, prepare
from chemsearch.errors import ChemsearchError
from chemsearch.query.logic import (
    HYDROGEN,
    all_of,
    any_of,
    equal,
    freed,
)
from chemsearch.query.predicates import (
    CHAIN_BOND,
    RING_BOND,
    Bond,
    Predicate,
    Query,
    Stereo,
    neighbours_of,
)
from chemsearch.query.rdkit_trees import kinds_of_type
from chemsearch.query.skeleton import skeleton

TOO_MANY = "RDKit stopped at its limit on tautomers, so hits may be missed; try a smaller query"

# What moving a double bond changes about an atom, and what moving a hydrogen changes besides.
_BY_BONDS = ("aromatic", "hybridisation", "unsaturated")
_BY_HYDROGENS = ("hydrogens", "implicit_hydrogens", "total_degree")


class Tautomers(NamedTuple):
    """Queries with the atoms of the original. The mobile hydrogens are yet to be taken out."""

    queries: list[Query]
    template: Query
    mobile_hydrogens: set[int]
    complete: bool  # false if RDKit stopped at its limit


def enumerate_tautomers(mol: Chem.Mol) -> rdMolStandardize.TautomerEnumeratorResult:
    return rdMolStandardize.TautomerEnumerator().Enumerate(mol)


def uncharged(mol: Chem.Mol) -> Chem.Mol:
    return prepare(rdMolStandardize.Uncharger().uncharge(mol))


def is_complete(result: rdMolStandardize.TautomerEnumeratorResult) -> bool:
    return result.status == rdMolStandardize.TautomerEnumeratorStatus.Completed


def tautomers_of(mol: Chem.Mol, query: Query, *, neutral: bool) -> Tautomers | None:
    """Return the tautomers of a molecule's query, or None if it is too vague to have any.

    With ``neutral`` they are those of its uncharged form: a pyridinolate has none, a pyridinol has.
    """
    if (nearest := skeleton(mol, query)) is None:
        return None
    try:
        drawn = own_numbering(nearest)
        start = uncharged(prepare(nearest)) if neutral else prepare(nearest)
        result = enumerate_tautomers(start)
    except (ChemsearchError, *RDKIT_ERRORS):
        return None
    mobile_atoms = {drawn[index]: index for index in result.modifiedAtoms}
    mobile_bonds = {}
    for index in result.modifiedBonds:
        bond = start.GetBondWithIdx(index)
        mobile_bonds[frozenset((drawn[bond.GetBeginAtomIdx()], drawn[bond.GetEndAtomIdx()]))] = (
            index
        )
    touched = set(mobile_atoms).union(*mobile_bonds)
    changed: dict[int, tuple[str, ...]] = dict.fromkeys(touched, _BY_BONDS)
    changed.update(dict.fromkeys(mobile_atoms, _BY_BONDS + _BY_HYDROGENS))
    settled = [freed(predicate, changed.get(at, ())) for at, predicate in enumerate(query.atoms)]
    stereo = tuple(
        row
        for row in query.stereo
        if not (row.atom in mobile_atoms if row.other < 0 else frozenset(row[:2]) in mobile_bonds)
    )

    def atom_in(tautomer: Chem.Mol, at: int) -> Predicate:
        if at not in mobile_atoms:
            return settled[at]
        charge = tautomer.GetAtomWithIdx(mobile_atoms[at]).GetFormalCharge()
        if charge == start.GetAtomWithIdx(mobile_atoms[at]).GetFormalCharge():
            return settled[at]
        loose = freed(settled[at], ("charge", "valence"))
        return all_of(loose, equal("charge", charge)) if charge else loose

    def bond_in(tautomer: Chem.Mol, bond: Bond) -> Bond:
        if (index := mobile_bonds.get(frozenset(bond[:2]))) is None:
            return bond
        order = kinds_of_type(tautomer.GetBondWithIdx(index).GetBondType())
        return bond._replace(kinds=order & _topology(bond.kinds))

    queries = [
        Query(
            tuple(atom_in(tautomer, at) for at in range(len(settled))),
            tuple(bond_in(tautomer, bond) for bond in query.bonds),
            stereo,
            query.hydrogen_sites,
        )
        for tautomer in result.tautomers
    ]
    around = neighbours_of(query)
    return Tautomers(
        queries,
        _template([query, *queries], stereo),
        {
            site
            for site in query.hydrogen_sites
            if query.atoms[site] == HYDROGEN and mobile_atoms.keys() & around[site]
        },
        is_complete(result),
    )


def _topology(kinds: int) -> int:
    """Return every kind of bond that is in a ring, or in a chain, as one of these is."""
    return sum(side for side in (RING_BOND, CHAIN_BOND) if side & kinds)


def _template(queries: list[Query], stereo: tuple[Stereo, ...]) -> Query:
    atoms = zip(*(query.atoms for query in queries), strict=True)
    bonds = zip(*(query.bonds for query in queries), strict=True)
    return Query(
        tuple(any_of(*forms) for forms in atoms),
        tuple(
            forms[0]._replace(kinds=reduce(operator.or_, (bond.kinds for bond in forms)))
            for forms in bonds
        ),
        stereo,
        queries[0].hydrogen_sites,
    )
