"""What V2000 and V3000 molfiles share. See BIOVIA's "CTfile Formats"."""

import numpy as np

from chemsearch.chem.reader.elements import HYDROGEN, element_of, is_small_letter
from chemsearch.chem.reader.structure import (
    AROMATIC,
    DOUBLE,
    FLAT,
    SINGLE,
    UNKNOWN,
    WAVY,
    Atom,
    Bond,
    start_atom,
    start_bond,
)
from chemsearch.runtime.compiling import bare_step
from chemsearch.runtime.scanning import SPACE, after_spaces, character_at, digits_at

FAULTY = -(1 << 40)  # in place of a number
_MINUS, _POINT, _D, _T = b"-.DT"
_POWERS_OF_TEN = 10.0 ** np.arange(18)


@bare_step
def integer_at(line: np.ndarray, at: int) -> tuple[int, int]:
    """Return the whole number after any spaces, or FAULTY, and where it ends."""
    at = after_spaces(line, at)
    is_negative = character_at(line, at) == _MINUS
    number, end = digits_at(line, at + is_negative, 6)
    if end == at or (is_negative and number == 0):
        return FAULTY, end
    return -number if is_negative else number, end


@bare_step
def decimal_at(line: np.ndarray, at: int) -> tuple[float, int]:
    """Return the decimal number after any spaces and where it ends, or -1 for that if none."""
    at = after_spaces(line, at)
    is_negative = character_at(line, at) == _MINUS
    start = at + is_negative
    whole, point = digits_at(line, start, 6)
    value, end = float(whole), point
    if character_at(line, point) == _POINT:
        fraction, end = digits_at(line, point + 1, 17)
        value += fraction / _POWERS_OF_TEN[end - point - 1]
    has_digits = point > start or end > point + 1
    return -value if is_negative else value, end if has_digits else -1


@bare_step
def read_symbol(line: np.ndarray, at: int, atom: Atom) -> int:
    """Start an atom from its symbol. Return where that ends, or -1 if it is no element."""
    first, second = character_at(line, at), character_at(line, at + 1)
    end = at + (2 if is_small_letter(second) else 1)
    is_heavy_hydrogen = end == at + 1 and (first == _D) | (first == _T)
    start_atom(atom, HYDROGEN if is_heavy_hydrogen else element_of(first, second))
    if is_heavy_hydrogen:
        atom.isotope = 2 if first == _D else 3
    return end if atom.element and character_at(line, end) == SPACE else -1


@bare_step
def fix_valence(atom: Atom, valence: int) -> None:
    """Note a drawn valence. ``apply_fixed_valences`` turns it into hydrogens."""
    atom.takes_hydrogens, atom.number = 0, valence


@bare_step
def apply_fixed_valences(atoms: np.ndarray) -> bool:
    """Give linked atoms the hydrogens that a drawn valence asks for. Say whether all is plain."""
    for atom in atoms:
        if not atom.takes_hydrogens:
            if atom.aromatic or atom.element == HYDROGEN:
                return False
            atom.hydrogens = max(atom.number - atom.valence, 0)
            atom.valence += atom.hydrogens
    return True


@bare_step
def add_bond(bond: Bond, first: int, second: int, kind: int, slope: int, atoms: np.ndarray) -> bool:
    """Start a bond from a file's numbers, unless they are faulty or those of a query."""
    if not (0 < first <= len(atoms) and 0 < second <= len(atoms) and 1 <= kind <= 4):
        return False
    start_bond(bond, first - 1, second - 1, kind - 1)
    if bond.order == AROMATIC:
        atoms[bond.first].aromatic = atoms[bond.second].aromatic = bond.is_open = 1
    if bond.order == SINGLE:
        bond.slope = slope
    elif bond.order == DOUBLE and slope == WAVY:
        bond.parity = UNKNOWN
    elif slope != FLAT:
        return False
    return first != second
