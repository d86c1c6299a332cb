import shutil
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pytest
from rdkit import Chem, DataStructs
from support.encoding import SAMPLE
from support.libraries import use_small_shards
from support.odd_molecules import DRUGS, odd_mols, odd_smiles
from support.rdkit_properties import MORGAN

from chemsearch import ChemsearchError, Library
from chemsearch.similarity.tanimoto import ROWS_PER_BLOCK

COPIES = 4  # so that there are ties, and several blocks
QUERIES = [*DRUGS[::9], "C", "[He]", "C1CC1N", ".".join(DRUGS)]
BOUNDS = [
    (0.7, None),
    (0.25, None),
    (1, None),
    (0, None),
    (None, 1),
    (None, 10),
    (0.3, 7),
    (None, 10**6),
]


@cache
def fingerprints():
    return [MORGAN.GetFingerprint(mol) for mol in odd_mols()]


def expected(query, others, threshold, top):
    scores = DataStructs.BulkTanimotoSimilarity(
        MORGAN.GetFingerprint(Chem.MolFromSmiles(query)), others
    )
    ranked = sorted(enumerate(scores), key=lambda pair: -pair[1])
    return [pair for pair in ranked if pair[1] >= (threshold or 0)][:top]


def pairs(hits):
    return list(zip(hits.positions.tolist(), hits.scores.tolist(), strict=True))


@pytest.fixture(scope="module")
def large():
    library = Library.from_smiles(odd_smiles() * COPIES)
    assert len(library) > 2 * ROWS_PER_BLOCK
    return library


@pytest.mark.parametrize(("threshold", "top"), BOUNDS)
def test_hits_and_scores_are_exactly_rdkits(large, threshold, top):
    for query, hits in zip(QUERIES, large.similar(QUERIES, threshold, top, jobs=2), strict=True):
        assert pairs(hits) == expected(query, fingerprints() * COPIES, threshold, top)


def test_a_threshold_that_is_some_score_includes_it(large):
    for query in QUERIES[:6]:
        ranked = expected(query, fingerprints() * COPIES, 0, None)
        for score in sorted({score for _, score in ranked})[-25:]:
            assert pairs(large.similar(query, score)) == [
                pair for pair in ranked if pair[1] >= score
            ]


def test_shards_removals_additions_and_within(tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    library = Library.build(SAMPLE / "drugs.smi", tmp_path / "a.csx")
    library.similar(DRUGS[0])
    library.remove(library[Random(1).sample(range(100), 15)])
    library.add(SAMPLE / "quinazolines.csv")
    others = [MORGAN.GetFingerprint(record.mol) for record in library]
    for query in DRUGS[::17]:
        for threshold, top in BOUNDS:
            assert pairs(library.similar(query, threshold, top)) == expected(
                query, others, threshold, top
            )
        odd = [pair for pair in expected(query, others, 0, None) if pair[0] % 2]
        assert pairs(library.similar(query, top=5, within=library[1::2])) == odd[:5]


def test_an_index_of_format_1_answers_and_is_not_changed(tmp_path):
    folder = Path(
        shutil.copytree(Path(__file__).parents[1] / "cases" / "format-1.csx", tmp_path / "a")
    )
    before = {path: path.read_bytes() for path in folder.iterdir()}
    library = Library.open(folder)
    others = [MORGAN.GetFingerprint(Chem.RemoveHs(mol)) for mol in library[:].mols()]
    assert pairs(library.similar(DRUGS[0], top=20)) == expected(DRUGS[0], others, 0, 20)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_every_kind_of_query_gives_the_same_and_the_default_is_a_threshold():
    library = Library.build(SAMPLE / "drugs.sdf")
    mol = Chem.MolFromSmiles(DRUGS[0])
    for query in DRUGS[0], mol, Chem.AddHs(mol), Chem.MolToInchi(mol), library[0]:
        assert pairs(library.similar(query)) == pairs(library.similar(DRUGS[0], 0.7))
    assert library.similar(mol).ids == ["aspirin", "acetylsalicylic acid"]
    assert library.similar([]) == [] and not len(library.similar(mol, top=0))
    assert not len(Library.from_smiles([]).similar(mol, top=3))


def test_the_scores_and_the_order_outlast_slices_filters_and_set_operations():
    library = Library.build(SAMPLE / "drugs.smi")
    near, acids = library.similar(DRUGS[2], top=30), library.search(smarts="C(=O)[OH]")
    having = [pair for pair in pairs(near) if pair[0] in acids.positions]
    assert pairs(near & acids) == pairs(acids & near) == having
    assert pairs(near - acids) == [pair for pair in pairs(near) if pair not in having]
    assert pairs(near[::-2]) == pairs(near)[::-2]
    assert pairs(near.where("similarity > 0.2")) == [pair for pair in pairs(near) if pair[1] > 0.2]
    assert sorted(pairs(near.sort("mw"))) == sorted(pairs(near))
    assert near.to_frame()["similarity"].tolist() == near.scores.tolist()
    assert np.array_equal((near | acids).positions, np.union1d(near.positions, acids.positions))


def test_a_substructure_search_is_ordered_by_similarity_to_its_query():
    library = Library.build(SAMPLE / "drugs.smi")
    others = [MORGAN.GetFingerprint(record.mol) for record in library]
    for query in "OC(=O)Cc1ccccc1", "[H]OC(=O)Cc1ccccc1", "OC(=O)Cc1ccc([*:1])cc1":
        hits = library.search(query)
        ranked = [
            pair
            for pair in expected("OC(=O)Cc1ccccc1", others, 0, None)
            if pair[0] in hits.positions
        ]
        assert ranked and pairs(hits.sort("similarity", descending=True)) == ranked
    with pytest.raises(ChemsearchError, match="similarity needs a query that is a molecule"):
        library.search(smarts="C=O").sort("similarity")
    with pytest.raises(ChemsearchError, match="no scores"):
        library[:3].scores  # noqa: B018


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("CCO", 7), r"from 0 to 1, not 7; did you mean 0\.7"),
        (("CCO", 85), r"did you mean 0\.85"),
        (("CCO", -0.1), "from 0 to 1"),
        (("CCO", float("nan")), "from 0 to 1"),
        (("CCO", "0.5"), "from 0 to 1"),
        (("CCO", None, -1), "top must be a whole number"),
        (("C1CC",), "cannot read 'C1CC'"),
        ((None,), "a compound is SMILES text"),
    ],
)
def test_wrong_arguments_are_named(arguments, message):
    with pytest.raises(ChemsearchError, match=message):
        Library.from_smiles(["CCO"]).similar(*arguments)
