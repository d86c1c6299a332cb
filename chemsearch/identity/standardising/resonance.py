"""Moving charges and hydrogens along alternating single and double bonds.

Double bonds are a matching: an atom has a *slot* for each double bond that it may have, and a bond
that is double joins two slots. To move a hydrogen, or a charge, is to flip an alternating path. The
*sites* are the atoms that may end such a path, and sites that can trade make a *pool*. Nothing is
enumerated, so no molecule has too many forms.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chemsearch.graph import matchings
from chemsearch.graph.labelled import offsets_of, owners, ranges
from chemsearch.graph.matchings import EXPOSED
from chemsearch.identity.standardising import editing
from chemsearch.identity.standardising.atoms import Atoms
from chemsearch.identity.standardising.editing import sum_over

_CYCLOPENTADIENIDE_ATOMS = 5


class Pools(NamedTuple):
    """For each atom of a batch, its place among the mobile hydrogens."""

    pool: np.ndarray  # the lowest atom of its pool, or itself outside any
    held: np.ndarray  # the hydrogens of its whole pool, or its own
    acceptors: np.ndarray  # the heteroatoms of its pool that have a double bond
    is_reached: np.ndarray  # it has a mobile hydrogen, or shifts can bring it one

    @property
    def is_shared(self) -> np.ndarray:
        return np.bincount(self.pool, minlength=len(self.pool))[self.pool] > 1


class _Slots:
    """The slots of some atoms, matched as in one Kekule form."""

    def __init__(self, atoms: Atoms, room: np.ndarray, within: np.ndarray) -> None:
        counts = np.maximum(room, atoms.doubles) * within
        start, bonds = offsets_of(counts), atoms.bonds
        self.atom, self._atoms = owners(start), len(counts)
        # Each slot is joined to every slot of the atom's neighbours.
        edge_start, far_slots = ranges(start, bonds.far)
        slot_start, edges = ranges(edge_start[offsets_of(bonds.by_atom(bonds.far >= 0))], self.atom)
        self.matching = matchings.empty_matching(slot_start, far_slots[edges])
        is_taken = np.arange(len(self.atom)) - start[self.atom] < atoms.doubles[self.atom]
        matchings.cover_each(self.matching, np.flatnonzero(is_taken), is_taken)
        # A dummy atom in an aromatic ring may leave it with no Kekule form. Nothing moves there.
        self.is_sound = np.ones(len(self.atom), bool)
        if (is_left := is_taken & ~self.is_covered).any():
            part = editing.connected(bonds)
            self.is_sound = ~np.isin(part[self.atom], part[self.atom[is_left]])
        self._before = self._doubles()

    @property
    def is_covered(self) -> np.ndarray:
        return self.matching.mate != EXPOSED

    def of(self, chosen: np.ndarray) -> np.ndarray:
        return chosen[self.atom] & self.is_sound

    def gained(self) -> np.ndarray:
        """Return how many more double bonds each atom has than it had at first."""
        return self._doubles() - self._before

    def pools(self, is_end: np.ndarray) -> np.ndarray:
        """Return for each atom the lowest one that paths between these slots link it to."""
        leader = np.arange(len(self.atom), dtype=np.int64)
        matchings.link_ends(self.matching, is_end, leader)
        links = editing.Bonds(self.atom, self.atom[leader], leader, self._atoms)
        return editing.connected(links, is_end)

    def reached(self, is_end: np.ndarray, pool: np.ndarray) -> np.ndarray:
        """Find the atoms that have a free one of these slots, or can take over another's.

        Where two free slots of a pool can pair up, as in a hydroquinone, the answer would differ
        from one tautomer to the next. There the whole pool counts.
        """
        is_marked, can_pair = np.zeros((2, len(self.atom)), bool)
        matchings.mark_exposable(self.matching, is_end, is_marked, can_pair)
        is_reached = np.isin(pool, pool[self.atom[can_pair]])
        is_reached[self.atom[is_marked]] = True
        return is_reached

    def _doubles(self) -> np.ndarray:
        return np.bincount(self.atom[self.is_covered], minlength=self._atoms)


def _is_onium_site(atoms: Atoms) -> np.ndarray:
    """Find the atoms, such as a tertiary nitrogen, that have a double bond only as a cation."""
    return (atoms.room == 0) & (atoms.held + atoms.doubles == 0) & ~atoms.is_nitro


def _is_delocalisable(atoms: Atoms) -> np.ndarray:
    """Find the charged carbons whose charge is in a p orbital, as that of phenyllithium is not."""
    is_trigonal = (atoms.doubles == 0) & (atoms.degree + atoms.held == 3)
    return (abs(atoms.carbon_charge) == 1) & is_trigonal


def has_mobile_charge(atoms: Atoms) -> np.ndarray:
    """Find the oniums and charged carbons. Where the charge goes can be a matter of choice."""
    return (_is_onium_site(atoms) & (atoms.doubles > 0)) | _is_delocalisable(atoms)


def _systems_with(atoms: Atoms, chosen: np.ndarray) -> np.ndarray:
    """Find the atoms of the conjugated systems that have one of the chosen."""
    if not chosen.any():
        return chosen
    inside = (atoms.doubles > 0) | (atoms.room >= 0) | _is_delocalisable(atoms)
    system = editing.connected(atoms.bonds, inside[atoms.bonds.near] & inside[atoms.bonds.far])
    return sum_over(system, chosen) > 0


def with_carbons_settled(atoms: Atoms, is_acid: np.ndarray) -> Atoms:
    """Give a proton to the anions of carbon acids, and move other charges from carbon if they can.

    What is left is a bare carbanion or carbocation, which no proton exchange reaches.
    """
    if not atoms.carbon_charge.any():
        return atoms
    is_cyanide = (atoms.doubles == 2) & (atoms.degree == 1) & atoms.beside(atoms.is_hetero)
    part = editing.connected(atoms.bonds)
    is_methine = atoms.is_carbon & (atoms.degree == 2) & (atoms.held == 1)
    weight = np.where(is_methine, 1, _CYCLOPENTADIENIDE_ATOMS + 1)  # any other atom rules it out
    is_cyclopentadienide = sum_over(part, weight) == _CYCLOPENTADIENIDE_ATOMS
    takes = ((is_acid | is_cyclopentadienide) & _is_delocalisable(atoms)) | is_cyanide
    takes &= atoms.carbon_charge == -1
    atoms = replace(atoms, held=atoms.held + takes, carbon_charge=atoms.carbon_charge + takes)

    is_charged, is_onium = _is_delocalisable(atoms), _is_onium_site(atoms)
    room = np.where(atoms.is_open, atoms.room, is_charged | is_onium)
    slots = _Slots(atoms, room, _systems_with(atoms, is_charged))
    is_hetero = slots.of(atoms.is_open | is_onium)
    for sign, move in (-1, matchings.cover_instead), (1, matchings.cover_each):
        charged = np.flatnonzero(slots.of(is_charged & (atoms.carbon_charge == sign)))
        move(slots.matching, charged, is_hetero)
    gained = slots.gained()
    # Where only some charges could move, which of them did would hang on the order of the atoms.
    gained[_systems_with(atoms, is_charged & (gained == 0))] = 0
    return replace(
        atoms,
        held=atoms.held - gained * ~atoms.is_carbon,
        doubles=atoms.doubles + gained,
        carbon_charge=atoms.carbon_charge * (gained == 0),
    )


def _without_redox_bonds(atoms: Atoms) -> Atoms:
    """Cut the middle bond of each open chain like O=C-C-C-C=O, so that it keeps its order.

    A run of shifts could otherwise turn a succinate into a maleate, and reduce a group elsewhere.
    """
    near, far, order, count = atoms.bonds
    bears = atoms.is_carbon & atoms.beside(atoms.is_open)
    is_alpha = atoms.is_carbon & ~bears & atoms.beside(bears)
    cut = is_alpha[near] & is_alpha[far] & ~atoms.is_in_ring
    return replace(
        atoms,
        bonds=editing.Bonds(near[~cut], far[~cut], order[~cut], count),
        doubles=atoms.doubles - np.bincount(near[cut], order[cut], count).astype(np.int64),
    )


def find_pools(atoms: Atoms, carbon_sites: np.ndarray) -> Pools:
    """Pool the hydrogens of the heteroatoms and of these carbons.

    An onium gives up its double bond if a site can take it. So no hydrogen passes a tertiary
    nitrogen or an ether, unless the system is a cation for good, as an imidazolium is.
    """
    is_free = ~_systems_with(atoms, _is_delocalisable(atoms))
    carbon_sites = carbon_sites & (atoms.carbon_charge == 0)
    is_onium = _is_onium_site(atoms)
    conducting = _without_redox_bonds(atoms)
    carbon_sites &= conducting.doubles == atoms.doubles
    room = np.where(atoms.is_open, atoms.room, is_onium | (carbon_sites & (atoms.held > 0)))
    slots = _Slots(conducting, room, is_free)
    is_site, is_onium = slots.of(atoms.is_open | carbon_sites), slots.of(is_onium)
    matchings.expose_each(slots.matching, np.flatnonzero(is_onium & slots.is_covered), is_site)
    if (is_cation := is_onium & slots.is_covered).any():
        part = editing.connected(atoms.bonds)[slots.atom]
        wide = slots.pools((is_site | is_onium) & np.isin(part, part[is_cation]))[slots.atom]
        is_site |= is_onium & np.isin(wide, wide[is_cation])
    pool, gained = slots.pools(is_site), slots.gained()
    accepts = atoms.is_hetero & (atoms.doubles + gained > 0)
    held = sum_over(pool, atoms.held - gained)
    return Pools(pool, held, sum_over(pool, accepts), slots.reached(is_site, pool) & (held > 0))
