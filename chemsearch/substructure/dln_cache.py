"""A shard's DLN cache, ready for queries: each atom property as a bitmap over the classes.

A *class* is one distinct labelled neighbourhood together with the atom's own label and traits, so
that one bit answers for both. The paper's position array is each atom's class in ``packed``.
"""

from collections.abc import Iterable
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple, cast

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.masses import milli_daltons
from chemsearch.graph.neighbourhoods import Neighbourhoods, neighbour_counts
from chemsearch.query.logic import tests_in
from chemsearch.query.plain import predicate_of
from chemsearch.query.predicates import Range
from chemsearch.runtime.arrays import Int64Cube, Int64Matrix, Int64s
from chemsearch.runtime.bits import bitmap_of
from chemsearch.substructure.packed import (
    FAR_IS_HEAVY_HYDROGEN,
    FAR_LABEL,
    GEOMETRIES,
    NEIGHBOUR_KIND,
    PackedGraphs,
    classes_of,
)

_LABEL_FIELDS = {
    "element": labels.ELEMENT,
    "aromatic": labels.AROMATIC,
    "charge": labels.CHARGE,
    "isotope": labels.ISOTOPE,
    "radicals": labels.RADICALS,
    "implicit_hydrogens": labels.HYDROGENS,
}
_TRAIT_FIELDS = {
    "hybridisation": labels.HYBRIDISATION,
    "valence": labels.VALENCE,
    "ring_count": labels.RING_COUNT,
    "smallest_ring": labels.SMALLEST_RING,
}
_S_ORBITAL = 1
_HYDROGEN_LABEL = 1 | (labels.CHARGE.bias << labels.CHARGE.shift)
_HYDROGEN_TRAITS = (_S_ORBITAL << labels.HYBRIDISATION.shift) | (1 << labels.VALENCE.shift)
_CARBON_NEIGHBOUR = 6


class ClassTables(NamedTuple):
    """What the bit matrix is made from. A *run* is some classes alike in label and column."""

    with_kind: Int64Matrix  # for each bond kind, a bitmap of the neighbour labels that have it
    with_far_label: Int64Matrix  # the same for each element and aromaticity at the far end
    more_than: Int64Cube  # see NeighbourCounts
    label: Int64s  # [classes]: element and aromaticity
    type_column: Int64s  # [classes]
    label_end: Int64s  # [classes]: the first later class that has another label
    run_end: Int64s  # [classes]: the first class after this one's run


def _ends_of_runs(changes: np.ndarray) -> np.ndarray:
    """Return where each class's run ends, given where one class differs from the next."""
    ends = np.append(np.flatnonzero(changes) + 1, len(changes) + 1)
    return np.repeat(ends, np.diff(ends, prepend=0))


class DlnCache:
    """The classes of a shard, and one more that stands for an implicit hydrogen."""

    def __init__(self, packed: PackedGraphs, type_column: np.ndarray) -> None:
        stored = classes_of(packed)
        self.hydrogen_class = len(stored.labels)
        self._classes = classes = Neighbourhoods(
            np.vstack([stored.labels, [_HYDROGEN_LABEL, _HYDROGEN_TRAITS]]),
            np.append(stored.neighbour_start, len(stored.neighbour_labels) + 1),
            np.append(stored.neighbour_labels, _CARBON_NEIGHBOUR),
        )
        self.label = classes.labels[:, 0]
        self.size = len(classes.labels)
        self.everything = bitmap_of(np.ones(self.size, bool))
        self.nothing = np.zeros_like(self.everything)
        self.stored = bitmap_of(np.arange(self.size) < self.hydrogen_class)

        neighbour_labels, more_than = neighbour_counts(classes)
        label, column = FAR_LABEL.read(classes.labels[:, 0]), np.append(type_column, 0)
        kinds = NEIGHBOUR_KIND.read(neighbour_labels)
        self.tables = ClassTables(
            bitmap_of(np.arange(labels.KINDS)[:, None] == kinds),
            bitmap_of(np.arange(1 << FAR_LABEL.width)[:, None] == FAR_LABEL.read(neighbour_labels)),
            more_than,
            label,
            column,
            _ends_of_runs(np.diff(label)),
            _ends_of_runs(np.diff(label) | np.diff(column)),
        )
        orders = kinds >> labels.ORDER_SHIFT
        self.has_unspecified_bonds = bool((orders == labels.Order.UNSPECIFIED).any())
        self.where = lru_cache(maxsize=4096)(self._where)
        self.like = lru_cache(maxsize=4096)(self._like)

    def _where(self, test: Range) -> np.ndarray:
        """Return the bitmap of the classes that pass a test."""
        if test.property == "ring_size":
            sizes = range(max(test.low, 3), min(test.high, labels.LARGEST_LISTED_RING + 1) + 1)
            wanted = sum(1 << (size - 3) for size in sizes)
            return bitmap_of((labels.RING_SIZES.read(self._classes.labels[:, 1]) & wanted) != 0)
        values = self._values(test.property)
        return bitmap_of((values >= test.low) & (values <= test.high))

    def _like(self, label: int) -> bytes:
        """Return the bitmap of the stored classes that an atom of a ``PlainQuery`` may land on."""
        tests = cast(Iterable[Range], tests_in(predicate_of(label)))
        return reduce(np.bitwise_and, map(self.where, tests), self.stored).tobytes()

    @cached_property
    def with_stereocentre(self) -> np.ndarray:
        """The bitmap of the classes that are a specified tetrahedral centre."""
        return bitmap_of(((GEOMETRIES.read(self.label) >> labels.TETRAHEDRAL) & 1) != 0)

    def _values(self, name: str) -> np.ndarray:
        label, traits = self._classes.labels.T
        if name in _LABEL_FIELDS:
            return _LABEL_FIELDS[name].read(label)
        if name in _TRAIT_FIELDS:
            return _TRAIT_FIELDS[name].read(traits)
        if name == "mass":
            return milli_daltons(self._values("element"), self._values("isotope"))
        return self._derived[name]

    @cached_property
    def _derived(self) -> dict[str, np.ndarray]:
        """The properties that follow from an atom's neighbourhood."""
        neighbour_labels, starts = self._classes.neighbour_labels, self._classes.neighbour_start

        def count(chosen: np.ndarray) -> np.ndarray:
            return np.diff(np.append(0, np.cumsum(chosen))[starts])

        element = labels.ELEMENT.read(neighbour_labels)
        is_hetero = (element != 1) & (element != 6)
        implicit = self._values("implicit_hydrogens")
        total_degree = np.diff(starts) + implicit
        return {
            "degree": np.diff(starts),
            "total_degree": total_degree,
            "hydrogens": implicit + count(element == 1),
            "heavy_degree": count(element > 1),
            "non_hydrogen_degree": count(
                (element != 1) | (FAR_IS_HEAVY_HYDROGEN.read(neighbour_labels) == 1)
            ),
            "hetero_neighbours": count(is_hetero),
            "aliphatic_hetero_neighbours": count(
                is_hetero & (labels.AROMATIC.read(neighbour_labels) == 0)
            ),
            "ring_bonds": count(NEIGHBOUR_KIND.read(neighbour_labels) & labels.IN_RING),
            "unsaturated": (total_degree < self._values("valence")).astype(np.int64),
        }
