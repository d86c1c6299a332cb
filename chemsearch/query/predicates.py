"""A substructure query as plain data: a graph of predicates, with no RDKit object in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from chemsearch.chem.labels import IN_RING, KINDS, ORDER_SHIFT, Order

Property = Literal[
    "element",
    "aromatic",
    "charge",
    "isotope",
    "radicals",
    "hybridisation",
    "valence",
    "hydrogens",  # implicit ones and hydrogen neighbours: SMARTS H
    "implicit_hydrogens",  # h
    "degree",  # D
    "total_degree",  # X
    "heavy_degree",  # neighbours with an atomic number above 1
    "non_hydrogen_degree",  # d: neighbours other than plain hydrogen and protium
    "hetero_neighbours",  # z
    "aliphatic_hetero_neighbours",  # Z
    "ring_bonds",  # x
    "ring_count",  # R
    "smallest_ring",  # r; 0 outside rings
    "ring_size",  # k: true if any ring through the atom has a size in the range
    "unsaturated",  # 1 if the total degree is below the valence
    "mass",  # in thousandths of a dalton, rounded
]


class Range(NamedTuple):
    """True where ``low <= property <= high``."""

    property: Property
    low: int
    high: int


@dataclass(frozen=True, slots=True)
class Not:
    operand: Predicate


@dataclass(frozen=True, slots=True)
class AllOf:
    operands: tuple[Predicate, ...]


@dataclass(frozen=True, slots=True)
class AnyOf:
    operands: tuple[Predicate, ...]


@dataclass(frozen=True, slots=True)
class Recursive:
    """True where the query fits with its first atom here."""

    query: Query


Predicate = Range | Not | AllOf | AnyOf | Recursive

ANY_ATOM = AllOf(())
ANY_BOND = (1 << KINDS) - 1
RING_BOND = sum(1 << kind for kind in range(KINDS) if kind & IN_RING)
CHAIN_BOND = ANY_BOND & ~RING_BOND


def bonds_of_order(order: Order) -> int:
    """Return the set of bond kinds with this order, in a ring or not."""
    in_chain = order << ORDER_SHIFT
    return (1 << in_chain) | (1 << (in_chain | IN_RING))


SINGLE, DOUBLE, TRIPLE, AROMATIC = (bonds_of_order(Order(order)) for order in range(4))
DATIVE = bonds_of_order(Order.DATIVE_OUT) | bonds_of_order(Order.DATIVE_IN)
# Two bits beyond the kinds: on an aromatic bond, some Kekule form must have this order.
KEKULE_SINGLE, KEKULE_DOUBLE = 1 << KINDS, 2 << KINDS


def topology(kinds: int) -> int:
    """Return every kind of bond that is in a ring, or in a chain, as one of these is."""
    return sum(side for side in (RING_BOND, CHAIN_BOND) if side & kinds)


class Bond(NamedTuple):
    begin: int
    end: int
    kinds: int  # bit k admits bond kind k, seen from ``begin``


class Stereo(NamedTuple):
    """A row of ``labels.STEREO``, told against the query's own neighbours in ascending order.

    It is a tetrahedral centre or a double bond. The molecule must have the same there, specified.
    Its parity is compared unless the query's is ``EITHER_PARITY``.
    """

    atom: int
    other: int
    group: int
    geometry: int
    parity: int


EITHER_PARITY = 2


class Query(NamedTuple):
    """A pattern. It has at least one atom, and may be in several parts."""

    atoms: tuple[Predicate, ...]
    bonds: tuple[Bond, ...]
    stereo: tuple[Stereo, ...] = ()
    # Atoms that may also land on an implicit hydrogen, which tests as a plain one-bonded [H].
    hydrogen_sites: tuple[int, ...] = ()
    # The bonds of a SMARTS ask for just what they say. Others fit one of unspecified order too.
    is_smarts: bool = True


def neighbours_of(query: Query) -> list[list[int]]:
    """Return each atom's neighbours in ascending order."""
    around: list[list[int]] = [[] for _ in query.atoms]
    for begin, end, _ in query.bonds:
        around[begin].append(end)
        around[end].append(begin)
    return [sorted(atoms) for atoms in around]
