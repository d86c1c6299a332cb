"""Warnings for queries that are valid but seldom mean what their author meant."""

import re
from collections.abc import Collection

from rdkit import Chem

from chemsearch.chem import labels
from chemsearch.chem.stereo_elements import stereo_elements
from chemsearch.query.atom_mistakes import warnings_about_atoms
from chemsearch.query.logic import may_hold, only_value
from chemsearch.query.predicates import AROMATIC, DOUBLE, Bond, Predicate, Query
from chemsearch.query.skeleton import is_safe_for_rdkit, skeleton

_KEKULE_ADVICE = {
    "smarts": "write the ring in lower case, or give the query as SMILES with --smiles",
    "mol": "sanitise the Mol, or give the query as SMILES",
}
_LARGEST_MISTAKEN = 7  # atoms of a ring that was meant as aromatic
_NO_DONORS = (5, 6, 14)


def warnings_about_text(language: str, text: str) -> list[str]:
    found = []
    if trailing := re.sub(r"^\S+\s*(\|.*\|)?\s*", "", text):
        found.append(f"a space ends a query, so '{trailing}' is taken as its name")
    if re.search(r"=\[C@(@|AL\d)?]=", text):
        found.append("RDKit does not read the chirality of an allene, so either isomer will match")
    if language == "smarts" and re.search(r"\[H,|,H[],]", text):
        found.append("H in a list means 'an atom with one hydrogen'; for hydrogen itself write #1")
    if language == "smarts" and (group := re.search(r"\[(Ph|Bz)]", text)):
        found.append(f"{group[0]} is read as one atom; write the group out, as c1ccccc1 for phenyl")
    if language == "smiles" and "|" not in text:
        if counted := re.search(r"\[([A-Z][a-z]?|c)H\d?]", text.split()[0]):
            found.append(
                f"in a SMILES, {counted[0]} does not require its hydrogen: draw it as an atom, as "
                "in C([H]) or O[H], or give the query as SMARTS with --smarts"
            )
    return found


def warnings_about_structure(
    language: str, mol: Chem.Mol, query: Query, ignore: Collection[str]
) -> list[str]:
    found = warnings_about_atoms(language, query, ignore)
    if "aromaticity" not in ignore and _has_kekule_ring(mol, query):
        advice = _KEKULE_ADVICE.get(language, "draw it with aromatic bonds")
        found.append(
            "a ring is written wholly or partly as not aromatic, but it is aromatic in every "
            "molecule (bar a few, such as sulfones), so it will not match: use --ignore "
            f"aromaticity, or {advice}"
        )
    elif "aromaticity" not in ignore and _has_stray_aromatic_atoms(mol, query):
        found.append(
            "a ring is half aromatic, so it fits only where its aromatic atoms are in other rings "
            "too: write the whole ring in lower case, or use --ignore aromaticity"
        )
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


def warnings_about_wedges(as_written: Query, readings: list[Query]) -> list[str]:
    return [
        f"the wedge at atom {row.atom + 1} is not required, since a list or a query bond lets two "
        "of its groups be the same; draw more of either group to tell them apart"
        for row in as_written.stereo
        if row.geometry == labels.TETRAHEDRAL and any(row not in each.stereo for each in readings)
    ]


def _is_double(kinds: int) -> bool:
    return bool(kinds) and not kinds & ~DOUBLE


def _is_donor(predicate: Predicate) -> bool:
    return not any(may_hold(predicate, {"element": element}) for element in _NO_DONORS)


def _may_be_aromatic(query: Query, bonds: list[Bond]) -> bool:
    atoms = {query.atoms[atom] for bond in bonds for atom in bond[:2]}
    return all(bond.kinds & AROMATIC for bond in bonds) and all(
        may_hold(predicate, {"aromatic": 1}) for predicate in atoms
    )


def _has_kekule_ring(mol: Chem.Mol, query: Query) -> bool:
    doubles = [index for index, bond in enumerate(query.bonds) if _is_double(bond.kinds)]
    if len(query.bonds) < 5:
        return False
    Chem.FastFindRings(drawn := Chem.Mol(mol))
    in_rings = [bond for at, bond in enumerate(query.bonds) if drawn.GetRingInfo().NumBondRings(at)]
    is_saturated = not doubles and not any(only_value(atom, "aromatic") for atom in query.atoms)
    if is_saturated or _may_be_aromatic(query, in_rings):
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
        is_sure = all(
            nearest.GetAtomWithIdx(atom).GetAtomicNum()
            or (atom in atoms and _is_donor(query.atoms[atom]))
            for atom in deciding
        )
        if is_sure and not _may_be_aromatic(query, bonds):
            return True
    return False


def _has_stray_aromatic_atoms(mol: Chem.Mol, query: Query) -> bool:
    """Find a ring like c1ccNcc1, whose aromatic atoms would each need another ring."""
    flags = [only_value(predicate, "aromatic") for predicate in query.atoms]
    if not {0, 1} <= {*flags} or not is_safe_for_rdkit(query):
        return False
    rings = [[*ring] for ring in Chem.GetSymmSSSR(Chem.Mol(mol)) if len(ring) <= _LARGEST_MISTAKEN]
    mixed = [ring for ring in rings if any(flags[atom] == 0 for atom in ring)]
    housed = {atom for ring in rings if ring not in mixed for atom in ring}
    return any(sum(flags[at] == 1 and at not in housed for at in ring) > 2 for ring in mixed)
