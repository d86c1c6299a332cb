"""A drawing is a query in Python as it is on the command line."""

import pandas as pd
import pytest
from rdkit import Chem
from support.libraries import SAMPLE, run

from chemsearch import ChemsearchError, Library

DRUGS = SAMPLE / "drugs.sdf"


@pytest.mark.parametrize("name", ["halophenyl.mol", "halophenyl.cdxml"])
def test_a_path_finds_what_its_drawing_means(name):
    meant = Chem.MolFromSmarts("[F,Cl]c1ccc(-[#6])cc1")
    mols = list(Chem.SDMolSupplier(str(DRUGS)))
    expected = [at for at, mol in enumerate(mols) if mol.HasSubstructMatch(meant)]
    library, path = Library.build(DRUGS), SAMPLE / name
    assert library.search(path).positions.tolist() == expected != []
    assert library.search([path, "N"])[0].positions.tolist() == expected
    assert pd.Series(mols).chem.search(path).index.tolist() == expected
    assert library.explain(path, "Cc1ccc(F)cc1").is_hit
    assert not library.explain(path, "Cc1ccc(Br)cc1").is_hit


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (SAMPLE / "alerts.csv", "holds 20 queries"),
        (SAMPLE / "nothing.mol", "nothing.mol"),
        (str(SAMPLE / "halophenyl.mol"), "pathlib.Path"),
    ],
)
def test_what_is_not_one_query_is_refused(query, words):
    with pytest.raises(ChemsearchError, match=words):
        Library.from_smiles(["C"]).search(query)


@pytest.mark.parametrize("flag", ["-s", "--smarts"])
def test_a_file_in_place_of_a_text_names_the_right_flag(flag):
    result = run("search", DRUGS, flag, SAMPLE / "halophenyl.mol")
    assert (result.exit_code, "with -q" in result.stderr) == (1, True)
