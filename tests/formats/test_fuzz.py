"""Seeded fuzzing of the record splitters and the table sniffing.

Set FUZZ_ROUNDS to run more rounds than the few that suit a test run.
"""

import csv
import io
import os
import random

import pytest
from support.files import CASES, molfile, pairs, read, sdf_record

from chemsearch.errors import ChemsearchError
from chemsearch.formats import sdf, streams
from chemsearch.formats.cells import DelimitedSplitter, split_quoted
from chemsearch.formats.packing import pack_records, unpack_records
from chemsearch.formats.reading import read_patterns
from chemsearch.formats.table_writers import table_writer
from chemsearch.formats.text import printable

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.errors.ChemsearchWarning")

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "300"))
PIECES = [
    *'\n\r\t ,;|"#\0[]()>$\x1a\x85\u2028\ufeffµ²',
    *["\r\n", "\n\n", "$$$$", "\n$$$$\n", "\nM  END\n", "\n> <x>\n", " |&1:1,3|", "smiles", "CCO"],
    *["\n  2  1  0  0  0  0  0  0  0  0999 V2000\n", "sep=;\n", "'=", molfile("inner")],
]
STRUCTURES = [
    "CCO",
    "c1ccccc1",
    "C[C@H](N)C(=O)O",
    "[Na+].[Cl-]",
    "F/C=C\\F",
    "CC#N",
    "C[C@H](N)CO |&1:1|",
]
NAMES = [
    "007",
    "a",
    "wood alcohol",
    "N,N-dimethyl",
    "C12",
    "vitamin B",
    "µ-1",
    "x; y",
    '5" rod',
    "Z-9",
]


def rounds():
    return map(random.Random, range(ROUNDS))


def noise(rng):
    return "".join(rng.choices(PIECES, k=rng.randrange(6)))


def mutate(data, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 5, 80, len(data)])
        middle = [b"", noise(rng).encode(), rng.randbytes(1), data[start:end] * 2]
        data = data[:start] + rng.choice(middle) + data[end:]
    return data


def outcome(tmp_path, data):
    try:
        return read(tmp_path, data)
    except ChemsearchError as error:
        assert printable(str(error)) == str(error)
        return None


def test_damaged_text_gives_records_or_a_clear_error_at_any_chunk_size(tmp_path, monkeypatch):
    samples = [path.read_bytes() for path in sorted(CASES.iterdir())]
    tables = [sample for sample in samples if len(sample) < 130]
    for rng in rounds():
        data = mutate(rng.choice(rng.choice([samples, tables])), rng)
        records = outcome(tmp_path, data)
        with monkeypatch.context() as patch:
            size = rng.choice([1, 7, 100])
            patch.setattr(streams, "CHUNK_BYTES", size)
            patch.setattr(
                streams,
                "peek",
                lambda chunks, size=size: (
                    (whole := b"".join(chunks)),
                    iter([whole[at : at + size] for at in range(0, len(whole), size)]),
                ),
            )
            assert outcome(tmp_path, data) == records, data
        if records:
            assert [record.number for record in records] == list(range(1, len(records) + 1))
            assert unpack_records(pack_records(records)) == records, data
        try:
            assert read_patterns(tmp_path / "input")[0]
        except ChemsearchError as error:
            assert printable(str(error)) == str(error)


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_damaged_binary_tables_give_records_or_a_clear_error(tmp_path, suffix):
    file = io.BytesIO()
    table_writer(suffix)(file, ["smiles", "id"], zip(STRUCTURES, NAMES, strict=False))
    for rng in map(random.Random, range(ROUNDS // 5)):
        # Without its signature it would be a text file, which the test above deals with.
        signature, rest = file.getvalue()[:5], file.getvalue()[5:]
        records = outcome(tmp_path, signature + mutate(rest, rng))
        assert records is None or len(records) == len(STRUCTURES)


def test_binary_data_with_a_molfile_inside_is_no_sdf(tmp_path):
    with pytest.raises(ChemsearchError, match="binary data"):
        read(tmp_path, bytes(range(32)) * 20 + b"\n" + sdf_record().encode())


def test_a_stretch_lost_from_one_sdf_record_costs_no_other(tmp_path):
    for rng in rounds():
        newline = rng.choice(["\n", "\r\n", "\r"])
        given = [
            sdf_record(
                f"m{number}", **{f"f{at}": rng.choice(NAMES) for at in range(rng.randrange(3))}
            )
            for number in range(4)
        ]
        victim = rng.randrange(4)
        lines = given[victim].splitlines(keepends=True)
        start = rng.randrange(len(lines))
        del lines[start : rng.randint(start + 1, len(lines))]
        given[victim] = "".join(lines)
        records = read(tmp_path, "".join(given).replace("\n", newline))
        sound = {(record.structure, record.fields) for record in records if not record.damage}
        for number, text in enumerate(given):
            assert number == victim or sdf.parse(text.encode()) in sound, "".join(given)
        if "V2000" in given[victim] or "M  END" in given[victim]:
            assert len(records) == 4, "".join(given)


def test_any_text_in_an_sdf_stays_in_its_place(tmp_path):
    for rng in rounds():
        fields = [(f"f{at}", noise(rng)) for at in range(3)]
        records = read(tmp_path, sdf.compose(noise(rng), molfile(), fields) * 2, "a.sdf")
        assert len(records) == 2, fields
        for record in records:
            assert record.structure.split("\n")[1:] == molfile().split("\n")[1:]
            assert [name for name, _ in record.fields] == ["f0", "f1", "f2"], fields


def test_any_text_in_a_csv_stays_in_its_place(tmp_path):
    for rng in rounds():
        rows = [[rng.choice(STRUCTURES), noise(rng), noise(rng)] for _ in range(rng.randint(1, 4))]
        file = io.BytesIO()
        table_writer(rng.choice([".csv", ".tsv"]))(file, ["smiles", "id", "note"], rows)
        records = read(tmp_path, file.getvalue())
        assert [record.structure for record in records] == [row[0] for row in rows], rows
        assert {len(record.fields) for record in records} == {1}, rows


def test_well_formed_csv_is_split_as_the_standard_library_splits_it():
    for rng in rounds():
        rows = [
            ["x" + noise(rng).replace("\r", "").replace("\0", "") for _ in range(3)]
            for _ in range(4)
        ]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        assert split_quoted(text.getvalue(), ",", may_wait=False) == (rows, "")
        blocks = io.StringIO(text.getvalue(), newline="\n")
        splitter = DelimitedSplitter(",")
        found = [row for block in blocks for row in splitter.rows(block)]
        assert found + splitter.last_rows() == rows


def test_a_table_in_any_dialect_gives_its_molecules(tmp_path):
    for rng in rounds():
        separator = rng.choice(",;\t|")
        expected = [(rng.choice(STRUCTURES), rng.choice(NAMES)) for _ in range(rng.randint(2, 8))]
        rows = [[*pair, f"{rng.random():.2f}"] for pair in expected]
        order = rng.choice([(0, 1), (1, 0), (0, 1, 2), (1, 0, 2), (1, 2, 0)])
        has_header = rng.random() < 0.7
        if has_header:
            names = [
                ["smiles", "Canonical_SMILES", "Structure"],
                ["ID", "name", "Catalog ID"],
                ["mw"],
            ]
            rows.insert(0, [rng.choice(choices) for choices in names])
        pad = rng.choice(["", " "])
        rows = [[row[at] + pad for at in order] for row in rows]
        if has_header and rng.random() < 0.5:
            rows.insert(0, [rng.choice(["Plate 7", "SMILES export", "CNS", "Hits, May"])])
        rows.insert(rng.randrange(len(rows)), rng.choice([[], [""] * len(order)]))
        text = io.StringIO()
        csv.writer(
            text,
            delimiter=separator,
            quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        ).writerows(rows)
        data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        assert pairs(read(tmp_path, data)) == expected, text.getvalue()
