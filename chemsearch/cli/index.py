"""``chemsearch index``."""

from __future__ import annotations

from pathlib import Path

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.cli.completion import FILE
from chemsearch.cli.topics import ByTopic
from chemsearch.formats.paths import with_home
from chemsearch.runtime.progress import counted


@click.command("index", cls=ByTopic)
@options.sources
@click.option(
    "-o", "--output", metavar="NAME.csx", type=FILE, required=True, help="The index to write."
)
@options.label
@options.reading
def command(
    sources: tuple[str, ...], output: str, label: str | None, reading: api.reading.Reading
) -> None:
    """Build an index, for searching a library many times.

    A SOURCE is a molecule file, a folder of them, an index, or - for standard input. The index
    is a folder that holds the records too, so it works without its sources. An older index of
    the same name is replaced; anything else of that name is not.

    \b
    Examples:
      chemsearch index vendor.sdf.gz in-house.csv -o library.csx
      chemsearch index acme-2025.sdf --as acme -o vendors.csx
    """
    before = api.inspection.molecules_in(output)
    library = api.library.build(
        sources, Path(with_home(output)), api.reading.labelled(reading, label)
    )
    unreadable = api.state.unreadable_count(library)
    if before:
        messages.say(f"This replaced an index of {counted(before, 'molecule')}; 'add' appends.")
    messages.say(
        f"{counted(len(library) + unreadable, 'record')}: {len(library):,} indexed in {output}, "
        f"{unreadable:,} unreadable."
    )
