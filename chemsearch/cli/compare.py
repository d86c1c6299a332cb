"""``chemsearch compare``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options
from chemsearch.cli.topics import ByTopic
from chemsearch.formats import printing
from chemsearch.formats.record import STANDARD_INPUT
from chemsearch.formats.targets import Target


@click.command("compare", cls=ByTopic)
@options.sources
@click.option(
    "--by-source", is_flag=True, help="Split every index or folder into its files and labels."
)
@options.target
@options.identity
@options.reading
def command(
    sources: tuple[str, ...],
    by_source: bool,
    target: Target,
    ignore: tuple[str, ...],
    salts: str | None,
    reading: api.reading.Reading,
) -> None:
    """Count the compounds that each source has, each pair shares, and each has alone.

    Each SOURCE gets a row. A single index or folder is split into the sources that it holds.

    \b
    Examples:
      chemsearch compare acme.sdf beta.csv stock.csx --ignore salts
      chemsearch compare vendors.csx -o overlap.html
    """
    if len(set(sources)) < len(sources):
        raise click.UsageError("A source is named twice.")
    clashes.refuse_second_reading(*sources, salts or "")
    comparison = api.comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
    is_split = by_source or len(sources) == 1
    parts = [api.sources.resolve(each, reading) for each in ([sources] if is_split else sources)]
    inputs = [path for part in parts for path in part.inputs]
    api.export.check_report(target, [*inputs, *([salts] if salts else [])])

    keys = comparison.uses_stored_keys
    libraries = [api.library.load(part, reading, keys=keys) for part in parts]
    if is_split:
        found = api.overlap.of_sources(libraries[0], comparison)
    else:
        names = [STANDARD_INPUT if name == "-" else name for name in sources]
        found = api.overlap.of_libraries(dict(zip(names, libraries, strict=True)), comparison)
    if target.is_plain and printing.is_terminal():
        printing.print_line(found)
    else:
        found.write(target)
    unread = sum(map(api.state.unreadable_count, libraries))
    messages.say(f"{api.overlap.summary_of(found)}; {unread:,} unreadable.")
