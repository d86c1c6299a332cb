import gzip
import io
import sys

import pytest
from rdkit import Chem
from support.files import ids, read, save, sdf_record

from chemsearch.errors import ChemsearchError, ChemsearchWarning
from chemsearch.formats.folders import expand_sources
from chemsearch.formats.given_columns import NO_COLUMNS
from chemsearch.formats.reading import read_entries, read_records


def give_on_standard_input(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


def test_sources_are_read_in_order_and_numbered_each_from_one(tmp_path, monkeypatch):
    give_on_standard_input(monkeypatch, gzip.compress(b"CN b\n"))
    first, last = save(tmp_path, sdf_record("a"), "a.sdf"), save(tmp_path, "CS c\n", "c.smi")
    records = list(read_records([first, "-", last]))
    assert [(record.id, record.source, record.number) for record in records] == [
        ("a", str(first), 1),
        ("b", "standard input", 1),
        ("c", str(last), 1),
    ]


def test_a_folder_gives_its_molecule_files_and_names_the_rest(tmp_path):
    for name, content in {
        "b.SDF": sdf_record("b"),
        "a/no-suffix": "CO a\n",
        "c.csv": "id,smiles\nc,CN\n",
        "assay.csv": "id,value\nc,1\n",
        "empty.sdf": "",
        ".hidden.smi": "CO hidden\n",
        "old.csx/manifest.json": "{}",
    }.items():
        save(tmp_path, content, name)
    with pytest.warns(ChemsearchWarning) as caught:
        assert ids(read_records([tmp_path])) == ["a", "b", "c"]
    skipped = ["assay.csv", "empty.sdf", "old.csx"]
    assert all(name in str(warning.message) for name, warning in zip(skipped, caught, strict=True))


def test_a_damaged_file_in_a_folder_is_an_error(tmp_path):
    save(tmp_path, "CO a\n", "a.smi")
    save(tmp_path, gzip.compress(b"smiles\nCO\n")[:-5], "b.csv.gz")
    with pytest.raises(ChemsearchError, match="truncated"):
        list(read_records([tmp_path]))


def test_sources_that_cannot_be_read_are_refused_before_any_is_read(tmp_path):
    with pytest.raises(ChemsearchError, match="holds no molecule files"):
        expand_sources([tmp_path])
    with pytest.raises(ChemsearchError, match=r"cannot read .*missing\.sdf"):
        next(read_records([save(tmp_path, "CO a\n"), tmp_path / "missing.sdf"]))
    with pytest.raises(ChemsearchError, match="only once"):
        expand_sources(["-", "-"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n\n", "is empty"),
        (b"smiles,id\n", "holds no records"),
        (b"id,InChI\n", "holds no records"),
        (bytes(range(256)) * 4, "binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as .xlsx"),
        (b"VjCD0100\x04\x03\x02\x01", "binary ChemDraw file"),
        (b'<?xml version="1.0"?>\n<cml><molecule/></cml>', "is CML"),
        (b'{"root": {"nodes": []}}', "KET"),
        (b"3\nwater\nO 0.000 0.000 0.117\nH 0.000 0.757 -0.469\nH 0.000 -0.757 -0.469\n", "XYZ"),
        (b"%chk=a\n# HF/STO-3G\n\nt\n\n0 1\nC 0.000 0.000 0.000\n", "Gaussian"),
        (b"REMARK x\nROOT\nATOM      1  C   UNL     1       0.000   0.000   0.000\n", "PDBQT"),
        (b"{\n s_m_m2io_version\n :::\n 2.0.0\n}\n", "Maestro"),
        (b"# a remark\ndata_1000\nloop_\n", "CIF"),
        (b">sp|P1\nCCCCNNNNSSCC\n", "FASTA"),
        (b"PEPTIDE1{A.G}$$$$\n", "HELM"),
        (b"LFQSCWFLJHTTHZ-UHFFFAOYSA-N\n" * 3, "InChIKeys"),
        (b"SQLite format 3\0", "SQLite"),
        (b"ARROW1\0\0", "Feather"),
        (b"\x80\x04\x95\x05", "pickle"),
        (b"<!DOCTYPE html><p>Not found", "web page"),
    ],
)
def test_what_is_no_molecule_file_gets_one_clear_line(tmp_path, content, message):
    with pytest.raises(ChemsearchError, match=message):
        read(tmp_path, content, "a.smi")


def test_records_stream_and_progress_counts_the_bytes_of_the_files(tmp_path):
    paths = [save(tmp_path, "CCCCCCCCO name\n" * 50_000), save(tmp_path, "CO a\n", "b")]
    total = sum(path.stat().st_size for path in paths)
    seen = []
    records = read_entries(
        paths, NO_COLUMNS, lambda *progress: seen.append(progress), in_runs=False
    )
    next(records)
    assert seen[-1][0] < total / 2
    assert sum(1 for _ in records) == 50_000
    assert seen == sorted(seen)
    assert seen[-1] == (total, total)


def test_a_pipe_has_no_total(monkeypatch):
    give_on_standard_input(monkeypatch, b"CO a\n")
    seen = []
    list(read_entries(["-"], NO_COLUMNS, lambda *progress: seen.append(progress), in_runs=False))
    assert seen[-1] == (5, None)


def test_a_pdb_file_is_one_record(tmp_path):
    peptide = Chem.MolFromSequence("ACDK")
    peptide.SetProp("_Name", "")
    block = Chem.MolToPDBBlock(peptide)
    header = f"{'HEADER    PEPTIDE':<62}1ABC\n"
    (record,) = read(tmp_path, (header + block).replace("\n", "\r\n"))
    assert (record.id, record.notation, record.structure) == ("1ABC", "pdb", header + block)
    assert ids(read(tmp_path, f"COMPND    first\n{block}END\n{block}")) == ["first", "2"]
