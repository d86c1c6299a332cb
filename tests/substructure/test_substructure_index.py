"""The kernels against a naive matcher, on seeded random graphs."""

from random import Random

import numpy as np
import pytest
from support import naive_search as naive

from chemsearch.query.predicates import ANY_ATOM, ANY_BOND, Bond, Query, Range
from chemsearch.runtime.bits import bitmap_of, flags_of
from chemsearch.runtime.deadline import Deadline
from chemsearch.substructure import few_candidates, filtering, general_matcher, screen, verification
from chemsearch.substructure.packed import merge, unpack
from chemsearch.substructure.packing import pack
from chemsearch.substructure.substructure_index import SubstructureIndex

CARBON = Range("element", 6, 6)


@pytest.fixture(scope="module")
def molecules():
    random = Random(1)
    made = [naive.random_molecule(random, random.randint(1, 24)) for _ in range(110)]
    made += [naive.random_molecule(random, size) for size in (64, 65, 130, 255, 256, 300)]
    made += [naive.random_molecule(random, 14, most_neighbours=8) for _ in range(10)]
    made += [naive.random_molecule(random, 10, orders=[0, 6, 7]) for _ in range(4)]
    random.shuffle(made)
    return made


@pytest.fixture(scope="module")
def library(molecules):
    return SubstructureIndex.of(naive.as_arrays(molecules))


@pytest.fixture(scope="module")
def targets(molecules):
    return [naive.with_hydrogens(molecule) for molecule in molecules]


def queries(molecules, seed, count, largest, looseness=0.0, parts=1):
    random = Random(seed)
    for molecule in random.choices(molecules, k=count):
        yield naive.random_query(random, molecule, random.randint(1, largest), looseness, parts)


def naive_hits(query, targets):
    return [row for row, (whole, _) in enumerate(targets) if any(naive.embeddings(query, whole))]


@pytest.mark.parametrize(
    ("count", "largest", "looseness", "parts"),
    [
        (100, 4, 0, 1),
        (80, 14, 0, 1),
        (150, 6, 0.4, 1),
        (20, 3, 0, 2),
        (10, 2, 0, 3),
        (8, 3, 0.2, 2),
    ],
)
def test_hits_are_the_naive_ones_and_the_screen_drops_none(
    molecules, library, targets, count, largest, looseness, parts
):
    hits = screened = 0
    for query in queries(molecules, largest, count, largest, looseness, parts):
        expected, passed = naive_hits(query, targets), library.screen(query).tolist()
        assert set(expected) <= set(passed), query
        assert library.search(query).rows.tolist() == expected, query
        assert library.search(query, use_screen=False).rows.tolist() == expected, query
        hits, screened = hits + len(expected), screened + len(passed)
    assert count < hits <= screened < 0.8 * count * len(molecules)


def test_a_query_as_large_as_a_wide_molecule_finds_it(molecules, library):
    for row, molecule in enumerate(molecules):
        if len(molecule.atoms) >= 64:
            query = naive.random_query(Random(row), molecule, 300, parts=4)
            assert row in library.search(query).rows


@pytest.mark.parametrize(("looseness", "parts"), [(0, 1), (0.4, 1), (0, 2)])
def test_each_set_of_atoms_is_matched_once(molecules, library, targets, looseness, parts):
    rows = np.array([row for row, molecule in enumerate(molecules) if len(molecule.atoms) < 25])
    for query in queries(molecules, 7, 25 // parts, 5 - parts, looseness, parts):
        owners, matches, complete = library.matches(query, rows)
        counts = library.count(query, rows, limit=2)[0]
        assert complete
        for index, row in enumerate(rows):
            whole, names = targets[row]
            valid = {tuple(names[at] for at in image) for image in naive.embeddings(query, whole)}
            found = list(map(tuple, matches[owners == index].tolist()))
            assert set(found) <= valid
            assert sorted(map(sorted, found)) == sorted(map(list, {(*sorted(m),) for m in valid}))
            assert counts[index] == min(len(found), 2)


def test_pausing_at_every_step_and_breaking_symmetry_change_nothing(
    molecules, library, monkeypatch
):
    some = list(queries(molecules, 3, 30, 4, 0.3, parts=2))
    expected = [library.search(query).rows.tolist() for query in some]
    monkeypatch.setattr(general_matcher, "WORK_PER_CALL", 3)
    monkeypatch.setattr(verification, "ROWS_PER_BATCH", 17)
    assert [library.search(query).rows.tolist() for query in some] == expected


def test_threads_limits_and_scopes_agree_with_the_whole_answer(molecules, library, monkeypatch):
    monkeypatch.setattr(verification, "_ROWS_PER_CHUNK", 7)
    odd, some = np.arange(1, len(molecules), 2), list(queries(molecules, 4, 40, 4, 0.1))
    wholes = [library.search(query).rows.tolist() for query in some]
    monkeypatch.setattr(verification, "FEW", 2)
    monkeypatch.setattr(few_candidates, "FEW", 2)
    for query, whole in zip(some, wholes, strict=True):
        assert library.search(query).rows.tolist() == whole
        assert library.search(query, jobs=3).rows.tolist() == whole
        for limit in (1, 5):
            assert library.search(query, limit=limit, jobs=2).rows.tolist() == whole[:limit]
        assert library.search(query, within=odd).rows.tolist() == [r for r in whole if r % 2]


def test_a_molecule_with_too_many_fragments_to_list_is_still_found(molecules, targets):
    size = 12
    atoms = [{"element": 6, "charge": 0, "implicit_hydrogens": 0}] * size
    clique = naive.Molecule(atoms, [{b: 1 for b in range(size) if b != a} for a in range(size)])
    library = SubstructureIndex.of(naive.as_arrays([*molecules, clique]))
    for query in queries(molecules, 5, 30, 3):
        expected = naive_hits(query, [*targets, naive.with_hydrogens(clique)])
        assert library.search(query).rows.tolist() == expected
    assert len(molecules) in library.fitting_inside(naive.as_arrays(molecules[:1]))


def test_the_screen_is_the_same_on_several_threads(molecules, monkeypatch):
    packed = merge([pack(naive.as_arrays(molecules))])
    alone = screen.build_screen(packed)
    monkeypatch.setattr(screen, "MOLECULES_PER_TASK", 64)
    for one, other in zip(alone, screen.build_screen(packed, jobs=2), strict=True):
        assert np.array_equal(one, other)


def test_packing_and_merging_lose_nothing(molecules):
    merged = merge([pack(naive.as_arrays(part)) for part in (molecules[:50], [], molecules[50:])])
    rows = np.arange(len(molecules))[::-1]
    found, expected = unpack(merged, rows), naive.as_arrays(molecules[::-1])
    for one, other in zip(found.graphs, expected.graphs, strict=True):
        assert np.array_equal(one, other)


def test_a_shard_without_molecules_has_no_hits():
    empty = SubstructureIndex.of(naive.as_arrays([]))
    for query in Query((CARBON,), ()), Query((ANY_ATOM, ANY_ATOM), (Bond(0, 1, ANY_BOND),)):
        assert empty.search(query).rows.tolist() == []


def test_a_deadline_ends_a_search_inside_one_hard_molecule():
    # A grid has no odd cycle, but nothing short of walking all its paths shows that.
    side, ring = 14, 41
    around = [
        {r * side + c: 1 for r, c in steps if 0 <= r < side and 0 <= c < side}
        for row in range(side)
        for column in range(side)
        for steps in [((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1))]
    ]
    atoms = [{"element": 6, "charge": 0, "implicit_hydrogens": 0}] * side**2
    library = SubstructureIndex.of(naive.as_arrays([naive.Molecule(atoms, around)]))
    query = Query((CARBON,) * ring, tuple(Bond(at, (at + 1) % ring, 3) for at in range(ring)))
    found = library.search(query, deadline=Deadline(0.2))
    assert (found.rows.tolist(), found.complete) == ([], False)


@pytest.mark.parametrize("seed", range(5))
def test_giving_up_on_idle_columns_only_passes_more(seed):
    shares = np.array([0.001, *[0.6] * 11, *[1] * 8, *[0.8] * 10])  # rare, then some that idle
    flags = np.random.default_rng(seed).random((len(shares), 64 * 200)) < shares[:, None]
    clauses = np.array([0, *range(12, 21), *range(29, 24, -1), ~3, 24])

    def passed(patience):
        bitmap = bitmap_of(np.ones(flags.shape[1], bool))
        assert filtering._intersect(bitmap_of(flags), np.arange(30), clauses, patience, bitmap)
        return flags_of(bitmap, flags.shape[1])

    either = flags[3] | flags[24]
    assert np.array_equal(passed(99), flags[clauses[:-2]].all(axis=0) & either)
    assert np.array_equal(passed(6), flags[0] & either)


def test_packed_graphs_do_not_keep_the_spare_room_of_their_batch(molecules):
    batch = naive.as_arrays(molecules)
    room = np.resize(batch.stereo, 1000)
    packed = pack(batch._replace(stereo=room[: len(batch.stereo)]))
    assert packed.stereo.base is not room
