"""Records and RDKit molecules as SMILES and molfile text."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from rdkit import Chem
from rdkit.Chem import rdCoordGen

from chemsearch.chem import labels
from chemsearch.chem.isolation import isolated
from chemsearch.chem.parsing import (
    Result,
    call_rdkit,
    encodable,
    guarded,
    read_drawn,
    read_prepared,
    with_plain_stars,
)
from chemsearch.chem.stereo_elements import Element, stereo_elements
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.record import Notation, Problem, Record

_FIELDS = Chem.CXSmilesFields
# Extensions that describe the structure, rather than its drawing.
_EXTENSIONS = _FIELDS.CX_ALL & ~(
    _FIELDS.CX_COORDS | _FIELDS.CX_ATOM_PROPS | _FIELDS.CX_MOLFILE_VALUES | _FIELDS.CX_BOND_CFG
)
_ABSOLUTE = Chem.StereoGroupType.STEREO_ABSOLUTE
_SAFE_RING = 24  # on a larger one CoordGen can search for minutes


def smiles_of(record: Record) -> str:
    """Return a record's SMILES: as it came if it came as one, with any extension that it needs."""
    return (
        record.structure
        if record.notation == "smiles"
        else _converted(_to_smiles, record, "SMILES")
    )


def molfile_of(record: Record) -> str:
    """Return a record's molfile: as it came if it came as one, else with coordinates and its id."""
    if record.notation == "molfile":
        return record.structure
    molfile, is_faithful = _converted(_to_molfile, record, "molfile")
    if not is_faithful:
        warn(
            f"{record.source}, record {record.number}: RDKit found no drawing that keeps all of "
            "its stereo; SMILES output keeps it"
        )
    return _titled(molfile, record.id)


def record_of(mol: Chem.Mol, id: str, number: int) -> Record:
    """Return a record of a user's molecule, with its properties as fields.

    It is a molfile if there are coordinates to keep, and otherwise a SMILES.
    """
    fields = tuple((name, _text_of(mol, name)) for name in mol.GetPropNames())
    if mol.GetNumConformers():
        molfile = _titled(call_rdkit(_molfile, with_plain_stars(Chem.Mol(mol))), id)
        return Record(id, molfile, "molfile", fields, b"", "molecules", number)
    return Record(id, call_rdkit(_smiles, mol), "smiles", fields, b"", "molecules", number)


def _converted(convert: Callable[[str, Notation], Result], record: Record, name: str) -> Result:
    try:
        return guarded(convert, record)
    except ChemsearchError as error:
        reason = f"cannot write it as a {name} ({error})"
        raise ChemsearchError(str(Problem(record, reason))) from None


def _to_smiles(text: str, notation: Notation) -> str:
    return _smiles(read_prepared(text, notation))


def _to_molfile(text: str, notation: Notation) -> tuple[str, bool]:
    """Return a molfile, and whether it reads back with the same stereo.

    RDKit's usual layout loses or inverts some in bridged rings and macrocycles.
    """
    mol = read_drawn(text, notation)
    if notation != "smiles" or not any(sign in text for sign in "@/\\|"):
        return _molfile(mol), True
    wanted = _stereo_of(read_prepared(text, notation))
    attempts: list[tuple[int, int, int, str]] = []
    for drawing in _drawings(mol):
        molfile = _molfile(drawing)
        found = _stereo_of(read_prepared(molfile, "molfile"))
        if found == wanted:
            return molfile, True
        attempts.append((len(found - wanted), len(wanted - found), len(attempts), molfile))
    return min(attempts)[-1], False


def _stereo_of(mol: Chem.Mol) -> set[Element]:
    return set(stereo_elements(mol))


def _drawings(mol: Chem.Mol) -> Iterator[Chem.Mol]:
    """Yield a copy for RDKit's usual layout, then one laid out by the slower CoordGen."""
    yield Chem.Mol(mol)
    if any(geometry >= labels.SQUARE_PLANAR for _, _, _, geometry, _ in stereo_elements(mol)):
        return  # no flat drawing holds these
    if all(len(ring) <= _SAFE_RING for ring in mol.GetRingInfo().AtomRings()):
        yield _drawn_by_coordgen(mol)
        return
    with suppress(ChemsearchError):
        yield isolated(_drawn_by_coordgen, mol)


def _drawn_by_coordgen(mol: Chem.Mol) -> Chem.Mol:
    copy = Chem.Mol(mol)
    rdCoordGen.AddCoords(copy)
    return copy


def _smiles(mol: Chem.Mol) -> str:
    """Write a SMILES, with an extension only where the plain one would read back as less."""
    extended = _extended_smiles(mol)
    if "|" not in extended:
        return extended
    plain = Chem.MolToSmiles(mol)
    again = Chem.MolFromSmiles(plain)
    return plain if again is not None and _extended_smiles(again) == extended else extended


def _extended_smiles(mol: Chem.Mol) -> str:
    return Chem.MolToCXSmiles(mol, Chem.SmilesWriteParams(), _EXTENSIONS)


def _molfile(mol: Chem.Mol) -> str:
    """Write a molecule that is ours to change."""
    mol.SetProp("_Name", "")
    if not mol.HasProp("_MolFileChiralFlag"):
        mol = _with_absolute_stereo_stated(mol)
    return Chem.MolToMolBlock(mol)


def _with_absolute_stereo_stated(mol: Chem.Mol) -> Chem.Mol:
    """Unless a molfile says otherwise, other programs take its centres for relative or racemic.

    The chiral flag speaks for all of them, so beside stereo groups the rest need a group too.
    """
    if not len(mol.GetStereoGroups()):
        if any(atom.GetChiralTag() for atom in mol.GetAtoms()):
            mol.SetIntProp("_MolFileChiralFlag", 1)
        return mol
    centres, axes = [], []
    for atom, other, group, geometry, _ in stereo_elements(mol):
        if not group and geometry == labels.TETRAHEDRAL:
            centres.append(atom)
        elif not group and geometry == labels.ATROPISOMER:
            axes.append(mol.GetBondBetweenAtoms(atom, other).GetIdx())
    if not (centres or axes):
        return mol
    stated = Chem.RWMol(mol)
    others = [group for group in stated.GetStereoGroups() if group.GetGroupType() != _ABSOLUTE]
    stated.SetStereoGroups([Chem.CreateStereoGroup(_ABSOLUTE, stated, centres, axes), *others])
    return stated.GetMol()


def _titled(molfile: str, id: str) -> str:
    return " ".join(encodable(id).splitlines()) + molfile


def _text_of(mol: Chem.Mol, name: str) -> str:
    try:
        return mol.GetProp(name)
    except UnicodeDecodeError as error:  # RDKit keeps the bytes of an SDF in any encoding
        return error.object.decode("cp1252", errors="replace")
