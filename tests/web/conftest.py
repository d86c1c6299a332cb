import csv

import pytest
from support.libraries import SAMPLE
from support.pages import MARKUP
from support.serving import serving

from chemsearch import Library


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    """An index of the sample drugs, and a file with markup in it and a row that is no molecule."""
    folder = tmp_path_factory.mktemp("served")
    Library.build(SAMPLE / "drugs.sdf", folder / "drugs.csx")
    with open(folder / "odd ones.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [
                ["smiles", "id", f"note {MARKUP}", "price, EUR"],
                ["C[Se]c1ccccc1", f"a {MARKUP}", f"value {MARKUP}", "3"],
                ["C1CC", "broken", "", ""],
                ["Oc1ccccn1", "pyridinol", "", "1"],
                ["O=c1cccc[nH]1", "pyridone", "", "2"],
                ["C/C=N/O", "E oxime", "", ""],
                ["C/C=N\\O", "Z oxime", "", ""],
                ["C[C@H](O)[C@H](C)N |&1:1|", "epimers", "", ""],
                ["C[C@H](O)[C@H](C)N |&1:1,3|", "racemate", "", ""],
                ["C[C@H](O)[C@H](C)N |o1:1|", "one epimer", "", ""],
                ["C1CCC/C=C/CC1", "trans-cyclooctene", "", ""],
                ["C1CCC/C=C\\CC1", "cis-cyclooctene", "", ""],
                ["C[N+](C)(C)C[C@@H](N)C=O", "cation", "", ""],
            ]
        )
    return [folder / "drugs.csx", folder / "odd ones.csv"]


@pytest.fixture(scope="session")
def server(sources):
    with serving(*sources, "--allow-host", "search.example") as running:
        yield running


@pytest.fixture(scope="session")
def library(sources):
    with pytest.warns(match="could not be read|unreadable"):
        return Library.build(sources)
