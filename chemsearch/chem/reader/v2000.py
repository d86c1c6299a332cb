"""The connection table of a V2000 molfile, whose values stand in fixed columns."""

import numpy as np

from chemsearch.chem.reader.causes import ACCEPTED, SYNTAX
from chemsearch.chem.reader.elements import HYDROGEN
from chemsearch.chem.reader.molfile import (
    FAULTY,
    add_bond,
    decimal_at,
    fix_valence,
    read_symbol,
)
from chemsearch.chem.reader.structure import DOWN, FLAT, UP, WAVY, Atom
from chemsearch.runtime.compiling import bare_step
from chemsearch.runtime.scanning import SPACE, character_at, has_at, is_digit, line_at

_MINUS, _ZERO = b"-0"
_NO_VALENCE = 15
_MASS_TO_COME = -1  # the isotope of an atom with a mass difference, which ``M  ISO`` must replace


@bare_step
def column(line: np.ndarray, start: int, width: int) -> int:
    """Return the right-aligned number in some columns. It is 0 if the line ends before them."""
    if start >= len(line):
        return 0
    number, sign, is_begun = 0, 1, False
    for at in range(start, start + width):
        character = character_at(line, at)
        if is_digit(character):
            number, is_begun = 10 * number + character - _ZERO, True
        elif character == _MINUS and not is_begun and at + 1 < start + width:
            sign, is_begun = -1, True
        elif is_begun or (character != SPACE and at < len(line)):
            return FAULTY
    return sign * number if number or sign > 0 else FAULTY


@bare_step
def parse_v2000(text: np.ndarray, at: int, atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Read the lines after the counts line into as many atoms and bonds as that one gave."""
    for atom in atoms:
        line, at = line_at(text, at)
        if not _read_atom(line, atom):
            return SYNTAX
    for bond in bonds:
        line, at = line_at(text, at)
        kind, stereo = column(line, 6, 3), column(line, 9, 3)
        slope = UP if stereo == 1 else DOWN if stereo == 6 else FLAT
        if stereo == (3 if kind == 2 else 4):
            slope = WAVY
        if (stereo and slope == FLAT) or not _has_only_zeros(line, 12):
            return SYNTAX
        if not add_bond(bond, column(line, 0, 3), column(line, 3, 3), kind, slope, atoms):
            return SYNTAX
    has_charges = False
    while True:
        line, at = line_at(text, at)
        if has_at(line, 0, b"M  END"):
            break
        is_charge, count = has_at(line, 0, b"M  CHG"), column(line, 6, 3)
        if not (is_charge or has_at(line, 0, b"M  ISO")) or not 0 < 8 * count <= len(line) - 9:
            return SYNTAX
        if is_charge and not has_charges:  # these replace all those of the atom lines
            for atom in atoms:
                atom.charge = 0
            has_charges = True
        for start in range(9, 9 + 8 * count, 8):
            number, value = column(line, start, 4), column(line, start + 4, 4)
            if not (0 < number <= len(atoms) and (abs(value) < 10 if is_charge else 0 < value)):
                return SYNTAX
            if is_charge:
                atoms[number - 1].charge = value
            else:
                atoms[number - 1].isotope = value
        if not _has_only_zeros(line, 9 + 8 * count):
            return SYNTAX
    for atom in atoms:
        if atom.isotope == _MASS_TO_COME:
            return SYNTAX
    return ACCEPTED


@bare_step
def _read_atom(line: np.ndarray, atom: Atom) -> bool:
    end = read_symbol(line, 31, atom)
    if end < 0 or len(line) < 34 or line[30] != SPACE or line[33] != SPACE:
        return False
    atom.x, x_end = decimal_at(line[:10], 0)
    atom.y, y_end = decimal_at(line[:20], 10)
    atom.z, z_end = decimal_at(line[:30], 20)
    if (x_end != 10) | (y_end != 20) | (z_end != 30):
        return False
    if _has_only_zeros(line, 34):
        return True
    mass_difference, charge = column(line, 34, 2), column(line, 36, 3)
    parity, hydrogens, valence = column(line, 39, 3), column(line, 42, 3), column(line, 48, 3)
    map_number = column(line, 60, 3)
    atom.is_mapped = map_number != 0
    if mass_difference:
        atom.isotope = _MASS_TO_COME
    if charge:
        atom.charge = 4 - charge
    if valence:
        fix_valence(atom, 0 if valence == _NO_VALENCE else valence)
    return (
        mass_difference != FAULTY
        and 0 <= charge <= 7
        and charge != 4  # a radical
        and 0 <= parity <= 3  # RDKit goes by the drawing alone
        and hydrogens == column(line, 45, 3) == 0
        and 0 <= valence <= _NO_VALENCE
        and (map_number == 0 or (map_number > 0 and atom.element != HYDROGEN))
        and _has_only_zeros(line[:60], 51)
        and _has_only_zeros(line, 63)
    )


@bare_step
def _has_only_zeros(line: np.ndarray, start: int) -> bool:
    others = 0
    for character in line[start:]:
        others += (character != SPACE) & (character != _ZERO)
    return others == 0
