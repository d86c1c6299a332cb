import datetime
import io
import sys
import zipfile

import openpyxl
import pytest
from support.files import ids, pairs, read, said

from chemsearch.errors import ChemsearchError, ChemsearchWarning
from chemsearch.formats.reading import read_records
from chemsearch.formats.writing import write_table


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_cells_are_read_as_the_text_that_the_sheet_shows(tmp_path):
    rows = [
        ["Plate 7"],
        [],
        [None, "ID", "SMILES", "value"],
        [None, "007", " CO ", 5.25],
        [],
        [None, 8, "CN", datetime.datetime(2024, 2, 1)],
        [None, 1234567890123.0, None, True],
    ]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", plate=rows))
    book["plate"]["B6"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    records = read(tmp_path, (tmp_path / "a.xlsx").read_bytes())
    assert pairs(records) == [("CO", "007"), ("CN", "008"), ("", "1234567890123")]
    assert [dict(record.fields)["value"] for record in records] == ["5.25", "2024-02-01", "TRUE"]
    assert records[2].damage


def test_every_sheet_with_molecules_is_read(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        notes=[["Thank you"]],
        one=[["smiles", "id"], ["CO", "a"]],
        two=[["b", "CN"]],
    )
    with pytest.warns(ChemsearchWarning, match="skipped: .*a.xlsx/notes"):
        records = list(read_records([path]))
    assert ids(records) == ["a", "b"]
    assert records[1].source == f"{path}/two"


def test_a_truncated_workbook_is_an_error(tmp_path):
    whole = workbook(tmp_path / "a.xlsx", one=[["CO", "a"]]).read_bytes()
    with pytest.raises(ChemsearchError, match="damaged or truncated"):
        read(tmp_path, whole[:-100])


def test_a_missing_library_is_named_with_its_remedy(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", one=[["CO", "a"]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ChemsearchError, match=r"pip install openpyxl"):
        list(read_records([path]))


def edited(path, *replacements):
    """Return a workbook with some of its XML replaced."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in replacements:
                text = text.replace(before, after)
            new.writestr(name, text)
    return buffer.getvalue()


def test_a_row_of_formulas_without_values_is_reported(tmp_path):
    rows = [["id", "smiles", "mw"], ["a", "CO", "=1+1"], ["=A2", "=B2", "=C2"], ["c", "CN", 3]]
    with pytest.warns(ChemsearchWarning, match="has formulas with no values"):
        records = list(read_records([workbook(tmp_path / "a.xlsx", one=rows)]))
    assert pairs(records) == [("CO", "a"), ("", "2"), ("CN", "c")]
    assert "a formula with no value" in records[1].damage
    assert records[0].fields == (("mw", ""),)


def test_a_formula_gives_the_value_that_was_saved_with_it(tmp_path):
    path = workbook(tmp_path / "a.xlsx", one=[["id", "smiles"], ["a", "=X"], ["=Y", "=Y"]])
    values = [
        (f"><f>{name}</f><v />", f' t="str"><f>{name}</f><v>{value}</v>')
        for name, value in (("X", "CO"), ("Y", ""))
    ]
    with said() as warnings:
        assert pairs(read(tmp_path, edited(path, *values))) == [("CO", "a")]
    assert warnings == []


@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [
        ('"CPD-"0000', 12, "CPD-0012"),
        ('"CPD-"0000', 123456, "CPD-123456"),
        ("\\Z0", 12, "Z12"),
        ('"ID "General', 12, "ID 12"),
        ("#0\\-00\\-0", 64175, "64-17-5"),
        ('0" mg"', 12, "12"),
        ('"EUR "0', 12, "12"),
        ('"$"#,##0', 1200, "1200"),
        ("0.00", 12, "12"),
        ("0%", 1, "1"),
    ],
)
def test_a_format_counts_where_it_makes_an_id_of_a_number(tmp_path, code, value, shown):
    path = workbook(tmp_path / "a.xlsx", one=[["id", "smiles"], [value, "CO"]])
    book = openpyxl.load_workbook(path)
    book["one"]["A2"].number_format = code
    book.save(path)
    assert ids(read_records([path])) == [shown]


def test_escapes_are_read_and_written(tmp_path):
    path = workbook(tmp_path / "a.xlsx", one=[["id", "smiles"], ["a_x000D__x000A_b_x0041_", "CO"]])
    assert ids(read_records([path])) == ["a\nbA"]
    texts = ["_x000A_", "_x005F_x000A_", "a\x01b", "x005F_", "a\nb", "_x0041\x01"]
    write_table(path, ["smiles", "id"], [["CO", text] for text in texts])
    assert ids(read_records([path])) == texts
    assert openpyxl.load_workbook(path).active["B4"].value == "a_x0001_b"


def test_a_hidden_sheet_is_read_with_a_warning(tmp_path):
    path = workbook(tmp_path / "a.xlsx", old=[["CO", "a"]], new=[["CN", "b"]])
    hidden = edited(path, ('name="old" sheetId="2" state="visible"', 'name="old" state="hidden"'))
    with pytest.warns(ChemsearchWarning, match="input/old is a hidden sheet"):
        assert ids(read(tmp_path, hidden)) == ["a", "b"]


def test_strict_ooxml_is_read(tmp_path):
    path = workbook(tmp_path / "a.xlsx", one=[["id", "smiles", "on"], ["a", "CO", 5]])
    usual, strict = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    data = edited(
        path,
        (f"{usual}spreadsheetml/2006/", f"{strict}spreadsheetml/"),
        (f"{usual}officeDocument/2006/", f"{strict}officeDocument/"),
        ('t="n"><v>5<', 't="d"><v>2024-02-01T00:00:00<'),
    )
    assert [(one.id, one.fields) for one in read(tmp_path, data)] == [
        ("a", (("on", "2024-02-01"),))
    ]


def test_a_workbook_expands_no_entities(tmp_path):
    path = workbook(tmp_path / "a.xlsx", one=[["CO", "a"]])
    data = edited(path, ("<worksheet ", '<!DOCTYPE w [<!ENTITY a "x">]><worksheet '))
    with pytest.raises(ChemsearchError, match="declares XML entities"):
        read(tmp_path, data)
