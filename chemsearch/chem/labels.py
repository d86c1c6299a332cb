"""What the integers in a molecule's graph mean. Stored indexes hold them, so they never change."""

from enum import IntEnum
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from chemsearch.runtime.arrays import ArrayOf


class Field(NamedTuple):
    """A run of bits in a packed integer, holding ``value + bias``."""

    shift: int
    width: int
    bias: int = 0

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.shift

    def read(self, packed: Any) -> Any:
        return ((packed & self.mask) >> self.shift) - self.bias


# An atom's label: all that decides whether two atoms are the same.
ELEMENT = Field(0, 8)
AROMATIC = Field(8, 1)
CHARGE = Field(9, 8, bias=128)
HYDROGENS = Field(17, 8)  # those that are not vertices of the graph
RADICALS = Field(25, 8)
ISOTOPE = Field(33, 16)

# An atom's traits: what RDKit perceived about it. Queries ask for them; identity does not.
HYBRIDISATION = Field(0, 4)  # RDKit's HybridizationType
VALENCE = Field(4, 8)  # total valence
RING_COUNT = Field(12, 8)  # rings of the symmetrised SSSR through the atom, at most 255
SMALLEST_RING = Field(20, 16)  # 0 outside rings
RING_SIZES = Field(36, 26)  # bit s - 3 for a ring of s atoms; the last bit for any larger ring
LARGEST_LISTED_RING = 27


class Order(IntEnum):
    """A bond's order. A half-edge's label, its *kind*, is ``2 * order + is_in_ring``."""

    SINGLE = 0
    DOUBLE = 1
    TRIPLE = 2
    AROMATIC = 3
    DATIVE_OUT = 4  # seen from the donor
    DATIVE_IN = 5  # seen from the acceptor
    ZERO = 6
    QUADRUPLE = 7
    HYDROGEN = 8
    UNSPECIFIED = 9
    QUINTUPLE = 10
    HEXTUPLE = 11
    ONEANDAHALF = 12
    TWOANDAHALF = 13
    THREEANDAHALF = 14
    FOURANDAHALF = 15
    FIVEANDAHALF = 16
    IONIC = 17
    THREECENTER = 18
    DATIVEONE = 19
    DATIVEL = 20
    DATIVER = 21
    OTHER = 22


IN_RING, ORDER_SHIFT = 1, 1  # the fields of a kind
KINDS = len(Order) << ORDER_SHIFT

# Geometries of a stereo element.
TETRAHEDRAL, DOUBLE_BOND, ATROPISOMER, SQUARE_PLANAR, BIPYRAMIDAL, OCTAHEDRAL = range(6)

# One specified stereo element, told against neighbours in ascending atom order, so that it does
# not depend on the order of RDKit's bonds.
#
# TETRAHEDRAL: seen from the first neighbour, the rest run anticlockwise (parity 0) or clockwise
#   (parity 1). An implicit hydrogen or a lone pair counts as the last neighbour. ``other`` is -1.
# DOUBLE_BOND: joins ``atom`` to the higher-numbered ``other``. The first remaining neighbours of
#   the two ends are cis (parity 0) or trans (parity 1).
# ATROPISOMER: as DOUBLE_BOND, with parity 0 for RDKit's clockwise and 1 for anticlockwise.
# SQUARE_PLANAR, BIPYRAMIDAL, OCTAHEDRAL: bits 3i to 3i + 2 of ``other`` hold the site of the i-th
#   neighbour. Sites are numbered as the ligands of @SP1, @TB1 and @OH1 are written in SMILES.
#
# ``group`` is 0 for absolute stereo, k for the k-th AND group and -k for the k-th OR group.
STEREO = np.dtype(
    [("atom", "<i4"), ("other", "<i4"), ("group", "<i2"), ("geometry", "u1"), ("parity", "u1")]
)
StereoElements: TypeAlias = Annotated[np.ndarray, ArrayOf(STEREO)]


def is_bond(geometry: np.ndarray) -> np.ndarray:
    """Say which geometries are those of a bond, and not of an atom."""
    return (geometry == DOUBLE_BOND) | (geometry == ATROPISOMER)
