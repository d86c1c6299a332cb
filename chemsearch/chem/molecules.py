"""A batch of molecules as labelled graphs in flat arrays."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from chemsearch.chem.labels import StereoElements
from chemsearch.graph import labelled
from chemsearch.graph.labelled import Graphs
from chemsearch.runtime.arrays import Int64s, UInt8s


class Molecules(NamedTuple):
    """Molecules in RDKit's atom order, without their removable hydrogens. See ``labels``."""

    graphs: Graphs  # vertex labels are atom labels; edge labels are bond kinds
    traits: Int64s  # [atoms]
    stereo_start: Int64s  # [molecules + 1]
    stereo: StereoElements  # with atoms numbered within their molecule
    # uint8[molecules]: 1 where the record means more than its graph (S-groups, query features,
    # labelled dummy atoms), so that its graph alone cannot prove it a duplicate.
    annotated: UInt8s


def take(molecules: Molecules, chosen: np.ndarray) -> Molecules:
    """Return the chosen molecules, in the order given."""
    _, atoms = labelled.ranges(molecules.graphs.vertex_start, chosen)
    stereo_start, elements = labelled.ranges(molecules.stereo_start, chosen)
    return Molecules(
        labelled.take(molecules.graphs, chosen),
        molecules.traits[atoms],
        stereo_start,
        molecules.stereo[elements],
        molecules.annotated[chosen],
    )


def filled(batch: Molecules, rows: Sequence[int] | np.ndarray, filling: Molecules) -> Molecules:
    """Return a batch with other molecules in some of its rows, which ascend and have no atoms."""
    places = np.array(rows, np.int64)
    own, new = batch.graphs, filling.graphs

    def starts(old: np.ndarray, added: np.ndarray) -> np.ndarray:
        lengths = np.diff(old)
        lengths[places] = np.diff(added)
        return labelled.offsets_of(lengths)

    def spliced(old: np.ndarray, added: np.ndarray, cuts: list[np.ndarray]) -> np.ndarray:
        around, between = np.split(old, cuts[0][places]), np.split(added, cuts[1][1:])
        return np.concatenate([*chain.from_iterable(zip(around, between, strict=True))])

    atoms = [own.vertex_start, new.vertex_start]
    edges = [own.edge_start[own.vertex_start], new.edge_start[new.vertex_start]]
    degrees = spliced(np.diff(own.edge_start), np.diff(new.edge_start), atoms)
    as_bytes = f"V{batch.stereo.itemsize}"  # joining fields by name is many times slower
    elements = [batch.stereo_start, filling.stereo_start]
    stereo = spliced(batch.stereo.view(as_bytes), filling.stereo.view(as_bytes), elements)
    annotated = batch.annotated.copy()
    annotated[places] = filling.annotated
    return Molecules(
        Graphs(
            starts(*atoms),
            spliced(own.vertex_label, new.vertex_label, atoms),
            labelled.offsets_of(degrees),
            spliced(own.neighbour, new.neighbour, edges),
            spliced(own.edge_label, new.edge_label, edges),
        ),
        spliced(batch.traits, filling.traits, atoms),
        starts(batch.stereo_start, filling.stereo_start),
        stereo.view(batch.stereo.dtype),
        annotated,
    )


def without_empty(batch: Molecules) -> Molecules:
    """Return the molecules that have atoms."""
    has_atoms = np.diff(batch.graphs.vertex_start) > 0
    is_kept = np.concatenate([[True], has_atoms])
    return batch._replace(
        graphs=batch.graphs._replace(vertex_start=batch.graphs.vertex_start[is_kept]),
        stereo_start=batch.stereo_start[is_kept],
        annotated=batch.annotated[has_atoms],
    )


def without_stereo(batch: Molecules, dropped: np.ndarray) -> Molecules:
    """Return the molecules without the stereo elements that a mask picks."""
    return batch._replace(
        stereo_start=labelled.offsets_of(~dropped)[batch.stereo_start],
        stereo=batch.stereo[~dropped],
    )


def concatenate(parts: list[Molecules]) -> Molecules:
    """Return one or more batches as one."""
    return Molecules(
        labelled.concatenate([part.graphs for part in parts]),
        np.concatenate([part.traits for part in parts]),
        labelled.join_offsets([part.stereo_start for part in parts]),
        np.concatenate([part.stereo for part in parts]),
        np.concatenate([part.annotated for part in parts]),
    )
