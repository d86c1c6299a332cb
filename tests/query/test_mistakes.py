"""How a bad query is refused, and a doubtful one warned of."""

import re

import pytest
from rdkit import Chem, rdBase
from support.searching import check, library_of

from chemsearch import ChemsearchError, ChemsearchWarning
from chemsearch.query.compiling import compile_query


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"query": "[CX4]"}, "--smarts"),
        ({"query": "C[CF3]"}, "As SMARTS it is no better: .*Brackets hold one atom"),
        ({"query": "[Ar]N(=O)=O"}, "'cN.*But a nitrogen with five bonds"),
        ({"query": "CC1CC"}, "character 3.*unclosed ring"),
        ({"query": "c1cccc1"}, "not a molecule.*kekulize"),
        ({"query": ""}, "empty"),
        ({"query": " "}, "empty"),
        ({"query": "CC\nO"}, "character 3"),
        ({"query": "C\N{EN DASH}C"}, "character 2"),
        ({"smarts": "(C).(C)"}, "character 1.*component grouping"),
        ({"smarts": "C>>N"}, "reaction"),
        ({"smarts": "[$(" * 200 + "C" + ")]" * 200}, "nests"),
        ({"smarts": "[" + "C," * 60_000 + "N]"}, "longer than"),
        ({"query": "C" * 200_000}, "limit of 100,000 atoms"),
        ({"query": "[C+300]"}, "charge is 300"),
        ({"query": None}, "give one query"),
        ({"query": "[CX3]=O", "smarts": True}, "takes the query itself"),
        ({"query": "C", "smarts": "C"}, "give one query"),
        ({"query": 6}, "not int"),
        ({"query": Chem.Mol()}, "from 1 to"),
        ({"query": "C", "ignore": ["salts"]}, "any salt already"),
        ({"query": "C", "ignore": 3}, "cannot ignore 3"),
        ({"query": "C", "limit": -1}, "limit must be"),
        ({"query": "C", "min_matches": 3, "max_matches": 2}, "at least 3 and at most 2"),
        ({"query": "C", "within": [0]}, "within must be"),
    ],
)
def test_bad_queries(query, message, capfd):
    with pytest.raises(ChemsearchError, match=message):
        library_of("C").search(**query)
    assert "Parse Error" not in capfd.readouterr().err


@pytest.mark.skipif(not hasattr(rdBase, "CaptureErrorLog"), reason="this RDKit hides the place")
def test_a_syntax_error_shows_its_place():
    with pytest.raises(ChemsearchError, match="character 4, 'Q]C'"):
        compile_query("smarts", "CC[Q]C")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"smarts": "C1=CC=CN1"}, "aromatic in every molecule"),
        ({"smarts": "CN(=O)=O"}, "nitro"),
        ({"smarts": "c1ccc2c(c1)NC(=O)N2"}, "partly as not aromatic.*--ignore aromaticity"),
        ({"smarts": "c1ccc2c(c1)Oc1ccccc12"}, "partly as not aromatic"),
        ({"smarts": "c1ccNcc1"}, "half aromatic"),
        ({"smarts": "[#6]1=[#6]-[#6]=[#6]-[#8,#16]-1"}, "aromatic in every molecule"),
        ({"smarts": "[$([NX3](=O)=O)]"}, "five bonds"),
        ({"smarts": "n=O"}, "five bonds"),
        ({"smarts": "OI(=O)=O"}, "iodate"),
        ({"smarts": "[CX4]=O"}, "no atom"),
        ({"smarts": "[C;D1](C)C"}, "no atom"),
        ({"smarts": "[c;R0]"}, "no atom"),
        ({"smarts": "[NH4]C"}, "no atom"),
        ({"smarts": "C1CC!@C1"}, "marked as a chain bond"),
        ({"smarts": "[Ph]O"}, "write the group out"),
        ({"query": "C[SiH3]"}, "does not require its hydrogen"),
        ({"smarts": "C=N#N"}, "five bonds"),
        ({"smarts": "O=n1ccccc1"}, "N-oxides"),
        ({"smarts": "OCl(=O)(=O)=O"}, "perchlorate"),
        ({"smarts": "c[NO2]"}, "atom 1 .*Brackets hold one atom"),
        ({"smarts": "C[OH]C(=O)[CH3]C"}, "atom 4 .*no atom with its bonds"),
        ({"smarts": "[N;H1;H2]"}, "no atom"),
        ({"smarts": "C[CX2](C)C"}, "no atom"),
        ({"smarts": "[F;a]"}, "no atom"),
        ({"smarts": "C-=C"}, "two orders at once"),
        ({"smarts": "[R2]C(=O)N"}, "for any substituent write"),
        ({"smarts": "N[Ar]"}, "argon"),
        ({"query": "CO[Ac]"}, "actinium"),
        ({"query": "C[NH2]"}, r"\[NH2] does not require its hydrogen"),
        ({"smarts": "C[H,F]"}, "write #1"),
        ({"query": "CC=[C@]=CC"}, "allene"),
        ({"query": "CC O"}, "taken as its name"),
        ({"query": Chem.MolFromSmiles("*C")}, "dummy atom"),
        ({"query": "F[Pt@SP1](F)(Cl)Cl"}, "non-tetrahedral"),
    ],
)
def test_likely_mistakes_warn_the_caller(query, message):
    with pytest.warns(ChemsearchWarning, match=message) as raised:
        library_of("C").search(**query)
    assert raised[0].filename == __file__


@pytest.mark.parametrize(
    "smarts",
    ["C1=CC=CC1", "O=C1C=CC(=O)C=C1", "[O,N]=C1C=CC(=[O,N])C=C1", "[#6]1~[#6]~[#6]~[#6]~[#6]1"],
)
def test_rings_that_are_not_aromatic_get_no_warning(smarts):
    assert compile_query("smarts", smarts).warnings == ()


@pytest.mark.parametrize(
    ("language", "query", "ignore"),
    [
        ("smarts", "C1=CC=CN1", "aromaticity"),
        ("smarts", "CN(=O)=O", "charges"),
        ("smarts", "c1ccc2c(c1)CCN2", ""),
        ("smarts", "[2H][CH2](C)O.c1ccc2c(c1)Cc1ccccc12.[$(N(=O)=O),$([N+](=O)[O-])]", ""),
        ("smarts", "[NH4+].[OH3+].[CH4].C[R1]C.[R0]N.[C,N;H1,H2].[n;k5;k6]", ""),
        ("smarts", "C[N+](=O)[O-].O=c1cccc[nH]1.[O-][n+]1ccccc1", ""),
        ("smiles", "c1cc[nH]c1.C[NH3+].C[C@H](N)O.[13CH4]", ""),
    ],
)
def test_what_will_match_gets_no_warning(language, query, ignore):
    assert compile_query(language, query, tuple(ignore.split())).warnings == ()


@pytest.mark.parametrize(
    ("text", "hit"), [("[Ar]C#N", "N#Cc1ccco1"), ("[R1]C(=O)O[R2]", "COC(C)=O")]
)
def test_the_advice_on_a_group_name_in_a_smiles_works(text, hit):
    with pytest.raises(ChemsearchError) as raised:
        compile_query("smiles", text)
    advised = re.findall(r"'([^']*)'", str(raised.value))[-1]
    check("smarts" if "SMARTS" in str(raised.value) else "smiles", advised, hit, "C")


def test_a_pyrrole_without_its_hydrogen_is_told_the_remedy():
    with pytest.raises(ChemsearchError, match=r"is written \[nH\]"):
        compile_query("smiles", "c1ccnc1")
