"""Each file in tests/cases/files gives the molecules and the ids that expected.tsv lists."""

import csv

import pytest
from rdkit import Chem
from support.files import CASES

from chemsearch.chem.parsing import parse
from chemsearch.errors import ChemsearchError
from chemsearch.formats.reading import read_records

with open(CASES / "expected.tsv", encoding="utf-8") as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))


@pytest.mark.filterwarnings("ignore:.*(Windows-1252|-column chooses)")
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_file_gives_the_expected_molecules(case):
    if not case["molecules"]:
        with pytest.raises(ChemsearchError, match="found no column of SMILES"):
            list(read_records([CASES / case["file"]]))
        return
    molecules, ids, unreadable = [], [], 0
    for record in read_records([CASES / case["file"]]):
        try:
            molecules.append(Chem.MolToSmiles(parse(record)))
            ids.append(record.id)
        except ChemsearchError:
            unreadable += 1
    assert molecules == [Chem.CanonSmiles(smiles) for smiles in case["molecules"].split()]
    assert ids == case["ids"].split("|")
    assert unreadable == int(case["unreadable"])


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("empty-field-name.sdf", (("", "x"), ("note", "plain"))),
        ("blank-line-in-value.sdf", (("text", "one\n\ntwo"), ("note", "plain"))),
        ("repeated-field.sdf", (("synonym", "one"), ("synonym", "two"))),
        ("no-blank-before-end.sdf", (("note", "plain"),)),
        ("space-on-blank-line.sdf", (("note", "plain"),)),
        ("utf-16.sdf", (("IC50", "5 µM"),)),
        ("quoted.csv", (("Note", "two\nlines"),)),
        ("registry-number-in-header.sdf", (("ID", "a"), ("IC50", ">10 <b>uM</b>"))),
        ("molecules.rdf", (("ID", "R-1"),)),
        ("spreadsheet.csv", (("pIC50", "5,2"),)),
    ],
)
def test_fields_survive(name, fields):
    assert next(read_records([CASES / name])).fields == fields
