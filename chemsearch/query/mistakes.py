"""Warnings for queries that are valid but seldom mean what their author meant."""

import re
from collections.abc import Collection
from functools import lru_cache

from rdkit import Chem

from chemsearch.chem import labels
from chemsearch.chem.stereo_elements import stereo_elements
from chemsearch.query.group_names import GROUP_LIKE_ELEMENTS
from chemsearch.query.ignoring import without_charges
from chemsearch.query.logic import (
    NO_ATOM,
    UNBOUNDED,
    equal,
    least_hydrogens,
    least_valences,
    may_hold,
    only_value,
    tests_in,
)
from chemsearch.query.predicates import (
    AROMATIC,
    DOUBLE,
    Bond,
    Predicate,
    Query,
    Range,
    neighbours_of,
)
from chemsearch.query.skeleton import skeleton
from chemsearch.query.wording import atom_words

_KEKULE_ADVICE = {
    "smarts": "write the ring in lower case, or give the query as SMILES with --smiles",
    "mol": "sanitise the Mol, or give the query as SMILES",
}
_CHARGED_GROUPS = {
    7: "a nitrogen with five bonds will not match, as molecules hold nitro groups, N-oxides and "
    "azides with charges: write [N+](=O)[O-], [n+][O-] or N=[N+]=[N-], or give a SMILES",
    17: "Cl=O will not match a chlorate or perchlorate, as molecules hold them with charges, as in "
    "[Cl+3][O-]: use --ignore charges, or give a SMILES",
}
_HIGHEST_VALENCE = {6: 4, 7: 5, 8: 3, 9: 1}  # a nitrogen with five has its own warning
_R_GROUPS = {equal("ring_count", number) for number in range(1, 10)}
_AROMATIC_ELEMENTS = {0, 5, 6, 7, 8, 13, 14, 15, 16, 33, 34, 52}


def warnings_about_text(language: str, text: str) -> list[str]:
    found = []
    if trailing := re.sub(r"^\S+\s*(\|.*\|)?\s*", "", text):
        found.append(f"a space ends a query, so '{trailing}' is taken as its name")
    if re.search(r"=\[C@(@|AL\d)?]=", text):
        found.append("RDKit does not read the hand of an allene, so either hand will match")
    if language == "smarts" and re.search(r"\[H,|,H[],]", text):
        found.append("H in a list means 'an atom with one hydrogen'; for hydrogen itself write #1")
    if language == "smiles" and "|" not in text:
        if counted := re.search(r"\[([BCNOPSc])H\d?]", text.split()[0]):
            found.append(
                f"in a SMILES, {counted[0]} does not require its hydrogen: draw it as an atom, as "
                f"in {counted[1]}([H]), or give the query as SMARTS with --smarts"
            )
    return found


def warnings_about_structure(
    language: str, mol: Chem.Mol, query: Query, ignore: Collection[str]
) -> list[str]:
    found = _about_atoms(language, query, ignore)
    if "aromaticity" not in ignore and _has_kekule_ring(mol, query):
        advice = _KEKULE_ADVICE.get(language, "draw it with aromatic bonds")
        found.append(
            "a ring is written wholly or partly as not aromatic, but it is aromatic in every "
            f"molecule, so it will not match: use --ignore aromaticity, or {advice}"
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
        is_sure = all(nearest.GetAtomWithIdx(atom).GetAtomicNum() for atom in deciding)
        if is_sure and not _may_be_aromatic(query, bonds):
            return True
    return False


def _about_atoms(language: str, query: Query, ignore: Collection[str]) -> list[str]:
    found, around = [], neighbours_of(query)
    as_searched = without_charges(query) if "charges" in ignore else query
    for at, valence in enumerate(least_valences(as_searched)):
        predicate, degree = as_searched.atoms[at], len(around[at])
        element = only_value(query.atoms[at], "element")
        if _is_held_with_charges(as_searched, at, element, valence, around[at]):
            found.append(_CHARGED_GROUPS[element or 0])
        elif _is_impossible(predicate, degree, valence):
            found.append(
                f"query atom {at} (counted from 0) asks for what no atom with its bonds has, so "
                f"nothing will match: {atom_words(query.atoms[at])}{_advice_on(predicate)}"
            )
        elif degree and (element == 18 or degree == 1) and element in GROUP_LIKE_ELEMENTS:
            found.append(GROUP_LIKE_ELEMENTS[element])
        elif language == "smarts" and degree == 1 and predicate in _R_GROUPS:
            rings = only_value(predicate, "ring_count")
            found.append(
                f"in a SMARTS, [R{rings}] is an atom {atom_words(predicate)}; "
                "for any substituent write *"
            )
    if not all(bond.kinds for bond in query.bonds):
        found.append(
            "a bond asks for two orders at once, so nothing will match: use a comma for or"
        )
    return found


def _is_held_with_charges(
    query: Query, at: int, element: int | None, valence: int, neighbours: list[int]
) -> bool:
    if element == 17:
        return valence > len(neighbours) > 1 and all(
            only_value(query.atoms[far], "element") == 8 for far in neighbours
        )
    is_oxide = valence == 4 and len(neighbours) == 3 and only_value(query.atoms[at], "aromatic")
    return element == 7 and valence > len(neighbours) and (valence > 4 or bool(is_oxide))


@lru_cache(maxsize=4096)
def _is_impossible(predicate: Predicate, degree: int, valence: int) -> bool:
    """True is certain. Each property is tried alone, but for the element and its hydrogens."""
    least = {"total_degree": degree, "valence": valence}
    tests = [test for test in tests_in(predicate) if isinstance(test, Range)]
    for name in {test.property for test in tests} - {"ring_size"}:
        edges = {edge for test in tests if test.property == name for edge in test[1:]}
        values = {edge + step for edge in edges for step in (-1, 0, 1)}
        values = {0, 1} if name == "aromatic" else {*values, least.get(name, 0)}
        allowed = (value for value in values if value >= least.get(name, -UNBOUNDED))
        if not any(may_hold(predicate, {name: value}) for value in allowed):
            return True
    if (element := only_value(predicate, "element")) is None:
        return predicate == NO_ATOM
    if element not in _AROMATIC_ELEMENTS and not may_hold(predicate, {"aromatic": 0}):
        return True
    highest = _HIGHEST_VALENCE.get(element, UNBOUNDED)
    return valence + least_hydrogens(predicate) > highest


def _advice_on(predicate: Predicate) -> str:
    elements = {test for test in tests_in(predicate) if getattr(test, "property", "") == "element"}
    if len(elements) > 1:
        return ". Brackets hold one atom: write a group out, as in C(F)(F)F, and a list with commas"
    return ". Count its hydrogens and connections again"
