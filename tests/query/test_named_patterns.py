import numpy as np
import pandas as pd
import pytest
from rdkit import Chem
from rdkit.Chem import FilterCatalog
from support.encoding import SAMPLE
from support.libraries import run
from support.odd_molecules import DRUGS
from support.rdkit_properties import CATALOGUES, GROUPS, alerts_in

from chemsearch import ChemsearchError, Library, list_alerts, list_groups

SMILES = DRUGS + pd.read_csv(SAMPLE / "quinazolines.csv")["SMILES"].tolist()
SMILES += """
OB(O)c1ccccc1 OB(O)CC O=C(Cl)c1ccccc1 CS(Cl)(=O)=O O=Cc1ccco1 CCN=C=O CCN=[N+]=[N-] BrCC(C)=O
O=C1NC(=S)SC1=Cc1ccccc1 O=C1C=CC(=O)C=C1 FC(F)(F)C(F)(F)C(F)(F)F FC(F)(F)C(F)(F)C(F)(F)C(F)(F)F
""".split()
MOLS = list(map(Chem.MolFromSmiles, SMILES))

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def library():
    return Library.from_smiles(SMILES)


@pytest.mark.parametrize("name", ["pains", "brenk", "nih", "zinc", "chembl"])
def test_a_set_flags_what_rdkits_catalogue_does(library, name):
    catalogue = FilterCatalog.FilterCatalog(getattr(CATALOGUES, name.upper()))
    table = library.scan(alerts=name)
    assert len(table.flagged) and len(table) == catalogue.GetNumEntries()
    for smiles, mol, row in zip(SMILES, MOLS, table.matrix, strict=True):
        assert np.flatnonzero(row).tolist() == alerts_in(catalogue, mol), smiles
    for number, own in enumerate(table.names):
        assert catalogue.GetEntryWithIdx(number).GetDescription() in own


def test_each_group_finds_what_rdkits_does(library):
    assert list(list_groups()) == list(FilterCatalog.GetFlattenedFunctionalGroupHierarchy())
    for name in list_groups():
        query = GROUPS[name]
        expected = [at for at, mol in enumerate(MOLS) if mol.HasSubstructMatch(query)]
        assert library.search(group=name).positions.tolist() == expected, name


def test_sets_mix_with_each_other_and_with_patterns_and_pandas_has_them_too(library):
    table = library.scan({"boron": "[B]"}, alerts="PAINS, pains_a,Brenk")
    assert len(table) == 1 + 480 + 105 and "PAINS: catechol_A(92)" in table.names
    column = pd.Series(SMILES)
    assert column.chem.scan(alerts="brenk").equals(
        library.scan(alerts=["brenk"]).to_frame().set_axis(column.index)
    )
    assert column.chem.search(group="boronic acid, aromatic").tolist() == ["OB(O)c1ccccc1"]


def test_the_names_are_listed_and_a_wrong_one_gets_suggestions(library):
    for command, flag, names in (
        ("scan", "--list-alerts", list_alerts()),
        ("search", "--list-groups", list_groups()),
    ):
        assert [line.split()[0] for line in run(command, flag).stdout.splitlines()] == list(names)
    with pytest.raises(ChemsearchError, match="no set of alerts 'panis'; did you mean 'pains'"):
        library.scan(alerts="panis")
    with pytest.raises(ChemsearchError, match=r"did you mean 'BoronicAcid\.Aromatic'"):
        library.search(group="BoronicAcid.Aromatc")
    with pytest.raises(ChemsearchError, match="give one query"):
        library.search("B", group="Amine")
    with pytest.raises(ChemsearchError, match="no pattern was given"):
        library.scan()


def test_a_pattern_of_the_wrong_type_is_named_by_its_number(library):
    with pytest.raises(ChemsearchError, match=r"^pattern 2: a pattern is SMARTS text or a Mol"):
        library.scan(["C", 5])


def test_a_tertiary_aromatic_amine_is_no_amide():
    both = Library.from_smiles(["CN(C)c1ccccc1", "CC(=O)N(C)c1ccccc1"])
    assert both.search(group="Amine.Tertiary.Aromatic").positions.tolist() == [0]
