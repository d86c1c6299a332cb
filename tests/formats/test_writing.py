import csv
import io
import sys

import openpyxl
import pyarrow.parquet
import pytest
from rdkit import Chem
from support.files import CASES, ids, molfile, pairs, read, save, sdf_record, smiles_record

from chemsearch.chem.writing import molfile_of, smiles_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats import sheets, table_writers
from chemsearch.formats.reading import read_records
from chemsearch.formats.targets import target_of
from chemsearch.formats.writing import check_output, open_writer, write_table

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.errors.ChemsearchWarning")

FORMATS = ["sdf", "smi", "csv", "tsv", "xlsx", "parquet"]
FORGERIES = [
    "=1+1",
    "x\nCCC\tforged",
    "x\rCCC,forged",
    'x"\n"CCC","forged',
    "$$$$",
    "x\n$$$$\n" + sdf_record("forged"),
    "x\n\n> <forged>\n1",
    "x\n\n" + molfile("forged"),
    "M  END",
    "> <forged>",
    "\x1b[2J\0\udc80",
]


def write(path, records, extra=(), **options):
    with open_writer(path, to_smiles=smiles_of, to_molfile=molfile_of, **options) as writer:
        for record in records:
            writer.write(record, extra)
    return path


def read_back(path):
    return list(read_records([path]))


def rdkit_reads(path):
    return list(Chem.ForwardSDMolSupplier(io.BytesIO(path.read_bytes())))


@pytest.mark.parametrize(
    "name",
    ["clean", "crlf", "cr-only", "windows-1252", "no-blank-before-end", "blank-titles"],
)
def test_sdf_goes_out_byte_for_byte(tmp_path, name):
    source = CASES / f"{name}.sdf"
    assert write(tmp_path / "out.sdf", read_back(source)).read_bytes() == source.read_bytes()


@pytest.mark.parametrize(
    "name",
    ["joined-molfiles", "no-final-separator", "first-blank-title-stripped", "utf-16", "utf-8-bom"],
)
def test_records_that_need_it_are_made_whole_in_any_order(tmp_path, name):
    path = write(tmp_path / "out.sdf", read_back(CASES / f"{name}.sdf")[::-1])
    assert [Chem.MolToSmiles(mol) for mol in rdkit_reads(path)] == ["CS", "CN", "CO"]


@pytest.mark.parametrize("name", ["clean", "crlf", "no-blank-before-end", "joined-molfiles"])
def test_extra_fields_follow_a_records_own(tmp_path, name):
    records = read_back(CASES / f"{name}.sdf")
    path = write(tmp_path / "out.sdf", records, [("group", "7")])
    assert [mol.GetProp("group") for mol in rdkit_reads(path)] == ["7"] * 3
    assert [r.fields for r in read_back(path)] == [(*r.fields, ("group", "7")) for r in records]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("compression", ["", ".gz", ".BZ2", ".xz", ".zst", ".zip"])
def test_each_format_comes_back_with_its_ids_and_fields(tmp_path, suffix, compression):
    records = [
        smiles_record("CO", "007", [("mp", "-0.50")]),
        smiles_record("CN", "µ, b", [("mp", "1")]),
    ]
    path = write(tmp_path / f"out.{suffix.upper()}{compression}", records)
    magic = {".gz": b"\x1f\x8b", ".BZ2": b"BZh", ".xz": b"\xfd7z", ".zst": b"(\xb5", ".zip": b"PK"}
    assert path.read_bytes().startswith(magic.get(compression, b""))
    back = read_back(path)
    assert [(smiles_of(record), record.id) for record in back] == pairs(records)
    name = "column 3" if suffix == "smi" else "mp"
    assert [record.fields for record in back] == [((name, "-0.50"),), ((name, "1"),)]


def test_a_table_has_a_column_for_every_field_of_any_record(tmp_path):
    records = [
        smiles_record("CO", "a", [("id", "a"), ("x", "1")]),
        *[smiles_record("CN", "b")] * 2000,
        smiles_record("CS", "c", [("y", "2"), ("x", "3"), ("x", "4"), ("smiles", "SC")]),
    ]
    with open(write(tmp_path / "out.csv", records), newline="") as file:
        rows = list(csv.reader(file))
    assert rows[0] == ["smiles", "id", "x", "y", "x_2", "smiles_2"]
    assert rows[1] == ["CO", "a", "1", "", "", ""]
    assert rows[-1] == ["CS", "c", "3", "2", "4", "SC"]
    assert len(rows) == 2003


@pytest.mark.parametrize("suffix", FORMATS)
def test_text_cannot_forge_a_record_or_a_field(tmp_path, suffix):
    records = [smiles_record("CO", text, [("note", text), ("last", "z")]) for text in FORGERIES]
    path = write(tmp_path / f"out.{suffix}", records)
    back = read_back(path)
    assert [smiles_of(record) for record in back] == ["CO"] * len(records)
    assert {(len(record.fields), record.fields[1][1]) for record in back} == {(2, "z")}
    if suffix == "sdf":
        assert [list(mol.GetPropNames()) for mol in rdkit_reads(path)] == [["note", "last"]] * 11
    if suffix in ("smi", "tsv"):
        assert {line.count("\t") for line in path.read_text("utf-8").splitlines()} == {3}
    else:
        notes = [text.replace("\r", "\n").strip() for text in FORGERIES[:-1]]
        assert [record.fields[0][1].replace("\r", "\n") for record in back[:-1]] == notes


def test_no_cell_is_a_formula(tmp_path):
    records = [smiles_record("CO", "=1+1", [("=name", "#N/A"), ("n", "007")])]
    sheet = openpyxl.load_workbook(write(tmp_path / "out.xlsx", records)).active
    assert {cell.data_type for row in sheet for cell in row} == {"s"}
    assert [cell.value for cell in sheet[2]] == ["CO", "=1+1", "#N/A", "007"]
    path = write(tmp_path / "out.csv", records)
    assert path.read_text().splitlines() == ["smiles,id,'=name,n", "CO,'=1+1,#N/A,007"]
    assert (read_back(path)[0].id, read_back(path)[0].fields) == ("=1+1", records[0].fields)


def test_what_excel_cannot_hold_is_an_error_and_leaves_no_file(tmp_path, monkeypatch):
    with pytest.raises(ChemsearchError, match="row 2 has a cell of over 32,767"):
        write(tmp_path / "out.xlsx", [smiles_record("C" * 40_000)])
    monkeypatch.setattr(sheets, "EXCEL_ROWS", 3)
    with pytest.raises(ChemsearchError, match="over 3 rows"):
        write(tmp_path / "out.xlsx", [smiles_record()] * 3)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("smiles", ["C[C@H](N)[C@H](C)O |&1:1,3|", "C" * 1000, "N->[Pt]"])
def test_what_v2000_cannot_hold_goes_out_as_v3000(tmp_path, smiles):
    assert "V3000" in write(tmp_path / "out.sdf", [smiles_record(smiles)]).read_text()


def test_standard_output_has_structure_and_id_and_no_control_characters(tmp_path, capsys):
    write(None, read(tmp_path, sdf_record("a\x1b[2J\tb", note="x")))
    write("-", [smiles_record()], [("query", "q\n1")])
    assert capsys.readouterr().out == "CO\ta\\x1b[2J b\nCO\ta\tq 1\n"


def test_a_terminal_that_lacks_a_character_gets_an_escape(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline=""))
    sys.stdout.isatty = lambda: True
    write(None, [smiles_record(name="µ中")])
    assert sys.stdout.buffer.getvalue() == b"CO\t\xb5\\u4e2d\n"


def test_a_pipe_gets_utf8_whatever_the_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline=""))
    write(None, [smiles_record(name=name) for name in ("a", "µ中", "b")])
    assert sys.stdout.buffer.getvalue() == "CO\ta\nCO\tµ中\nCO\tb\n".encode()


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_error_leaves_no_file_and_no_hits_leave_an_empty_one(tmp_path, suffix):
    def failing():
        yield smiles_record()
        raise ChemsearchError("the source is truncated")

    with pytest.raises(ChemsearchError, match="truncated"):
        write(tmp_path / f"out.{suffix}", failing())
    assert not list(tmp_path.iterdir())
    with pytest.raises(ChemsearchError, match=r"is empty|holds no records"):
        read_back(write(tmp_path / f"out.{suffix}", []))


def test_bad_outputs_are_refused_before_any_work(tmp_path):
    source = save(tmp_path, "CO a\n", "a.smi")
    with pytest.raises(ChemsearchError, match="would replace an input"):
        write(source, [], inputs=[source])
    assert ids(read_back(source)) == ["a"]
    with pytest.raises(ChemsearchError, match=r"end it in \.sdf"):
        check_output(tmp_path / "out.doc")
    with pytest.raises(ChemsearchError, match=r"end it in \.csv"):
        check_output(tmp_path / "out.sdf", table=True)
    with pytest.raises(ChemsearchError, match="folder does not exist"):
        check_output(tmp_path / "missing" / "out.sdf")


@pytest.mark.parametrize(
    ("suffix", "format"),
    [("mol", "sdf"), ("smiles", "smi"), ("tab", "tsv"), ("pq", "parquet"), ("htm", "html")],
)
def test_two_suffixes_of_one_format_do_not_conflict(suffix, format):
    assert target_of(f"out.{suffix}", format).suffix == f".{format}"
    with pytest.raises(ChemsearchError, match="another format than csv"):
        target_of(f"out.{suffix}", "csv")


def test_a_table_keeps_numbers_as_numbers(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(table_writers, "_BATCH_ROWS", 1)
    header, rows = ["id", "count", "note"], [["007", -2, None], ["b", 3, "x"]]
    for name in ("t.parquet", "t.xlsx", "t.tsv"):
        write_table(tmp_path / name, header, iter(rows))
    table = pyarrow.parquet.read_table(tmp_path / "t.parquet")
    assert [list(row.values()) for row in table.to_pylist()] == rows
    assert list(map(list, openpyxl.load_workbook(tmp_path / "t.xlsx").active.values))[1:] == rows
    assert (tmp_path / "t.tsv").read_text() == "id\tcount\tnote\n007\t-2\t\nb\t3\tx\n"
    write_table(None, header, rows)
    assert capsys.readouterr().out == "007\t-2\t\nb\t3\tx\n"
