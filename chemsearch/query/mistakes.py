"""Warnings for queries that are valid but seldom mean what their author meant."""

import re

from rdkit import Chem

from chemsearch.chem import labels
from chemsearch.chem.stereo_elements import stereo_elements
from chemsearch.query.logic import may_hold, only_value
from chemsearch.query.predicates import Query
from chemsearch.query.rdkit_trees import AROMATIC, DOUBLE
from chemsearch.query.skeleton import skeleton

_KEKULE_ADVICE = {
    "smarts": "write it in lower case, or give the query as SMILES with --smiles",
    "mol": "sanitise the Mol, or give the query as SMILES",
}


def warnings_about_text(language: str, text: str) -> list[str]:
    found = []
    if trailing := re.sub(r"^\S+\s*(\|.*\|)?\s*", "", text):
        found.append(f"a space ends a query, so '{trailing}' is taken as its name")
    if re.search(r"=\[C@(@|AL\d)?]=", text):
        found.append("RDKit does not read the hand of an allene, so either hand will match")
    if language == "smarts" and re.search(r"\[H,|,H[],]", text):
        found.append("H in a list means 'an atom with one hydrogen'; for hydrogen itself write #1")
    return found


def warnings_about_structure(language: str, mol: Chem.Mol, query: Query) -> list[str]:
    found = []
    if _has_kekule_ring(mol, query):
        advice = _KEKULE_ADVICE.get(language, "draw it with aromatic bonds")
        found.append(
            "a ring is written with single and double bonds, but it is aromatic in every "
            f"molecule, so it will not match: {advice}"
        )
    if _has_uncharged_nitro(query):
        found.append("N(=O)=O will not match, as molecules hold nitro groups as [N+](=O)[O-]")
    if language == "mol":
        plain = [atom for atom in mol.GetAtoms() if not atom.HasQuery()]
        if any(not atom.GetAtomicNum() for atom in plain):
            found.append("in a Mol, * matches only a dummy atom; in SMILES text it is any atom")
        if any(atom.GetNumRadicalElectrons() and atom.GetDegree() for atom in plain):
            found.append("in a Mol, an open valence asks for a radical; in SMILES text it does not")
    return found


def warnings_about_stereo(mol: Chem.Mol) -> list[str]:
    if any(row[3] > labels.DOUBLE_BOND for row in stereo_elements(mol)):
        return ["atropisomers and non-tetrahedral centres are not told apart in a search"]
    return []


def _is_double(kinds: int) -> bool:
    return bool(kinds) and not kinds & ~DOUBLE


def _has_kekule_ring(mol: Chem.Mol, query: Query) -> bool:
    doubles = [index for index, bond in enumerate(query.bonds) if _is_double(bond.kinds)]
    if len(query.bonds) < 5 or len(doubles) < 2:
        return False
    Chem.FastFindRings(drawn := Chem.Mol(mol))
    if not any(map(drawn.GetRingInfo().NumBondRings, doubles)):
        return False
    if (nearest := skeleton(mol, query)) is None:
        return False
    for ring in nearest.GetRingInfo().BondRings():
        if not all(nearest.GetBondWithIdx(index).GetIsAromatic() for index in ring):
            continue
        bonds = [query.bonds[index] for index in ring]
        atoms = {atom for bond in bonds for atom in bond[:2]}
        unsaturated = {atom for bond in bonds if _is_double(bond.kinds) for atom in bond[:2]}
        # RDKit gives a dummy the benefit of the doubt, but it may stand for a saturated atom in
        # the ring, or for the oxygen of a quinone.
        pairs = [{*query.bonds[index][:2]} for index in doubles]
        deciding = atoms.union(*(pair for pair in pairs if pair & atoms)) - unsaturated
        is_sure = all(nearest.GetAtomWithIdx(atom).GetAtomicNum() for atom in deciding)
        if is_sure and not (
            all(bond.kinds & AROMATIC for bond in bonds)
            and all(may_hold(query.atoms[atom], {"aromatic": 1}) for atom in atoms)
        ):
            return True
    return False


def _has_uncharged_nitro(query: Query) -> bool:
    oxo_nitrogens = [
        centre
        for begin, end, kinds in query.bonds
        if _is_double(kinds)
        for centre, oxygen in ((begin, end), (end, begin))
        if only_value(query.atoms[centre], "element") == 7
        and only_value(query.atoms[oxygen], "element") == 8
    ]
    return len(set(oxo_nitrogens)) < len(oxo_nitrogens)
