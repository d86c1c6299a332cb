import pytest
from support.files import ids, molfile, read, sdf_record

from chemsearch.errors import ChemsearchError
from chemsearch.formats import sdf_records
from chemsearch.formats.given_columns import NO_COLUMNS

A, B, C = (sdf_record(title, note=title * 2) for title in "abc")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_records_keep_their_bytes(tmp_path, newline):
    given = [record.replace("\n", newline).encode() for record in (A, B, C)]
    records = read(tmp_path, b"".join(given))
    assert [record.raw for record in records] == given
    assert [record.structure for record in records] == [molfile(title) for title in "abc"]
    assert [record.number for record in records] == [1, 2, 3]
    assert records[2].fields == (("note", "cc"),)


@pytest.mark.parametrize(
    "text",
    [
        "\n\n" + A + "\n\n\n" + B + C + "\n \n",
        A + "$$$$\n" + B + "\n$$$$\n" + C,
        "$$$$\n" + A + B + C,
        A.replace("$$$$\n", "") + B.replace("$$$$\n", "") + C,
        A.replace("$$$$", "$$$$  ") + B + C + "\x1a",
        A.rstrip() + B.rstrip() + C.rstrip(),
        "".join(molfile(title).rstrip() for title in "abc"),
        "".join(molfile(title) + "\n" for title in "abc"),
        "".join(molfile(title).replace(" V2000", "") for title in "abc"),
        "".join("\ufeff" + record for record in (A, B, C)),
        A + B.replace("\n", "\r\n") + C.replace("\n", "\r"),
    ],
)
def test_untidy_joints_change_nothing(tmp_path, text):
    records = read(tmp_path, text)
    assert ids(records) == ["a", "b", "c"]
    assert {record.structure.split("\n")[3][:6] for record in records} == {"  2  1"}
    assert not any(record.damage for record in records)


@pytest.mark.parametrize("title", ["M  END", "> <x>", "V2000", 'a,"b', "HEADER    x", "$5"])
@pytest.mark.parametrize("joint", ["", "$$$$\n"])
def test_a_title_may_look_like_anything(tmp_path, title, joint):
    records = read(tmp_path, molfile(title) + joint + molfile("b"))
    assert [record.structure for record in records] == [molfile(title), molfile("b")]


def test_a_molfile_in_a_field_is_no_record(tmp_path):
    records = read(tmp_path, sdf_record("a", parent=molfile("p").rstrip(), note="x") + B)
    assert ids(records) == ["a", "b"]
    assert records[0].fields == (("parent", molfile("p").rstrip()), ("note", "x"))


@pytest.mark.parametrize(
    "middle",
    [
        B[: B.index("    1.2990")],
        B[B.index("    1.2990") :],
        B.replace("  2  1  0  0", "what?"),
        "no molecule at all\n$$$$\n",
    ],
)
@pytest.mark.parametrize("first", [A, molfile("a")])
def test_a_damaged_record_costs_only_itself(tmp_path, first, middle):
    if not first.endswith("$$$$\n") and "M  END" not in middle and "V2000" not in middle:
        first += "$$$$\n"
    records = read(tmp_path, first + middle + C)
    assert [record.raw.decode() for record in records] == [first, middle, C]


def test_a_record_whose_start_is_lost_with_the_separator_before_it_is_reported(tmp_path):
    first, rest = A.replace("$$$$\n", ""), B[B.index("    1.2990") :]
    assert [record.raw.decode() for record in read(tmp_path, first + rest + C)] == [first, rest, C]


def test_text_above_the_header_is_reported(tmp_path):
    records = read(tmp_path, A + "stray\n" + B + C)
    assert [record.damage for record in records] == ["", "'stray' is not a molfile", "", ""]
    assert records[2].raw.decode() == B


def test_a_reaction_is_one_reported_record(tmp_path):
    (record,) = read(tmp_path, f"$RXN\n\n\n\n  1  1\n$MOL\n{molfile()}$MOL\n{molfile()}")
    assert "reaction" in record.damage


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        (">  <MP>  (1) \n12\n\n", [("MP", "12")]),
        ("> 25 <MP> DT12\n12\n\n", [("MP", "12")]),
        ("> DT12\n12\n\n", [("DT12", "12")]),
        ("> <IC50>\n>10\n\n> <Ki>\n> 5\n\n", [("IC50", ">10"), ("Ki", "> 5")]),
        ("> <n<3>>\nx\n\n", [("n<3>", "x")]),
        ("> <a>\n1\n> <b>\n\n> <c>\n3\n", [("a", "1"), ("b", ""), ("c", "3")]),
        ("> <price>\n$$\n\n", [("price", "$$")]),
        ("> <a>\n$$$$\n\n> <b> (1)\n$$$$\n\n", [("a", "$$$$"), ("b", "$$$$")]),
    ],
)
def test_field_headers_and_values(tmp_path, data, fields):
    (record,) = read(tmp_path, f"{molfile()}{data}$$$$\n")
    assert list(record.fields) == fields


def test_id_is_the_title_then_a_field_then_the_number(tmp_path):
    text = (
        sdf_record(" padded ", ID="x")
        + sdf_record("", Name="n", Catalog_ID="007")
        + sdf_record("", ID="", NAME="n")
        + sdf_record("", assay_id="5")
    )
    assert ids(read(tmp_path, text)) == ["padded", "007", "n", "4"]


def test_a_field_can_be_named_as_the_id(tmp_path):
    assert ids(read(tmp_path, A + sdf_record("b"), id_column="NOTE")) == ["aa", "b"]
    with pytest.raises(ChemsearchError, match="no field 'nose'; it has 'note'"):
        read(tmp_path, A, id_column="nose")


def test_joined_molfiles_are_streamed(monkeypatch):
    monkeypatch.setattr(sdf_records, "_SPLIT_EARLY_BYTES", 1000)
    monkeypatch.setattr(sdf_records, "_SAMPLE_BYTES", 1000)
    blocks = iter([molfile(str(number)).encode() for number in range(100)])
    records = sdf_records.read_sdf(blocks, "test", NO_COLUMNS)
    assert next(records).id == "0"
    assert blocks.__length_hint__() > 90
    assert ids(records) == [str(number) for number in range(1, 100)]
