"""From a batch of labelled graphs to its DLN cache and its words. See ``packed``."""

import numpy as np
from numpy import uint64

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.graph import labelled, neighbourhoods
from chemsearch.graph.labelled import offsets_of, ranges, read_only
from chemsearch.graph.neighbourhoods import Neighbourhoods
from chemsearch.runtime.arrays import Bools, Int32s, Int64Matrix, Int64s, UInt16s
from chemsearch.runtime.compiling import bare_kernel, hot_step
from chemsearch.substructure.packed import (
    FAR_IS_HEAVY_HYDROGEN,
    FAR_LABEL,
    GEOMETRIES,
    IN_EVERY_SLOT,
    KIND_BITS,
    KIND_SHIFT,
    NEIGHBOUR_BITS,
    NEIGHBOUR_KIND,
    NEIGHBOUR_SHIFT,
    ORDINARY_ATOMS,
    ORDINARY_KINDS,
    SLOTS,
    PackedGraphs,
    assembled,
)

_FAR_LABEL, _IS_HEAVY_HYDROGEN = FAR_LABEL.mask, FAR_IS_HEAVY_HYDROGEN.mask
_KIND_AT, _GEOMETRIES_AT = NEIGHBOUR_KIND.shift, GEOMETRIES.shift
_ELEMENT, _ISOTOPE, _ISOTOPE_AT = labels.ELEMENT.mask, labels.ISOTOPE.mask, labels.ISOTOPE.shift
_LABEL_BITS = 16  # of a neighbour label
_ATOM, _LABEL, _TRAITS, _NEIGHBOURS = range(4)  # of a sample
_MIX = 0x2545F4914F6CDD1D


def pack(molecules: Molecules) -> PackedGraphs:
    """Classify the atoms of a batch and pack its graphs."""
    graphs, atoms = molecules.graphs, len(molecules.traits)
    label = graphs.vertex_label.copy()
    _add_geometries(label, molecules)
    words, sample_of = np.empty(atoms, np.int64), np.empty(atoms, np.int32)
    neighbour_labels = np.empty(len(graphs.neighbour), np.uint16)
    samples, is_wide = np.empty((atoms, 4), np.int64), np.empty(len(molecules.annotated), bool)
    count = _pack(
        labelled.Graphs(*map(read_only, graphs._replace(vertex_label=label))),
        read_only(molecules.traits),
        np.full(1 << (atoms + atoms // 2).bit_length(), -1, np.int32),
        samples,
        sample_of,
        neighbour_labels,
        words,
        is_wide,
    )
    neighbour_start, edges = ranges(graphs.edge_start, samples[:count, _ATOM])
    class_of_sample, classes = neighbourhoods.distinct(
        Neighbourhoods(samples[:count, [_LABEL, _TRAITS]], neighbour_start, neighbour_labels[edges])
    )
    class_of = class_of_sample.take(sample_of)
    words |= class_of
    sizes, wide_rows = np.diff(graphs.vertex_start), np.flatnonzero(is_wide)
    return assembled(
        classes,
        offsets_of(np.where(is_wide, 0, sizes)),
        words[np.repeat(~is_wide, sizes)] if len(wide_rows) else words,
        wide_rows,
        labelled.take(graphs._replace(vertex_label=class_of), wide_rows),
        molecules.stereo_start,
        molecules.stereo.copy(),  # a view would keep all the room that its batch had
        molecules.annotated,
    )


def _add_geometries(label: np.ndarray, molecules: Molecules) -> None:
    stereo = molecules.stereo
    first_atom = np.repeat(molecules.graphs.vertex_start[:-1], np.diff(molecules.stereo_start))
    geometry = 1 << (_GEOMETRIES_AT + stereo["geometry"].astype(np.int64))
    on_bond = labels.is_bond(stereo["geometry"])
    np.bitwise_or.at(label, first_atom + stereo["atom"], geometry)
    np.bitwise_or.at(label, (first_atom + stereo["other"])[on_bond], geometry[on_bond])


@bare_kernel
def _pack(
    graphs: labelled.Graphs,
    traits: Int64s,
    slots: Int32s,
    samples: Int64Matrix,
    sample_of: Int32s,
    neighbour_labels: UInt16s,
    words: Int64s,
    is_wide: Bools,
) -> int:
    """Write each atom's word but for its class, and return the number of *samples*.

    A sample is the first atom of its class. One with over four neighbours is always a sample.
    """
    vertex_start, label, edge_start, neighbour, kind = graphs
    count = 0
    for row in range(len(is_wide)):
        first, end = vertex_start[row], vertex_start[row + 1]
        is_wide[row] = end - first > ORDINARY_ATOMS
        for index in range(first, end):
            atom, own = uint64(index), index - first
            start, degree = edge_start[atom], edge_start[atom + uint64(1)] - edge_start[atom]
            word, kinds = own * IN_EVERY_SLOT, 0
            a = b = c = d = 0  # the four greatest neighbour labels, each plus one, descending
            for slot in range(degree):
                edge = uint64(start + slot)
                far = _far_label(label[uint64(first + neighbour[edge])]) | (kind[edge] << _KIND_AT)
                neighbour_labels[edge] = far
                a, far = max(a, far + 1), min(a, far + 1)
                b, far = max(b, far), min(b, far)
                c, d = max(c, far), max(d, min(c, far))
                # Every slot starts out naming the atom itself.
                word ^= (neighbour[edge] ^ own) << (NEIGHBOUR_SHIFT + NEIGHBOUR_BITS * (slot & 3))
                word |= kind[edge] << (KIND_SHIFT + KIND_BITS * (slot & 3))
                kinds |= kind[edge]
            words[atom] = word
            around = (((((a << _LABEL_BITS) | b) << _LABEL_BITS) | c) << _LABEL_BITS) | d
            if (degree > SLOTS) | (kinds >= ORDINARY_KINDS):
                is_wide[row], around = True, ~index  # which no other atom has
            digest = ((label[atom] * _MIX + traits[atom]) * _MIX) ^ around
            place = ((digest ^ (digest >> 32)) * _MIX) >> 32
            while True:
                place = (place + 1) & (len(slots) - 1)
                found = np.int64(slots[uint64(place)])
                if found < 0:
                    sample = samples[count]
                    sample[_ATOM], sample[_NEIGHBOURS] = index, around
                    sample[_LABEL], sample[_TRAITS] = label[atom], traits[atom]
                    slots[place] = sample_of[atom] = count
                    count += 1
                    break
                sample = samples[uint64(found)]
                is_alike = (sample[_LABEL] == label[atom]) & (sample[_TRAITS] == traits[atom])
                if is_alike & (sample[_NEIGHBOURS] == around):
                    sample_of[atom] = found
                    break
    return count


@hot_step
def _far_label(label: int) -> int:
    is_heavy_hydrogen = ((label & _ELEMENT) == 1) & (((label & _ISOTOPE) >> _ISOTOPE_AT) > 1)
    return (label & _FAR_LABEL) | (_IS_HEAVY_HYDROGEN if is_heavy_hydrogen else 0)
