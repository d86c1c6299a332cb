import gzip

import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
from support.files import ids, pairs, read, said

from chemsearch.errors import ChemsearchError
from chemsearch.formats.reading import read_records


def parquet(**columns):
    sink = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(pyarrow.table(columns), sink, row_group_size=700)
    return sink.getvalue().to_pybytes()


def test_values_of_any_type_become_text(tmp_path):
    data = parquet(
        id=[2**60, None],
        smiles=pyarrow.array(["CO", "CN"]).dictionary_encode(),
        year=[1976.0, float("nan")],
        tags=[["a"], None],
        blob=[b"\xff", None],
    )
    first, second = read(tmp_path, gzip.compress(data))
    assert pairs([first, second]) == [("CO", str(2**60)), ("CN", "2")]
    assert first.fields == (("year", "1976"), ("tags", "['a']"), ("blob", "ff"))
    assert second.fields == (("year", ""), ("tags", ""), ("blob", ""))


def test_every_row_is_a_record_even_one_of_nulls(tmp_path):
    records = read(tmp_path, parquet(smiles=["CO", None, "#x", "smiles"] * 500))
    assert [record.number for record in records] == list(range(1, 2001))
    assert records[1].damage


def test_a_truncated_file_is_an_error(tmp_path):
    with pytest.raises(ChemsearchError, match="Parquet file is damaged or truncated"):
        read(tmp_path, parquet(smiles=["CO"])[:-20])


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.Index(["x", "y"]), ["x", "y"]),
        (pd.Index([70, 5], name="key"), ["70", "5"]),
        (pd.RangeIndex(7, 9, name="key"), ["7", "8"]),
        (pd.Index([70, 5]), ["1", "2"]),
    ],
)
def test_a_frames_index_gives_the_ids_unless_it_holds_row_numbers(tmp_path, index, expected):
    records = read(tmp_path, pd.DataFrame({"smiles": ["CO", "CN"], "mw": 1}, index).to_parquet())
    assert ids(records) == expected
    assert records[0].fields == (("mw", "1"),)


def test_beside_a_column_of_ids_the_index_is_a_field(tmp_path):
    (record,) = read(tmp_path, pd.DataFrame({"smiles": ["CO"], "id": "a"}, ["x"]).to_parquet())
    assert (record.id, record.fields) == ("a", (("index", "x"),))


def test_what_pandas_stores_as_numbers_reads_as_it_shows_them(tmp_path):
    frame = pd.DataFrame(
        {
            "smiles": ["CO", "CN"],
            "id": [12345678901, None],
            "large": [1e300, 1.5e15 + 0.5],
            "month": pd.PeriodIndex(["2024-02", None], freq="M"),
            "wait": pd.to_timedelta(["14 days", None]),
        }
    )
    first, second = read(tmp_path, frame.to_parquet())
    assert first.id == "12345678901"
    assert dict(first.fields) == {"large": "1e+300", "month": "2024-02", "wait": "14 days 00:00:00"}
    assert dict(second.fields) == {"large": "1500000000000000.5", "month": "", "wait": ""}


def test_a_data_set_has_its_partitions_as_fields_and_its_metadata_is_no_damage(tmp_path):
    table = pyarrow.table({"smiles": ["CO", "CN"], "name": ["a", "b"], "id": ["A/B co", None]})
    parts = []
    pyarrow.parquet.write_to_dataset(table, tmp_path, ["id"], metadata_collector=parts)
    schema = table.schema.remove(2)
    pyarrow.parquet.write_metadata(schema, tmp_path / "_common_metadata")
    pyarrow.parquet.write_metadata(schema, tmp_path / "_metadata", parts)
    (tmp_path / "_SUCCESS").touch()
    with said() as warnings:
        records = [(one.id, one.fields) for one in read_records([tmp_path])]
    assert (records, warnings) == ([("a", (("id", "A/B co"),)), ("b", (("id", ""),))], [])
    with pytest.raises(ChemsearchError, match="only describes other Parquet files"):
        list(read_records([tmp_path / "_metadata"]))


def test_joined_files_are_an_error_and_not_one_of_them(tmp_path):
    with pytest.raises(ChemsearchError, match="several Parquet files joined"):
        read(tmp_path, parquet(smiles=["CO"]) + parquet(smiles=["CN"]))
