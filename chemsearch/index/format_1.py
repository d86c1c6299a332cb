"""A shard's graphs and screen, to and from the arrays of format 1, which format 2 shares."""

import numpy as np

from chemsearch.chem import labels
from chemsearch.graph.labelled import row_sums
from chemsearch.index import stored_names
from chemsearch.index.array_file import ArrayFile, Arrays, bytes_of, checksum, require
from chemsearch.index.soundness import graphs_are_sound, screen_is_sound
from chemsearch.index.stored_names import from_stored, to_stored
from chemsearch.substructure.packed import CLASS_MASK, GEOMETRIES, NEIGHBOUR_KIND, PackedGraphs
from chemsearch.substructure.screen import Screen, build_screen
from chemsearch.substructure.substructure_index import SubstructureIndex

_COLUMNS = stored_names.SCREEN["columns"]


def arrays_of_graphs(graphs: PackedGraphs) -> dict[str, np.ndarray]:
    stereo = graphs.stereo.view(stored_names.STEREO)
    return to_stored(stored_names.GRAPHS, graphs._replace(stereo=stereo))


def arrays_of_screen(screen: Screen) -> dict[str, np.ndarray]:
    checksums = {stored_names.SCREEN_CHECKSUMS: column_checksums(screen.columns)}
    return to_stored(stored_names.SCREEN, screen) | checksums


def load_graphs(arrays: Arrays, size: int) -> PackedGraphs:
    graphs = from_stored(stored_names.GRAPHS, PackedGraphs, arrays.__getitem__)
    with arrays.blamed("set of graphs"):
        require(graphs.stereo.dtype == stored_names.STEREO)
        graphs = graphs._replace(stereo=graphs.stereo.view(labels.STEREO))
        if isinstance(arrays, ArrayFile):
            require(len(graphs.annotated) == size and graphs_are_sound(graphs))
    return graphs


def load_substructure_index(arrays: Arrays, graphs: PackedGraphs) -> SubstructureIndex:
    """Load the screen, or build it if there is none. A column is checked when a query reads it."""
    if _COLUMNS not in arrays:
        return SubstructureIndex(graphs, build_screen(graphs))
    screen = from_stored(
        stored_names.SCREEN,
        Screen,
        lambda name: arrays.unchecked(name) if name == _COLUMNS else arrays[name],
    )
    if not isinstance(arrays, ArrayFile):
        return SubstructureIndex(graphs, screen)
    with arrays.blamed("screen"):
        require(screen_is_sound(screen, graphs))
    return SubstructureIndex(graphs, screen, _ColumnChecker(arrays))


def rows_with_outdated_keys(graphs: PackedGraphs) -> np.ndarray:
    """Return the rows whose keys format 1 may have made otherwise.

    It counted the marks on bridgeheads. And where a marked bond has a twin at one end, as in
    ``C/N=P(/C)=NC``, its key hung on the order of the atoms.
    """
    kind = NEIGHBOUR_KIND.read(graphs.class_neighbour_labels)
    ring_bonds, double_bonds = (
        row_sums(counts, graphs.class_neighbour_start)
        for counts in (kind & labels.IN_RING, kind >> labels.ORDER_SHIFT == labels.Order.DOUBLE)
    )
    geometries = GEOMETRIES.read(graphs.class_label)
    is_centre, is_end, is_on_axis = (
        (geometries & (1 << geometry)) != 0
        for geometry in (labels.TETRAHEDRAL, labels.DOUBLE_BOND, labels.ATROPISOMER)
    )
    is_outdated = is_on_axis | (is_centre & (ring_bonds >= 3))
    is_outdated |= is_end & ((ring_bonds > 0) | (double_bonds > 1))
    atoms = np.flatnonzero(is_outdated[graphs.atoms & CLASS_MASK])
    return np.union1d(np.searchsorted(graphs.atom_start, atoms, "right") - 1, graphs.wide_rows)


def column_checksums(columns: np.ndarray) -> np.ndarray:
    """Return a checksum for each of the screen's columns, since a query reads only a few."""
    return np.array([checksum(bytes_of(column).data) for column in columns], np.uint64)


class _ColumnChecker:
    """Checks the columns of a stored screen, each the first time that a query asks for it."""

    def __init__(self, file: ArrayFile) -> None:
        self._file = file
        self._columns = file.unchecked(_COLUMNS)

    def __call__(self, new: np.ndarray) -> None:
        with self._file.blamed("screen"):
            expected = self._file[stored_names.SCREEN_CHECKSUMS][new]
            if not np.array_equal(column_checksums(self._columns[new]), expected):
                raise self._file.damage("a column of its screen fails its checksum")
