"""What --help shows, and what a shell completes."""

import re

import pytest
from click.shell_completion import ShellComplete
from support.commands import COMMANDS, flags_of
from support.libraries import run

from chemsearch.cli import main, options
from chemsearch.cli.topics import TOPICS, ByTopic
from chemsearch.identity.standardising.level import WORDS
from chemsearch.properties.names import PROPERTIES
from chemsearch.query.patterns import IGNORABLE


def listed_under(heading, text):
    rows = re.search(rf"^{heading}:\n(.*?)(\n\n|\Z)", text, re.M | re.S)[1]
    return re.findall(r"^  (?:-\w, )?(\S+)", rows, re.M)


def test_commands_are_listed_by_purpose():
    assert listed_under("Keep an index", run("--help").stdout) == ["index", "add", "remove", "info"]


def test_options_are_listed_by_topic():
    assert listed_under("Which records", run("search", "--help").stdout) == [
        "--where",
        "--sort",
        "--limit",
    ]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_and_each_option_once(name):
    text = run(*name.split(), "--help").stdout
    long_flags = [flag for flag in flags_of(name) if flag.startswith("--")]
    assert sorted(re.findall(r"^  (?:-\w, )?(--\S+)", text, re.M)) == sorted(
        [*long_flags, "--help"]
    )
    assert f"  chemsearch {name} " in text
    assert isinstance(COMMANDS[name], ByTopic) == (len(long_flags) > 7)


def test_no_topic_has_a_flag_that_is_gone():
    assert set(" ".join(TOPICS.values()).split()) <= {"--help"}.union(*map(flags_of, COMMANDS))


def test_the_words_in_the_help_are_those_that_work():
    assert options.SUBSTRUCTURE_WORDS == IGNORABLE
    assert options.COMPOUND_WORDS == WORDS
    assert set(options.VALUE_NAMES) == {"id", "source", "similarity", *PROPERTIES}


def completions(line):
    *words, last = line.split(" ")
    return ShellComplete(main, {}, "chemsearch", "").get_completions(words, last)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("ex", ["exact", "explain", "export"]),
        ("graph m", ["match"]),
        ("search a.sdf --ru", []),
        ("search a.sdf --rg", ["--rgroups"]),
        ("search a.sdf --ignore stereo,t", ["stereo,tautomers"]),
        ("search a.sdf --ignore s", ["stereo"]),
        ("dedupe a.sdf --ignore s", ["stereo", "salts"]),
        ("search --list-groups --group boronicacid.ar", ["BoronicAcid.Aromatic"]),
        ("scan a.sdf --alerts pains,br", ["pains,brenk"]),
        ("export a.sdf --with mw,lo", ["mw,logp"]),
        ("export a.sdf --sort tp", ["tpsa"]),
        ("export a.sdf --format s", ["sdf", "smi", "svg"]),
    ],
)
def test_words_are_completed(line, offered):
    assert [item.value for item in completions(line)] == offered


@pytest.mark.parametrize(
    "line",
    [
        "search ",
        "search a.sdf ",
        "search a.sdf -q ",
        "search a.sdf -o ",
        "dedupe a.sdf --against ",
        "dedupe a.sdf --salts ",
        "exact a.sdf -q ",
        "explain ",
        "info ",
        "add a.csx ",
        "graph iso a.graph ",
    ],
)
def test_files_are_left_to_the_shell(line):
    assert [item.type for item in completions(line)] == ["file"]
