import numpy as np
import pytest
from rdkit import Chem, rdBase
from rdkit.Chem import rdMolDescriptors
from support.encoding import SAMPLE
from support.odd_molecules import DRUGS, odd_mols, odd_smiles
from support.rdkit_properties import PROPERTIES, agree

from chemsearch import Library
from chemsearch.properties import by_rdkit, descriptors, names


@pytest.fixture(scope="module")
def odd():
    return Library.from_smiles(odd_smiles(), strict=True)


def test_the_oracle_knows_every_property():
    assert list(PROPERTIES) == list(names.PROPERTIES)


@pytest.mark.parametrize("name", PROPERTIES)
def test_each_property_is_rdkits(odd, name):
    some = odd[: 300 if name in ("scaffold", "inchikey") else None]
    with rdBase.BlockLogs():
        theirs = list(map(PROPERTIES[name], odd_mols()[: len(some)]))
    rows = zip(odd_smiles(), some.to_frame([name])[name], theirs, strict=False)
    assert [row for row in rows if not agree(*row[1:])] == []


@pytest.mark.parametrize(
    "name", [name for name in PROPERTIES if name not in ("scaffold", "inchikey")]
)
def test_drugs_need_no_rdkit_and_rdkit_gives_the_same_where_it_is_needed(name, monkeypatch):
    if not descriptors.is_compiled(name):
        pytest.skip("this RDKit defines it otherwise")
    hits = Library.build(SAMPLE / "drugs.sdf")[:]
    theirs = by_rdkit.values_of(name, list(hits))
    monkeypatch.setattr(by_rdkit, "values_of", None)
    assert all(map(agree, hits.to_frame([name])[name], theirs))


def test_a_definition_that_rdkit_has_changed_is_left_to_it(monkeypatch):
    monkeypatch.setattr(rdMolDescriptors, "_CalcNumHBA_version", "9.0.0")
    monkeypatch.setitem(by_rdkit._CALCULATE, "hba", lambda mol: 40 + mol.GetNumAtoms())
    assert Library.from_smiles(["CCO"])[:].to_frame(["hba"])["hba"].tolist() == [43]


def test_isomers_and_spellings_have_exactly_one_value():
    spellings = Chem.MolToRandomSmilesVect(Chem.MolFromSmiles(max(DRUGS, key=len)), 30, 1)
    frame = Library.from_smiles(spellings)[:].to_frame(["mw", "exact_mass", "logp", "tpsa"])
    assert frame.iloc[:, 2:].nunique().tolist() == [1] * 4


def test_drawn_hydrogens_and_the_users_perception_change_nothing():
    mols = [
        Chem.MolFromSmiles(text) for text in ("NC12CC3CC(CC(C3)C1)C2", "C[C@@H](O)C(O)[C@@H](C)O")
    ]
    expected = {name: list(map(calculate, mols)) for name, calculate in PROPERTIES.items()}
    before = Chem.GetUseLegacyStereoPerception()
    Chem.SetUseLegacyStereoPerception(not before)
    try:
        frame = Library.from_mols(map(Chem.AddHs, mols))[:].to_frame(list(PROPERTIES))
    finally:
        Chem.SetUseLegacyStereoPerception(before)
    assert all(all(map(agree, frame[name], expected[name])) for name in PROPERTIES)


def test_columns_have_their_types_also_with_no_rows():
    for hits in Library.from_smiles(["CCO"])[:], Library.from_smiles(["CCO"])[:0]:
        frame = hits.to_frame(["mw", "hbd"])
        assert frame.dtypes.iloc[2:].tolist() == [np.float64, np.int64]


def test_rdkit_is_asked_only_for_the_records_that_need_it(monkeypatch):
    asked, real = [], by_rdkit.values_of

    def values_of(name, records):
        asked.extend(record.id for record in records)
        return real(name, records)

    monkeypatch.setattr(by_rdkit, "values_of", values_of)
    drugs = Library.build(SAMPLE / "drugs.smi")[:]
    found = drugs.where("scaffold == 'C1=CC=CC=C1' and mw < 152")
    assert asked == drugs.where("mw < 152").ids and "paracetamol" in found.ids


@pytest.mark.parametrize(
    "smiles", ["NCC1CC[C@]2(CC1)OO[C@]1(O2)C2CC3CC(C2)CC1C3", "C[C@H]1C=C2CCC[C@H]3CCCC(=C1)N23"]
)
def test_an_inchikey_has_the_ring_stereo_that_rdkit_gives_it_by_default(smiles):
    (key,) = Library.from_smiles([smiles])[:].to_frame(["inchikey"])["inchikey"]
    assert key == Chem.MolToInchiKey(Chem.MolFromSmiles(smiles)) and "UHFFFAOYSA" not in key
