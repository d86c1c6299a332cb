"""The hits that one more word would give."""

import pytest
from click.testing import CliRunner
from support.searching import library_of, varied

from chemsearch import ChemsearchError
from chemsearch.cli import main
from chemsearch.query.patterns import IGNORABLE
from chemsearch.search import near_misses

SMILES = ["C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)O", "CC(N)C(=O)[O-]", "C[C@H](N)C(=O)[O-]", "CCO"]
QUERY = "C[C@H](N)C(=O)O[H]"


@pytest.fixture
def unhurried(monkeypatch):
    monkeypatch.setattr(near_misses, "SECONDS_UNASKED", 60)


@pytest.fixture
def closing_line(tmp_path):
    def run(*arguments, copies=1):
        (tmp_path / "acids.smi").write_text("\n".join(SMILES * copies))
        given = ["search", str(tmp_path / "acids.smi"), "-s", QUERY, "--count", *arguments]
        return CliRunner().invoke(main, given).stderr.strip().split("\n")[-1]

    return run


@pytest.mark.parametrize(
    "query", ["C[C@H](N)C=O", "NC(N)=O", "C(=O)[O-]", "[13CH3]C", "Oc1ccccn1", "C/C=C/C", "Cl"]
)
@pytest.mark.parametrize("ignore", [[], ["stereo", "charges"]])
def test_each_count_is_what_the_word_adds(query, ignore):
    library = varied()[2]
    hits = library.search(query, ignore=ignore)
    added = {word: len(library.search(query, ignore=[*ignore, word]) - hits) for word in IGNORABLE}
    assert hits.near_misses() == {word: count for word, count in added.items() if count}


def test_they_belong_to_the_whole_search_within_its_scope():
    library = library_of(*SMILES, SMILES[0])
    assert library.search(QUERY, limit=1).near_misses() == {"stereo": 1, "charges": 1}
    assert library.search(QUERY)[:1].near_misses() == {"stereo": 1, "charges": 1}
    assert library.search(QUERY, within=library[:2]).near_misses() == {"stereo": 1}
    for other in library[:], library.search(QUERY) | library.search("O"):
        with pytest.raises(ChemsearchError, match="one substructure search"):
            other.near_misses()


def test_hits_that_a_looser_exclusion_takes_away_are_set_against_them(closing_line, unhurried):
    assert "charges" in closing_line()
    assert "charges" not in closing_line("--exclude", "[O-]")


def test_nothing_is_tried_until_it_is_asked_for_and_then_only_what_can_matter(monkeypatch):
    tried, find = [], near_misses.find
    monkeypatch.setattr(near_misses, "find", lambda *a, **k: tried.append(a[1]) or find(*a, **k))
    hits = library_of(*SMILES).search("[Cl-]")
    assert not tried
    hits.near_misses()
    assert {condition.pattern.ignore for condition in tried} == {("charges",)}


def test_the_closing_line_adds_them_up_over_a_whole_file(closing_line, unhurried):
    assert closing_line(copies=4000) == (
        "4,000 hits in 20,000 molecules. "
        "4,000 more with --ignore stereo; 4,000 more with --ignore charges."
    )
    assert closing_line("--quiet") == ""
    assert "ignore" not in closing_line("--limit", "1")


def test_what_there_was_no_time_to_count_is_left_out(closing_line, monkeypatch):
    monkeypatch.setattr(near_misses, "SECONDS_UNASKED", -60)
    assert closing_line() == "1 hit in 5 molecules."


def test_the_notebook_and_the_report_show_them(tmp_path, unhurried):
    hits = library_of(*SMILES).search(QUERY)
    hits.write(tmp_path / "hits.html")
    for page in hits._repr_html_(), (tmp_path / "hits.html").read_text():
        assert "1 more with --ignore stereo; 1 more with --ignore charges." in page
