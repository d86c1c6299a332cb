"""Arguments and options that several commands share."""

import functools
from collections.abc import Callable

import click

from chemsearch import api
from chemsearch.cli import messages
from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import as_a_shell_would
from chemsearch.runtime import progress
from chemsearch.runtime.checks import checked_timeout

Command = Callable[..., object]


def paths(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> tuple[str, ...]:
    """Expand the wildcards and `~` in inputs, where the shell has not."""
    return tuple(path for name in names for path in as_a_shell_would(name))


def path(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    """Do the same for an input that is one file."""
    first, *others = [None] if name is None else as_a_shell_would(name)
    if others:
        raise click.BadParameter(f"{name} stands for {len(others) + 1} files, not for one.")
    return first


sources = click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, callback=paths)
index = click.argument("index", metavar="NAME.csx", callback=path)
output = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write here instead of to standard output. "
    "The suffix picks the format; .excel.csv is a CSV for Excel.",
)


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
        help=f"Differences that do not count: {', '.join(allowed)}.",
    )


_READING = (
    click.option(
        "--structure-column", metavar="NAME", help="The column of a table that holds structures."
    ),
    click.option("--id-column", metavar="NAME", help="The column or SDF field that holds ids."),
    click.option("--strict", is_flag=True, help="Stop at the first record that cannot be read."),
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=click.IntRange(min=1),
        help="How many cores to use.  [default: all]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    quiet,
)


def reading(command: Command) -> Command:
    """Add the options on reading sources, which the command gets as one ``reading: Reading``."""

    @functools.wraps(command)
    def bundled(
        *,
        structure_column: str | None,
        id_column: str | None,
        strict: bool,
        jobs: int | None,
        scheduler: str | None,
        **others: object,
    ) -> object:
        with api.reading.reporting_each(
            messages.warn, structure_column, id_column, strict, jobs, scheduler
        ) as settings:
            return command(reading=settings, **others)

    decorated: Command = bundled
    for option in reversed(_READING):
        decorated = option(decorated)
    return decorated
