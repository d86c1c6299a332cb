"""Whether the ligands of a stereo mark differ, and what follows where two are *tied* in colour."""

import numpy as np

from chemsearch.chem.reader.structure import DOUBLE, NO_PARITY, Atom
from chemsearch.chem.ring_centres import FEWEST_CENTRES
from chemsearch.runtime.bits import count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_step

NO_PARTNER = -1  # a centre has none; an end of a double bond has the other end
_MIX = 0x2545F4914F6CDD1D


@bare_step
def refine_while_tied(atoms: np.ndarray, bonds: np.ndarray, slots: np.ndarray) -> bool:
    """Colour atoms by ever wider surroundings. Say whether a mark has tied ligands in the end."""
    for atom in atoms:
        label = (((atom.isotope << 8) | atom.element) << 16) + (atom.charge << 4) + atom.degree
        atom.colour = mixed(label)
    colours = 0
    while True:
        for atom in atoms:
            atom.next_colour = atom.colour
        for bond in bonds:
            one, other = atoms[bond.first], atoms[bond.second]
            one.next_colour += mixed(other.colour + bond.order)
            other.next_colour += mixed(one.colour + bond.order)
        for atom in atoms:
            atom.colour = mixed(atom.next_colour)
        ties = 0
        for atom in atoms:
            if atom.parity > NO_PARITY:
                ties |= tied(atom, NO_PARTNER, atoms)
        for bond in bonds:
            if bond.parity > NO_PARITY:
                ties |= tied(atoms[bond.first], bond.second, atoms)
                ties |= tied(atoms[bond.second], bond.first, atoms)
        if not ties:
            return False
        before, colours = colours, _count_colours(atoms, slots)
        if colours <= before:
            return True


@bare_step
def mixed(word: int) -> int:
    word = (word ^ (word >> 31)) * _MIX
    return (word ^ (word >> 29)) * _MIX


@bare_step
def _count_colours(atoms: np.ndarray, slots: np.ndarray) -> int:
    size, count = 2 * len(atoms), 0
    for slot in range(size):
        slots[slot] = -1
    for index in range(len(atoms)):
        colour = atoms[index].colour
        slot = (((colour >> 40) & 0xFFFF) * size) >> 16
        while slots[slot] >= 0 and atoms[slots[slot]].colour != colour:
            slot = slot + 1 if slot + 1 < size else 0
        count += slots[slot] < 0
        slots[slot] = index
    return count


@bare_step
def tied(atom: Atom, partner: int, atoms: np.ndarray) -> int:
    """Return a bit for each neighbour, but for the partner, that has another one's colour."""
    ties = 0
    for slot in range(atom.degree):
        for earlier in range(slot):
            one, other = atom.neighbours[slot], atom.neighbours[earlier]
            if atoms[one].colour == atoms[other].colour and one != partner != other:
                ties |= (1 << slot) | (1 << earlier)
    return ties


@bare_step
def marks_in_rings(atoms: np.ndarray) -> int:
    count = 0
    for atom in atoms:
        count += (atom.parity > NO_PARITY) & (atom.rings != 0)
    return count


@bare_step
def clear_one_false(atoms: np.ndarray, bonds: np.ndarray, queue: np.ndarray) -> bool:
    for index in range(len(atoms)):
        atom = atoms[index]
        if atom.parity == NO_PARITY or _may_outlast_ties(atom, atoms, bonds):
            continue
        if _has_plain_twins(index, NO_PARTNER, atoms, bonds, queue):
            atom.parity = NO_PARITY
            return True
    for bond in bonds:
        if bond.parity > NO_PARITY:
            for end, partner in ((bond.first, bond.second), (bond.second, bond.first)):
                if _has_plain_twins(end, partner, atoms, bonds, queue):
                    bond.parity = NO_PARITY
                    return True
    return False


@bare_step
def _may_outlast_ties(centre: Atom, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    """Say whether an atom whose ring neighbours are tied might keep a false mark.

    RDKit lets a bridgehead keep it beside another mark, and ``ring_centres`` in a crowded ring.
    """
    ties = tied(centre, NO_PARTNER, atoms)
    branched = marks = shared_bonds = tied_in_rings = 0
    for slot in range(centre.degree):
        rings = bonds[centre.bonds[slot]].rings
        shared_bonds += count_bits(rings) > 1
        tied_in_rings += (ties >> slot) & (rings != 0)
    if not tied_in_rings:
        return False
    for atom in atoms:
        if atom.rings & centre.rings:
            branched += atom.degree > 2 and atom.degree + atom.hydrogens == 4
            marks += (atom.parity > NO_PARITY) | (atom.is_wavy != 0)
    return branched >= FEWEST_CENTRES or (marks > 1 and shared_bonds > 0)


@bare_step
def _has_plain_twins(
    centre: int, partner: int, atoms: np.ndarray, bonds: np.ndarray, queue: np.ndarray
) -> bool:
    """Say whether an atom has like ligands in which nothing could tell one from another."""
    ties = tied(atoms[centre], partner, atoms)
    while ties:
        colour = atoms[atoms[centre].neighbours[lowest_bit(ties)]].colour
        ties &= ties - 1
        for atom in atoms:
            atom.seen = 0
        atoms[centre].seen, done, reached, is_plain = 1, 0, 0, True
        for slot in range(atoms[centre].degree):
            ligand = atoms[centre].neighbours[slot]
            if atoms[ligand].colour == colour and ligand != partner:
                atoms[ligand].seen, queue[reached] = 1, ligand
                reached += 1
        while is_plain and done < reached:
            atom = atoms[queue[done]]
            done += 1
            alike = 0
            for other in atoms:
                alike += other.colour == atom.colour
                is_plain &= other.colour != atom.colour or other.hydrogens == atom.hydrogens
            # Among fused rings RDKit looks further than colour refinement does.
            is_plain &= alike == 1 or count_bits(atom.rings) <= 1 + atom.aromatic
            is_plain &= atom.parity == NO_PARITY and not (atom.is_wavy or atom.is_mapped)
            for slot in range(atom.degree):
                bond = bonds[atom.bonds[slot]]
                # Across a ring from a double bond, another one counts even without a mark.
                is_across = partner != NO_PARTNER and atom.rings != 0 and bond.order == DOUBLE
                is_plain &= bond.parity == NO_PARITY and not is_across
                # The ligands meet again at an atom with no twin, so what lies beyond is common.
                if alike > 1 and not atoms[atom.neighbours[slot]].seen:
                    atoms[atom.neighbours[slot]].seen, queue[reached] = 1, atom.neighbours[slot]
                    reached += 1
        if is_plain:
            return True
    return False


@bare_step
def ties_are_across_rings(
    centre: Atom, atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray
) -> bool:
    """Say whether each tied ligand is on a ring with its twin that centres cut in two or three."""
    ties = tied(centre, NO_PARTNER, atoms)
    while ties:
        slot = lowest_bit(ties)
        ties &= ties - 1
        rings, is_faced = 0, False
        for twin in range(centre.degree):
            is_twin = atoms[centre.neighbours[twin]].colour == atoms[centre.neighbours[slot]].colour
            if is_twin and twin != slot:
                rings |= bonds[centre.bonds[slot]].rings & bonds[centre.bonds[twin]].rings
        while rings:
            ring, size = rings & -rings, sizes[lowest_bit(rings)]
            rings ^= ring
            atom, bond = atoms[centre.neighbours[slot]], centre.bonds[slot]
            thirds = 0
            for steps in range(1, size):
                if atom.parity > NO_PARITY:
                    is_faced |= 2 * steps == size
                    thirds += (3 * steps == size) | (3 * steps == 2 * size)
                onward = 0
                while atom.bonds[onward] == bond or not bonds[atom.bonds[onward]].rings & ring:
                    onward += 1
                atom, bond = atoms[atom.neighbours[onward]], atom.bonds[onward]
            is_faced |= thirds == 2
        if not is_faced:
            return False
    return True
