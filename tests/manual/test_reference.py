"""The reference lists every public name and flag, and nothing that the code lacks."""

import ast
import inspect
import re

import pandas as pd
import pytest
from support.commands import COMMANDS, flags_of
from support.manual import DOCS, tables_in

import chemsearch
from chemsearch import Library, graph

REFERENCE = DOCS / "reference.md"
TEXT = REFERENCE.read_text("utf-8")


def entries_under(title):
    """Return what the first column of that section's table names."""
    cells = [next(iter(row.values())) for own, row in tables_in(REFERENCE) if own == title]
    return [entry for cell in cells for entry in re.findall("`([^`]*)`", cell)]


def test_each_command_has_a_section():
    assert sorted(re.findall(r"^### `chemsearch (.*)`", TEXT, re.M)) == sorted(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_just_the_flags_that_are_listed(name):
    title = f"`chemsearch {name}`"
    section = TEXT.partition(f"### {title}\n")[2].partition("\n#")[0]
    shared = [f"Options for {topic}" for topic in re.findall(r"\(#options-for-(\w+)\)", section)]
    listed = {entry.split()[0] for each in (title, *shared) for entry in entries_under(each)}
    assert listed == flags_of(name)


@pytest.fixture(scope="module")
def examples():
    """An object for each section, since some members are set only on instances."""
    library = Library.from_smiles(["CO", "OC"])
    with pytest.warns(chemsearch.ChemsearchWarning):
        library.add(Library.from_smiles(["N", "C(("]), label="other")
    edge = graph.Graph([(0, 1)])
    return {
        "`Library`": library,
        "`Hits`": library.search("C"),
        "`ScanTable`": library.scan(["C"]),
        "`Groups`": library.duplicates(),
        "`Member`": next(library.duplicates().described())[0],
        "`Overlap`": library.compare(),
        "`Explanation`": library.explain("C"),
        "`PairExplanation`": chemsearch.explain_pair("C", "N"),
        "`Record`": library[0],
        "`Problem`": library.problems[0],
        "pandas": pd.Series(["C"]).chem,
        "`Graph`": edge,
        "`Embeddings`": edge.match(edge),
        "`Collection`": graph.Collection([edge]),
        "`Found`": graph.Collection([edge]).search(edge),
    }


PUBLIC = {name: getattr(each, name) for each in (chemsearch, graph) for name in each.__all__}
ERRORS = [name for name in PUBLIC if name.startswith("Chemsearch")]
CLASSES = [name for name in PUBLIC if inspect.isclass(PUBLIC[name]) and name not in ERRORS]


def check_call(entry, function):
    """Its arguments have the names, the order and the kinds of the code's, and any default."""
    listed = ast.parse(f"def call{entry[entry.index('(') :]}: ...").body[0].args
    parameters = inspect.signature(function).parameters
    assert [(each.arg, False) for each in listed.args] + [
        (each.arg, True) for each in listed.kwonlyargs
    ] == [(name, each.kind is each.KEYWORD_ONLY) for name, each in parameters.items()], entry
    for name, default in re.findall(r"(\w+)=(\w+)", entry):
        assert repr(parameters[name].default) == default, entry


@pytest.mark.parametrize("title", [*(f"`{name}`" for name in CLASSES), "pandas"])
def test_a_class_has_just_the_members_that_are_listed(title, examples):
    example, listed = examples[title], set()
    for entry in entries_under(title):
        name = entry.partition("(")[0].rpartition(".")[2]
        if name in CLASSES:
            check_call(entry, PUBLIC[name])
            continue
        listed.add(name)
        assert ("(" in entry) == inspect.isroutine(getattr(example, name)), entry
        if "(" in entry:
            check_call(entry, getattr(example, name))
    inherited = dir(tuple) if isinstance(example, tuple) else ()
    assert listed == {name for name in dir(example) if name[0] != "_" and name not in inherited}


def test_the_functions_and_errors_are_listed():
    entries = {entry.partition("(")[0]: entry for entry in entries_under("Functions")}
    assert set(entries) == set(PUBLIC) - {*CLASSES, *ERRORS}
    for name, entry in entries.items():
        check_call(entry, PUBLIC[name])
    assert [name for name in ERRORS if f"`{name}`" not in TEXT] == []
