"""Queries in many parts, beside RDKit's matches of each part and a naive way to combine them."""

from functools import cache
from random import Random

import pytest
from rdkit import Chem
from support.odd_molecules import DRUGS

from chemsearch import Library
from chemsearch.substructure import parts, verification

PARTS = "C N O CC CN CO C=O CCC CC(C)C CCCC NC=O c1ccccc1 C[C@H](N)C=O".split()
SMARTS = "[#6] [#7,#8] [$(C=O)] [#6]~[#6] [R]@[R] [!#6]~[#6]~* c:c [CH3][#6]".split()
MOLECULES = [
    *(smiles for smiles in DRUGS if Chem.MolFromSmiles(smiles).GetNumAtoms() < 24),
    "CCCCCCCCCCS(F)(F)(F)(F)F",
    "CC(C)(C)C(C)(C)C(C)(C)C",
    "C[C@H](N)C(=O)N[C@@H](C)C(=O)N[C@H](C)C(=O)OCCCC",
    "OCCN.CCC." + "[Ar]." * 70 + "CCCCOC=O",
]


@pytest.fixture(scope="module")
def library():
    return Library.from_smiles(MOLECULES)


def holds(smiles, queries):
    mol = Chem.MolFromSmiles(smiles)
    matches = [
        [frozenset(own) for own in mol.GetSubstructMatches(query, useChirality=True)]
        for query in queries
    ]
    matches.sort(key=len)

    @cache
    def can_place(part, used):
        return part == len(matches) or any(
            used.isdisjoint(own) and can_place(part + 1, used | own) for own in matches[part]
        )

    return can_place(0, frozenset())


@pytest.mark.parametrize("most_embeddings", [parts._MOST_EMBEDDINGS, 0])
@pytest.mark.parametrize("language", ["smiles", "smarts"])
def test_the_parts_fit_where_a_naive_search_fits_them(
    library, monkeypatch, language, most_embeddings
):
    monkeypatch.setattr(verification, "_STEPS_BEFORE_PARTING", 0)
    monkeypatch.setattr(parts, "_MOST_EMBEDDINGS", most_embeddings)
    if not most_embeddings:
        monkeypatch.setattr("chemsearch.substructure.general_matcher._EMBEDDINGS_PER_CALL", 7)
    random, hits = Random(3), 0
    pool, read = (
        (PARTS, Chem.MolFromSmiles) if language == "smiles" else (SMARTS, Chem.MolFromSmarts)
    )
    for _ in range(25):
        texts = random.choices(random.sample(pool, 3), k=random.randint(3, 5))
        found = library.search(**{"query" if language == "smiles" else "smarts": ".".join(texts)})
        expected = [smiles for smiles in MOLECULES if holds(smiles, list(map(read, texts)))]
        assert [record.structure for record in found] == expected, texts
        hits += len(expected)
    assert hits > 100


@pytest.mark.parametrize("copies, is_hit", [(24, True), (25, False)])
def test_many_like_parts_are_settled_without_trying_their_arrangements(copies, is_hit):
    # Each of the 24 stretches has room for one CCC, in four ways, though there are carbons for 40.
    library = Library.from_smiles(["O".join(["C(C)(C)CC"] * 24)])
    found = library.search(".".join(["CCC"] * copies), timeout=60)
    assert found.complete and bool(found) == is_hit
