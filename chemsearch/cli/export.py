"""``chemsearch export``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options
from chemsearch.cli.topics import ByTopic
from chemsearch.runtime.progress import counted


@click.command("export", cls=ByTopic)
@options.sources
@click.option(
    "--id",
    "ids",
    metavar="ID",
    multiple=True,
    help="Only the records with this id. May be repeated.",
)
@click.option(
    "--from", "labels", metavar="LABEL", multiple=True, help="Only this source. May be repeated."
)
@options.limit("Stop after the first N records.")
@options.destination
@options.unreadable
@options.reading
def command(
    sources: tuple[str, ...],
    ids: tuple[str, ...],
    labels: tuple[str, ...],
    destination: api.export.Destination,
    chooser: api.export.Chooser,
    unreadable: str | None,
    reading: api.reading.Reading,
) -> None:
    """Write the records of files or indexes in any format, all or some.

    \b
    Examples:
      chemsearch export vendor.sdf -o vendor.xlsx
      chemsearch export vendors.csx --with source -o all.csv
      chemsearch export vendors.csx --from acme --id 1001 --format sdf
      chemsearch export vendors.csx --where "mw < 300" --sort Price --with mw,logp
    """
    target = destination.target
    clashes.refuse_shared_outputs({"--output": target.path or "-", "--unreadable": unreadable})
    given = api.sources.resolve(sources, reading)
    api.export.check_output(target, given.inputs)
    api.export.check_output(unreadable, given.inputs, may_draw=False)
    chosen = api.converting.StreamedExport(
        given, reading, destination, chooser, ids=ids, sources=labels, unreadable=unreadable
    )
    chosen.write()

    molecules, unread = chosen.stream.molecules, chosen.stream.unreadable
    if chooser.is_full:
        messages.say(f"{counted(chooser.chosen, 'record')} written. Stopped at --limit.")
        return
    unasked = molecules - chooser.chosen - chooser.rejected
    others = f"{unasked:,} not asked for, " if ids or labels else ""
    others += f"{chooser.rejected:,} left out by --where, " if chooser.filters else ""
    messages.say(
        f"{counted(molecules + unread, 'record')}: {chooser.chosen:,} written, {others}"
        f"{unread:,} unreadable."
    )
