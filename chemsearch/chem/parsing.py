"""Records to RDKit molecules.

A *prepared* molecule is sanitised, has lost its removable hydrogens, and holds only the stereo
that RDKit's newer perception accepts. Everything that is indexed or compared is prepared first.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from rdkit import Chem, rdBase
from rdkit.Chem import rdqueries

from chemsearch.chem.guarding import check_atom_count, is_ordinary, needs_own_process
from chemsearch.chem.isolation import isolated, logged_by
from chemsearch.chem.notations import (
    NAME_OF,
    SMILES_OPTIONS,
    call_parser,
    may_have_hydrogens,
    without_hydrogens,
)
from chemsearch.chem.ring_centres import with_ring_centres
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.errors import ChemsearchError
from chemsearch.formats.languages import is_inchi
from chemsearch.formats.record import Notation, Record

Result = TypeVar("Result")

RDKIT_ERRORS = (ValueError, RuntimeError, IndexError, KeyError, OverflowError, MemoryError)

_DRAWN_INDEX = "_chemsearchDrawnIndex"
_STEREO_OR_HYDROGEN = re.compile(r"[@/\\|]|\[\d*[H#]")
_MAYBE_METAL = re.compile(r"\*|\[(?!(?:Cl|Br|[BCNOPSFIcnops])[]H+-])")
_ALL_STEPS = int(Chem.SANITIZE_ALL)
_ORGANIC_STEPS = _ALL_STEPS ^ int(Chem.SANITIZE_CLEANUP_ORGANOMETALLICS)
_CENTRE = rdqueries.HasChiralTagQueryAtom()
_STAR = rdqueries.HasPropQueryAtom("dummyLabel")
_NOT_HYDROGEN = rdqueries.AtomNumEqualsQueryAtom(1, negate=True).DescribeQuery()
_DOUBLE_BOND = Chem.MolFromSmarts("[!D1]=[!D1]")
_NO_COORDINATES = Chem.PropertyPickleOptions.NoConformers
_MOST_PASSES = 10
_LOG_PREFIX = re.compile(r"\[\d\d:\d\d:\d\d\]|ERROR:|^\W+$")
_LONGEST_REASON = 200


def parse(record: Record) -> Chem.Mol:
    """Return a record's prepared molecule, or raise ``ChemsearchError`` with the reason."""
    return guarded(read_prepared, record)


def parse_all(records: Sequence[Record]) -> list[Chem.Mol | str]:
    """Return each record's prepared molecule, or the reason why it has none."""
    results: list[Chem.Mol | str] = []
    with our_perception(), quiet():
        for record in records:
            try:
                # The layers of ``parse`` would add a tenth to the time of a small SMILES.
                is_safe = record.notation == "smiles" and is_ordinary(record.structure)
                if is_safe and not record.damage:
                    results.append(read_prepared(record.structure, "smiles"))
                else:
                    results.append(parse(record))
            except ChemsearchError as error:
                results.append(str(error))
            except RDKIT_ERRORS as error:
                results.append(_failure(error))
    return results


def typed_record(text: str, source: str = "", number: int = 1) -> Record:
    """Return a record of a SMILES or an InChI that the user typed. It is its own id."""
    text = text.strip()
    return Record(text, text, "inchi" if is_inchi(text) else "smiles", (), b"", source, number)


def advice_on_names(text: str) -> str:
    """Return a further sentence for the error about a typed SMILES, if it looks like a word."""
    is_word = re.fullmatch(r"(?:[\d,]+-)?[A-Za-z -]+[2-9]?", text.strip())
    return ". Give a structure, not a name or a formula" if is_word else ""


def parse_smiles(text: str) -> Chem.Mol:
    """Return the prepared molecule of a SMILES or CXSMILES."""
    return parse(Record("", text, "smiles", (), b"", "", 1))


def mol_of(record: Record) -> Chem.Mol:
    """Return a record's molecule as drawn, with its hydrogens, coordinates, name and fields."""
    mol = guarded(read_drawn, record)
    for name, value in record.fields:
        if not _is_rdkits_own(name):
            mol.SetProp(encodable(name), encodable(value))
    mol.SetProp("_Name", encodable(record.id))
    return mol


def prepare(mol: Chem.Mol) -> Chem.Mol:
    """Return a prepared copy of a molecule of any origin."""
    if not isinstance(mol, Chem.Mol):
        raise ChemsearchError(f"expected an RDKit Mol, got {type(mol).__name__}")
    check_atom_count(mol.GetNumAtoms())
    return call_rdkit(_prepare, mol)


def own_numbering(mol: Chem.Mol) -> list[int]:
    """For each atom of the prepared molecule, return its index in this one."""
    if not may_have_hydrogens(mol):
        return list(range(mol.GetNumAtoms()))
    copy = Chem.Mol(mol)
    for atom in copy.GetAtoms():
        atom.SetIntProp(_DRAWN_INDEX, atom.GetIdx())
    return [atom.GetIntProp(_DRAWN_INDEX) for atom in prepare(copy).GetAtoms()]


def without_false_centres(mol: Chem.Mol) -> Chem.Mol:
    """Clear the centres that 3D coordinates gave a molecule, and that its prepared form lacks."""
    if mol.GetNumConformers() and mol.GetConformer().Is3D() and not mol.HasQuery():
        with suppress(ChemsearchError):
            centres = [bool(atom.GetChiralTag()) for atom in prepare(mol).GetAtoms()]
            for index, is_centre in zip(own_numbering(mol), centres, strict=True):
                if not is_centre:
                    mol.GetAtomWithIdx(index).SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
    return mol


def guarded(function: Callable[[str, Notation], Result], record: Record) -> Result:
    """Call a function on a record's structure, in a way that no structure can crash or stall."""
    if record.damage:
        raise ChemsearchError(record.damage)
    text = record.structure.strip() if record.notation == "smiles" else record.structure
    if needs_own_process(text, record.notation):
        return isolated(call_rdkit, function, encodable(text), record.notation)
    return call_rdkit(function, encodable(text), record.notation)


def call_rdkit(function: Callable[..., Result], *arguments: object) -> Result:
    """Call RDKit under our perception, in silence, and make its errors ours."""
    with our_perception(), quiet():
        try:
            return function(*arguments)
        except RDKIT_ERRORS as error:
            raise ChemsearchError(_failure(error)) from None


def read_prepared(text: str, notation: Notation) -> Chem.Mol:
    """Return the prepared molecule of a text. Call it through ``guarded``."""
    if notation == "smiles" and not _STEREO_OR_HYDROGEN.search(text):
        return _read_plain(text)
    mol = _read(text, notation, remove_hydrogens=True)
    if notation == "smiles" and _is_settled(mol, text):
        return mol
    return with_ring_centres(_settled(mol), partial(call_parser, text, notation, False, False))


def read_drawn(text: str, notation: Notation) -> Chem.Mol:
    """Return the molecule of a text with its drawn hydrogens. Call it through ``guarded``."""
    try:
        mol = _read(text, notation, remove_hydrogens=False)
    except ChemsearchError:
        # RDKit passes some impossible valences once their hydrogens are gone.
        return read_prepared(text, notation)
    return with_ring_centres(mol, partial(call_parser, text, notation, False, False))


def with_plain_stars(mol: Chem.Mol) -> Chem.Mol:
    """Make the ``*`` of a CXSMILES the dummy atom that it is in a SMILES.

    RDKit makes it the query "not hydrogen", whose molfile then reads back as a hydrogen.
    """
    stars = [atom for atom in mol.GetAtomsMatchingQuery(_STAR) if atom.HasQuery()]
    stars = [atom for atom in stars if atom.DescribeQuery() == _NOT_HYDROGEN]
    if not stars:
        return mol
    mended = Chem.RWMol(mol)
    for star in stars:
        mended.ReplaceAtom(star.GetIdx(), Chem.Atom(star), preserveProps=True)
    return mended.GetMol()


def encodable(text: str) -> str:
    """Replace the lone surrogates that stand for undecodable bytes: RDKit takes only UTF-8."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _read_plain(smiles: str) -> Chem.Mol:
    """Spare RDKit the search for stereo, hydrogens and metals that the text shows to be absent."""
    mol = _checked(Chem.MolFromSmiles(smiles, SMILES_OPTIONS[False, False]), smiles, "smiles")
    Chem.SanitizeMol(mol, _ALL_STEPS if _MAYBE_METAL.search(smiles) else _ORGANIC_STEPS)
    return mol


def _read(text: str, notation: Notation, *, remove_hydrogens: bool) -> Chem.Mol:
    mol = _checked(call_parser(text, notation, True, remove_hydrogens), text, notation)
    return with_plain_stars(mol) if notation == "smiles" and "|" in text and "*" in text else mol


def _checked(mol: Chem.Mol | None, text: str, notation: Notation) -> Chem.Mol:
    if mol is None:
        raise ChemsearchError(_why_unreadable(text, notation))
    if not (atoms := mol.GetNumAtoms()):
        raise ChemsearchError("the structure has no atoms")
    check_atom_count(atoms)
    return mol


def _prepare(mol: Chem.Mol) -> Chem.Mol:
    copy = Chem.Mol(mol)
    Chem.SanitizeMol(copy)
    copy = without_hydrogens(copy)
    Chem.AssignStereochemistry(copy, cleanIt=True, force=True)
    return with_ring_centres(_settled(copy), lambda: mol)


def _is_settled(mol: Chem.Mol, smiles: str) -> bool:
    """Say whether a SMILES shows that ``_settled``, which doubles its cost, has nothing to do.

    A false stereo mark can only survive beside another one that was dropped.
    """
    if "|" in smiles or may_have_hydrogens(mol):
        return False
    centres, slashes = (
        smiles.count("@") - smiles.count("@@"),
        smiles.count("/") + smiles.count("\\"),
    )
    if slashes:
        return slashes <= 2 and not centres
    return centres <= 1 or len(mol.GetAtomsMatchingQuery(_CENTRE)) == centres


def _settled(mol: Chem.Mol) -> Chem.Mol:
    """Clear out what one pass of RDKit leaves behind, so that two drawings end up alike.

    It keeps a false centre that only other false marks made look real, as on a diisopropylamine
    read from 3D. It also keeps hydrogens for the sake of double bonds that have no stereo.
    """
    for _ in range(_MOST_PASSES):
        if may_have_hydrogens(mol):
            fewer = without_hydrogens(mol)
            mol = fewer if fewer.GetNumAtoms() < mol.GetNumAtoms() else mol
        if not (len(mol.GetAtomsMatchingQuery(_CENTRE)) or mol.HasSubstructMatch(_DOUBLE_BOND)):
            break
        before = mol.ToBinary(_NO_COORDINATES)
        Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
        if mol.ToBinary(_NO_COORDINATES) == before:
            break
    return mol


def _is_rdkits_own(name: str) -> bool:
    """Say whether a field would overwrite a property that RDKit expects to be of another type."""
    return name.startswith(("__computedProps", "_MolFile", "_mol", "_smiles", "_Stereochem"))


def _why_unreadable(text: str, notation: Notation) -> str:
    """RDKit's parsers only log their reason, so ask again in ways that let us have it."""
    mol = call_parser(text, notation, False, False)
    try:
        if mol is not None:
            Chem.SanitizeMol(mol)
    except RDKIT_ERRORS as error:
        return _failure(error)
    logged = logged_by(_parse_aloud, text, notation)
    return _reason(logged) or f"RDKit cannot read this {NAME_OF[notation]}"


def _parse_aloud(text: str, notation: Notation) -> None:
    """Call this only through ``logged_by``."""
    with our_perception():
        if notation == "molfile":  # a supplier logs as an error what the parser logs as a warning
            supplier = Chem.SDMolSupplier()
            supplier.SetData(text)
            next(supplier, None)
        else:
            if notation != "smiles":
                rdBase.EnableLog("rdApp.warning")
            call_parser(text, notation, True, True)


def _failure(error: Exception) -> str:
    reason = _reason(str(error)) or "RDKit failed on the structure"
    if isinstance(error, Chem.KekulizeException):
        return f"{reason}. An aromatic NH may lack its H, as in [nH]"
    return reason


def _reason(message: str) -> str:
    """Return the line of RDKit's message that names the cause."""
    lines = (" ".join(_LOG_PREFIX.sub("", line).split()) for line in message.splitlines())
    line = next((line for line in lines if line and not line.endswith(" Violation")), "")
    return line if len(line) <= _LONGEST_REASON else line[:_LONGEST_REASON] + "..."
