"""Stored atoms and columns come back as they were, kept in memory or not."""

from random import Random

import numpy as np
import pytest
from rdkit import Chem
from support.duplicates import graphs_of
from support.libraries import write_smiles
from support.odd_molecules import DRUGS

from chemsearch import Library
from chemsearch.index import atom_code
from chemsearch.runtime import memory
from chemsearch.substructure.packed import CLASS_MASK, merge, neighbour_in
from chemsearch.substructure.packing import pack


@pytest.fixture(scope="module")
def packed():
    """Drugs, a wide molecule, and a long chain whose bonded atoms stand far apart."""
    chain = Chem.MolFromSmiles("C(C)(N)" * 85)
    chain = Chem.RenumberAtoms(chain, Random(1).sample(range(255), 255))
    batch = Library.from_mols([chain])._snapshot.molecules(np.array([0]))
    return merge([pack(graphs_of([*DRUGS, "FS(F)(F)(F)(F)F", "[Na+].[Cl-]"])), pack(batch)])


def test_any_rows_are_decoded_to_their_words(packed):
    code, rows = (
        atom_code.encode(packed),
        np.random.default_rng(1).permutation(len(packed.annotated)),
    )
    assert atom_code.is_sound(code, packed) and len(code.data) < 2.7 * len(packed.atoms)
    offsets, words = atom_code.decode(code, packed.atom_start, rows)
    expected = np.split(packed.atoms, packed.atom_start[1:-1])
    assert all(map(np.array_equal, np.split(words, offsets[1:-1]), [expected[row] for row in rows]))


def test_ranks_of_every_length():
    size = 70_000  # lone atoms, each of a class of its own
    many = merge([pack(graphs_of(["C"]))])._replace(
        class_label=np.zeros(size, np.int64),
        atom_start=np.arange(size + 1, dtype=np.int32),
        atoms=np.arange(size)[::-1].copy(),
    )
    _, words = atom_code.decode(atom_code.encode(many), many.atom_start, np.arange(size))
    assert np.array_equal(words, many.atoms)


def test_a_false_code_is_refused_or_gives_words_that_are_safe(packed):
    code, random, refused = atom_code.encode(packed), Random(2), 0
    rows, sizes = np.arange(len(packed.annotated)), np.diff(packed.atom_start)
    for _ in range(2000):
        data = code.data.copy()
        data[random.randrange(len(data))] = random.randrange(256)
        try:
            _, words = atom_code.decode(code._replace(data=data), packed.atom_start, rows)
        except ValueError:
            refused += 1
            continue
        assert (words & CLASS_MASK).max() < len(packed.class_label)
        assert all((neighbour_in(words, slot) < np.repeat(sizes, sizes)).all() for slot in range(4))
    assert refused > 500


@pytest.mark.parametrize("share", [0, memory.SHARE])
def test_a_stored_index_answers_alike_with_and_without_room_to_keep(tmp_path, monkeypatch, share):
    monkeypatch.setattr(memory, "SHARE", share)
    path = write_smiles(tmp_path / "a.smi", [(smiles, str(n)) for n, smiles in enumerate(DRUGS)])
    stored, plain = Library.build(path, tmp_path / "a.csx"), Library.build(path)
    for query in [*DRUGS[:30], "CCCc1ccccc1", "C[C@H](N)C=O", "C.N.O.O"]:
        assert stored.search(query).ids == plain.search(query).ids != []
    assert stored.superstructure(DRUGS[0]).ids == plain.superstructure(DRUGS[0]).ids
    assert (stored._snapshot[0].graphs.source.kept is not None) == bool(share)
