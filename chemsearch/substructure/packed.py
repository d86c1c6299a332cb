"""Molecules as a shard stores them: a DLN cache, and one machine word for each atom.

An *ordinary* molecule has at most 255 atoms, four neighbours to an atom, and only single, double,
triple and aromatic bonds. Each of its atoms is a word that holds the atom's class, then four bond
kinds, then four neighbours; an unused slot names the atom itself. Any other molecule is *wide*,
and is kept in compressed sparse rows.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.errors import ChemsearchError
from chemsearch.graph import labelled, neighbourhoods
from chemsearch.graph.labelled import Graphs, join_offsets, offsets_of, ranges, read_only
from chemsearch.graph.neighbourhoods import Neighbourhoods
from chemsearch.runtime.arrays import Int32s, Int64s
from chemsearch.runtime.compiling import bare_step, kernel

CLASS_BITS = KIND_SHIFT = 20
NEIGHBOUR_SHIFT = 32
MAX_CLASSES = 1 << CLASS_BITS
CLASS_MASK = MAX_CLASSES - 1
SLOTS, KIND_BITS, NEIGHBOUR_BITS = 4, 3, 8
ORDINARY_KINDS = 1 << KIND_BITS
KIND_MASK = ORDINARY_KINDS - 1
ORDINARY_ATOMS = NEIGHBOUR_MASK = (1 << NEIGHBOUR_BITS) - 1
IN_EVERY_SLOT = sum(1 << (NEIGHBOUR_SHIFT + NEIGHBOUR_BITS * slot) for slot in range(SLOTS))

# A class's label is its atoms' label, and one bit for each geometry of stereo they take part in.
GEOMETRIES = labels.Field(49, 6)

# A neighbour label. Its low bits are those of the label at the far end.
FAR_LABEL = labels.Field(0, 9)
FAR_IS_HEAVY_HYDROGEN = labels.Field(9, 1)
NEIGHBOUR_KIND = labels.Field(10, 6)


class PackedGraphs(NamedTuple):
    """The graphs of a batch or a shard."""

    class_label: np.ndarray  # int64[classes]
    class_traits: np.ndarray  # int64[classes]
    class_neighbour_start: np.ndarray  # int64[classes + 1]
    class_neighbour_labels: np.ndarray  # uint16
    atom_start: np.ndarray  # int32[molecules + 1]; a wide molecule has no atoms here
    atoms: np.ndarray  # int64
    wide_rows: np.ndarray  # int64, ascending; the next five are their Graphs, labelled by class
    wide_vertex_start: np.ndarray
    wide_class: np.ndarray
    wide_edge_start: np.ndarray
    wide_neighbour: np.ndarray
    wide_kind: np.ndarray
    stereo_start: np.ndarray  # int32[molecules + 1]
    stereo: np.ndarray  # STEREO
    annotated: np.ndarray  # uint8[molecules]

    def words_of(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return offsets and words that hold these molecules, and their rows in those.

        Read ``atoms`` only through this and ``all_words``: a stored shard decodes them on use.
        """
        return self.atom_start, self.atoms, rows

    def all_words(self) -> np.ndarray:
        return self.atoms

    def note_search(self) -> None:
        """Learn that a search is starting. After some, a stored shard keeps its words."""


@bare_step
def neighbour_in(word: int, slot: int) -> int:
    return (word >> (NEIGHBOUR_SHIFT + NEIGHBOUR_BITS * slot)) & NEIGHBOUR_MASK


@bare_step
def kind_in(word: int, slot: int) -> int:
    return (word >> (KIND_SHIFT + KIND_BITS * slot)) & KIND_MASK


def classes_of(packed: PackedGraphs) -> Neighbourhoods:
    return Neighbourhoods(
        np.column_stack([packed.class_label, packed.class_traits]),
        packed.class_neighbour_start,
        packed.class_neighbour_labels.astype(np.int64),
    )


def wide_graphs(packed: PackedGraphs) -> Graphs:
    return Graphs(
        packed.wide_vertex_start,
        packed.wide_class,
        packed.wide_edge_start,
        packed.wide_neighbour,
        packed.wide_kind,
    )


def merge(parts: list[PackedGraphs]) -> PackedGraphs:
    """Join batches under one DLN cache, in which classes of like atoms stand together."""
    tables = [classes_of(part) for part in parts]
    class_of, classes = neighbourhoods.distinct(
        Neighbourhoods(
            np.concatenate([table.labels for table in tables]),
            join_offsets([table.neighbour_start for table in tables]),
            np.concatenate([table.neighbour_labels for table in tables]),
        )
    )
    order = np.argsort(atom_types(classes), kind="stable")
    rank = np.argsort(order)[class_of]
    renumberings = np.split(rank, offsets_of(np.array([len(t.labels) for t in tables]))[1:-1])

    atom_start = join_offsets([part.atom_start for part in parts])
    atoms = np.empty(atom_start[-1], np.int64)
    wide, wide_rows, row = [], [], 0
    for part, new_class in zip(parts, renumberings, strict=True):
        own = part.all_words()
        words = atoms[atom_start[row] :][: len(own)]
        np.bitwise_or(own & ~CLASS_MASK, new_class[own & CLASS_MASK], out=words)
        wide.append(wide_graphs(part)._replace(vertex_label=new_class[part.wide_class]))
        wide_rows.append(part.wide_rows + row)
        row += len(part.annotated)
    return assembled(
        neighbourhoods.take(classes, order),
        atom_start,
        atoms,
        np.concatenate(wide_rows),
        labelled.concatenate(wide),
        join_offsets([part.stereo_start for part in parts]),
        np.concatenate([part.stereo for part in parts]),
        np.concatenate([part.annotated for part in parts]),
    )


def atom_types(classes: Neighbourhoods) -> np.ndarray:
    """Return a sortable key for what queries ask of an atom most: a coarse form of its class."""
    label, traits = classes.labels.T
    key = np.zeros(len(label), np.int64)
    for value in (
        labels.ELEMENT.read(label),
        labels.AROMATIC.read(label),
        labels.CHARGE.read(label) + labels.CHARGE.bias,
        labels.ISOTOPE.read(label) > 0,
        labels.RING_COUNT.read(traits) > 0,
        labels.HYDROGENS.read(label),
        np.minimum(np.diff(classes.neighbour_start), 255),
    ):
        key = (key << 8) | value
    return key


def class_graphs(packed: PackedGraphs, rows: np.ndarray, with_hydrogens: bool = False) -> Graphs:
    """Return these molecules in compressed sparse rows, each atom labelled with its class.

    ``with_hydrogens`` adds each molecule's implicit hydrogens after its atoms, in a class that is
    one past the last.
    """
    rows = np.array(rows, np.int64)
    wide_index = np.full(len(rows), -1)
    if len(packed.wide_rows):
        nearest = np.searchsorted(packed.wide_rows[:-1], rows)
        wide_index = np.where(packed.wide_rows[nearest] == rows, nearest, -1)
    hydrogens = labels.HYDROGENS.read(packed.class_label) if with_hydrogens else np.empty(0, "i8")
    atom_start, atoms, places = packed.words_of(rows)
    source = atom_start, atoms, wide_graphs(packed), hydrogens, places, wide_index
    vertices = half_edges = 0
    for _ in ("count", "fill"):
        graphs = Graphs(
            np.zeros(len(rows) + 1, np.int64),
            np.empty(vertices, np.int64),
            np.zeros(vertices + 1, np.int64),
            np.empty(half_edges, np.int32),
            np.empty(half_edges, np.int32),
        )
        vertices, half_edges = _expand(*source, graphs)
    return graphs._replace(
        neighbour=graphs.neighbour[:half_edges], edge_label=graphs.edge_label[:half_edges]
    )


def stereo_of(packed: PackedGraphs, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the offsets and the stereo elements of these molecules."""
    stereo_start, elements = ranges(packed.stereo_start, rows)
    return stereo_start, packed.stereo[elements]


def unpack(packed: PackedGraphs, rows: np.ndarray) -> Molecules:
    """Return these molecules exactly as they were packed."""
    rows = np.asarray(rows, np.int64)
    graphs = class_graphs(packed, rows)
    classes = graphs.vertex_label
    return Molecules(
        graphs._replace(vertex_label=packed.class_label[classes] & ~GEOMETRIES.mask),
        packed.class_traits[classes],
        *stereo_of(packed, rows),
        packed.annotated[rows],
    )


def assembled(
    classes: Neighbourhoods,
    atom_start: np.ndarray,
    atoms: np.ndarray,
    wide_rows: np.ndarray,
    wide: Graphs,
    stereo_start: np.ndarray,
    stereo: np.ndarray,
    annotated: np.ndarray,
) -> PackedGraphs:
    if len(classes.labels) > MAX_CLASSES:
        raise ChemsearchError(f"one shard cannot hold more than {MAX_CLASSES:,} kinds of atom")
    arrays = (
        classes.labels[:, 0].copy(),
        classes.labels[:, 1].copy(),
        classes.neighbour_start,
        classes.neighbour_labels.astype(np.uint16),
        atom_start.astype(np.int32),
        atoms,
        wide_rows,
        *wide,
        stereo_start.astype(np.int32),
        stereo,
        annotated,
    )
    return PackedGraphs(*map(read_only, arrays))


@kernel
def _expand(
    atom_start: Int32s,
    atoms: Int64s,
    wide: Graphs,
    hydrogens: Int64s,
    rows: Int64s,
    wide_index: Int64s,
    out: Graphs,
) -> tuple[int, int]:
    """Return how many vertices and half-edges it wrote; or, given no room, how many need it."""
    vertex = edge = 0
    for index in range(len(rows)):
        graph, first = wide_index[index], atom_start[rows[index]]
        count = atom_start[rows[index] + 1] - first
        if graph >= 0:
            first = wide.vertex_start[graph]
            count = wide.vertex_start[graph + 1] - first
        if len(out.vertex_label) == 0:
            added = 0
            for atom in range(first, first + count if len(hydrogens) else 0):
                added += hydrogens[
                    wide.vertex_label[atom] if graph >= 0 else atoms[atom] & CLASS_MASK
                ]
            vertex += count + added
            edge += SLOTS * count + 2 * added
            if graph >= 0:
                edge += wide.edge_start[first + count] - wide.edge_start[first]
            continue

        base, added = vertex, count
        for atom in range(count):
            if graph >= 0:
                atom_class = wide.vertex_label[first + atom]
                for source in range(
                    wide.edge_start[first + atom], wide.edge_start[first + atom + 1]
                ):
                    out.neighbour[edge] = wide.neighbour[source]
                    out.edge_label[edge] = wide.edge_label[source]
                    edge += 1
            else:
                word = atoms[uint64(first + atom)]
                atom_class = word & CLASS_MASK
                for slot in range(SLOTS):
                    neighbour = neighbour_in(word, slot)
                    out.neighbour[uint64(edge)] = neighbour
                    out.edge_label[uint64(edge)] = kind_in(word, slot)
                    edge += neighbour != atom
            for _ in range(hydrogens[atom_class] if len(hydrogens) else 0):
                out.neighbour[edge], out.edge_label[edge] = added, 0
                out.vertex_label[base + added] = atom  # until its own turn, below
                edge, added = edge + 1, added + 1
            out.vertex_label[uint64(vertex)] = atom_class
            vertex += 1
            out.edge_start[uint64(vertex)] = edge
        while vertex < base + added:
            out.neighbour[edge], out.edge_label[edge] = out.vertex_label[vertex], 0
            out.vertex_label[vertex] = len(hydrogens)
            vertex, edge = vertex + 1, edge + 1
            out.edge_start[vertex] = edge
        out.vertex_start[index + 1] = vertex
    return vertex, edge
