import csv
import warnings
from pathlib import Path

import pytest
from support.searching import library_of

from chemsearch import ChemsearchWarning

with open(Path(__file__).parents[1] / "cases" / "search.tsv", newline="") as file:
    CASES = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("case", CASES, ids=[case["why"] for case in CASES])
def test_case(case):
    library = library_of(case["molecule"])
    query = {"query" if case["language"] == "smiles" else "smarts": case["query"]}
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ChemsearchWarning)
        hits = library.search(**query, ignore=case["ignore"])
    assert hits.complete
    assert len(hits) == (case["expected"] == "hit")
    warned = [str(each.message) for each in raised if each.category is ChemsearchWarning]
    assert ["--smiles" in text for text in warned] == [True] * ("warn" in case["why"])
