"""An RDKit molecule of any origin as queries that mean what it means to RDKit's matcher."""

import json
from functools import cache, partial

from rdkit import Chem
from rdkit.Chem import rdMolInterchange

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.chem.parsing import RDKIT_ERRORS
from chemsearch.chem.stereo_elements import bonds_of, stereo_elements
from chemsearch.errors import ChemsearchError
from chemsearch.query import rdkit_trees
from chemsearch.query.logic import all_of, any_of, equal, recursive
from chemsearch.query.predicates import (
    ANY_BOND,
    DOUBLE,
    EITHER_PARITY,
    SINGLE,
    Bond,
    Predicate,
    Query,
    Stereo,
    bonds_of_order,
)
from chemsearch.query.rdkit_trees import Node

Trees = tuple[list[Node], list[Node]]  # of the atoms and of the bonds

WRITTEN_AS = "_MolFileBondType"  # a bond's property: 1 to 4 for single to aromatic
MOST_FORMS = 1000  # of one query: its link counts, attachment points or stereo bond orders


def exported(mol: Chem.Mol) -> Node:
    """Return a molecule in RDKit's JSON, the one public form that shows recursive queries."""
    return json.loads(rdMolInterchange.MolToJSON(mol))["molecules"][0]


def _imported(node: Node) -> Chem.Mol:
    """Return an exported molecule without its trees, which can be too deep for RDKit to read."""
    node = node | {"extensions": [e for e in node["extensions"] if e["name"] != "rdkitQueries"]}
    return rdMolInterchange.JSONToMols(json.dumps(_json_header() | {"molecules": [node]}))[0]


@cache
def _json_header() -> Node:
    return json.loads(rdMolInterchange.MolToJSON(Chem.MolFromSmarts("*")))


def query_trees(mol: Chem.Mol) -> Trees:
    """Return the query tree of each atom and bond."""
    atoms = list(mol.GetAtoms())
    if not mol.HasQuery():
        return [{}] * len(atoms), [{}] * mol.GetNumBonds()
    try:
        return rdkit_trees.trees_of(exported(mol))
    except RDKIT_ERRORS:  # it cannot be kekulised, say, or one of its tests cannot be exported
        return list(map(_lone_tree, atoms)), list(map(_lone_tree, bonds_of(mol)))


def _lone_tree(part: Chem.Atom | Chem.Bond) -> Node:
    if not part.HasQuery():
        return {}
    alone = Chem.RWMol(Chem.MolFromSmarts("*~*"))
    is_bond = isinstance(part, Chem.Bond)
    (alone.ReplaceBond if is_bond else alone.ReplaceAtom)(0, part)
    alone.GetAtomWithIdx(0).SetIsAromatic(False)
    alone.GetBondWithIdx(0).SetIsAromatic(False)
    try:
        return rdkit_trees.trees_of(exported(alone))[is_bond][0]
    except RDKIT_ERRORS:
        return {"tag": -1, "descr": "an atom or bond that RDKit does not export"}


class Translator:
    """Translates molecules, and notes what it met on the way."""

    def __init__(self, *, may_have_stereo: bool) -> None:
        self._may_have_stereo = may_have_stereo  # looking for it takes a tenth of the time
        self.left_over: set[str] = set()  # RDKit's names of the tests that had to be loosened
        self.has_recursive_stereo = False

    def translate(
        self, mol: Chem.Mol, trees: Trees, positive: bool = True, starts_on_site: bool = False
    ) -> Query:
        """Return a query with an atom for each of the molecule's, drawn hydrogens included."""
        atoms: list[Predicate] = []
        sites = []
        for atom, tree in zip(mol.GetAtoms(), trees[0], strict=True):
            named = rdkit_trees.names_hydrogen(tree) if tree else atom.GetAtomicNum() == 1
            is_site = (named or (starts_on_site and not atoms)) and atom.GetDegree() <= 1
            if is_site:
                sites.append(len(atoms))
            recurse = partial(self._recursion, is_site)
            atoms.append(
                rdkit_trees.atom_predicate(tree, positive, recurse, self.left_over)
                if tree
                else _plain_atom(atom)
            )
        bonds = tuple(map(partial(self._bond, positive), bonds_of(mol), trees[1]))
        stereo = _enforced_stereo(mol) if self._may_have_stereo else ()
        return Query(tuple(atoms), bonds, stereo, tuple(sites))

    def _recursion(self, on_site: bool, node: Node, positive: bool) -> Predicate:
        query = self.translate(_imported(node), rdkit_trees.trees_of(node), positive, on_site)
        self.has_recursive_stereo |= bool(query.stereo)
        return any_of(*map(recursive, split_by_bond_order(query)))

    def _bond(self, positive: bool, bond: Chem.Bond, tree: Node) -> Bond:
        bond_type = bond.GetBondType()
        if tree:
            kinds = rdkit_trees.bond_kinds(tree, positive, self.left_over)
        elif bond_type == Chem.BondType.UNSPECIFIED:
            kinds = ANY_BOND
        else:
            kinds = rdkit_trees.kinds_of_type(bond_type)
        if bond_type == Chem.BondType.DATIVE:
            kinds &= ~bonds_of_order(Order.DATIVE_IN)
            if bond.HasProp(WRITTEN_AS) and bond.GetIntProp(WRITTEN_AS) == 1:
                kinds |= SINGLE  # only reading made it dative
        return Bond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), kinds)


def _plain_atom(atom: Chem.Atom) -> Predicate:
    """An atom with no query asks for its element, and for whatever else is not zero."""
    element = equal("element", atom.GetAtomicNum())
    isotope = equal("isotope", atom.GetIsotope())
    if not atom.GetAtomicNum():
        return all_of(element, any_of(equal("isotope", 0), isotope)) if isotope.low else element
    charge = equal("charge", atom.GetFormalCharge())
    radicals = equal("radicals", atom.GetNumRadicalElectrons())
    return all_of(element, *(test for test in (charge, isotope, radicals) if test.low))


def _enforced_stereo(mol: Chem.Mol) -> tuple[Stereo, ...]:
    """RDKit's matcher compares tetrahedral centres and double bonds, and nothing else."""
    rows = []
    for row in map(Stereo._make, stereo_elements(mol)):
        if row.geometry == labels.TETRAHEDRAL:
            has_parity = mol.GetAtomWithIdx(row.atom).GetDegree() in (3, 4)
            rows.append(row if has_parity else row._replace(parity=EITHER_PARITY))
        elif row.geometry == labels.DOUBLE_BOND:
            rows.append(row._replace(group=0))
    return tuple(rows)


def split_by_bond_order(query: Query) -> list[Query]:
    """Split a query like ``F/C=,-C/F``, whose stereo counts only where the bond is double."""
    queries = [query]
    for row in query.stereo:
        for place, bond in enumerate(query.bonds if row.geometry == labels.DOUBLE_BOND else ()):
            if {bond.begin, bond.end} == {row.atom, row.other} and bond.kinds & ~DOUBLE:
                queries = [half for whole in queries for half in _halves(whole, place, row)]
            if len(queries) > MOST_FORMS:
                raise ChemsearchError("the query has too many stereo bonds that need not be double")
    return queries


def _halves(query: Query, place: int, row: Stereo) -> tuple[Query, Query]:
    def narrowed(kinds: int) -> Query:
        bond = query.bonds[place]._replace(kinds=query.bonds[place].kinds & kinds)
        return query._replace(bonds=(*query.bonds[:place], bond, *query.bonds[place + 1 :]))

    others = tuple(other for other in query.stereo if other != row)
    return narrowed(DOUBLE), narrowed(~DOUBLE)._replace(stereo=others)
