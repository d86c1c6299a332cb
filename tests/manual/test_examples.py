"""The manual's examples print what it shows, and its tables of rules hold."""

import os
import re
import shlex
import shutil

import pytest
from support.commands import flags_of
from support.manual import (
    DOCS,
    PAGES,
    ROOT,
    blocks_in,
    commands_in,
    is_as_shown,
    run_in_terminal,
    run_python,
    tables_in,
)

from chemsearch import Library, explain_pair

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal to run commands in")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks_in(page, "console", "python")], ids=lambda p: p.name
)
def test_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__example__"}
    for language, block in blocks_in(page, "console", "python"):
        if language == "console":
            commands, shown = zip(*commands_in(block), strict=True)
            results = zip(commands, shown, run_in_terminal(commands), strict=True)
        else:
            results = run_python(block, names)
        for example, shown, printed in results:
            assert is_as_shown(printed, shown), f"{example}\nprints\n{printed}\nand not\n{shown}"


@pytest.mark.parametrize(
    ("printed", "shown", "verdict"),
    [
        ("a\tb\n", "a   b", True),
        ("a\nb\nc\n", "a\n...", True),
        ("a\nb\nc\n", "a\nc", False),
        ("a\nb\nc\n", "...\nb", False),
        ("a\n", "", False),
        ("11 hits\n", "1 hits", False),
    ],
)
def test_how_output_is_compared(printed, shown, verdict):
    assert is_as_shown(printed, shown) is verdict


def test_commands_that_are_not_run_have_real_flags():
    blocks = [text for page in PAGES for _, text in blocks_in(page, "sh", "bat")]
    lines = re.findall(r"(?:^|&& )chemsearch (.*)", "".join(blocks), re.M)
    assert lines
    for name, *words in map(shlex.split, lines):
        assert {word for word in words if word.startswith("-")} <= flags_of(name)


PAIRS = [(title, row) for title, row in tables_in(DOCS / "identity.md") if "They are" in row]


@pytest.mark.parametrize(("title", "row"), PAIRS, ids=[row["What differs"] for _, row in PAIRS])
def test_a_rule_of_identity(title, row):
    pair, words = (row["One"].strip("`"), row["The other"].strip("`")), re.findall("`(.*)`", title)
    assert row["They are"] == ("same" if explain_pair(*pair, ignore=words).same else "different")
    if words:
        assert not explain_pair(*pair).same, "the word plays no part in this example"


MATCHES = [
    (row.get("Word", title), row["Query"], molecule[1], column == "Finds")
    for title, row in tables_in(DOCS / "queries.md")
    for column in ("Finds", "But not")
    if (molecule := re.fullmatch("`(.*)`", row.get(column, "")))
]


@pytest.mark.parametrize(("word", "query", "molecule", "is_hit"), MATCHES)
def test_a_rule_of_queries(word, query, molecule, is_hit):
    language, text = re.fullmatch("(SMARTS )?`(.*)`", query).groups()
    asked, words = {"smarts" if language else "query": text}, re.findall("`(.*)`", word)
    assert bool(Library.from_smiles([molecule]).search(**asked, ignore=words)) is is_hit


def test_the_tables_of_rules_were_found():
    assert len(PAIRS) > 50 and len(MATCHES) > 30
