"""Whether arrays from a file fit together. Kernels check no bounds, so nothing else may reach them.

Checksums find damage. These tests are for a file that was wrong when its checksums were made.
"""

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.runtime.arrays import Int32s, Int64s
from chemsearch.runtime.bits import words_for
from chemsearch.runtime.compiling import kernel
from chemsearch.substructure.packed import (
    CLASS_MASK,
    NEIGHBOUR_KIND,
    ORDINARY_ATOMS,
    SLOTS,
    PackedGraphs,
    neighbour_in,
)
from chemsearch.substructure.screen import NAMED_COLUMNS, TYPE_COLUMNS, Screen

_TYPES = {
    "class_neighbour_labels": np.uint16,
    "atom_start": np.int32,
    "wide_neighbour": np.int32,
    "wide_kind": np.int32,
    "stereo_start": np.int32,
    "stereo": labels.STEREO,
    "annotated": np.uint8,
}


def graphs_are_sound(packed: PackedGraphs) -> bool:
    return (
        tables_are_sound(packed)
        and packed.atom_start[-1] == len(packed.atoms)
        and _words_are_sound(packed.atom_start, packed.atoms, len(packed.class_label))
    )


def tables_are_sound(packed: PackedGraphs) -> bool:
    """Test all but the words."""
    size, classes = len(packed.annotated), len(packed.class_label)
    return (
        all(_is_list(array, _TYPES.get(name, np.int64)) for name, array in packed._asdict().items())
        and len(packed.class_traits) == classes
        and _are_offsets(packed.class_neighbour_start, classes, len(packed.class_neighbour_labels))
        and _are_below(NEIGHBOUR_KIND.read(packed.class_neighbour_labels), labels.KINDS)
        and _are_offsets(packed.atom_start, size, packed.atom_start.max(initial=0))
        and _wide_graphs_are_sound(packed)
        and _stereo_is_sound(packed)
    )


def screen_is_sound(screen: Screen, packed: PackedGraphs) -> bool:
    columns, starts = screen.columns, screen.named_start
    return (
        all(_is_list(array, np.int64) for array in screen[1:])
        and columns.dtype == np.int64
        and columns.shape == (len(screen.population), words_for(len(packed.annotated)))
        and len(screen.type_column) == len(packed.class_label)
        and len(starts) - 1 == len(screen.named_keys) <= NAMED_COLUMNS
        and _are_below(screen.type_column, min(TYPE_COLUMNS, starts[0]))
        and _are_below(starts, len(columns) - 1)
        and bool((np.diff(starts) > 0).all() and (screen.named_keys > 0).all())
    )


def _wide_graphs_are_sound(packed: PackedGraphs) -> bool:
    rows, vertex_start = packed.wide_rows, packed.wide_vertex_start
    if not (
        _are_below(rows, len(packed.annotated))
        and (np.diff(rows) > 0).all()
        and (packed.atom_start[rows] == packed.atom_start[rows + 1]).all()
        and _are_offsets(vertex_start, len(rows), len(packed.wide_class))
        and _are_offsets(packed.wide_edge_start, len(packed.wide_class), len(packed.wide_kind))
        and len(packed.wide_neighbour) == len(packed.wide_kind)
    ):
        return False
    sizes = np.repeat(np.diff(vertex_start), np.diff(packed.wide_edge_start[vertex_start]))
    return (
        _are_below(packed.wide_neighbour, sizes)
        and _are_below(packed.wide_class, len(packed.class_label))
        and _are_below(packed.wide_kind, labels.KINDS)
    )


def _stereo_is_sound(packed: PackedGraphs) -> bool:
    if not _are_offsets(packed.stereo_start, len(packed.annotated), len(packed.stereo)):
        return False
    sizes = np.diff(packed.atom_start)
    sizes[packed.wide_rows] = np.diff(packed.wide_vertex_start)
    sizes = np.repeat(sizes, np.diff(packed.stereo_start))
    geometry = packed.stereo["geometry"]
    on_bond = labels.is_bond(geometry)
    return (
        _are_below(geometry, labels.OCTAHEDRAL + 1)
        and _are_below(packed.stereo["atom"], sizes)
        and _are_below(packed.stereo["other"][on_bond], sizes[on_bond])
    )


def _is_list(array: np.ndarray, dtype: object) -> bool:
    return array.ndim == 1 and array.dtype == dtype


def _are_below(values: np.ndarray, bound: int | np.ndarray) -> bool:
    return bool(((values >= 0) & (values < bound)).all())


def _are_offsets(starts: np.ndarray, rows: int, items: int) -> bool:
    return (
        len(starts) == rows + 1
        and (starts[0], starts[-1]) == (0, items)
        and bool((starts[1:] >= starts[:-1]).all())
    )


@kernel
def _words_are_sound(atom_start: Int32s, atoms: Int64s, classes: int) -> bool:
    slack = 0  # turns negative when any number passes its bound
    for row in range(len(atom_start) - 1):
        last = atom_start[row + 1] - atom_start[row] - 1
        slack |= ORDINARY_ATOMS - 1 - last
        for atom in range(atom_start[row], atom_start[row + 1]):
            word = atoms[uint64(atom)]
            slack |= classes - 1 - (word & CLASS_MASK)
            for slot in range(SLOTS):
                slack |= last - neighbour_in(word, slot)
    return slack >= 0
