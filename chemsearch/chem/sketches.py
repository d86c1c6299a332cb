"""A sketch in CDXML or MRV as a molecule, or as the molfile of a query.

RDKit reads it. Atoms with a feature that it would pass over are first given a mass that no atom
has, by which they are found again afterwards.
"""

import re
from xml.etree.ElementTree import fromstring, tostring

import numpy as np
from rdkit import Chem

from chemsearch.chem.abbreviations import GENERIC_ATOM, R_GROUP, make_dummy
from chemsearch.chem.doubts import add_doubt
from chemsearch.chem.sketch_features import Features, chemdraw_features, marvin_features
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Notation

_FIRST_FALSE_MASS = 1000
_BOND_LENGTH = 1.5
_LIST = re.compile(r"(?:NOT )?\[[A-Za-z,]+\]")


def read_sketch(text: str, notation: Notation, sanitise: bool) -> Chem.Mol | None:
    mol, features, index_of = _read(text, notation, sanitise, is_query=False)
    if mol is None:
        return None
    for id, index in index_of.items():
        if label := features.atoms[id][1].label:
            make_dummy(mol.GetAtomWithIdx(index), label)
    for other in features.others:
        add_doubt(mol, f"the drawing has {other}, which is not read")
    if sanitise and index_of:
        Chem.SanitizeMol(mol)
        Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def query_molfile(text: str, notation: Notation) -> str:
    """Return the molfile that the sketcher would have saved. Call it through ``guarded``."""
    mol, features, index_of = _read(text, notation, False, is_query=True)
    if mol is None or not mol.GetNumAtoms():
        raise ChemsearchError("RDKit cannot read the drawing; save it as a molfile")
    labels = {index_of[id]: atom.label for id, (_, atom) in features.atoms.items() if atom.label}
    unknown = [
        f"the label '{label}' in place of atoms" for label in labels.values() if not _symbol(label)
    ]
    if refused := [*features.others, *unknown]:
        raise ChemsearchError(f"the query has {refused[0]}, which chemsearch cannot search for")

    atoms, bonds, lines = _v3000_lines(mol)
    for id, index in index_of.items():
        label, keywords = features.atoms[id][1]
        words = lines[atoms + index].split(" ")
        words[4] = _symbol(label) or words[4]
        lines[atoms + index] = " ".join([*words, *keywords])
    for _, ends, kind, topology in features.bonds:
        if (bond := mol.GetBondBetweenAtoms(*(index_of[end] for end in ends))) is None:
            raise ChemsearchError("RDKit cannot read a query bond here; save it as a molfile")
        words = lines[bonds + bond.GetIdx()].split(" ")
        words[4] = str(kind or words[4])
        lines[bonds + bond.GetIdx()] = " ".join([*words, f"TOPO={topology}"] if topology else words)
    return "\n".join(lines)


def _symbol(label: str) -> str:
    """Return a label as a molfile's type of atom, if it is one."""
    if R_GROUP.fullmatch(label):
        return "*"
    return label if GENERIC_ATOM.fullmatch(label) or _LIST.fullmatch(label) else ""


def _v3000_lines(mol: Chem.Mol) -> tuple[int, int, list[str]]:
    """Return where the atoms and the bonds start, and the lines."""
    mol.UpdatePropertyCache(strict=False)
    Chem.SanitizeMol(mol, Chem.SANITIZE_SYMMRINGS | Chem.SANITIZE_KEKULIZE, catchErrors=True)
    for atom in mol.GetAtoms():  # a label's hydrogens, as in NH2, are no condition
        if not atom.GetNumRadicalElectrons():
            atom.SetNumExplicitHs(0)
            atom.SetNoImplicit(False)
    mol.UpdatePropertyCache(strict=False)
    Chem.ReapplyMolBlockWedging(mol)
    lines = Chem.MolToV3KMolBlock(mol, kekulize=False).replace("-\nM  V30 ", "").split("\n")
    atoms, bonds = lines.index("M  V30 BEGIN ATOM") + 1, lines.index("M  V30 END ATOM") + 2
    for bond in mol.GetBonds():  # RDKit crosses each double bond whose stereo it has not perceived
        if (
            bond.GetBondType() == Chem.BondType.DOUBLE
            and bond.GetStereo() != Chem.BondStereo.STEREOANY
        ):
            lines[bonds + bond.GetIdx()] = lines[bonds + bond.GetIdx()].replace(" CFG=2", "")
    return atoms, bonds, lines


def _read(
    text: str, notation: Notation, sanitise: bool, *, is_query: bool
) -> tuple[Chem.Mol | None, Features, dict[str, int]]:
    """Also return the index of each atom that has a feature, by its id in the document."""
    document = fromstring(text)
    features = chemdraw_features(document) if notation == "cdxml" else marvin_features(document)
    ids = [
        id for id, (_, atom) in features.atoms.items() if atom.label or (is_query and atom.keywords)
    ]
    for bond in features.bonds if is_query else ():
        ids += [end for end in bond.ends if end not in ids]
        for name in ("Topology", "topology", *(("Order", "queryType") if bond.kind else ())):
            bond.element.attrib.pop(name, None)
    masses = [int(features.atoms[id][0].get(features.isotope, 0)) for id in ids]
    for false_mass, id in enumerate(ids, _FIRST_FALSE_MASS):
        features.atoms[id][0].set(features.isotope, str(false_mass))

    mol = _by_rdkit(tostring(document, "unicode"), notation, sanitise)
    index_of = {}
    for atom in () if mol is None else mol.GetAtoms():
        if 0 <= (place := atom.GetIsotope() - _FIRST_FALSE_MASS) < len(ids):
            index_of[ids[place]] = atom.GetIdx()
            atom.SetIsotope(masses[place])
    if mol is not None and len(index_of) < len(ids):
        raise ChemsearchError("RDKit cannot read a label of the drawing; save it as a molfile")
    return mol, features, index_of


def _by_rdkit(text: str, notation: Notation, sanitise: bool) -> Chem.Mol | None:
    if notation == "mrv":
        return Chem.MolFromMrvBlock(text, sanitise, False)
    mols = Chem.MolsFromCDXML(text, sanitise, False)
    if len(mols) != 1:
        return None
    mol = mols[0]
    for conformer in mol.GetConformers():  # in ChemDraw's own units if it states no bond length
        places = conformer.GetPositions()
        ends = np.array([(b.GetBeginAtomIdx(), b.GetEndAtomIdx()) for b in mol.GetBonds()], int)
        lengths = [np.linalg.norm(places[first] - places[second]) for first, second in ends]
        usual = float(np.median(lengths)) if lengths else 0
        scale = _BOND_LENGTH / usual if usual else 1 / max(np.abs(places).max(initial=0) / 100, 1)
        conformer.SetPositions((places - places.mean(axis=0)) * scale)
    return mol
