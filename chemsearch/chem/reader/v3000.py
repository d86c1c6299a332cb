"""The connection table of a V3000 molfile, whose values are words on lines after ``M  V30``."""

import numpy as np

from chemsearch.chem.reader.causes import ACCEPTED, SIZE, SYNTAX
from chemsearch.chem.reader.elements import HYDROGEN
from chemsearch.chem.reader.molfile import (
    FAULTY,
    add_bond,
    decimal_at,
    fix_valence,
    integer_at,
    read_symbol,
)
from chemsearch.chem.reader.structure import DOWN, FLAT, UP, WAVY, Atom, Bond
from chemsearch.runtime.compiling import bare_step
from chemsearch.runtime.scanning import SPACE, after_spaces, character_at, has_at, line_at

ABSOLUTE = 1 << 20  # the ``group`` of an atom that is listed as absolute, until it is numbered
_BODY = len("M  V30 ")
_SLOPES = np.array([FLAT, UP, WAVY, DOWN])
_LONGEST_LINE = 200


@bare_step
def parse_v3000(
    text: np.ndarray, at: int, atoms: np.ndarray, bonds: np.ndarray
) -> tuple[int, int, int]:
    """Read the lines after the counts line. Return a cause, and the numbers of atoms and bonds."""
    is_sound, at = _is_next(text, at, b"BEGIN CTAB")
    line, at = _next_line(text, at)
    atom_count, end = _integer(line, len(b"COUNTS"))
    bond_count, end = _integer(line, end)
    for most in (0, 0, 1):  # S-groups, 3D constraints, and the chiral flag
        count, end = _integer(line, end)
        is_sound &= 0 <= count <= most
    if not (is_sound and has_at(line, 0, b"COUNTS ") and _is_end(line, end)):
        return SYNTAX, 0, 0
    if not (0 < atom_count <= len(atoms) and 0 <= bond_count <= len(bonds)):
        return SIZE, 0, 0

    is_sound, at = _is_next(text, at, b"BEGIN ATOM")
    for index in range(atom_count):
        line, at = _next_line(text, at)
        if not _read_atom(line, index + 1, atoms[index]):
            return SYNTAX, 0, 0
    is_closed, at = _is_next(text, at, b"END ATOM")
    is_sound &= is_closed
    if bond_count:
        is_opened, at = _is_next(text, at, b"BEGIN BOND")
        for index in range(bond_count):
            line, at = _next_line(text, at)
            if not _read_bond(line, index + 1, bonds[index], atoms[:atom_count]):
                return SYNTAX, 0, 0
        is_closed, at = _is_next(text, at, b"END BOND")
        is_sound &= is_opened & is_closed
    has_groups, after = _is_next(text, at, b"BEGIN COLLECTION")
    if has_groups:
        at = _read_groups(text, after, atoms[:atom_count])
    is_closed, at = _is_next(text, at, b"END CTAB")
    is_sound &= is_closed & has_at(text, at, b"M  END")
    return ACCEPTED if is_sound else SYNTAX, atom_count, bond_count


@bare_step
def _next_line(text: np.ndarray, at: int) -> tuple[np.ndarray, int]:
    """Return a line without its prefix, or nothing if it has none, and where the next starts."""
    line, at = line_at(text, at)
    is_usual = has_at(line, 0, b"M  V30 ") and len(line) <= _LONGEST_LINE
    return line[_BODY if is_usual else len(line) :], at


@bare_step
def _is_next(text: np.ndarray, at: int, words: bytes) -> tuple[bool, int]:
    line, at = _next_line(text, at)
    return has_at(line, 0, words) and _is_end(line, len(words)), at


@bare_step
def _is_end(line: np.ndarray, at: int) -> bool:
    return after_spaces(line, at) == len(line)


@bare_step
def _integer(line: np.ndarray, at: int) -> tuple[int, int]:
    """Read a word that is a whole number."""
    number, end = integer_at(line, at)
    return number if end == len(line) or character_at(line, end) == SPACE else FAULTY, end


@bare_step
def _setting(line: np.ndarray, at: int, name: bytes) -> tuple[int, int]:
    """Read a word such as ``CHG=1``. Another word gives FAULTY."""
    if not has_at(line, at, name) or character_at(line, at + len(name)) == SPACE:
        return FAULTY, at
    return _integer(line, at + len(name))


@bare_step
def _read_atom(line: np.ndarray, number: int, atom: Atom) -> bool:
    given, at = _integer(line, 0)
    at = read_symbol(line, after_spaces(line, at), atom)
    if given != number or at < 0:
        return False
    for _ in range(3):
        atom.x, atom.y = atom.y, atom.z
        atom.z, at = decimal_at(line, at)
        if character_at(line, at) != SPACE:
            return False
    map_number, at = _integer(line, at)
    atom.is_mapped = map_number != 0
    if map_number < 0 or (map_number and atom.element == HYDROGEN):
        return False
    while not _is_end(line, at):
        at = after_spaces(line, at)
        charge, end = _setting(line, at, b"CHG=")
        if abs(charge) < 10:
            atom.charge, at = charge, end
            continue
        mass, end = _setting(line, at, b"MASS=")
        if 0 < mass < 1000:
            atom.isotope, at = mass, end
            continue
        valence, end = _setting(line, at, b"VAL=")
        if valence == -1 or 0 < valence < 15:
            fix_valence(atom, max(valence, 0))
            at = end
            continue
        parity, at = _setting(line, at, b"CFG=")  # RDKit goes by the drawing alone
        if not 0 <= parity <= 3:
            return False
    return True


@bare_step
def _read_bond(line: np.ndarray, number: int, bond: Bond, atoms: np.ndarray) -> bool:
    given, at = _integer(line, 0)
    kind, at = _integer(line, at)
    first, at = _integer(line, at)
    second, at = _integer(line, at)
    drawn = 0
    if not _is_end(line, at):
        drawn, at = _setting(line, after_spaces(line, at), b"CFG=")
    if given != number or not (0 <= drawn <= 3 and _is_end(line, at)):
        return False
    return add_bond(bond, first, second, kind, _SLOPES[drawn], atoms)


@bare_step
def _read_groups(text: np.ndarray, at: int, atoms: np.ndarray) -> int:
    """Read the stereo groups. Return where their block ends, or the text's end if it is odd."""
    ands = ors = names = 0  # names has a bit for each group so far
    while True:
        is_last, after = _is_next(text, at, b"END COLLECTION")
        if is_last:
            return after
        line, at = _next_line(text, at)
        end = len(b"MDLV30/STEABS")
        if has_at(line, 0, b"MDLV30/STEABS"):
            group, name = ABSOLUTE, 0
        else:
            is_and = has_at(line, 0, b"MDLV30/STERAC")
            name, end = _setting(line, 0, b"MDLV30/STERAC" if is_and else b"MDLV30/STEREL")
            if not 0 < name < 31:
                return len(text)
            ands, ors = ands + is_and, ors + (not is_and)
            group, name = (ands, name) if is_and else (-ors, name + 31)
        if (names >> name) & 1 or not has_at(line, end, b" ATOMS=("):
            return len(text)
        names |= 1 << name
        start = end + len(b" ATOMS=(")
        count, end = _integer(line, start)
        if count < 1 or character_at(line, start) == SPACE:
            return len(text)
        for _ in range(count):
            number, end = integer_at(line, end)
            if not 0 < number <= len(atoms) or atoms[number - 1].group:
                return len(text)
            atoms[number - 1].group = group
        if not (has_at(line, end, b")") and _is_end(line, end + 1)):
            return len(text)
