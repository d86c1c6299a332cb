"""The nearest real molecule to a query, for RDKit to perceive aromaticity and tautomers on."""

from rdkit import Chem

from chemsearch.chem.guarding import SAFE_ATOMS, SAFE_RINGS
from chemsearch.chem.parsing import RDKIT_ERRORS
from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.query.logic import ELEMENTS, may_hold, only_value
from chemsearch.query.predicates import AROMATIC, Predicate, Query
from chemsearch.query.rdkit_trees import kinds_of_type


def is_safe_for_rdkit(query: Query) -> bool:
    """Tell whether a query is small enough for RDKit to find its rings without stalling."""
    return len(query.atoms) <= SAFE_ATOMS and len(query.bonds) - len(query.atoms) < SAFE_RINGS


def skeleton(mol: Chem.Mol, query: Query) -> Chem.Mol | None:
    """Return it sanitised, with the query's atom and bond numbers, or None if there is none.

    An atom that may be several elements becomes a dummy, and a bond the simplest that it admits.
    """
    if not is_safe_for_rdkit(query):
        return None
    built = Chem.RWMol()
    for atom, predicate in zip(mol.GetAtoms(), query.atoms, strict=True):
        at = built.AddAtom(_nearest_atom(atom, predicate) if atom.HasQuery() else atom)
        built.GetAtomWithIdx(at).SetIsotope(only_value(predicate, "isotope") or 0)
        if not atom.HasQuery() and any(bond.HasQuery() for bond in atom.GetBonds()):
            built.GetAtomWithIdx(at).SetNumExplicitHs(0)  # RDKit counted that bond as none
            built.GetAtomWithIdx(at).SetNoImplicit(False)
    Chem.FastFindRings(drawn := Chem.Mol(mol))
    for bond, (begin, end, kinds) in zip(bonds_of(drawn), query.bonds, strict=True):
        ends = built.GetAtomWithIdx(begin), built.GetAtomWithIdx(end)
        in_aromatic_ring = bond.IsInRing() and all(atom.GetIsAromatic() for atom in ends)
        if not bond.HasQuery() and kinds & kinds_of_type(bond.GetBondType()):
            bond_type = bond.GetBondType()
        elif kinds & AROMATIC and (in_aromatic_ring or not kinds & ~AROMATIC):
            bond_type = Chem.BondType.AROMATIC
        else:
            simplest = Chem.BondType.SINGLE, Chem.BondType.DOUBLE, Chem.BondType.TRIPLE
            bond_type = next((t for t in simplest if kinds & kinds_of_type(t)), bond.GetBondType())
        built.AddBond(begin, end, bond_type)
    for atom in built.GetAtoms():
        atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
        atom.SetIsAromatic(any(bond.GetIsAromatic() for bond in atom.GetBonds()))
    try:
        Chem.SanitizeMol(built)
    except RDKIT_ERRORS:
        return None
    return built.GetMol()


def _nearest_atom(atom: Chem.Atom, predicate: Predicate) -> Chem.Atom:
    element = only_value(predicate, "element") or 0
    nearest = Chem.Atom(element if element in ELEMENTS else 0)
    nearest.SetFormalCharge(only_value(predicate, "charge") or 0)
    aromatic = only_value(predicate, "aromatic")
    nearest.SetIsAromatic(bool(aromatic) or (aromatic is None and not element))
    if element == 7 and atom.GetDegree() == 2 and not may_hold(predicate, {"hydrogens": 0}):
        nearest.SetNumExplicitHs(1)  # or a pyrrole could not be kekulised
    return nearest
