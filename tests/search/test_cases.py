"""Every row of search.tsv, through Python and through the command."""

import csv
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner
from rdkit import Chem
from support.searching import library_of

from chemsearch import ChemsearchError, ChemsearchWarning
from chemsearch.cli import main

FOLDER = Path(__file__).parents[1] / "cases"
with open(FOLDER / "search.tsv", newline="") as file:
    CASES = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))

pytestmark = pytest.mark.parametrize("case", CASES, ids=[case["why"] for case in CASES])


def is_warned(case):
    return case["expected"] == "warn" or (case["expected"] == "miss" and "warn" in case["why"])


def test_in_python(case):
    library, text = library_of(case["molecule"]), case["query"]
    if case["language"] == "molfile":
        text = Chem.MolFromMolFile(str(FOLDER / text), removeHs=False)
    query = {"smarts" if case["language"] == "smarts" else "query": text}
    if "refused" in case["why"]:
        with pytest.raises(ChemsearchError, match="in place of atoms"):
            library.search(**query)
        return
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ChemsearchWarning)
        hits = library.search(**query, ignore=case["ignore"])
    assert hits.complete
    assert case["expected"] == "warn" or len(hits) == (case["expected"] == "hit")
    warned = [str(each.message) for each in raised if each.category is ChemsearchWarning]
    assert len(warned) == is_warned(case)
    if "warn" in case["why"] and case["expected"] == "miss":
        assert "--smiles" in warned[0]


def test_on_the_command_line(case, tmp_path):
    (tmp_path / "one.smi").write_text(f"{case['molecule']}\tone\n")
    flag = {"smiles": "-s", "smarts": "--smarts", "molfile": "-q"}[case["language"]]
    query = str(FOLDER / case["query"]) if flag == "-q" else case["query"]
    words = ["--ignore", case["ignore"]] if case["ignore"] else []
    result = CliRunner().invoke(main, ["search", str(tmp_path / "one.smi"), flag, query, *words])
    assert result.exit_code == ("refused" in case["why"])
    assert ("Warning" in result.stderr or "Error" in result.stderr) == is_warned(case)
    assert case["expected"] == "warn" or ("one" in result.stdout) == (case["expected"] == "hit")
