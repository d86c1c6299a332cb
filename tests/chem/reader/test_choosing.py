"""When the compiled reader is used, and when it steps aside."""

import pandas as pd
import pytest
from support.encoding import DRUGS, are_equal, needs_reader, record
from support.libraries import rows, run, write_smiles

from chemsearch import ChemsearchError, Library
from chemsearch.chem import encoding
from chemsearch.chem.encoding import encode_records
from chemsearch.chem.reader import agreement, choosing

pytestmark = needs_reader

RECORDS = list(map(record, DRUGS))


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """A process that has not chosen yet, on a machine that has compared no RDKit yet."""
    encode_records(RECORDS)  # loads the kernel from the usual cache
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv(choosing.VARIABLE)
    choosing._is_trusted.cache_clear()
    yield
    choosing._is_trusted.cache_clear()


def test_a_few_records_go_to_rdkit_until_the_reader_is_loaded(fresh):
    assert encode_records(RECORDS).by_rdkit == len(RECORDS) < choosing.FEWEST
    assert encode_records(RECORDS * 3).by_rdkit == 0
    assert encode_records(RECORDS).by_rdkit == 0


def test_the_variable_turns_the_reader_off_and_changes_no_graph(monkeypatch):
    ours = encode_records(RECORDS * 3)
    monkeypatch.setenv(choosing.VARIABLE, "RDKit")
    theirs = encode_records(RECORDS * 3)
    assert (ours.by_rdkit, theirs.by_rdkit) == (0, 300)
    assert are_equal(ours.molecules, theirs.molecules)
    monkeypatch.setenv(choosing.VARIABLE, "off")
    with pytest.raises(ChemsearchError, match="CHEMSEARCH_READER must be rdkit, compiled or empty"):
        encode_records(RECORDS)


def test_each_rdkit_is_compared_once_and_one_that_differs_reads_everything(
    fresh, monkeypatch, capsys
):
    compared, by_rdkit = [], agreement.encode_by_rdkit

    def another_rdkit(records):
        compared.append(len(records))
        batch, reasons = by_rdkit(records)
        batch.traits[-1] += choosing.rdBase.rdkitVersion == "2031.03.1"
        return batch, reasons

    monkeypatch.setattr(agreement, "encode_by_rdkit", another_rdkit)
    for version, declined, is_compared in [
        ("2030.03.1", 0, True),
        ("2031.03.1", 300, True),
        ("2030.03.1", 0, False),
        ("2031.03.1", 300, False),
    ]:
        monkeypatch.setattr(choosing.rdBase, "rdkitVersion", version)
        choosing._is_trusted.cache_clear()
        compared.clear()
        assert [encode_records(RECORDS * 3).by_rdkit for _ in range(2)] == [declined] * 2
        assert bool(compared) == is_compared
        assert capsys.readouterr().err.count(f"RDKit {version} reads some") == bool(declined)


def test_every_way_in_uses_the_reader(tmp_path, monkeypatch):
    pairs = rows(30)
    source, index = write_smiles(tmp_path / "a.smi", pairs), tmp_path / "a.csx"
    smiles = [text for text, _ in pairs]
    encode_records(RECORDS)
    monkeypatch.delattr(encoding, "encode_by_rdkit")
    for command in [
        ("index", source, "-o", index),
        ("add", index, source),
        ("dedupe", source),
        ("exact", index, "-q", source),
        ("search", source, "-s", "CC"),
        ("scan", source, "-s", "CC"),
    ]:
        assert run(*command).exit_code == 0, command
    assert all(Library.build(source).exact(smiles))
    assert len(Library.from_frame(pd.DataFrame({"smiles": smiles}), "smiles")) == 30
