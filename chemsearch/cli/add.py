"""``chemsearch add``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.cli.topics import ByTopic
from chemsearch.runtime.progress import counted


@click.command("add", cls=ByTopic)
@options.index
@options.sources
@options.label
@click.option(
    "--replace", is_flag=True, help="Remove what the index has from the same source, in one step."
)
@click.option(
    "--skip-duplicates",
    is_flag=True,
    help="Leave out compounds that the index has, or that come twice.",
)
@options.identity
@options.reading
def command(
    index: str,
    sources: tuple[str, ...],
    label: str | None,
    replace: bool,
    skip_duplicates: bool,
    ignore: tuple[str, ...],
    salts: str | None,
    reading: api.reading.Reading,
) -> None:
    """Add molecules to an index.

    The time taken follows what is added, not the size of the index. If the command is stopped,
    the index stays as it was.

    \b
    Examples:
      chemsearch add library.csx march.sdf --skip-duplicates
      chemsearch add vendors.csx acme-2026.sdf --as acme --replace
    """
    if (ignore or salts) and not skip_duplicates:
        raise click.UsageError("--ignore and --salts need --skip-duplicates.")
    library = api.library.Library.open(index)
    done = api.editing.add(
        library,
        sources,
        api.reading.labelled(reading, label),
        replace=replace,
        skip_duplicates=skip_duplicates,
        ignore=ignore,
        salts=salts,
    )
    skipped = f"{done.skipped:,} already there, " if skip_duplicates else ""
    replaced = f" {counted(done.replaced, 'old record')} removed." if replace else ""
    messages.say(
        f"{counted(done.added + done.skipped + done.unreadable, 'record')}: {done.added:,} added, "
        f"{skipped}{done.unreadable:,} unreadable.{replaced} "
        f"{index} holds {counted(len(library), 'molecule')}."
    )
