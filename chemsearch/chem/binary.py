"""A compiled reader of ``Mol.ToBinary()``, which spares us a walk over the atoms in Python.

The layout is RDKit's own and changes without notice. So this reads only the versions that it was
tested on and only ordinary molecules, trusts no count or index in the data, and declines all else.
``walking.walk`` gives the same arrays for any molecule.
"""

import struct
from collections.abc import Sequence
from typing import cast

import numpy as np
from rdkit import Chem

from chemsearch.chem import drafts, labels
from chemsearch.chem.drafts import NO_PARITY, add_half_bond, add_ring_bond, append, find_bond
from chemsearch.chem.labels import Order
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.stereo_elements import MOST_GROUPS
from chemsearch.chem.walking import ORDER_OF_TYPE
from chemsearch.runtime.arrays import Int64Matrix, UInt8s
from chemsearch.runtime.compiling import kernel, step

KNOWN_VERSIONS = ((16, 2, 0), (16, 3, 0), (16, 4, 0))

_HEADER = struct.Struct("<20sII")  # magic number and version, atoms, bonds
_KNOWN_STARTS = {struct.pack("<5I", 0xDEADBEEF, 0, *version) for version in KNOWN_VERSIONS}
_FIRST_ATOM = _HEADER.size + 2
_BONDS_TAG, _END_TAG, _STEREO_GROUPS_TAG, _SYMMETRISED_RINGS_TAG = 11, 22, 62, 66

_IS_AROMATIC, _NO_IMPLICIT_HYDROGENS, _HAS_MAP_NUMBER, _HAS_DUMMY_LABEL = 0x40, 0x20, 0x08, 0x04
_ATOM_FLAGS = _IS_AROMATIC | _NO_IMPLICIT_HYDROGENS | _HAS_MAP_NUMBER | _HAS_DUMMY_LABEL
_IS_CONJUGATED, _HAS_TYPE, _HAS_DIRECTION, _HAS_STEREO = 0x20, 0x08, 0x04, 0x02
_BOND_FLAGS = _IS_AROMATIC | _IS_CONJUGATED | _HAS_TYPE | _HAS_DIRECTION | _HAS_STEREO
# An atom's values are written in this order, and bit i of a word says whether value i is there.
_CHARGE, _TAG, _HYBRIDISATION, _EXPLICIT_H, _VALENCE, _IMPLICIT_H, _RADICALS, _ISOTOPE = range(1, 9)
_VALUES = (2 << _ISOTOPE) - 2
_STAR = int.from_bytes(b"\1\0\0\0*", "little")  # the label of a plain dummy atom, after its length

_SINGLE, _DOUBLE, _AROMATIC = int(Order.SINGLE), int(Order.DOUBLE), int(Order.AROMATIC)
_DATIVE_OUT, _DATIVE_IN = int(Order.DATIVE_OUT), int(Order.DATIVE_IN)
_SP3 = int(Chem.HybridizationType.SP3)
_ANTICLOCKWISE = int(Chem.ChiralType.CHI_TETRAHEDRAL_CCW)  # 1 is clockwise
_Z, _TRANS = int(Chem.BondStereo.STEREOZ), int(Chem.BondStereo.STEREOTRANS)  # Z, E, cis, trans
_OR_GROUP, _AND_GROUP = int(Chem.StereoGroupType.STEREO_OR), int(Chem.StereoGroupType.STEREO_AND)
_ORDER_OF_CODE = np.array([ORDER_OF_TYPE[kind] for _, kind in sorted(Chem.BondType.values.items())])
_LARGEST_RING = (1 << labels.SMALLEST_RING.width) - 1
# NumPy integers, because Numba would compile ``_number`` again for each plain one.
_BYTE, _WORD = cast(int, np.int64(1)), cast(int, np.int64(4))
_DECLINED = 1 << 62  # a position past the end of any data


def binary_of(mol: Chem.Mol) -> bytes:
    """Return the bytes that ``decode`` reads, whatever the user has told RDKit to pickle."""
    return mol.ToBinary(Chem.PropertyPickleOptions.NoConformers)


def decode(binaries: Sequence[bytes]) -> Molecules:
    """Return a graph for each binary. Those that are declined have no atoms."""
    sizes = [_sizes(binary) for binary in binaries]
    _, atoms, bonds = zip((0, 0, 0), *sizes, strict=True)
    batch = drafts.new_batch(len(sizes), sum(atoms), sum(bonds))
    data = np.frombuffer(b"".join(binaries), np.uint8)
    _decode(data, np.array(sizes, np.int64).reshape(-1, 3), *drafts.new_draft(max(atoms)), batch)
    return drafts.trimmed(batch)


def _sizes(binary: bytes) -> tuple[int, int, int]:
    """Return a binary's bytes, atoms and bonds. One that we cannot read counts as having none."""
    if len(binary) > _FIRST_ATOM:
        start, atoms, bonds = _HEADER.unpack_from(binary)
        if start in _KNOWN_STARTS and atoms + bonds < len(binary):
            return len(binary), atoms, bonds
    return len(binary), 0, 0


@kernel
def _decode(
    data: UInt8s, sizes: Int64Matrix, atoms: drafts.Atoms, bonds: drafts.Bonds, batch: Molecules
) -> None:
    """Each step returns where it stopped reading; one that starts past the end does nothing."""
    start = 0
    for row in range(len(sizes)):
        end, count = start + sizes[row, 0], sizes[row, 1]
        width = _BYTE if count < 256 else _WORD  # of an atom's index
        at = _read_atoms(data, start + _FIRST_ATOM, end, atoms, count)
        at = _read_bonds(data, at, end, width, atoms, bonds, count, sizes[row, 2])
        at = _read_rings(data, at, end, width, atoms, bonds, count)
        at = _read_groups(data, at, end, width, atoms, count)
        if not (at == end - 1 and data[at] == _END_TAG and _settle(atoms, bonds, count)):
            count = 0
        append(atoms, bonds, count, batch, row)
        start = end


@step
def _number(data: np.ndarray, at: int, end: int, width: int) -> int:
    """Read an unsigned number. Past the end it is 0, and the missing end tag gives that away."""
    value = 0
    while width > 0 and at + width <= end:
        width -= 1
        value = (value << 8) | data[at + width]
    return value


@step
def _read_atoms(data: np.ndarray, at: int, end: int, atoms: np.ndarray, count: int) -> int:
    for a in range(count):
        atom = atoms[a]
        atom.element, flags = _number(data, at, end, _BYTE), _number(data, at + 1, end, _BYTE)
        present = _number(data, at + 2, end, _WORD)
        at += 6
        atom.aromatic, atom.hybridisation, atom.parity = flags >> 6, _SP3, NO_PARITY
        atom.charge = atom.hydrogens = atom.valence = atom.radicals = atom.isotope = 0
        atom.degree = atom.ring_traits = atom.group = 0
        atom.parent = a
        unusual = (flags & ~_ATOM_FLAGS) | (present & ~_VALUES)
        for which in range(_CHARGE, _ISOTOPE):
            if not (present >> which) & 1:
                continue
            value = (_number(data, at, end, _BYTE) ^ 128) - 128
            at += 1
            unusual |= value < 0 and which != _CHARGE
            if which == _CHARGE:
                atom.charge = value
            elif which == _TAG:
                atom.parity = _ANTICLOCKWISE - value
                unusual |= atom.parity >> 1
            elif which == _HYBRIDISATION:
                atom.hybridisation = value
                unusual |= value >> 4
            elif which == _EXPLICIT_H:
                atom.hydrogens = value
            elif which == _VALENCE:
                atom.valence = value
            elif which == _RADICALS:
                atom.radicals = value
            elif not flags & _NO_IMPLICIT_HYDROGENS:
                atom.hydrogens += value
                atom.valence += value
        if present >> _ISOTOPE:
            atom.isotope = _number(data, at, end, _WORD)
            at += 4
        if flags & _HAS_MAP_NUMBER:
            at += 6 if _number(data, at + 1, end, _BYTE) > 127 else 2
        if flags & _HAS_DUMMY_LABEL:
            unusual |= _number(data, at + 1, end, _WORD + _BYTE) != _STAR
            at += 6
        if unusual | (atom.isotope >> 16):
            return _DECLINED
    return at


@step
def _read_bonds(
    data: np.ndarray,
    at: int,
    end: int,
    width: int,
    atoms: np.ndarray,
    bonds: np.ndarray,
    count: int,
    bond_count: int,
) -> int:
    if _number(data, at, end, _BYTE) != _BONDS_TAG:
        return _DECLINED
    at += 1
    for _ in range(bond_count):
        a, b = _number(data, at, end, width), _number(data, at + width, end, width)
        flags = _number(data, at + 2 * width, end, _BYTE)
        at += 2 * width + 1
        order = _SINGLE
        if flags & _HAS_TYPE:
            code = _number(data, at, end, _BYTE)
            order = _ORDER_OF_CODE[code] if code < len(_ORDER_OF_CODE) else -1
            at += 1
        at += (flags & _HAS_DIRECTION) != 0
        if ((flags & ~_BOND_FLAGS) != 0) | (order < 0) | (a == b) | (a >= count) | (b >= count):
            return _DECLINED
        if not (
            find_bond(atoms, bonds, a, b) < 0
            and add_half_bond(atoms, bonds, a, b, order)
            and add_half_bond(atoms, bonds, b, a, _DATIVE_IN if order == _DATIVE_OUT else order)
        ):
            return _DECLINED
        if flags & _HAS_STEREO:
            code, references = _number(data, at, end, _BYTE), _number(data, at + 1, end, _BYTE)
            if code >= _Z:
                if (code > _TRANS) | (references != 2) | (order != _DOUBLE):
                    return _DECLINED
                there, back = bonds[a, atoms[a].degree - 1], bonds[b, atoms[b].degree - 1]
                there.reference = _number(data, at + 2, end, width)
                back.reference = _number(data, at + 2 + width, end, width)
                (there if a < b else back).parity = (code - _Z) & 1
            at += 2 + references * width
    return at


@step
def _read_rings(
    data: np.ndarray,
    at: int,
    end: int,
    width: int,
    atoms: np.ndarray,
    bonds: np.ndarray,
    count: int,
) -> int:
    if _number(data, at, end, _BYTE) != _SYMMETRISED_RINGS_TAG:
        return _DECLINED
    rings = _number(data, at + 1, end, _WORD)
    at += 5
    for _ in range(rings):
        size = _number(data, at, end, width)
        if not 3 <= size <= _LARGEST_RING:
            return _DECLINED
        b = _number(data, at + size * width, end, width)
        for _ in range(size):
            at += width
            a = _number(data, at, end, width)
            if (a >= count) | (b >= count) or not add_ring_bond(atoms, bonds, a, b, size):
                return _DECLINED
            b = a
        at += width
    return at


@step
def _read_groups(
    data: np.ndarray, at: int, end: int, width: int, atoms: np.ndarray, count: int
) -> int:
    if _number(data, at, end, _BYTE) != _STEREO_GROUPS_TAG:
        return at
    groups = _number(data, at + 1, end, width)
    at += 1 + width
    if groups > MOST_GROUPS:
        return _DECLINED
    last_and = last_or = 0
    for _ in range(groups):
        kind = _number(data, at, end, width)
        last_and += kind == _AND_GROUP
        last_or -= kind == _OR_GROUP
        at += 2 * width if kind else width  # all but an absolute group have an id
        for _ in range(_number(data, at, end, width)):
            at += width
            a = _number(data, at, end, width)
            if (a >= count) | (at >= end):
                return _DECLINED
            if kind:
                atoms[a].group = last_and if kind == _AND_GROUP else last_or
        if _number(data, at + width, end, width):  # a group of bonds
            return _DECLINED
        at += 2 * width
    return at


@step
def _settle(atoms: np.ndarray, bonds: np.ndarray, count: int) -> bool:
    """Tell double bonds against their first substituents, and check that no ring was missed.

    The atoms of each ring system are joined first. Another bond within a set closes a cycle.
    """
    for sweep in range(2):
        for a in range(count):
            for k in range(atoms[a].degree):
                bond = bonds[a, k]
                b = bond.neighbour
                if (b < a) | (bond.order > _AROMATIC) | ((bond.ring == 0) != sweep):
                    continue
                if bond.parity != NO_PARITY:
                    reference = bonds[b, find_bond(atoms, bonds, b, a)].reference
                    bond.parity ^= _is_not_first(atoms, bonds, a, b, bond.reference)
                    bond.parity ^= _is_not_first(atoms, bonds, b, a, reference)
                one, two = _root(atoms, a), _root(atoms, b)
                if one == two and sweep:
                    return False
                atoms[two].parent = one
    return True


@step
def _is_not_first(atoms: np.ndarray, bonds: np.ndarray, end: int, partner: int, chosen: int) -> int:
    """Return 1 if an end of a double bond has a substituent numbered below the chosen one."""
    for k in range(atoms[end].degree):
        if partner != bonds[end, k].neighbour < chosen:
            return 1
    return 0


@step
def _root(atoms: np.ndarray, a: int) -> int:
    while atoms[a].parent != a:
        atoms[a].parent = atoms[atoms[a].parent].parent
        a = atoms[a].parent
    return a
