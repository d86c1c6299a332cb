"""Arguments and options that several commands share."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import click

from chemsearch import api
from chemsearch.cli import completion, messages
from chemsearch.cli.completion import FILE
from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import as_a_shell_would
from chemsearch.formats.targets import FORMATS, Target, target_of
from chemsearch.runtime import progress
from chemsearch.runtime.checks import checked_timeout

Command = Callable[..., object]

# Spelled out here, so that --help loads no chemistry.
SUBSTRUCTURE_WORDS = ("stereo", "charges", "isotopes", "tautomers", "aromaticity")
COMPOUND_WORDS = ("stereo", "isotopes", "charges", "salts", "tautomers")
VALUE_NAMES = (
    "id source similarity mw exact_mass formula heavy_atoms charge logp tpsa hbd hba "
    "rotatable_bonds rings aromatic_rings fsp3 stereocentres scaffold inchikey"
).split()

_NAME = re.compile(r"(?:`[^`]+`|[^,])+")  # a comma inside backticks belongs to the name


def paths(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    """Expand the wildcards and `~` in inputs, where the shell has not."""
    return tuple(path for name in names for path in as_a_shell_would(name))


def path(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    """Do the same for an input that is one file."""
    first, *others = [None] if name is None else as_a_shell_would(name)
    if others:
        raise click.BadParameter(f"{name} stands for {len(others) + 1} files, not for one.")
    return first


sources = click.argument(
    "sources", metavar="SOURCE...", type=FILE, nargs=-1, required=True, callback=paths
)
index = click.argument("index", metavar="NAME.csx", type=FILE, callback=path)
output = click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=FILE,
    help="Write here instead of to standard output. "
    "The suffix picks the format; .excel.csv is a CSV for Excel.",
)
label = click.option(
    "--as", "label", metavar="LABEL", help="Call the source this, in place of its file's name."
)
unreadable = click.option(
    "--unreadable", metavar="FILE", type=FILE, help="Write the unreadable records here."
)


def _bundled(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


_TARGET = (
    output,
    click.option(
        "--format",
        metavar="NAME",
        shell_complete=completion.words(lambda: FORMATS),
        help="The format, as a suffix such as csv, jsonl or sdf. It keeps the fields in a pipe.",
    ),
)
_CHOICE = (
    click.option(
        "--where",
        metavar="EXPRESSION",
        multiple=True,
        help='Keep the records for which this holds, as in "mw < 400 and Price <= 50".',
    ),
    click.option(
        "--sort",
        metavar="KEY[:desc]",
        multiple=True,
        shell_complete=completion.words(lambda: VALUE_NAMES),
        help="Order by a property or a field. Further keys settle ties.",
    ),
    click.option(
        "--with",
        "properties",
        metavar="NAME[,NAME]",
        multiple=True,
        shell_complete=completion.words(lambda: VALUE_NAMES),
        help=f"Also write this of each record: a field, or {', '.join(VALUE_NAMES)}.",
    ),
)


def target(command: Command) -> Command:
    """Add --output and --format, which the command gets as one ``target: Target``."""

    @functools.wraps(command)
    def bundled(*, output: str | None, format: str | None, **others: object) -> object:
        try:
            chosen = target_of(output, format)
        except ChemsearchError as error:
            raise click.BadParameter(f"{error}.", param_hint="--format") from None
        return command(target=chosen, **others)

    return _bundled(bundled, _TARGET)


def destination(command: Command) -> Command:
    """Add those two, --where, --sort and --with. The command gets ``destination`` and ``chooser``.

    The chooser also sees to any --limit.
    """

    @functools.wraps(command)
    def bundled(
        *,
        target: Target,
        where: Sequence[str],
        sort: Sequence[str],
        properties: Sequence[str],
        **others: Any,
    ) -> object:
        chosen = api.export.destination_of(target, None, _split(properties))
        chosen = chosen._replace(is_a_commands=True, jobs=others["jobs"])
        chooser = api.export.chooser_for(chosen, where, _split(sort), others.pop("limit", None))
        return command(destination=chosen, chooser=chooser, **others)

    return target(_bundled(bundled, _CHOICE))


def _split(lists: Sequence[str]) -> list[str]:
    if cut := [each for each in lists if each.endswith(",")]:
        raise click.UsageError(f"{cut[0]!r} ends in a comma. Put no space after a comma.")
    return [name for each in lists for name in _NAME.findall(each) if name.strip()]


def compounds(purpose: str) -> Callable[[Command], Command]:
    """Add the ways to give whole compounds: the command gets ``smiles`` and ``query_files``."""
    ways = (
        click.option(
            "-s", "--smiles", metavar="TEXT", multiple=True, help=f"A compound to {purpose}."
        ),
        click.option("--smarts", multiple=True, hidden=True),
        click.option(
            "-q",
            "--query-file",
            "query_files",
            metavar="FILE",
            type=FILE,
            callback=paths,
            multiple=True,
            help=f"A molecule file or an index: each record is a compound to {purpose}.",
        ),
    )

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def bundled(*, smarts: tuple[str, ...], **others: object) -> object:
            if smarts:
                raise click.UsageError(
                    "A SMARTS is a pattern, not a compound. Use -s, or 'search'."
                )
            if not (others["smiles"] or others["query_files"]):
                raise click.UsageError("Give a compound with -s, or a file of them with -q.")
            return command(**others)

        return _bundled(bundled, ways)

    return decorate


def _silence(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        ctx.find_root().with_resource(progress.silenced())


quiet = click.option(
    "--quiet",
    is_flag=True,
    expose_value=False,
    callback=_silence,
    help="Print no progress, warnings or counts.",
)


def limit(help: str) -> Callable[[Command], Command]:
    return click.option("--limit", metavar="N", type=click.IntRange(min=0), help=help)


def timeout(help: str) -> Callable[[Command], Command]:
    def checked(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
        try:
            return checked_timeout(value)
        except ChemsearchError:
            raise click.BadParameter(f"{value:g} is not a length of time.") from None

    return click.option("--timeout", metavar="SECONDS", type=float, callback=checked, help=help)


def ignore(*allowed: str) -> Callable[[Command], Command]:
    """Add --ignore, which gives the command ``ignore``: a tuple of the allowed words."""

    def split(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
        words = [word.strip().lower() for value in values for word in value.split(",")]
        for word in filter(None, words):
            if word not in allowed:
                raise click.BadParameter(f"{word!r} is not one of {', '.join(allowed)}.")
        return tuple(dict.fromkeys(filter(None, words)))

    return click.option(
        "--ignore",
        metavar="WORD[,WORD]",
        multiple=True,
        callback=split,
        shell_complete=completion.words(lambda: allowed),
        help=f"Differences that do not count: {', '.join(allowed)}.",
    )


salts = click.option(
    "--salts",
    metavar="FILE",
    type=FILE,
    callback=path,
    help="Your own list of counter-ions and solvents. Implies --ignore salts.",
)


def identity(command: Command) -> Command:
    """Add --ignore with the words for whole compounds, and --salts."""
    return ignore(*COMPOUND_WORDS)(salts(command))


jobs = click.option(
    "-j",
    "--jobs",
    metavar="N",
    type=click.IntRange(min=1),
    help="How many cores to use.  [default: all]",
)
_READING = (
    click.option(
        "--structure-column",
        metavar="NAME",
        multiple=True,
        help="The column of a table that holds structures. If repeated, the first that it has.",
    ),
    click.option(
        "--id-column",
        metavar="NAME",
        multiple=True,
        help="The column or SDF field that holds ids. If repeated, the first that a file has.",
    ),
    click.option("--strict", is_flag=True, help="Stop at the first record that cannot be read."),
    jobs,
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    quiet,
)


def reading(command: Command) -> Command:
    """Add the options on reading sources, which the command gets as one ``reading: Reading``."""

    @functools.wraps(command)
    def bundled(
        *,
        structure_column: tuple[str, ...],
        id_column: tuple[str, ...],
        strict: bool,
        jobs: int | None,
        scheduler: str | None,
        **others: object,
    ) -> object:
        with api.reading.reporting_each(
            messages.warn, structure_column, id_column, strict, jobs, scheduler
        ) as settings:
            return command(reading=settings, **others)

    return _bundled(bundled, _READING)
