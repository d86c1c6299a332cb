"""Records that come in runs are exactly those that come one by one."""

import warnings
from random import Random

import numpy as np
import pytest
from support.files import molfile, save, sdf_record

from chemsearch.errors import ChemsearchError
from chemsearch.formats import runs, sdf_scanning, streams, table_scanning, text_tables
from chemsearch.formats.given_columns import Columns
from chemsearch.formats.packing import unpack_records
from chemsearch.formats.reading import read_entries
from chemsearch.formats.record import Record
from chemsearch.formats.runs import ListedRun, Run

SMILES = ["CCO", "c1ccccc1O", "C[C@H](N)C(=O)O", "F/C=C\\Cl", "[Na+].[Cl-]", "C#N"]
VALUES = ["12.5", "a b", "", "x\\y", "naïve", "-", "acme"]
ODD_CELLS = [
    *("", " ", " padded ", "#5", "```", "'=1", "'x", "|r|", "é", "\xa0x", "x\u2003", "\x1f", "\0"),
    *('"quoted"', '" q "', '"a,b;c"', '"a""b"', '5" disk', '"open', '"two\nlines"', '""', '"a"b'),
    *("smiles", "SMILES", "CC O", "C[C", "CC |&1:1,2|", "a\tb", "a,b", "a|b", "\ufeffx", "a\rb"),
    *("a;'=1", "a,'=1", "2,2'-x", "InChI=1S/CH4/h1H4", "Total", "RESULT_TYPE"),
]
ODD_RECORDS = [
    lambda text: text.replace("$$$$\n", ""),
    lambda text: text.replace("M  END\n", ""),
    lambda text: text.replace("$$$$", "$$$$ next"),
    lambda text: text.replace("$$$$", "> <price>\n$$$$\n\n$$$$"),
    lambda text: text.replace("$$$$", "> <price> (1)\n$$$$"),
    lambda text: text.replace("$$$$", f"> <drawn>\n{molfile()}\n$$$$"),
    lambda text: text.replace("$$$$", "> <ID>\n\n> <id>\n two\nlines\n\n$$$$"),
    lambda text: text.replace("$$$$", "> 5 <Name> (x)\n  é \n\n> DT12\n>10\n\n$$$$"),
    lambda text: text.replace("$$$$", "> <a><ID>\nV2000\n\n>\t<catalog id>\n\t7\n$$$$"),
    lambda text: text.replace("$$$$", "> (A-1) <ID>\nx\n\n> 7\ny\n\n$$$$"),
    lambda text: text.replace("$$$$", "> <purity>\n>99 <ID>\nx\n> 7 <ID>\ny\n\n$$$$"),
    lambda text: text.replace("\n", "\r"),
    lambda text: text.replace("\n", "\r\r\n"),
    lambda text: text.replace(" V2000", ""),
    lambda text: text.replace("  2  1  0", " x2  1  0"),
    lambda text: text.partition("\n")[2],
    lambda text: text[:150] + "\n$$$$\n",
    *(lambda text, start=start: start + text for start in ("\n", "\ufeff", " é", "\t", "M  END")),
    *(lambda text, start=start: start + text for start in ("$$$$\n", "junk\n$$$$\n", "$$$$")),
]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """Make a few kilobytes behave as megabytes do."""
    monkeypatch.setattr(streams, "CHUNK_BYTES", 700)
    monkeypatch.setattr(streams, "_HEAD_BYTES", 700)
    monkeypatch.setattr(text_tables, "_SAMPLE_CHARACTERS", 600)
    monkeypatch.setattr(table_scanning, "FEWEST_ROWS", 2)
    monkeypatch.setattr(sdf_scanning, "BYTES_AT_A_TIME", 3000)
    monkeypatch.setattr(sdf_scanning, "FEWEST_RECORDS", 2)


def outcome(path, id_column, in_runs):
    entries = []
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        try:
            entries += read_entries([path], Columns.of(None, id_column), None, in_runs=in_runs)
        except ChemsearchError as error:
            warnings.warn(str(error), stacklevel=1)
    return entries, sorted(str(each.message) for each in raised)


def texts(spanned):
    return [spanned[0][start:end].decode() for start, end in spanned[1].tolist()]


def share_in_runs(path, id_column=None):
    """Check a file both ways, and return how much of it came in runs."""
    expected, said = outcome(path, id_column, False)
    entries, also_said = outcome(path, id_column, True)
    found = [one for entry in entries for one in ([entry] if isinstance(entry, Record) else entry)]
    assert (found, also_said) == (expected, said)
    whole = [entry for entry in entries if isinstance(entry, Run)]
    for run in whole + runs.take(whole, np.arange(0, sum(map(len, whole)), 3)):
        listed = ListedRun(list(run))
        assert run.ids()[0] == listed.ids()[0]
        assert texts(run.ids()) == texts(listed.ids())
        assert texts(run.smiles()) == texts(listed.smiles())
        assert run.is_bare().tolist() == listed.is_bare().tolist()
        assert unpack_records(run.packed_rest()) == unpack_records(listed.packed_rest())
        assert [one.raw for one in run.for_sdf()] == [one.raw for one in listed]
        structures = [text.replace("\r\n", "\n") for text in texts(run.structures()[0])]
        assert [text.replace("\ufeff", "") for text in structures] == [r.structure for r in listed]
    return sum(map(len, whole)) / max(len(found), 1)


def table(random, odd_share):
    separator, end = random.choice(",;\t| "), random.choice(["\n", "\r\n"])
    names = random.choice(
        [["smiles"], ["smiles", "id"], ["id", "smiles"], ["smiles", 'no\\te"', "id", "price"]]
    )
    has_header, quotes = len(names) > 2 or random.random() < 0.5, random.random() < 0.2
    lines = [separator.join(names)] if has_header else []
    for number in range(200):
        known = {"smiles": random.choice(SMILES), "id": f"m{number}"}
        values = VALUES if separator != " " else ["12.5", "x\\y"]
        cells = [known.get(name, random.choice(values)) for name in names]
        if quotes and separator != " ":
            cells = [f'"{cell}"' for cell in cells]
        if number > 60 and random.random() < odd_share:
            at = random.randint(0, len(cells))
            cells[at : at + random.choice([0, 1, 1, 1, 4])] = random.choices(
                ODD_CELLS, k=random.choice([0, 1, 1, 1])
            )
        lines.append(separator.join(cells))
    if random.random() < 2 * odd_share:
        lines.append(separator.join(["Total"] * len(names)))
    return end.join(lines) + random.choice([end, ""])


def sdf(random, odd_share):
    has_titles, names = random.random() < 0.5, random.sample(["ID", "Name", "price", "cas"], 2)
    records, stock = [], random.choice(["", "", "Untitled"])
    for number in range(80):
        fields = {name: random.choice([*VALUES, f" x{number} "]) for name in names}
        title = f" m{number}" if has_titles and random.random() < 0.9 else stock
        text = sdf_record(title, **fields)
        records.append(random.choice(ODD_RECORDS)(text) if random.random() < odd_share else text)
    return "".join(records).replace("\n", random.choice(["\n", "\r\n"]))


@pytest.mark.parametrize("seed", range(4))
def test_tables_in_any_dialect_and_with_any_faults(tmp_path, seed):
    random = Random(seed)
    for _ in range(15):
        assert share_in_runs(save(tmp_path, table(random, 0), "a.smi")) > 0.4
    shares = [share_in_runs(save(tmp_path, table(random, 0.1), "a.smi")) for _ in range(100)]
    assert sum(shares) > 30


@pytest.mark.parametrize("id_field", [None, "ID", "id", "price", "absent"])
def test_sdfs_with_any_faults(tmp_path, id_field):
    random = Random(id_field)
    for _ in range(5):
        assert share_in_runs(save(tmp_path, sdf(random, 0), "a.sdf"), id_field) > 0.8
    shares = [share_in_runs(save(tmp_path, sdf(random, 0.1), "a.sdf"), id_field) for _ in range(60)]
    assert sum(shares) > 30


def test_joined_molfiles_with_no_separator_are_passed_on_as_they_come(tmp_path):
    text = sdf_record() * 60 + molfile() * 60 + sdf_record() * 60
    assert 0.5 < share_in_runs(save(tmp_path, text, "a.sdf")) < 2 / 3


def test_text_in_another_encoding_is_left_to_the_careful_reader(tmp_path):
    rows = "".join(f"CCO,m{n},{'caféine' if n == 150 else 'x'}\n" for n in range(300))
    assert share_in_runs(save(tmp_path, f"smiles,id,name\n{rows}".encode("cp1252"), "a.csv")) > 0.5
