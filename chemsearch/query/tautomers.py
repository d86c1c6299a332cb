"""A query's tautomers as queries of their own, after RDKit's ``TautomerQuery``.

RDKit enumerates the tautomers of the query's skeleton. The atoms and bonds that any of them changes
are *mobile*: each tautomer sets their bond orders and charges, says where their drawn hydrogens
are, and keeps what it can of their stereo.

The *template* admits them all, so one search finds the few molecules to try.
"""

import operator
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import combinations
from typing import NamedTuple

from rdkit import Chem
from rdkit.Chem.MolStandardize import rdMolStandardize

from chemsearch.chem.parsing import RDKIT_ERRORS, own_numbering, prepare
from chemsearch.errors import ChemsearchError
from chemsearch.query.logic import (
    HYDROGEN,
    UNBOUNDED,
    all_of,
    any_of,
    equal,
    freed,
    least_hydrogens,
)
from chemsearch.query.predicates import (
    Bond,
    Predicate,
    Query,
    Range,
    Stereo,
    neighbours_of,
    topology,
)
from chemsearch.query.rdkit_trees import kinds_of_type
from chemsearch.query.skeleton import skeleton

TOO_MANY = "RDKit stopped at its limit on tautomers, so hits may be missed; try a smaller query"
TOO_VAGUE = "the query is too vague or too large to have tautomers; it is used as is"

_HURRIED_TRANSFORMS = 100  # some tens of milliseconds

# What moving a double bond changes about an atom, and what moving a hydrogen changes besides.
_BY_BONDS = ("aromatic", "hybridisation", "unsaturated")
_BY_HYDROGENS = ("hydrogens", "implicit_hydrogens", "total_degree")


class Tautomers(NamedTuple):
    """Queries with the atoms of the original. The mobile hydrogens are yet to be taken out."""

    queries: list[Query]
    template: Query
    mobile_hydrogens: set[int]
    complete: bool  # false if RDKit stopped at its limit


def enumerate_tautomers(
    mol: Chem.Mol, in_a_hurry: bool = False
) -> rdMolStandardize.TautomerEnumeratorResult:
    enumerator = rdMolStandardize.TautomerEnumerator()
    if in_a_hurry:
        enumerator.SetMaxTransforms(_HURRIED_TRANSFORMS)
    return enumerator.Enumerate(mol)


def uncharged(mol: Chem.Mol) -> Chem.Mol:
    return prepare(rdMolStandardize.Uncharger().uncharge(mol))


def is_complete(result: rdMolStandardize.TautomerEnumeratorResult) -> bool:
    return result.status == rdMolStandardize.TautomerEnumeratorStatus.Completed


def tautomers_of(
    mol: Chem.Mol, query: Query, *, neutral: bool, in_a_hurry: bool
) -> Tautomers | None:
    """Return the tautomers of a molecule's query, or None if it is too vague to have any.

    With ``neutral`` they are those of its uncharged form: a pyridinolate has none, a pyridinol has.
    """
    if (nearest := skeleton(mol, query)) is None:
        return None
    try:
        drawn = own_numbering(nearest)
        start = uncharged(prepare(nearest)) if neutral else prepare(nearest)
        result = enumerate_tautomers(start, in_a_hurry)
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
    around = neighbours_of(query)
    mobile_hydrogens = {
        site
        for site in query.hydrogen_sites
        if query.atoms[site] == HYDROGEN and mobile_atoms.keys() & around[site]
    }
    drawn_hydrogens = {
        at: max(len(mobile_hydrogens.intersection(around[at])), least_hydrogens(query.atoms[at]))
        for at in mobile_atoms
    }
    has_mobile_heteroatom = {
        far
        for at, index in mobile_atoms.items()
        if start.GetAtomWithIdx(index).GetAtomicNum() != 6
        for far in (at, *around[at])
    }

    def gained_in(tautomer: Chem.Mol) -> dict[int, int]:
        return {
            at: tautomer.GetAtomWithIdx(index).GetTotalNumHs()
            - start.GetAtomWithIdx(index).GetTotalNumHs()
            for at, index in mobile_atoms.items()
        }

    def holds_in(tautomer: Chem.Mol, row: Stereo) -> bool:
        if row.other < 0:
            return not gained_in(tautomer).get(row.atom)
        if (index := mobile_bonds.get(frozenset(row[:2]))) is None:
            return True
        is_double = tautomer.GetBondWithIdx(index).GetBondType() == Chem.BondType.DOUBLE
        return is_double and has_mobile_heteroatom.isdisjoint(row[:2])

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
        return bond._replace(kinds=order & topology(bond.kinds))

    queries = [
        Query(
            atoms,
            tuple(bond_in(tautomer, bond) for bond in query.bonds),
            tuple(row for row in query.stereo if holds_in(tautomer, row)),
            query.hydrogen_sites,
            query.is_smarts,
        )
        for tautomer in result.tautomers
        for atoms in _with_hydrogens_moved(
            [atom_in(tautomer, at) for at in range(len(settled))],
            drawn_hydrogens,
            gained_in(tautomer),
        )
    ]
    return Tautomers(queries, _template([query, *queries]), mobile_hydrogens, is_complete(result))


def _with_hydrogens_moved(
    atoms: list[Predicate], drawn: dict[int, int], gained: dict[int, int]
) -> Iterator[tuple[Predicate, ...]]:
    """Yield the atoms for each way to share the drawn hydrogens that left among the gainers."""
    stayed = {at: max(drawn[at] + min(gained[at], 0), 0) for at in drawn}
    places = [at for at in gained for _ in range(gained[at])]
    moved = min(sum(drawn.values()) - sum(stayed.values()), len(places))
    for chosen in dict.fromkeys(combinations(places, moved)):
        needed = Counter(stayed) + Counter(chosen)
        yield tuple(
            all_of(predicate, Range("hydrogens", needed[at], UNBOUNDED))
            if needed[at]
            else predicate
            for at, predicate in enumerate(atoms)
        )


def _template(queries: list[Query]) -> Query:
    atoms = zip(*(query.atoms for query in queries), strict=True)
    bonds = zip(*(query.bonds for query in queries), strict=True)
    return Query(
        tuple(any_of(*forms) for forms in atoms),
        tuple(
            forms[0]._replace(kinds=reduce(operator.or_, (bond.kinds for bond in forms)))
            for forms in bonds
        ),
        tuple(row for row in queries[0].stereo if all(row in each.stereo for each in queries)),
        queries[0].hydrogen_sites,
        queries[0].is_smarts,
    )
