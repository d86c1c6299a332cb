"""Atoms as the words "charges" and "tautomers" see them: blind to protons, isotopes and cations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.double_bonds import double_bond_counts
from chemsearch.chem.labels import CHARGE, ELEMENT, HYDROGENS, Order
from chemsearch.chem.molecules import Molecules
from chemsearch.identity.standardising import editing, hydrogens, metals
from chemsearch.identity.standardising.editing import Bonds
from chemsearch.identity.standardising.hydrogens import CARBON, NITROGEN

_USUAL_VALENCE = np.zeros(256, np.int64)
_USUAL_VALENCE[[7, 15, 33]] = 3
_USUAL_VALENCE[[8, 16, 34, 52]] = 2
_USUAL_VALENCE[[17, 35, 53]] = 1
_CHALCOGEN_VALENCE = 2
_LAST_OF_SECOND_ROW = 10


@dataclass(frozen=True, eq=False)
class Atoms:
    """The atoms of a batch. Hydrogens and the metals of salts are no neighbours here."""

    bonds: Bonds  # the covalent ones between all other atoms
    element: np.ndarray
    degree: np.ndarray
    held: np.ndarray  # hydrogens; on a heteroatom, as many as it would have with no charge
    doubles: np.ndarray  # a triple bond counts twice
    carbon_charge: np.ndarray  # 0 on all other atoms
    is_in_ring: np.ndarray  # by half-edge

    @cached_property
    def is_carbon(self) -> np.ndarray:
        return self.element == CARBON

    @cached_property
    def is_hetero(self) -> np.ndarray:
        return _USUAL_VALENCE[self.element] >= _CHALCOGEN_VALENCE

    @cached_property
    def room(self) -> np.ndarray:
        """How many hydrogens and double bonds a neutral heteroatom has in all."""
        return np.where(self.is_hetero, _USUAL_VALENCE[self.element] - self.degree, -1)

    @cached_property
    def is_open(self) -> np.ndarray:
        """Heteroatoms that have a hydrogen or a double bond to trade, and the usual valence."""
        return (self.room > 0) & (self.held >= 0) & (self.held + self.doubles == self.room)

    @cached_property
    def is_oxo(self) -> np.ndarray:
        """Oxygen or sulfur with one neighbour, as in a ketone, an alcohol or their ions."""
        return (_USUAL_VALENCE[self.element] == _CHALCOGEN_VALENCE) & (self.degree == 1)

    @cached_property
    def is_nitro(self) -> np.ndarray:
        return (self.element == NITROGEN) & (self.number_of(self.is_oxo) > 1)

    @cached_property
    def is_sulfonyl_like(self) -> np.ndarray:
        """Sulfur or phosphorus with more than its usual number of neighbours."""
        return self.is_hetero & (self.room < 0) & (self.element > _LAST_OF_SECOND_ROW)

    def number_of(self, chosen: np.ndarray) -> np.ndarray:
        return self.bonds.neighbours_among(chosen)

    def beside(self, chosen: np.ndarray) -> np.ndarray:
        return self.number_of(chosen) > 0


def atoms_of(batch: Molecules) -> Atoms:
    """Read a batch. A bond such as S=O or P=C is taken apart into two charges."""
    label, bonds = batch.graphs.vertex_label, editing.bonds_in(batch.graphs)
    element = ELEMENT.read(label)
    drawn, cations = hydrogens.drawn_hydrogens(batch, bonds), metals.bonded_cations(batch, bonds)
    is_apart = drawn | cations
    is_covalent = bonds.order <= Order.AROMATIC
    kept = is_covalent & ~is_apart[bonds.near] & ~is_apart[bonds.far]
    charge = CHARGE.read(label) - metals.charges_in(bonds, cations[bonds.far])
    count = HYDROGENS.read(label) + bonds.by_atom(drawn[bonds.far])
    doubles = np.add(*double_bond_counts(batch.graphs))
    doubles += 2 * bonds.by_atom(bonds.order == Order.TRIPLE)
    doubles -= bonds.by_atom(cations[bonds.far] & (bonds.order == Order.DOUBLE))
    degree, usual = bonds.by_atom(kept), _USUAL_VALENCE[element]

    is_hypervalent = (element > _LAST_OF_SECOND_ROW) & (usual > 0)
    is_hypervalent &= degree + count - charge > usual
    may_accept = ~is_hypervalent & ((usual > 0) | (element == CARBON))
    polar = (bonds.order == Order.DOUBLE) & is_hypervalent[bonds.near] & may_accept[bonds.far]
    given, taken = bonds.by_atom(polar), np.bincount(bonds.far[polar], minlength=bonds.atoms)
    charge += given - taken
    return Atoms(
        Bonds(bonds.near[kept], bonds.far[kept], bonds.order[kept], bonds.atoms),
        element,
        degree,
        np.where(element == CARBON, count, count - charge),
        doubles - given - taken,
        np.where(element == CARBON, charge, 0),
        (batch.graphs.edge_label[kept] & labels.IN_RING) != 0,
    )
