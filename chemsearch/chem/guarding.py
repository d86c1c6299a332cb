"""Checks on a structure's text before RDKit sees it.

RDKit stops without a word at a character that it does not know, and wraps a number that is too
large for it. On a very large ring system or chain it can run for hours or crash.
"""

import re
from collections.abc import Iterable
from itertools import islice

from chemsearch.errors import ChemsearchError
from chemsearch.formats.limits import MAX_ATOMS
from chemsearch.formats.record import Notation

# Up to these sizes RDKit needs a few seconds at worst, whatever the graph.
SAFE_ATOMS = 1000
SAFE_RINGS = 40
_SAFE_PDB_ATOMS = 200  # bonds come from distances, so the text does not say how many there are

_NOT_SMILES = re.compile(r"[^!-~]")
_SMILES_ATOM = re.compile(r"\[[^\[\]]*\]|[BCNOPSFIbcnops*]")
_RING_CLOSURE = re.compile(r"%\(\d+\)|%\d\d|\d")
_PDB_ATOM = re.compile(r"^(?:ATOM  |HETATM)", re.MULTILINE)
_PDB_TABLE = ("ATOM", "HETATM", "CONECT")
_NOT_IN_COLUMNS = re.compile(r"[^ -~]")
_V3000_COUNTS = re.compile(r"M  V30 COUNTS\s+(\d{1,30})\s+(\d{1,30})", re.IGNORECASE)
_ISOTOPES, _CHARGES, _HYDROGENS = range(65536), range(-128, 128), range(128)
_SMILES_NUMBERS = (
    ("isotope", _ISOTOPES, re.compile(r"\[(\d{5,30})")),
    ("charge", _CHARGES, re.compile(r"([+-]\d{3,30})[]:]")),
    ("hydrogen count", _HYDROGENS, re.compile(r"(?<!@O)H(\d{3,30})")),
)
_V3000_NUMBERS = (
    ("isotope", _ISOTOPES, re.compile(r" MASS=(-?\d{1,30})")),
    ("charge", _CHARGES, re.compile(r" CHG=([+-]?\d{3,30})")),
)
_V2000_CHARGES = re.compile(r"\nM  CHG...(.*)")
# Turns each digit into 0, and each character that cannot be part of a SMILES into a space.
_SHAPES = re.sub(rb"[^!-~]", b" ", re.sub(rb"\d", b"0", bytes(range(256))))


def check_atom_count(atoms: int) -> None:
    if atoms > MAX_ATOMS:
        raise ChemsearchError(f"the structure is past the limit of {MAX_ATOMS:,} atoms")


def needs_own_process(text: str, notation: Notation) -> bool:
    """Say whether a structure is too large to trust RDKit with. Raise if RDKit would misread it."""
    if notation == "smiles":
        return _smiles_needs_own_process(text)
    if notation == "molfile":
        return _molfile_needs_own_process(text)
    # Some of RDKit's other readers crash on damaged text, whatever its size.
    return notation != "pdb" or _pdb_needs_own_process(text)


def _smiles_needs_own_process(text: str) -> bool:
    if is_ordinary(text):
        return False
    smiles, *rest = text.replace("\t", " ").split(" ", 1)
    if stray := _NOT_SMILES.search(smiles):
        raise ChemsearchError(
            f"character {stray.end()} of the SMILES, {stray.group()!a}, cannot be part of one"
        )
    if rest and not rest[0].lstrip().startswith("|"):
        raise ChemsearchError(f"the SMILES has a space in it, after character {len(smiles)}")
    _check_numbers(_SMILES_NUMBERS, smiles)
    if _count_atoms(_SMILES_ATOM, smiles) > SAFE_ATOMS:
        return True
    return _count(_RING_CLOSURE, _SMILES_ATOM.sub("", smiles)) > 2 * SAFE_RINGS


def is_ordinary(smiles: str) -> bool:
    """Pass nearly every real SMILES at once: it is short, with few digits and no long number."""
    if len(smiles) > SAFE_ATOMS or not smiles.isascii():
        return False
    shape = smiles.encode().translate(_SHAPES)
    return b" " not in shape and b"000" not in shape and shape.count(b"0") <= 2 * SAFE_RINGS


def _molfile_needs_own_process(text: str) -> bool:
    counts = "".join(text.split("\n", 4)[3:4])
    if "V3000" in counts.upper():
        _check_numbers(_V3000_NUMBERS, text)
        found = _V3000_COUNTS.search(text)
        if found is None:
            return "COUNTS" in text  # spread over lines, perhaps, so of unknown size
        atoms, bonds = map(int, found.groups())
    else:
        for entries in _V2000_CHARGES.findall(text):
            for charge in re.findall(r"-?\d{1,30}", entries)[1::2]:
                _check_number("charge", _CHARGES, charge)
        atoms, bonds = (_small_number(counts[at : at + 3]) for at in (0, 3))
        if not text.isascii():
            _check_columns(enumerate(text.split("\n")[3 : 4 + atoms + bonds], 4))
    check_atom_count(atoms)
    return max(atoms, bonds) > SAFE_ATOMS or bonds - atoms >= SAFE_RINGS


def _pdb_needs_own_process(text: str) -> bool:
    atoms = _count_atoms(_PDB_ATOM, text.partition("\nENDMDL")[0])
    lines = enumerate(text.rstrip("\0\n").split("\n"), 1)
    # RDKit takes a zero byte for the end of the block, on whichever line it stands.
    _check_columns((at, line) for at, line in lines if line.startswith(_PDB_TABLE) or "\0" in line)
    return atoms > _SAFE_PDB_ATOMS


def _check_columns(lines: Iterable[tuple[int, str]]) -> None:
    """RDKit counts columns in bytes, so after a wider character it reads the wrong values."""
    for number, line in lines:
        if stray := _NOT_IN_COLUMNS.search(line.rstrip()):
            raise ChemsearchError(
                f"line {number} of the structure holds {stray.group()!a} at column {stray.end()}, "
                "where only plain ASCII can stand"
            )


def _small_number(text: str) -> int:
    return int(text) if text.strip().isdecimal() else 0


def _check_numbers(kinds: tuple[tuple[str, range, re.Pattern[str]], ...], text: str) -> None:
    for name, allowed, pattern in kinds:
        for number in pattern.findall(text):
            _check_number(name, allowed, number)


def _check_number(name: str, allowed: range, number: str) -> None:
    if int(number) not in allowed:
        raise out_of_range(name, int(number), allowed)


def out_of_range(name: str, value: int, allowed: range) -> ChemsearchError:
    return ChemsearchError(
        f"an atom's {name} is {value}; it must be from {allowed[0]} to {allowed[-1]}"
    )


def _count_atoms(pattern: re.Pattern[str], text: str) -> int:
    atoms = _count(pattern, text)
    check_atom_count(atoms)
    return atoms


def _count(pattern: re.Pattern[str], text: str) -> int:
    """Count matches, but stop once there are more than any limit allows."""
    return sum(1 for _ in islice(pattern.finditer(text), MAX_ATOMS + 1))
