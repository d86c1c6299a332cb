import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import rdDepictor
from support.libraries import SAMPLE
from support.pages import MARKUP, Page

from chemsearch import Hits, Library
from chemsearch.display import notebook
from chemsearch.display.tiles import FAULT, MATCH
from chemsearch.index.snapshot import Snapshot


def shown(result):
    return Page(result._repr_html_())


def coloured(page, colour):
    return [colour.upper() in picture for picture in page.pictures]


def test_hits_show_one_page_and_the_total(drugs):
    hits = drugs.search("NCCc1ccccc1")
    page = shown(hits)
    assert "17 hits in 100 molecules" in page.text and "SMILES NCCc1ccccc1" in page.text
    assert "first 12 of 17" in page.text
    assert coloured(page, MATCH) == [True] * notebook.PAGE
    assert hits.ids[11] in page.text and hits.ids[-1] not in page.text
    rest = shown(hits[12:24])
    assert len(rest.pictures) == 5 and hits.ids[-1] in rest.text and "Only" not in rest.text
    assert "5 of 17 hits" in rest.text


def test_a_limit_is_not_passed_off_as_the_total(drugs):
    assert "stopped at its limit" in shown(drugs.search("NCCc1ccccc1", limit=2)).text
    assert "limit" not in shown(drugs.search("[Li+]", limit=2)).text


def test_a_million_hits_read_only_a_page(drugs, monkeypatch):
    read, gather = [], Snapshot.gather
    monkeypatch.setattr(
        Snapshot, "gather", lambda self, at, how: read.append(len(at)) or gather(self, at, how)
    )
    few = drugs.search("c1ccccc1")
    many = Hits(drugs, np.resize(few.positions, 1_000_000), question=few._question)
    assert "1,000,000 hits" in shown(many).text
    assert max(read) == notebook.PAGE


def test_hits_without_a_query_or_a_molecule(drugs):
    assert coloured(shown(~drugs.search("C")), MATCH) == [False] * len(~drugs.search("C"))
    assert len(shown(drugs.exact("CC(=O)Oc1ccccc1C(=O)O")).pictures) == 2
    assert "0 hits" in shown(drugs.search("[U]")).text
    assert "timeout" in shown(drugs.search("C", timeout=0)).text


def test_groups_show_their_members_and_differences(drugs):
    page = shown(drugs.duplicates(ignore=["salts"]))
    assert "9 groups of duplicates" in page.text and "first 6 of 9" in page.text
    assert "naproxen sodium" in page.text and "dropped: salt form" in page.text
    assert coloured(page, FAULT)[:6] == [False] * 5 + [True]


def test_a_large_group_is_cut_short_but_shows_the_odd_one():
    mols = map(Chem.MolFromSmiles, ["CCN"] * 20 + ["CCN.Cl"])
    page = shown(Library.from_mols(mols).duplicates(ignore=["salts"]))
    assert len(page.pictures) == 4 and "and 17 more" in page.text and "salt form" in page.text


def test_known_compounds_are_drawn_from_the_other_library(drugs):
    offer = Library.from_mols([Chem.MolFromSmiles("CCCC(CCC)C(=O)O")], ["offered"])
    words = shown(offer.duplicates(against=drugs)).text.split()
    assert (
        " ".join(words[-10:]) == "valproic acid drugs.sdf · known offered molecules · dropped: same"
    )


def test_a_scan_shows_its_counts(drugs):
    text = " ".join(shown(drugs.scan(SAMPLE / "alerts.csv")).text.split())
    assert "28 of 100 molecules flagged, by 14 of 20 patterns Michael acceptor 8 8.0%" in text
    assert "0 of 100" in shown(drugs.scan(["[U]"])).text


@pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")
def test_a_library_shows_a_summary(drugs):
    text = shown(drugs).text
    assert "100 molecules" in text and "drugs.sdf" in text and "class, formula, weight" in text
    assert "1 record could not be read" in shown(Library.from_mols([None])).text


def test_an_explanation_shows_the_query_and_the_molecule(drugs):
    explanation = drugs.explain("c1ccccc1O", "CC(=O)Nc1ccc(O)cc1")
    page = shown(explanation)
    assert coloured(page, MATCH) == [False, True] and repr(explanation) in page.text


def test_markup_stays_text(marked_up):
    results = marked_up, marked_up.search("O"), marked_up.duplicates()
    for page in map(shown, [*results, marked_up.scan({MARKUP: "O"})]):
        assert f"a {MARKUP}" in page.text
        assert not page.names & {"blink", "onclick", "script"}
        assert page.pictures and not any("blink" in picture for picture in page.pictures)


def test_nothing_global_changes_and_rdkit_stays_quiet(drugs, capfd):
    def state():
        switches = rdDepictor.GetPreferCoordGen(), Chem.GetUseLegacyStereoPerception()
        return switches, Chem.GetDefaultPickleProperties(), dict(vars(Chem.Mol))

    mol = Chem.MolFromSmiles("C1CCCCCCCCC1O")
    results = [drugs.duplicates(ignore=["stereo"]), Library.from_mols([mol]).search(mol)]
    before, binary = state(), mol.ToBinary()
    capfd.readouterr()
    for result in results:
        shown(result)
    assert state() == before and mol.ToBinary() == binary
    assert capfd.readouterr() == ("", "")
