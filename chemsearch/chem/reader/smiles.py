"""The syntax of SMILES, as OpenSMILES gives it, and its stereo marks."""

import numpy as np

from chemsearch.chem.reader import elements
from chemsearch.chem.reader.causes import ACCEPTED, DRAWING, SIZE, SYNTAX
from chemsearch.chem.reader.elements import element_of, is_small_letter
from chemsearch.chem.reader.structure import (
    AROMATIC,
    DOUBLE,
    DOWN,
    FLAT,
    NO_PARITY,
    SINGLE,
    TRIPLE,
    UP,
    Atom,
    Bond,
    start_atom,
    start_bond,
)
from chemsearch.runtime.compiling import bare_step
from chemsearch.runtime.scanning import character_at, digits_at, is_digit

_OPEN, _CLOSE, _DOT, _PERCENT, _OPEN_BRACKET, _CLOSE_BRACKET = b"().%[]"
_DASH, _EQUALS, _HASH, _COLON, _SLASH, _BACKSLASH = b"-=#:/\\"
_AT, _H, _PLUS, _ZERO, _B, _C, _L, _R = b"@H+0BClr"
_TO_CAPITAL = ord("a") - ord("A")
_CHLORINE, _BROMINE = 17, 35
_RING_NUMBERS = 63  # the bits of a word

_ORGANIC = np.zeros(256, np.int8)  # the elements that need no brackets
_ORGANIC[list(b"BCNOFPSIbcnops")] = 5, 6, 7, 8, 9, 15, 16, 53, 5, 6, 7, 8, 15, 16
_MAY_BE_AROMATIC = np.isin(np.arange(elements.LAST + 1), (5, 6, 7, 8, 15, 16, 33, 34, 52))
_IS_BOND = np.isin(np.arange(256), list(b"-=#:/\\"))


@bare_step
def parse_smiles(
    text: np.ndarray, atoms: np.ndarray, bonds: np.ndarray, scratch: np.ndarray
) -> tuple[int, int, int]:
    """Return a cause, and how many atoms and bonds there are."""
    ring_bond, branch_atom = scratch[:_RING_NUMBERS], scratch[_RING_NUMBERS:]
    atom_count = bond_count = depth = open_rings = symbol = at = 0
    previous, last = -1, _DOT  # the atom that the next bond starts from; the last bracket or dot
    while at < len(text):
        character = character_at(text, at)
        at += 1
        if (atom_count == len(atoms)) | (bond_count == len(bonds)) | (depth == len(branch_atom)):
            return SIZE, 0, 0
        if _ORGANIC[character] or character == _OPEN_BRACKET:
            atom = atoms[atom_count]
            if character == _OPEN_BRACKET:
                at = _read_bracket_atom(text, at, atom)
                if at < 0:
                    return SYNTAX, 0, 0
            else:
                element, following = int(_ORGANIC[character]), character_at(text, at)
                if (character == _C) & (following == _L):
                    element, at = _CHLORINE, at + 1
                elif (character == _B) & (following == _R):
                    element, at = _BROMINE, at + 1
                start_atom(atom, element)
                atom.aromatic = is_small_letter(character)
            if previous >= 0:
                bond = bonds[bond_count]
                _join(bond, previous, atom_count, symbol, atoms[previous].aromatic & atom.aromatic)
                bond.first_place, bond.second_place = at, 0
                bond_count += 1
            previous, symbol, last = atom_count, 0, 0
            atom_count += 1
        elif is_digit(character) or character == _PERCENT:
            number = character - _ZERO
            if character == _PERCENT:
                number, end = digits_at(text, at, 2)
                number, at = (number if end == at + 2 and number >= 10 else _RING_NUMBERS), end
            if last or number >= _RING_NUMBERS:
                return SYNTAX, 0, 0
            if (open_rings >> number) & 1:
                bond = bonds[ring_bond[number]]
                symbol = _agreed(bond.order, symbol)
                if symbol < 0 or bond.first == previous:
                    return SYNTAX, 0, 0
                is_aromatic = atoms[bond.first].aromatic & atoms[previous].aromatic
                _join(bond, bond.first, previous, symbol, is_aromatic)
                bond.second_place = at
            else:
                bond = bonds[bond_count]
                bond.first, bond.order, bond.first_place = previous, symbol, at  # until it closes
                ring_bond[number] = bond_count
                bond_count += 1
            open_rings ^= 1 << number
            symbol = 0
        elif (symbol != 0) | (last == _DOT):
            return SYNTAX, 0, 0
        elif _IS_BOND[character]:
            symbol = character
        elif last == _OPEN:
            return SYNTAX, 0, 0
        elif character == _OPEN:
            branch_atom[depth], last = previous, _OPEN
            depth += 1
        elif (character == _CLOSE) & (depth > 0):
            depth -= 1
            previous, last = branch_atom[depth], _CLOSE
        elif (character == _DOT) & (depth == 0) & (open_rings == 0):
            previous, last = -1, _DOT
        else:
            return SYNTAX, 0, 0
    if (last == _DOT) | ((symbol | depth | open_rings) != 0):
        return SYNTAX, 0, 0
    return ACCEPTED, atom_count, bond_count


@bare_step
def _join(bond: Bond, first: int, second: int, symbol: int, is_between_aromatic: int) -> None:
    order = AROMATIC if is_between_aromatic and symbol != _DASH else SINGLE
    if symbol == _EQUALS:
        order = DOUBLE
    elif symbol == _HASH:
        order = TRIPLE
    start_bond(bond, first, second, AROMATIC if symbol == _COLON else order)
    bond.is_open = symbol == _COLON
    bond.slope = UP if symbol == _SLASH else DOWN if symbol == _BACKSLASH else FLAT


@bare_step
def _agreed(opening: int, closing: int) -> int:
    """Return a ring bond's symbol as seen from where it opens, or -1 if its ends disagree."""
    if (closing == _SLASH) | (closing == _BACKSLASH):
        closing = _SLASH + _BACKSLASH - closing
    if opening and closing and opening != closing:
        return -1
    return opening | closing


@bare_step
def _read_bracket_atom(text: np.ndarray, at: int, atom: Atom) -> int:
    """Return where the atom ends, or -1."""
    if character_at(text, at) == _ZERO:
        return -1
    isotope, at = digits_at(text, at, 3)
    first, second = character_at(text, at), character_at(text, at + 1)
    is_aromatic = is_small_letter(first)
    element = element_of(first - _TO_CAPITAL if is_aromatic else first, second)
    if element == 0 or (is_aromatic and not _MAY_BE_AROMATIC[element]):
        return -1
    start_atom(atom, element)
    atom.isotope, atom.aromatic, atom.takes_hydrogens = isotope, is_aromatic, 0
    at += 2 if is_small_letter(second) else 1
    while character_at(text, at) == _AT and atom.parity < 1:
        atom.parity += 1
        at += 1
    if character_at(text, at) == _H:
        count, end = digits_at(text, at + 1, 1)
        atom.hydrogens, at = (count if end > at + 1 else 1), end
    sign = character_at(text, at)
    if (sign == _PLUS) | (sign == _DASH):
        size, end = digits_at(text, at + 1, 1)
        if end == at + 1:
            size = 2 if character_at(text, end) == sign else 1
            end = at + size
        atom.charge, at = (size if sign == _PLUS else -size), end
    if element == elements.HYDROGEN:
        if atom.hydrogens or atom.parity != NO_PARITY:
            return -1
    elif character_at(text, at) == _COLON and character_at(text, at + 1) != _ZERO:
        number, at = digits_at(text, at + 1, 4)
        atom.is_mapped = 1
        if number == 0:
            return -1
    return at + 1 if character_at(text, at) == _CLOSE_BRACKET else -1


@bare_step
def read_marks(atoms: np.ndarray, bonds: np.ndarray) -> int:
    """Turn ``@`` and ``/``, which go by the order of writing, into parities."""
    for index in range(len(atoms)):
        atom = atoms[index]
        if atom.parity == NO_PARITY:
            continue
        is_first, closures = True, 0
        for slot in range(atom.degree):
            bond = bonds[atom.bonds[slot]]
            place = _place(bond, index)
            is_first &= place > 0
            closures += bond.second_place > 0
            for earlier in range(slot):
                atom.parity ^= _place(bonds[atom.bonds[earlier]], index) > place
        if atom.hydrogens:
            atom.parity ^= is_first  # then the hydrogen has three neighbours to pass, not two
        elif atom.valence == 3:
            atom.parity ^= closures == 1  # RDKit then takes the lone pair to stand elsewhere
    for bond in bonds:
        if bond.order == DOUBLE:
            one = _side_of_first_substituent(atoms[bond.first], bond.first, bonds)
            other = _side_of_first_substituent(atoms[bond.second], bond.second, bonds)
            if one and other:
                if abs(one * other) > 1:
                    return DRAWING
                bond.parity = one != other
    return ACCEPTED


@bare_step
def _place(bond: Bond, end: int) -> int:
    return bond.first_place if bond.first == end else bond.second_place


@bare_step
def _side_of_first_substituent(atom: Atom, index: int, bonds: np.ndarray) -> int:
    """Return UP, DOWN or FLAT for one end of a double bond, or 2 if its marks disagree."""
    side, turn = FLAT, 1
    for slot in range(atom.degree):
        bond = bonds[atom.bonds[slot]]
        if bond.order != DOUBLE:
            told = turn * (bond.slope if bond.first == index else -bond.slope)
            if told * side < 0:
                return 2
            side, turn = told or side, -1
    return side
