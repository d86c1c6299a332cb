"""What RDKit's readers of CDXML and MRV pass over: labels, and most query features.

Each function here takes them out of a document, and says them as a V3000 molfile would.
"""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from rdkit import Chem

from chemsearch.chem.abbreviations import is_only_a_name
from chemsearch.formats.sketches import IN_BRACKETS


class AtomFeatures(NamedTuple):
    label: str = ""  # what stands in place of an element: Boc, R1, Q or [N,O]
    keywords: tuple[str, ...] = ()  # such as SUBST=2


class BondFeatures(NamedTuple):
    element: Element
    ends: tuple[str, str]
    kind: int  # the molfile's number for a query bond, or 0
    topology: int


class Features(NamedTuple):
    atoms: dict[str, tuple[Element, AtomFeatures]]  # every atom, by its id
    bonds: list[BondFeatures]  # only those that are queries
    others: list[str]  # what is not read at all, in words
    isotope: str  # the name of that attribute


_AS_DRAWN = -2
_RING_BONDS = {"NoRingBonds": -1, "AsDrawn": -2, "SimpleRing": 2, "Fusion": 3, "SpiroOrHigher": 4}
_BOND_KINDS = {"1 2": 5, "1 1.5": 6, "1.5 2": 7, "any": 8, "SD": 5, "SA": 6, "DA": 7, "Any": 8}
_TOPOLOGIES = {"ring": 1, "chain": 2}
_OTHER_NODES = {
    "LinkNode": "a link node",
    "VariableAttachment": "a variable attachment",
    "MultiAttachment": "a bond to several atoms at once",
}


def chemdraw_features(document: Element) -> Features:
    found = Features({}, [], [], "Isotope")
    for structure in document.iterfind("page/fragment"):
        if structure.get(IN_BRACKETS):
            found.others.append("polymer or mixture brackets")
        _open_lone_labels(structure)
        for node in structure.iter("n"):
            label = _chemdraw_label(node, is_outermost=node in structure)
            if label:
                for name in ("NodeType", "Element", "NumHydrogens", "ElementList"):
                    node.attrib.pop(name, None)
                del node[:]
            if other := _OTHER_NODES.get(node.get("NodeType", "")):
                found.others.append(other)
            keywords = _chemdraw_keywords(node, found.others)
            found.atoms[node.get("id", "")] = node, AtomFeatures(label, keywords)
        for bond in structure.iter("b"):
            orders = sorted(bond.get("Order", "1").split())
            kind = _BOND_KINDS.get(" ".join(orders), 0)
            if len(orders) > 1 and not kind:
                found.others.append(f"a bond of order {' or '.join(orders)}")
            if (topology := _TOPOLOGIES.get(bond.get("Topology", "").lower(), 0)) or kind:
                ends = bond.get("B", ""), bond.get("E", "")
                found.bonds.append(BondFeatures(bond, ends, kind, topology))
    return found


def _open_lone_labels(structure: Element) -> None:
    """Put the atoms of a label such as MeOH in its place. RDKit would add a dummy atom to them."""
    bonded = {bond.get(end) for bond in structure.iterfind("b") for end in "BE"}
    for node in structure.findall("n[fragment]"):
        if node.get("id") not in bonded:
            structure.remove(node)
            structure.extend(node.findall("fragment/*"))


def _chemdraw_label(node: Element, *, is_outermost: bool) -> str:
    kind = node.get("NodeType", "Element")
    if kind == "ExternalConnectionPoint":
        return "*" if is_outermost else ""
    if kind == "ElementList":
        words = node.get("ElementList", "").split()
        symbol = Chem.GetPeriodicTable().GetElementSymbol
        listed = ",".join(symbol(int(word)) for word in words if word != "NOT")
        return f"{'NOT ' if 'NOT' in words else ''}[{listed}]"
    if kind in ("Element", *_OTHER_NODES) or node.find("fragment") is not None:
        return ""
    shown = "".join(run.text or "" for run in node.iterfind("t/s")).strip()
    return shown or node.get("GenericNickname", "")


def _chemdraw_keywords(node: Element, others: list[str]) -> tuple[str, ...]:
    keywords = []
    if node.get("ImplicitHydrogens") == "yes" or node.get("FreeSites") == "0":
        keywords.append(f"SUBST={_AS_DRAWN}")
    elif count := node.get("SubstituentsExactly"):
        keywords.append(f"SUBST={int(count) or -1}")
    elif node.get("FreeSites") or node.get("SubstituentsUpTo"):
        others.append("an atom with up to so many substituents")
    if ring_bonds := _RING_BONDS.get(node.get("RingBondCount", "")):
        keywords.append(f"RBCNT={ring_bonds}")
    if node.get("UnsaturatedBonds") == "MustBePresent":
        keywords.append("UNSAT=1")
    elif node.get("UnsaturatedBonds") == "MustBeAbsent":
        others.append("an atom that must be saturated")
    return tuple(keywords)


def marvin_features(document: Element) -> Features:
    found = Features({}, [], [], "isotope")
    for array in document.iter("atomArray"):
        _spell_out(array)
    groups = document.iter("molecule")
    abbreviations = {group.get("id") for group in groups if group.get("role") == "SuperatomSgroup"}
    for atom in document.iter("atom"):
        kind, _, rest = atom.attrib.pop("mrvQueryProps", "").rpartition(":")
        label = _marvin_label(atom, kind, atom.get("sgroupRef", "") in abbreviations)
        if label:
            atom.set("elementType", "C")
        if atom.get("mrvLinkNodeRep"):
            found.others.append("a link node")
        words = filter(None, re.split("[;,]", rest))
        keywords = tuple(filter(None, (_marvin_keyword(word, found.others) for word in words)))
        found.atoms[atom.get("id", "")] = atom, AtomFeatures(label, keywords)
    for number, bond in enumerate(document.iter("bond")):
        bond.attrib.setdefault("id", f"unnamed{number}")  # older files have none; RDKit needs one
        kind_of_bond = _BOND_KINDS.get(bond.get("queryType", ""), 0)
        if (topology := _TOPOLOGIES.get(bond.get("topology", "").lower(), 0)) or kind_of_bond:
            first, _, second = bond.get("atomRefs2", "").partition(" ")
            found.bonds.append(BondFeatures(bond, (first, second), kind_of_bond, topology))
    return found


def _spell_out(array: Element) -> None:
    """Turn lists of all the atoms' values, as in elementType="C C O", into an element for each."""
    if "atomID" not in array.attrib:
        return
    lists = {name: values.split() for name, values in array.items()}
    array.attrib.clear()
    for at, id in enumerate(lists.pop("atomID")):
        values = {name: each[at] for name, each in lists.items() if each[at] not in ("0", "-")}
        places = {name: each[at] for name, each in lists.items() if re.fullmatch("[xyz][23]", name)}
        SubElement(array, "atom", values | places, id=id)


def _marvin_label(atom: Element, kind: str, is_abbreviation: bool) -> str:
    if kind.startswith(("L,", "L!")):
        return f"{'NOT ' if kind[1] == '!' else ''}[{kind[2:].replace('!', ',')}]"
    element, alias = atom.get("elementType", "C"), atom.attrib.pop("mrvAlias", "")
    if is_abbreviation or element == "R" or is_only_a_name(alias, element):
        alias = ""
    return kind or atom.attrib.pop("mrvPseudo", "") or alias


def _marvin_keyword(word: str, others: list[str]) -> str:
    if counted := re.fullmatch(r"(s|rb)(\d+|\*)", word):
        value = _AS_DRAWN if counted[2] == "*" else int(counted[2]) or -1
        return f"{'SUBST' if counted[1] == 's' else 'RBCNT'}={value}"
    if word in ("u", "u1"):
        return "UNSAT=1"
    others.append(f"the atom property {word}")
    return ""
