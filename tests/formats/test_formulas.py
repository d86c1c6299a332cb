import csv
import re
from random import Random

import pandas as pd
import pytest
from support.files import ids, save

from chemsearch import Library
from chemsearch.formats.formulas import guard_formula, unguard_formula
from chemsearch.formats.reading import read_records


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "'=1"])
def test_a_formula_is_guarded_and_comes_back(cell):
    assert guard_formula(cell, ",") == "'" + cell
    assert unguard_formula(guard_formula(cell, ","), ",") == cell


@pytest.mark.parametrize("cell", ["007", "-1.5", "-1,0", "+2e-3", "-", "+++", "'a", "(+)-x", ""])
def test_other_cells_are_left_alone(cell):
    assert guard_formula(cell, ",") == unguard_formula(cell, ",") == cell


@pytest.mark.parametrize("suffix", [".csv", ".excel.csv", ".tsv", ".txt"])
@pytest.mark.parametrize("count", [1, 300])
@pytest.mark.parametrize(
    "text",
    [
        "a;=1+2;",
        "a,=1+2,",
        '"=1+2',
        'a;"=1+2";',
        "a;@SUM(A1)",
        'a;+"]"&HYPERLINK(A1)',
        "a;=COS(RTD(1))",
        "a;=B2",
        "a;-2+3",
        "a;+cmd|' /C x'!A0",
        "=1",
    ],
)
def test_no_separator_sets_a_formula_free(tmp_path, suffix, count, text):
    source = tmp_path / "in.parquet"
    pd.DataFrame({"smiles": ["CO"] * count, "id": text}).to_parquet(source)
    Library.build(source)[:].write(path := tmp_path / f"out{suffix}")
    for separator in ",;\t":
        rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=separator)
        assert not [cell for row in rows for cell in row if re.match('[ "]*[-=+@]', cell)]
    assert ids(read_records([path])) == [text] * count


@pytest.mark.parametrize("separator", ",\t")
@pytest.mark.parametrize(
    "cell",
    [
        "InChI=1S/C2H4O2.Na/c1-2(3)4;/h1H3,(H,3,4);/q;+1/p-1",
        "[N;+1]-,=[C;@]",
        "[#6]-,=CC(=O)[N;+0]CC(Cl)C=;@C1CC1",
        "dry; -20-25 C",
        "CO |(0,0,;-1.5,-0.8,)|",
        "dry; -20 C, +4 C\n- in stock",
        "2,2'-bipyridine",
    ],
)
def test_chemistry_and_prose_with_signs_in_them_are_left_alone(cell, separator):
    assert guard_formula(cell, separator) == unguard_formula(cell, separator) == cell


@pytest.mark.parametrize("separator", ",\t")
def test_any_guard_can_be_undone(separator):
    rng = Random(separator)
    for _ in range(5000):
        cell = "".join(rng.choices([*"';,\t\n \"=+-@1a|!", "SUM("], k=rng.randrange(9)))
        assert unguard_formula(guard_formula(cell, separator), separator) == cell
    assert guard_formula("\t=1", ",") == "'\t'=1"


def test_only_a_csv_for_excel_starts_with_the_mark_of_utf8(tmp_path):
    hits = Library.build(save(tmp_path, "CO µ\n"))[:]
    for name in ("a.csv", "a.Excel.csv"):
        hits.write(tmp_path / name)
    assert (tmp_path / "a.csv").read_bytes() == "smiles,id\r\nCO,µ\r\n".encode()
    assert (tmp_path / "a.Excel.csv").read_bytes() == "\ufeffsmiles,id\r\nCO,µ\r\n".encode()
