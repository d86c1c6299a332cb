from random import Random

import numpy as np
import pytest
from support import naive_search as naive

from chemsearch.chem import labels
from chemsearch.graph.labelled import read_only
from chemsearch.index.soundness import graphs_are_sound, screen_is_sound
from chemsearch.substructure.packed import CLASS_MASK, merge
from chemsearch.substructure.packing import pack
from chemsearch.substructure.screen import build_screen


@pytest.fixture(scope="module")
def packed():
    random = Random(2)
    batch = naive.as_arrays([naive.random_molecule(random, size) for size in (9, 300, 12)])
    stereo = np.array([(1, 2, 0, labels.DOUBLE_BOND, 0)], labels.STEREO)
    return merge([pack(batch._replace(stereo_start=np.array([0, 1, 1, 1]), stereo=stereo))])


def spoiled(arrays, name, index, value):
    array = getattr(arrays, name).copy()
    array[index] = value
    return arrays._replace(**{name: read_only(array)})


def test_what_we_build_is_sound(packed):
    for graphs in packed, merge([pack(naive.as_arrays([]))]):
        assert graphs_are_sound(graphs)
        assert screen_is_sound(build_screen(graphs), graphs)


@pytest.mark.parametrize(
    ("name", "index", "value"),
    [
        ("atoms", 3, CLASS_MASK),
        ("atoms", 3, 9 << 56),
        ("atom_start", 1, 99),
        ("class_neighbour_start", 1, -1),
        ("class_neighbour_labels", 0, 0xFFFF),
        ("wide_rows", 0, 0),
        ("wide_rows", 0, 3),
        ("wide_neighbour", 5, 300),
        ("wide_class", 5, -1),
        ("wide_kind", 5, 64),
        ("wide_edge_start", 5, 10**6),
        ("stereo_start", 1, 2),
        ("stereo", 0, (9, 2, 0, 1, 0)),
        ("stereo", 0, (1, 9, 0, 1, 0)),
        ("stereo", 0, (1, 2, 0, 6, 0)),
    ],
)
def test_a_number_out_of_range_is_found(packed, name, index, value):
    assert not graphs_are_sound(spoiled(packed, name, index, value))


def test_a_short_array_is_found(packed):
    for name, array in packed._asdict().items():
        assert not graphs_are_sound(packed._replace(**{name: array[:-1]})), name
    screen = build_screen(packed)
    for name, array in screen._asdict().items():
        assert not screen_is_sound(screen._replace(**{name: array[:-1]}), packed), name


@pytest.mark.parametrize(
    ("name", "index", "value"),
    [("type_column", 0, 128), ("named_start", -1, 10**6), ("named_keys", 0, 0)],
)
def test_a_column_out_of_range_is_found(packed, name, index, value):
    assert not screen_is_sound(spoiled(build_screen(packed), name, index, value), packed)
