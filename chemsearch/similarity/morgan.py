"""Morgan fingerprints of radius 2 and 2,048 bits, bit for bit as RDKit makes them.

Rogers and Hahn, "Extended-Connectivity Fingerprints". Each atom has a code, which is hashed twice
with those of its neighbours. Every code sets a bit, but of the environments that cover the same
bonds only the one with the smallest radius, and then the lowest code, counts.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64
from rdkit import Chem, DataStructs
from rdkit.Chem import rdFingerprintGenerator

from chemsearch.chem import labels, masses
from chemsearch.chem.molecules import Molecules
from chemsearch.graph.labelled import Graphs, far_ends, join_offsets, read_only
from chemsearch.runtime.arrays import Int64s, UInt16s
from chemsearch.runtime.compiling import bare_kernel, hot_step, int64
from chemsearch.runtime.workers import threaded_map
from chemsearch.substructure.packed import PackedGraphs, class_graphs

RADIUS, BITS = 2, 2048

_ELEMENT, _ISOTOPE, _RING_COUNT = labels.ELEMENT.mask, labels.ISOTOPE.mask, labels.RING_COUNT.mask
_HYDROGENS, _HYDROGENS_AT = labels.HYDROGENS.mask, labels.HYDROGENS.shift
_CHARGE, _CHARGE_AT, _CHARGE_BIAS = labels.CHARGE.mask, labels.CHARGE.shift, labels.CHARGE.bias
_CODE_BITS = 32
_CODE = (1 << _CODE_BITS) - 1
_GOLDEN_RATIO = 0x9E3779B9
_MIX = 0x2545F4914F6CDD1D
_ROWS_AT_ONCE = 1024  # their graphs stay in the processor's cache
_ORDERS = [order.name.partition("_")[0] for order in labels.Order for _ in ("chain", "ring")]
_BOND_TYPES = np.array([int(Chem.BondType.names[name]) for name in _ORDERS])  # of each kind


class BitLists(NamedTuple):
    """The bits that are set in each of some fingerprints, in no order."""

    start: Int64s  # [molecules + 1]
    bits: UInt16s

    def split(self) -> list[np.ndarray]:
        return [self.bits[start:end] for start, end in pairwise(self.start.tolist())]


class Environments(NamedTuple):
    """An int64 for each atom. A set of bonds is the sum of their 64-bit hashes."""

    own_code: Int64s
    near_code: Int64s  # of radius 1
    far_code: Int64s  # of radius 2
    far_bonds: Int64s
    beside: Int64s  # the last atom found to be its neighbour
    pairs: Int64s  # room to sort one atom's bonds in


def bits_of_mol(mol: Chem.Mol) -> np.ndarray:
    """Return the bits of a query that RDKit has read."""
    fingerprint: DataStructs.ExplicitBitVect = _generator().GetFingerprint(mol)
    return np.array(fingerprint.GetOnBits(), np.int64)


@cache
def _generator() -> rdFingerprintGenerator.FingerprintGenerator64:
    return rdFingerprintGenerator.GetMorganGenerator(radius=RADIUS, fpSize=BITS)


def bit_lists(packed: PackedGraphs, rows: np.ndarray, jobs: int = 1) -> BitLists:
    """Return the fingerprints of one or more rows."""
    codes = _codes(
        packed.class_label,
        packed.class_traits,
        packed.class_neighbour_start,
        packed.class_neighbour_labels,
    )

    def make(some: np.ndarray) -> BitLists:
        return _bit_lists(class_graphs(packed, some), codes)

    first, *rest = (rows[at : at + _ROWS_AT_ONCE] for at in range(0, len(rows), _ROWS_AT_ONCE))
    # Any compiling happens in this thread, where Ctrl-C can end it.
    parts = [make(first), *(threaded_map(make, rest, jobs) if jobs > 1 else map(make, rest))]
    starts, bits = zip(*parts, strict=True)
    return BitLists(join_offsets(list(starts)), np.concatenate(bits))


def bits_of_graphs(molecules: Molecules) -> list[np.ndarray]:
    """Return the bits of some queries, in which each atom is a class of its own."""
    graphs = molecules.graphs
    far_labels = graphs.vertex_label[far_ends(graphs)]
    codes = _codes(graphs.vertex_label, molecules.traits, graphs.edge_start, far_labels)
    return _bit_lists(graphs._replace(vertex_label=np.arange(len(codes))), codes).split()


def _bit_lists(graphs: Graphs, class_codes: np.ndarray) -> BitLists:
    atoms = len(graphs.vertex_label)
    room = Environments(*np.empty((len(Environments._fields), atoms), np.int64))
    found = BitLists(np.zeros_like(graphs.vertex_start), np.empty(3 * atoms + 1, np.uint16))
    _fingerprint(graphs, class_codes, _BOND_TYPES, room, np.full(BITS, -1), found)
    return found._replace(bits=found.bits[: found.start[-1]].copy())


def _codes(
    label: np.ndarray, traits: np.ndarray, starts: np.ndarray, far_labels: np.ndarray
) -> np.ndarray:
    """Hash Daylight's invariants of each class, given the labels of its neighbours."""
    codes = np.zeros(len(label), np.int64)  # at first, what its isotope adds to its mass
    if len(labelled := np.flatnonzero(label & _ISOTOPE)):
        element, isotope = (
            labels.ELEMENT.read(label[labelled]),
            labels.ISOTOPE.read(label[labelled]),
        )
        codes[labelled] = masses.daltons(element, isotope) - masses.daltons(element, 0 * isotope)
    far_labels = read_only(far_labels.astype(np.int64))
    _hash_invariants(read_only(label), read_only(traits), read_only(starts), far_labels, codes)
    return codes


@bare_kernel
def _hash_invariants(
    label: Int64s,
    traits: Int64s,
    starts: Int64s,
    far_labels: Int64s,
    codes: Int64s,
) -> None:
    for at in range(len(label)):
        implicit = hydrogens = (label[at] & _HYDROGENS) >> _HYDROGENS_AT
        for edge in range(starts[at], starts[at + 1]):
            hydrogens += (far_labels[edge] & _ELEMENT) == 1
        connections = starts[at + 1] - starts[at] + implicit
        charge = ((label[at] & _CHARGE) >> _CHARGE_AT) - _CHARGE_BIAS
        code = int64(0)
        for part in label[at] & _ELEMENT, connections, hydrogens, charge, codes[at]:
            code = _combined(code, part)
        codes[at] = _combined(code, int64(1)) if traits[at] & _RING_COUNT else code


@hot_step
def _combined(seed: int, value: int) -> int:
    """Boost's way to hash one more value, in 32 bits."""
    return (seed ^ (value + _GOLDEN_RATIO + (seed << 6) + (seed >> 2))) & _CODE


@bare_kernel
def _fingerprint(
    graphs: Graphs,
    class_codes: Int64s,
    bond_types: Int64s,
    room: Environments,
    last_set: Int64s,
    found: BitLists,
) -> None:
    vertex_start, class_of, edge_start, neighbour, _ = graphs
    count = 0
    for row in range(len(vertex_start) - 1):
        first, end = vertex_start[row], vertex_start[row + 1]
        for atom in range(first, end):
            room.own_code[uint64(atom)] = class_codes[uint64(class_of[uint64(atom)])]
            room.beside[uint64(atom)] = -1
        _widen(graphs, first, end, 0, room.own_code, room.near_code, bond_types, room.pairs)
        _widen(graphs, first, end, 1, room.near_code, room.far_code, bond_types, room.pairs)
        for atom in range(first, end):
            room.far_bonds[uint64(atom)] = _bonds_within_two(graphs, first, atom, room.beside)
        for atom in range(first, end):
            count = _set_bit(room.own_code[uint64(atom)], row, last_set, found.bits, count)
            degree, code = _degree(graphs, atom), room.near_code[uint64(atom)]
            if degree == 1:  # the two ends of a lone bond have one environment
                other = first + neighbour[uint64(edge_start[uint64(atom)])]
                code = min(code, room.near_code[other]) if _degree(graphs, other) == 1 else code
            if degree:
                count = _set_bit(code, row, last_set, found.bits, count)
            if degree > 1 and _is_new(graphs, first, atom, room):
                count = _set_bit(room.far_code[uint64(atom)], row, last_set, found.bits, count)
        found.start[row + 1] = count


@hot_step
def _degree(graphs: Graphs, atom: int) -> int:
    return graphs.edge_start[uint64(atom + 1)] - graphs.edge_start[uint64(atom)]


@hot_step
def _set_bit(code: int, row: int, last_set: np.ndarray, bits: np.ndarray, count: int) -> int:
    bit = uint64(code & (BITS - 1))
    bits[uint64(count)], is_new = bit, last_set[bit] != row
    last_set[bit] = row
    return count + is_new


@hot_step
def _widen(
    graphs: Graphs,
    first: int,
    end: int,
    layer: int,
    codes: np.ndarray,
    wider: np.ndarray,
    bond_types: np.ndarray,
    pairs: np.ndarray,
) -> None:
    """Hash each atom's code with its bonds and its neighbours' codes, in ascending order."""
    for atom in range(first, end):
        start, degree = graphs.edge_start[uint64(atom)], _degree(graphs, atom)
        for slot in range(degree):
            edge = uint64(start + slot)
            pair = bond_types[uint64(graphs.edge_label[edge])] << _CODE_BITS
            pair |= codes[uint64(first + graphs.neighbour[edge])]
            for earlier in range(slot):
                held = pairs[uint64(earlier)]
                pairs[uint64(earlier)], pair = min(held, pair), max(held, pair)
            pairs[uint64(slot)] = pair
        code = _combined(int64(layer), codes[uint64(atom)])
        for slot in range(degree):
            pair = pairs[uint64(slot)]
            code = _combined(code, _combined(_combined(int64(0), pair >> _CODE_BITS), pair & _CODE))
        wider[uint64(atom)] = code


@hot_step
def _bonds_within_two(graphs: Graphs, first: int, atom: int, beside: np.ndarray) -> int:
    """Return the set of the bonds that touch an atom's neighbours."""
    total = 0
    for edge in range(graphs.edge_start[uint64(atom)], graphs.edge_start[uint64(atom + 1)]):
        near = first + graphs.neighbour[uint64(edge)]
        beside[uint64(near)] = atom
        for onward in range(graphs.edge_start[uint64(near)], graphs.edge_start[uint64(near + 1)]):
            far = first + graphs.neighbour[uint64(onward)]
            word = ((min(near, far) << _CODE_BITS) | max(near, far)) * _MIX
            word = (word ^ (word >> 29)) * _MIX
            # The third bond of a triangle is met from both its ends.
            total += 0 if beside[uint64(far)] == atom else word ^ (word >> 32)
    return total


@hot_step
def _is_new(graphs: Graphs, first: int, atom: int, room: Environments) -> bool:
    """Say whether an inner atom's widest environment counts. A rival is at most two bonds off."""
    bonds, code = room.far_bonds[uint64(atom)], room.far_code[uint64(atom)]
    has_grown = is_beaten = False
    for edge in range(graphs.edge_start[uint64(atom)], graphs.edge_start[uint64(atom + 1)]):
        near = uint64(first + graphs.neighbour[uint64(edge)])
        is_beaten |= (room.far_bonds[near] == bonds) & (room.far_code[near] < code)
        for onward in range(graphs.edge_start[near], graphs.edge_start[near + uint64(1)]):
            far = first + graphs.neighbour[uint64(onward)]
            has_grown |= far != atom
            is_beaten |= (room.far_bonds[uint64(far)] == bonds) & (
                room.far_code[uint64(far)] < code
            )
    return has_grown and not is_beaten
