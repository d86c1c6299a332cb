"""No search hangs."""

import _thread
import threading

import pytest
from support.searching import ODD_RING, grid, library_of

from chemsearch import ChemsearchError


@pytest.fixture(scope="module")
def library():
    library = library_of(ODD_RING, "CCO", grid(10), ODD_RING + "O")
    library.search(ODD_RING, within=library[:2])  # compile now, and not against the clock
    library.search(smarts="[$(CC)]C", min_matches=2, within=library[:2])
    return library


@pytest.mark.parametrize("query", [{"query": ODD_RING}, {"smarts": f"[$({ODD_RING})]"}])
def test_a_timeout_ends_the_search_inside_one_molecule(library, query):
    hits = library.search(**query, timeout=0.3)
    assert not hits.complete
    assert set(hits.positions) <= {0, 3}
    assert "incomplete" in repr(hits)


def test_the_hits_before_the_hard_molecule_are_kept(library):
    assert library.search(ODD_RING, timeout=1).positions[0] == 0


def test_a_miss_is_not_claimed_for_an_undecided_molecule(library):
    hits = library.search(ODD_RING, min_matches=0, max_matches=0, timeout=0.2)
    assert not hits.complete
    assert set(hits.positions) <= {1}


def test_counting_ends_too(library):
    hits = library.search("C" * 30, min_matches=10**9, timeout=0.2)
    assert (len(hits), hits.complete) == (0, False)


def test_a_scan_calls_nothing_clean_that_it_has_not_finished(library):
    table = library.scan({"oxygen": "O", "ring": ODD_RING}, timeout=0.5)
    assert not table.complete
    assert table["oxygen"].complete
    assert not len(table.clean)


def test_superstructure_search_ends(library):
    assert not library[:1].library.superstructure(grid(10), timeout=0.3).complete


def test_a_generous_timeout_changes_nothing(library):
    hits = library.search("CO", timeout=600)
    assert (hits.positions.tolist(), hits.complete) == ([1, 3], True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_ends_a_search(library, jobs):
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        library.search(ODD_RING, jobs=jobs, timeout=60)
    assert library.search("CO").positions.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("query", "molecule"),
    [
        (".".join(["CC"] * 12) + ".CCN", "C" * 25 + "N"),
        (".".join(["CO"] * 11), "C(O)(O)" * 10 + "CC"),
        (
            ".".join(["c1ccccc1"] * 7),
            "c1ccc2cc3cc4cc5cc6cc7cc8cc9cc%10ccccc%10cc9cc8cc7cc6cc5cc4cc3cc2c1",
        ),
    ],
)
def test_identical_parts_are_not_permuted(query, molecule):
    hits = library_of(molecule).search(query, timeout=60)
    assert (len(hits), hits.complete) == (0, True)


@pytest.mark.parametrize("timeout", [-1, "5", float("nan")])
def test_a_bad_timeout_is_refused(library, timeout):
    with pytest.raises(ChemsearchError, match="timeout must be"):
        library.search("C", timeout=timeout)
