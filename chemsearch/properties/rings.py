"""Rings and stereocentres, which are no sums. The compiled reader's steps find them again."""

from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.reader import structure
from chemsearch.chem.reader.ligands import NO_PARTNER, mixed, refine_while_tied, tied
from chemsearch.chem.reader.rings import MOST_RINGS, SCRATCH, find_rings
from chemsearch.chem.reader.stereo import NO, UNSURE, YES, may_be_centre
from chemsearch.chem.reader.structure import AROMATIC, NO_PARITY, link, start_atom, start_bond
from chemsearch.graph.labelled import Graphs
from chemsearch.properties.atom_classes import AtomClasses, Calculator, H, N, P, S, sum_of
from chemsearch.runtime.arrays import Floats, Int64s
from chemsearch.runtime.bits import count_bits
from chemsearch.runtime.compiling import bare_kernel, bare_step, int64
from chemsearch.substructure.packed import GEOMETRIES

RINGS, AROMATIC_RINGS, STEREOCENTRES = range(3)

_AS, _SE = 33, 34
_IF_HELD = max(NO, YES, UNSURE) + 1  # an amine is a centre if its rings keep it from inverting


class Centres(NamedTuple):
    """An int64 for each class."""

    element: Int64s
    isotope: Int64s
    hydrogens: Int64s
    hybridisation: Int64s
    verdict: Int64s  # whether it is a centre if its ligands differ
    is_marked: Int64s  # whether it takes part in any specified stereo


def counter(wanted: int, atoms: AtomClasses) -> Calculator:
    degree, implicit = atoms.degree, atoms.implicit_hydrogens
    is_sulfoxide = atoms.of(S, _SE) & (atoms.valence + atoms.charge == 4) & (degree == 3)
    is_centre = (degree >= 3) & (atoms.connections == 4) | is_sulfoxide & (implicit == 0)
    is_centre |= atoms.of(P, _AS) & (atoms.connections == 3) & (degree >= 2)
    is_amine = atoms.of(N) & (degree == 3) & (implicit == 0)
    is_odd = ~is_centre & (atoms.of(P, _AS) | atoms.of(S, _SE) & (degree == 3))
    is_odd |= (atoms.hydrogens > implicit) & (implicit > 0) | atoms.of(H) & (degree > 1)
    centres = Centres(
        atoms.element,
        atoms.isotope,
        implicit,
        labels.HYBRIDISATION.read(atoms.traits),
        np.select([is_odd, is_centre, is_amine], [UNSURE, YES, _IF_HELD], NO),
        GEOMETRIES.read(atoms.label),
    )
    arynes = sum_of(np.where(atoms.is_in_aryne, np.nan, 0))
    return lambda graphs: _counted(wanted, centres, graphs) + arynes(graphs)


def _counted(wanted: int, centres: Centres, graphs: Graphs) -> np.ndarray:
    counts = np.full(len(graphs.vertex_start) - 1, np.nan)
    _count(
        graphs,
        centres,
        wanted,
        np.empty(structure.MOST_ATOMS, structure.ATOM),
        np.empty(structure.MOST_BONDS, structure.BOND),
        np.empty(MOST_RINGS, np.int64),
        np.empty(SCRATCH, np.int64),
        counts,
    )
    return counts


@bare_kernel
def _count(
    graphs: Graphs,
    centres: Centres,
    wanted: int,
    all_atoms: structure.Atoms,
    all_bonds: structure.Bonds,
    sizes: Int64s,
    scratch: Int64s,
    counts: Floats,
) -> None:
    for row in range(len(counts)):
        first, end = graphs.vertex_start[row], graphs.vertex_start[row + 1]
        bond_count = (graphs.edge_start[end] - graphs.edge_start[first]) // 2
        if end - first > len(all_atoms) or bond_count > len(all_bonds):
            continue
        atoms, bonds = all_atoms[: end - first], all_bonds[:bond_count]
        if not _load(graphs, first, centres, atoms, bonds) or link(atoms, bonds):
            continue
        count = find_rings(atoms, bonds, sizes, scratch)
        if count >= 0 and wanted == AROMATIC_RINGS:
            others = 0
            for bond in bonds:
                others |= 0 if bond.order == AROMATIC else bond.rings
            count -= count_bits(others)
        elif count >= 0 and wanted == STEREOCENTRES:
            classes = graphs.vertex_label[first:end]
            count = _count_centres(atoms, bonds, classes, centres, sizes, scratch)
        if count >= 0:
            counts[row] = count


@bare_step
def _load(
    graphs: Graphs, first: int, centres: Centres, atoms: np.ndarray, bonds: np.ndarray
) -> bool:
    """Fill the atoms and the bonds. Say whether all are of the orders that the reader knows."""
    count, is_known = 0, True
    for index in range(len(atoms)):
        atom, own = atoms[index], graphs.vertex_label[first + index]
        start_atom(atom, centres.element[own])
        atom.isotope, atom.hydrogens = centres.isotope[own], centres.hydrogens[own]
        atom.hybridisation = centres.hybridisation[own]
        atom.charge = atom.hydrogens  # for the colours: RDKit ranks by these, and not by charges
        for edge in range(graphs.edge_start[first + index], graphs.edge_start[first + index + 1]):
            other, order = int64(graphs.neighbour[edge]), int64(graphs.edge_label[edge])
            order >>= labels.ORDER_SHIFT
            is_known &= order <= AROMATIC
            if other > index:
                start_bond(bonds[count], index, other, order)
                count += 1
    return is_known


@bare_step
def _count_centres(
    atoms: np.ndarray,
    bonds: np.ndarray,
    classes: np.ndarray,
    centres: Centres,
    sizes: np.ndarray,
    scratch: np.ndarray,
) -> int:
    """Count the atoms whose ligands all differ. Return -1 if that hangs on other stereo."""
    for index in range(len(atoms)):
        atom, verdict = atoms[index], centres.verdict[classes[index]]
        if verdict == _IF_HELD:
            verdict = may_be_centre(atom, bonds, sizes)
        if verdict == UNSURE:
            return -1
        atom.parity = 0 if verdict == YES else NO_PARITY
    has_ties = refine_while_tied(atoms, bonds, scratch)
    count = 0
    for index in range(len(atoms)):
        atom = atoms[index]
        count += atom.parity > NO_PARITY and not tied(atom, NO_PARTNER, atoms)
        for other in range(len(atoms) if has_ties and centres.is_marked[classes[index]] else 0):
            if other != index and atoms[other].colour == atom.colour:
                return -1
    return count if not count or _has_centres_by_valences(count, atoms, bonds) else -1


@bare_step
def _has_centres_by_valences(wanted: int, atoms: np.ndarray, bonds: np.ndarray) -> bool:
    """Say whether so many are left if a double bond counts as two single ones, as RDKit ranks.

    It also stops after half as many rounds as there are atoms. In some cages that ties ligands
    which differ.
    """
    for atom in atoms:
        atom.colour = mixed((((atom.isotope << 8) | atom.element) << 8) | atom.hydrogens)
    for _ in range(len(atoms) // 2):
        for atom in atoms:
            atom.next_colour = atom.colour
        for bond in bonds:
            one, other = atoms[bond.first], atoms[bond.second]
            halves = 3 if bond.order == AROMATIC else 2 * bond.order + 2
            one.next_colour += halves * mixed(other.colour)
            other.next_colour += halves * mixed(one.colour)
        for atom in atoms:
            atom.colour = mixed(atom.next_colour)
        count = 0
        for atom in atoms:
            count += atom.parity > NO_PARITY and not tied(atom, NO_PARTNER, atoms)
        if count >= wanted:
            return True
    return False
