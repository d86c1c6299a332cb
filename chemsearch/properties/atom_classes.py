"""The classes of a shard as columns, in which a rule for an atom type is a Boolean expression."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.graph.labelled import Graphs, row_sums
from chemsearch.runtime.arrays import Floats, Int64s
from chemsearch.runtime.bits import lowest_bit
from chemsearch.runtime.compiling import bare_kernel
from chemsearch.substructure.packed import NEIGHBOUR_KIND, PackedGraphs

# Gives a value for each molecule, whose atoms are labelled with their classes.
Calculator = Callable[[Graphs], np.ndarray]

H, C, N, O, F, P, S, CL, BR, I = 1, 6, 7, 8, 9, 15, 16, 17, 35, 53  # noqa: E741


def _kinds(*orders: Order) -> np.ndarray:
    return np.isin(np.arange(labels.KINDS) >> labels.ORDER_SHIFT, orders)


# Sets of bonds, each a Boolean for every kind.
SINGLE, DOUBLE, TRIPLE, AROMATIC = map(_kinds, map(Order, range(Order.AROMATIC + 1)))
PLAIN = SINGLE | AROMATIC  # what SMARTS means where it writes no bond
CHAIN = (np.arange(labels.KINDS) & labels.IN_RING) == 0
ANY = np.ones(labels.KINDS, bool)


class AtomKinds:
    """The element and the aromaticity of some atoms."""

    def __init__(self, label: np.ndarray) -> None:
        self.element = labels.ELEMENT.read(label)
        self.is_aromatic = labels.AROMATIC.read(label) != 0

    def of(self, *elements: int) -> np.ndarray:
        is_listed = np.zeros(1 << labels.ELEMENT.width, bool)
        is_listed[list(elements)] = True
        return is_listed[self.element]

    def aliphatic(self, *elements: int) -> np.ndarray:
        """Tell which are not aromatic, and of these elements or else of any but hydrogen."""
        return (self.of(*elements) if elements else self.element != H) & ~self.is_aromatic

    def aromatic(self, *elements: int) -> np.ndarray:
        return self.of(*elements) & self.is_aromatic


class AtomClasses(AtomKinds):
    """Each class's atom. ``far`` has the atoms at the far ends of all their bonds."""

    def __init__(self, packed: PackedGraphs) -> None:
        super().__init__(packed.class_label)
        self.label, self.traits = packed.class_label, packed.class_traits
        self._starts = packed.class_neighbour_start
        self._kind = NEIGHBOUR_KIND.read(packed.class_neighbour_labels)
        self.far = AtomKinds(packed.class_neighbour_labels)
        self.charge = labels.CHARGE.read(self.label)
        self.isotope = labels.ISOTOPE.read(self.label)
        self.valence = labels.VALENCE.read(self.traits)
        self.degree = np.diff(self._starts)
        self.implicit_hydrogens = labels.HYDROGENS.read(self.label)
        self.hydrogens = self.implicit_hydrogens + self.count(ANY, self.far.of(H))
        self.connections = self.degree + self.implicit_hydrogens
        # RDKit takes such a bond for both triple and aromatic, but a graph holds only the first.
        self.is_in_aryne = self.is_aromatic & self.has(TRIPLE)

    def count(self, bonds: np.ndarray, far: np.ndarray | bool = True) -> np.ndarray:
        """Return how many such bonds each class has to such atoms."""
        return row_sums(bonds[self._kind] & far, self._starts)

    def has(self, bonds: np.ndarray, far: np.ndarray | bool = True) -> np.ndarray:
        return self.count(bonds, far) > 0


class Rule(NamedTuple):
    """What an atom of some classes is worth. It may also need a neighbour of some classes."""

    value: float
    atom: np.ndarray
    bonds: np.ndarray = ANY
    neighbour: np.ndarray | None = None


class RuleTables(NamedTuple):
    """Rules ready for the kernel. Each of those that need a neighbour is a bit."""

    fits: Int64s  # [classes]: the rules that such an atom may follow
    offers: Int64s  # [classes]: those for which it would do as the neighbour
    allows: Int64s  # [kinds]: those for which such a bond would do
    values: Floats  # [those rules]
    otherwise: Floats  # [classes]: the value if it follows none of them
    times: Floats  # [classes]


def sum_of(values: np.ndarray) -> Calculator:
    """Return the sum of a value that each class has."""
    nothing = np.zeros(len(values), np.int64)
    return partial(
        _sums, RuleTables(nothing, nothing, nothing, np.empty(0), values * 1.0, nothing + 1.0)
    )


def sum_by_rules(rules: Iterable[Rule], times: np.ndarray) -> Calculator:
    """Return the sum to which each atom adds, so many times, the value of its first rule."""
    fits, offers = np.zeros((2, len(times)), np.int64)
    allows, values, otherwise = (
        np.zeros(labels.KINDS, np.int64),
        list[float](),
        np.zeros(len(times)),
    )
    is_open = times != 0
    for value, atom, bonds, neighbour in rules:
        if neighbour is None:
            otherwise[atom & is_open] = value
            is_open &= ~atom
            continue
        bit = 1 << len(values)
        fits[atom & is_open] |= bit
        offers[neighbour] |= bit
        allows[bonds] |= bit
        values.append(value)
    return partial(
        _sums, RuleTables(fits, offers, allows, np.array(values, float), otherwise, times * 1.0)
    )


def _sums(rules: RuleTables, graphs: Graphs) -> np.ndarray:
    sums = np.empty(len(graphs.vertex_start) - 1)
    _add_up(graphs, rules, sums)
    return sums


@bare_kernel
def _add_up(graphs: Graphs, rules: RuleTables, sums: Floats) -> None:
    vertex_start, class_of, edge_start, neighbour, kind = graphs
    for row in range(len(sums)):
        first, total = vertex_start[row], 0.0
        for atom in range(first, vertex_start[row + 1]):
            own = np.uint64(class_of[np.uint64(atom)])
            value = rules.otherwise[own]
            if rules.fits[own]:
                offered = 0
                for edge in range(edge_start[atom], edge_start[atom + 1]):
                    far = class_of[first + neighbour[edge]]
                    offered |= rules.offers[far] & rules.allows[kind[edge]]
                if offered & rules.fits[own]:
                    value = rules.values[lowest_bit(offered & rules.fits[own])]
            total += value * rules.times[own]
        sums[row] = total
