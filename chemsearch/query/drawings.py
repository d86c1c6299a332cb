"""Drawn queries: molfiles from a sketcher, and the same features in CXSMILES or a Mol."""

import re

from rdkit import Chem
from rdkit.Chem import rdMolEnumerator

from chemsearch.chem.abbreviations import GENERIC_ATOM, R_GROUP, stand_in_label
from chemsearch.chem.doubts import doubts_of
from chemsearch.chem.guarding import needs_own_process
from chemsearch.chem.parsing import RDKIT_ERRORS, mol_of, without_false_centres
from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.query.logic import all_of, equal
from chemsearch.query.metals import METALS
from chemsearch.query.positions import NUMBER, number_of
from chemsearch.query.predicates import Query
from chemsearch.query.translating import MOST_FORMS

# What RDKit's reader skips or cannot read, though it changes what the drawing means.
_REFUSED_LINES = {
    r"^M  \$3D|^M  V30 BEGIN OBJ3D": "3D constraints",
    r"^\$MDL |^\$RGP|^M  V30 BEGIN RGROUP": "R-group definitions",
    r"^M  LOG|^M  V30 RLOGIC": "R-group logic",
    r"\A\$RXN": "a reaction",
}
_HARMLESS_GROUPS = {"SUP", "MUL", "DAT"}  # they only abbreviate or annotate the atoms drawn
_AS_DRAWN = -2  # the substitution count s*
_VALENCE, _NO_VALENCE = "_drawnValence", (15, -1)  # as V2000 and V3000 write zero
_V3000_ATOMS = re.compile(r"(?s)M  V30 BEGIN ATOM.*?\n(.*?)M  V30 END ATOM")
_GENTLE = Chem.SANITIZE_ALL ^ Chem.SANITIZE_KEKULIZE ^ Chem.SANITIZE_PROPERTIES


def read_molfile(text: str) -> tuple[Chem.Mol, list[str]]:
    """Return a molfile as a molecule that keeps its hydrogens, and any warning about it."""
    for shape, feature in _REFUSED_LINES.items():
        if re.search(shape, text, re.M):
            raise _refusal(feature)
    # RDKit needs the blanks that editors trim from an atom list.
    text = re.sub(r"(?m)^M  ALS[^\r\n]*", r"\g<0>   ", text).encode(errors="replace").decode()
    text = re.sub(r"(?m)^(M  V30 \d+ )(NOT \[[^]]*])", r'\1"\2"', text)  # and these quotes
    # One that is too large to risk in this process is first read in another.
    if needs_own_process(text, "molfile"):
        mol_of(Record("", text, "molfile", (), b"", "", 1))
    if (drawn := Chem.MolFromMolBlock(text, sanitize=False, removeHs=False)) is not None:
        text = _counting_heavy_substituents(text, drawn)
    try:
        mol = mol_of(Record("", text, "molfile", (), b"", "", 1))
        return _noting_valences(without_false_centres(mol), text), doubts_of(mol)
    except ChemsearchError as error:
        if drawn is None or not drawn.GetNumAtoms():
            raise ChemsearchError(f"cannot read the drawn query: {error}") from None
        # A fragment need not be a molecule: its aromatic ring may lack a hydrogen, for one.
        mol = _gently_sanitised(Chem.MolFromMolBlock(text, sanitize=False, removeHs=False))
        warning = f"the drawing is not a valid molecule, and is matched as drawn ({error})"
        # RDKit may also stumble over a sound drawing, once it has made a query bond aromatic.
        is_sound = drawn.HasQuery() and not Chem.DetectChemistryProblems(drawn)
        return _noting_valences(mol, text), [] if is_sound else [warning]


def ready_to_match(mol: Chem.Mol) -> Chem.Mol:
    """Finish a copy of a user's molecule, which may have been read with ``sanitize=False``."""
    is_raw = mol.HasProp("_MolFileInfo") and not mol.HasProp("_StereochemDone")
    return _gently_sanitised(mol) if is_raw and mol.HasQuery() else without_false_centres(mol)


def _counting_heavy_substituents(text: str, mol: Chem.Mol) -> str:
    """Spell out each s*, in which RDKit would count drawn hydrogens and then match nothing."""

    def count(at: int) -> int:
        around = mol.GetAtomWithIdx(at).GetNeighbors()
        return sum(atom.GetAtomicNum() != 1 or atom.GetIsotope() > 0 for atom in around) or -1

    def v2000(line: re.Match) -> str:
        pair = rf"( +(\d+)) +{_AS_DRAWN}\b"
        return line[1] + re.sub(pair, lambda own: f"{own[1]}{count(int(own[2]) - 1):4}", line[2])

    if not (block := _V3000_ATOMS.search(text)):
        return re.sub(r"(?m)^(M  SUB...)(.*)", v2000, text)
    # A V3000 atom may have any number, so it is known by its place.
    lines, as_drawn = _whole_lines(block[1]), re.compile(rf"SUBST={_AS_DRAWN}\b")
    if not any(map(as_drawn.search, lines)):
        return text
    for at, line in enumerate(lines[: mol.GetNumAtoms()]):
        lines[at] = as_drawn.sub(f"SUBST={count(at)}", line)
    return text[: block.start(1)] + "\n".join([*lines, text[block.end(1) :]])


def _whole_lines(block: str) -> list[str]:
    """Return the lines of a V3000 block, each joined to those that continue it."""
    return re.sub(r"-\r?\nM  V30 ", "", block).splitlines()


def _gently_sanitised(mol: Chem.Mol) -> Chem.Mol:
    mol.UpdatePropertyCache(strict=False)
    Chem.SanitizeMol(mol, _GENTLE, catchErrors=True)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def refuse_what_cannot_be_honoured(mol: Chem.Mol) -> None:
    """Raise for a feature that RDKit's matcher would pass over in silence."""
    for group in Chem.GetMolSubstanceGroups(mol):
        if (kind := group.GetProp("TYPE")) not in _HARMLESS_GROUPS:
            raise _refusal(f"polymer or mixture brackets (an S-group of type {kind})")
        if kind == "SUP" and (label := stand_in_label(mol, group)):
            has_atoms = any(mol.GetAtomWithIdx(at).GetAtomicNum() for at in group.GetAtoms())
            if has_atoms or not R_GROUP.fullmatch(label):
                raise _refusal(f"the abbreviation '{label}' in place of atoms")
    for atom in mol.GetAtoms():
        label = _label_of(atom)
        if label and not R_GROUP.fullmatch(label):
            raise _refusal(f"the label '{label}' on atom {atom.GetIdx() + 1} in place of atoms")


def _label_of(atom: Chem.Atom) -> str:
    """Return the text that stands in for the atom's element, if there is any."""
    names = ["_QueryAtomGenericLabel", "molFileAlias"]
    if not atom.GetAtomicNum():
        names += ["atomLabel", "dummyLabel"]
    label = next((atom.GetProp(name).strip() for name in names if atom.HasProp(name)), "")
    if atom.HasQuery() and GENERIC_ATOM.fullmatch(label):
        return ""
    return "" if atom.GetAtomicNum() and label == atom.GetSymbol() else label


def with_open_positions(mol: Chem.Mol) -> Chem.Mol:
    """Let each star and R group match any atom."""
    opened = Chem.RWMol(mol)
    for atom in mol.GetAtoms():
        if not atom.HasQuery() and (not atom.GetAtomicNum() or _label_of(atom)):
            charge = atom.GetFormalCharge()
            star = Chem.AtomFromSmarts(f"[*{charge:+}]" if charge else "*")
            star.SetChiralTag(atom.GetChiralTag())
            star.SetIsAromatic(atom.GetIsAromatic())
            opened.ReplaceAtom(atom.GetIdx(), star, preserveProps=True)
            opened.GetAtomWithIdx(atom.GetIdx()).SetIntProp(NUMBER, number_of(atom))
    return opened.GetMol()


def with_drawn_valences(mol: Chem.Mol, query: Query) -> Query:
    """Require each valence that the molfile states. That of a metal only says how it was drawn."""
    atoms = list(query.atoms)
    for atom in mol.GetAtoms():
        if atom.GetAtomicNum() not in METALS and (valence := _drawn_valence(atom)) is not None:
            atoms[atom.GetIdx()] = all_of(atoms[atom.GetIdx()], equal("valence", valence))
    return query._replace(atoms=tuple(atoms))


def _drawn_valence(atom: Chem.Atom) -> int | None:
    if atom.HasProp(_VALENCE):
        return atom.GetIntProp(_VALENCE)
    # In a Mol, all that is left of it is that RDKit adds no hydrogens, which has other causes too.
    is_other = atom.HasProp("origNoImplicit") or (atom.HasQuery() and not atom.GetNumExplicitHs())
    is_other |= any(bond.HasQuery() for bond in atom.GetBonds())
    if is_other or not atom.GetNoImplicit():
        return None
    atom.UpdatePropertyCache(strict=False)
    return atom.GetTotalValence()


def _noting_valences(mol: Chem.Mol, text: str) -> Chem.Mol:
    if block := _V3000_ATOMS.search(text):
        found = [re.search(r" VAL=(-?\d+)", line) for line in _whole_lines(block[1])]
    else:
        found = [re.match(r".{48} *(\d+)$", line[:51]) for line in text.split("\n")[4:]]
    for atom, stated in zip(mol.GetAtoms(), found, strict=False):
        if stated and (valence := int(stated[1])):
            atom.SetIntProp(_VALENCE, 0 if valence in _NO_VALENCE else valence)
    return mol


def enumerated(mol: Chem.Mol) -> list[Chem.Mol]:
    """Return the structures that link nodes and variable attachments stand for."""
    if not mol.HasProp("_molLinkNodes") and not any(
        bond.HasProp("_MolFileBondAttach") and bond.GetProp("_MolFileBondAttach") == "ANY"
        for bond in bonds_of(mol)
    ):
        return [mol]
    try:
        bundle = rdMolEnumerator.Enumerate(mol, MOST_FORMS + 1)
        forms = [_gently_sanitised(Chem.Mol(bundle.GetMol(at))) for at in range(len(bundle))]
    except RDKIT_ERRORS:
        forms = []
    if not 0 < len(forms) <= MOST_FORMS:
        raise _refusal("link nodes or variable attachments that cannot be enumerated")
    return forms


def _refusal(feature: str) -> ChemsearchError:
    return ChemsearchError(f"the query has {feature}, which chemsearch cannot search for")
