"""Rings: the cycles that are no sum of shorter ones, which RDKit calls the symmetrised SSSR.

Each bond outside a spanning forest closes one *fundamental* cycle, and every cycle is a sum of
those. A bond's ``cycles`` has a bit for each fundamental cycle through it, so the bond lies on a
sum just when the two share an odd number of bits. Ring systems are small, so all their sums are
measured at once, by a Walsh-Hadamard transform.
"""

import numpy as np

from chemsearch.chem.reader.structure import MOST_BONDS
from chemsearch.runtime.bits import count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_step

MOST_RINGS = 62  # in a molecule: they are the bits of a word
MOST_FUSED = 13  # in one ring system
SUMS = 1 << MOST_FUSED
SCRATCH = SUMS + 2 * MOST_BONDS  # words that the steps need to work in
_UNSEEN, _ROOT = -2, -1


@bare_step
def find_rings(atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray, scratch: np.ndarray) -> int:
    """Set the ``rings`` of atoms and bonds and the rings' sizes. Return their number, or -1."""
    cycles = _find_cycles(atoms, bonds, scratch)
    if cycles > MOST_RINGS:
        return -1
    lengths, sums, members = scratch[:SUMS], scratch[SUMS:], scratch[SUMS + MOST_RINGS :]
    count, left = 0, (1 << cycles) - 1
    while left:
        system, size = _system_of(left & -left, bonds, members)
        left ^= system
        if count_bits(system) > MOST_FUSED:
            return -1
        first = count
        if system & (system - 1):
            own_lengths = lengths[: 1 << count_bits(system)]
            _measure(system, bonds, members[:size], own_lengths)
            count = _choose_shortest(system, own_lengths, sums, sizes, count)
        elif count < MOST_RINGS:
            sums[count], sizes[count] = system, size
            count += 1
        if count <= first:
            return -1
        for member in members[:size]:
            bond = bonds[member]
            for ring in range(first, count):
                bond.rings |= (count_bits(bond.cycles & sums[ring]) & 1) << ring
            atoms[bond.first].rings |= bond.rings
            atoms[bond.second].rings |= bond.rings
    return count


@bare_step
def smallest_ring(rings: int, sizes: np.ndarray) -> int:
    """Return the least size among some rings, or 0 for none."""
    smallest = 0
    while rings:
        size = sizes[lowest_bit(rings)]
        smallest = min(smallest, size) if smallest else size
        rings &= rings - 1
    return smallest


@bare_step
def _find_cycles(atoms: np.ndarray, bonds: np.ndarray, queue: np.ndarray) -> int:
    """Set each bond's ``cycles``, and return how many fundamental cycles there are."""
    for atom in atoms:
        atom.parent, atom.cycles, atom.rings = _UNSEEN, 0, 0
    done = reached = 0
    for root in range(len(atoms)):
        if atoms[root].parent == _UNSEEN:
            atoms[root].parent, queue[reached] = _ROOT, root
            reached += 1
        while done < reached:
            atom = atoms[queue[done]]
            done += 1
            for slot in range(atom.degree):
                neighbour = atom.neighbours[slot]
                if atoms[neighbour].parent == _UNSEEN:
                    atoms[neighbour].parent, queue[reached] = atom.bonds[slot], neighbour
                    reached += 1
    count = 0
    for number in range(len(bonds)):
        bond = bonds[number]
        bond.rings = 0
        if (atoms[bond.first].parent != number) & (atoms[bond.second].parent != number):
            bond.cycles = 1 << min(count, MOST_RINGS)
            atoms[bond.first].cycles ^= bond.cycles
            atoms[bond.second].cycles ^= bond.cycles
            count += 1
    # A cycle runs through a bond of the forest if just one of its two loose ends is below that.
    for place in range(len(atoms) - 1, -1, -1):
        index = queue[place]
        atom = atoms[index]
        if atom.parent != _ROOT:
            bond = bonds[atom.parent]
            bond.cycles = atom.cycles
            atoms[bond.first + bond.second - index].cycles ^= atom.cycles
    return count


@bare_step
def _system_of(cycle: int, bonds: np.ndarray, members: np.ndarray) -> tuple[int, int]:
    """List the bonds of a cycle's ring system. Return its fundamental cycles, and its size."""
    system, before, size = cycle, 0, 0
    while system != before:
        before, size = system, 0
        for number in range(len(bonds)):
            cycles = bonds[number].cycles
            is_member = (cycles & system) != 0
            system |= cycles if is_member else 0
            members[size] = number
            size += is_member
    return system, size


@bare_step
def _measure(system: int, bonds: np.ndarray, members: np.ndarray, lengths: np.ndarray) -> None:
    """Find how many bonds each sum has. Bit i of its index stands for the system's i-th cycle."""
    for index in range(len(lengths)):
        lengths[index] = 0
    for member in members:
        index, cycles = 0, bonds[member].cycles
        while cycles:
            index |= 1 << count_bits(system & ((cycles & -cycles) - 1))
            cycles &= cycles - 1
        lengths[index] += 1
    bit = 1
    while bit < len(lengths):
        for index in range(len(lengths)):
            if not index & bit:
                without, with_it = lengths[index], lengths[index | bit]
                lengths[index], lengths[index | bit] = without + with_it, without - with_it
        bit <<= 1
    for index in range(len(lengths)):  # so far, the bonds that are off a sum less those on it
        lengths[index] = (len(members) - lengths[index]) >> 1


@bare_step
def _choose_shortest(
    system: int, lengths: np.ndarray, sums: np.ndarray, sizes: np.ndarray, count: int
) -> int:
    """Add a system's rings, shortest first. Return the new count, or -1 if they are too many.

    A length of 0 marks a sum that the rings so far can make.
    """
    while True:
        shortest = 0
        for length in lengths:
            if length and not 0 < shortest < length:
                shortest = length
        if not shortest:
            return count
        first = count
        for index in range(len(lengths)):
            if lengths[index] == shortest:
                if count == MOST_RINGS:
                    return -1
                sums[count], sizes[count] = index, shortest
                count += 1
        for ring in range(first, count):
            chosen, cycles = sums[ring], system
            for index in range(len(lengths)):
                if not lengths[index]:
                    lengths[index ^ chosen] = 0
            sums[ring] = 0
            while chosen:
                sums[ring] |= (cycles & -cycles) if chosen & 1 else 0
                chosen, cycles = chosen >> 1, cycles & (cycles - 1)
