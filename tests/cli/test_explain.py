import pytest
from support.libraries import SAMPLE, run, write_smiles

from chemsearch import Library

DRUGS = SAMPLE / "drugs.smi"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--smarts", "[NX3]"], "aliphatic nitrogen, 3 connections"),
        ([DRUGS, "-s", "c1ccncc1"], "left by the screen"),
        ([DRUGS, "-s", "c1ccncc1", "--id", "nicotine"], "nicotine is a hit."),
        (["-s", "C[O-]", "-m", "CO"], "matches if charges are ignored"),
        (["-s", "C[O-]", "-m", "CO", "--ignore", "charges"], "CO is a hit."),
        (["-m", "CC=[C@]=CCO", "-m", "CC=[C@@]=CCO"], "Different compounds"),
        (["-m", "OCC", "-m", "CCO"], "The same compound"),
        ([DRUGS, "--id", "imatinib", "--id", "imatinib mesylate"], "--ignore salts"),
    ],
)
def test_answers(arguments, words):
    result = run("explain", "-j1", *arguments)
    assert result.exit_code == 0
    assert words in result.stdout


def test_a_file_of_one_record_is_the_molecule(tmp_path):
    one = write_smiles(tmp_path / "one.smi", [("CCO", "ethanol")])
    assert "ethanol is not a hit." in run("explain", one, "-j1", "-s", "N").stdout


@pytest.mark.parametrize("asked", [["-s", "OCCl"], ["-m", "CCN"]])
def test_a_picture(tmp_path, asked):
    assert run("explain", *asked, "-m", "CCO", "-o", tmp_path / "why.svg").exit_code == 0
    assert "<svg" in (tmp_path / "why.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([], 2, "Give a query"),
        (["-m", "C"], 2, "two molecules"),
        (["-s", "C", "--id", "a"], 2, "needs a SOURCE"),
        (["-s", "C", "-o", "why.txt"], 2, ".html"),
        ([DRUGS, "-s", "C", "--id", "nothing"], 1, "no record has the id"),
        (["-s", "C", "-m", "C(("], 1, "cannot read the molecule"),
    ],
)
def test_mistakes(arguments, status, words):
    result = run("explain", "-j1", *arguments)
    assert (result.exit_code, words in result.stderr) == (status, True)


def test_it_takes_the_word_that_it_advises():
    asked = ["explain", "--smarts", "C1=CC=NC=C1", "-m", "c1ccncc1"]
    assert "--ignore aromaticity" in run(*asked).stdout
    assert "c1ccncc1 is a hit." in run(*asked, "--ignore", "aromaticity").stdout
    assert run("explain", "-m", "C", "-m", "N", "--ignore", "aromaticity").exit_code == 2


@pytest.mark.parametrize(("smiles", "verdict"), [("CN", "is a hit"), ("CNC", "is not a hit")])
def test_a_group_is_a_query(smiles, verdict):
    assert verdict in run("explain", "--group", "Amine.Primary", "-m", smiles).stdout
    assert verdict in str(Library.from_smiles([]).explain(group="Amine.Primary", molecule=smiles))


def test_it_names_the_word_that_was_given():
    said = run("explain", "-m", "O=c1cccc[nH]1", "-m", "Oc1ccccn1", "--ignore", "salts").stdout
    assert said.startswith("The same compound with --ignore salts, and with --ignore tautomers.")
