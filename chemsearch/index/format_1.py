"""A shard's graphs and screen as plain arrays: in format 1, and in memory."""

import numpy as np

from chemsearch.chem import labels
from chemsearch.graph.labelled import row_sums
from chemsearch.index import stored_names
from chemsearch.index.array_file import ArrayFile, Arrays, bytes_of, checksum, require
from chemsearch.index.soundness import graphs_are_sound, screen_is_sound
from chemsearch.index.stored_names import from_stored, to_stored
from chemsearch.substructure.filtering import NOT_AT_HAND, ScreenColumns
from chemsearch.substructure.packed import CLASS_MASK, GEOMETRIES, NEIGHBOUR_KIND, PackedGraphs
from chemsearch.substructure.screen import Screen, build_screen
from chemsearch.substructure.substructure_index import SubstructureIndex

_COLUMNS = stored_names.SCREEN["columns"]


def arrays_of_graphs(graphs: PackedGraphs) -> dict[str, np.ndarray]:
    stereo = graphs.stereo.view(stored_names.STEREO)
    return to_stored(stored_names.GRAPHS, graphs._replace(stereo=stereo))


def arrays_of_screen(screen: Screen) -> dict[str, np.ndarray]:
    return to_stored(stored_names.SCREEN, screen)


def graphs_in(arrays: Arrays, atoms: np.ndarray) -> PackedGraphs:
    """Return the graphs unchecked, with these words."""
    graphs = from_stored(stored_names.GRAPHS, PackedGraphs, arrays.__getitem__, atoms=atoms)
    with arrays.blamed("set of graphs"):
        require(graphs.stereo.dtype == stored_names.STEREO)
        return graphs._replace(stereo=graphs.stereo.view(labels.STEREO))


def load_graphs(arrays: Arrays, size: int) -> PackedGraphs:
    graphs = graphs_in(arrays, arrays[stored_names.GRAPHS["atoms"]])
    if isinstance(arrays, ArrayFile):
        with arrays.blamed("set of graphs"):
            require(len(graphs.annotated) == size and graphs_are_sound(graphs))
    return graphs


def load_substructure_index(arrays: Arrays, graphs: PackedGraphs) -> SubstructureIndex:
    """Load the screen, or build it if there is none. A column is checked when a query reads it."""
    if _COLUMNS not in arrays:
        return SubstructureIndex(graphs, build_screen(graphs))
    columns = arrays.unchecked(_COLUMNS)
    screen = from_stored(stored_names.SCREEN, Screen, arrays.__getitem__, columns=columns)
    if not isinstance(arrays, ArrayFile):
        return SubstructureIndex(graphs, screen)
    with arrays.blamed("screen"):
        require(screen_is_sound(screen, graphs))
    return SubstructureIndex(graphs, screen, _CheckedColumns(arrays))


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


class _CheckedColumns(ScreenColumns):
    """Checks the columns of a stored screen, each the first time that a query asks for it."""

    def __init__(self, file: ArrayFile) -> None:
        self._file, self.bitmaps = file, file.unchecked(_COLUMNS)
        self.row_of = np.full(len(self.bitmaps), NOT_AT_HAND)

    def fetched(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        new = wanted[self.row_of[wanted] == NOT_AT_HAND]
        with self._file.blamed("screen"):
            expected = self._file[stored_names.SCREEN_CHECKSUMS][new].tolist()
            if [checksum(bytes_of(self.bitmaps[column]).data) for column in new] != expected:
                raise self._file.damage("a column of its screen fails its checksum")
        self.row_of[new] = new
        return self.bitmaps, self.row_of
