"""``chemsearch remove``."""

import sys

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.formats import decoding
from chemsearch.runtime.progress import counted


@click.command("remove")
@options.index
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option(
    "--from",
    "sources",
    metavar="LABEL",
    multiple=True,
    help="Remove this whole source, or with ids only those of its records. May be repeated.",
)
@options.quiet
def command(index: str, ids: tuple[str, ...], sources: tuple[str, ...]) -> None:
    """Remove records from an index, by id or by source.

    Every record with one of the ids goes. If an id is not there, nothing is removed. A single -
    reads the ids from standard input, one to a line.

    \b
    Examples:
      chemsearch remove library.csx Z1234 Z5678
      chemsearch remove library.csx - < sold-out.txt
      chemsearch remove vendors.csx --from acme
    """
    if not (ids or sources):
        raise click.UsageError("Give the ids to remove, or a source with --from.")
    library = api.library.Library.open(index)
    # An empty pipe names no ids, and must not stand for the whole source.
    removed = library.remove(_piped_ids() if ids == ("-",) else ids or None, sources or None)
    messages.say(
        f"{counted(removed, 'record')} removed. {index} holds {counted(len(library), 'molecule')}."
    )


def _piped_ids() -> tuple[str, ...]:
    data = sys.stdin.buffer.read()
    if encoding := decoding.wide_encoding(data[:256]):
        data = b"".join(decoding.to_utf8([data], encoding, "standard input"))
    return tuple(filter(None, map(str.strip, decoding.decode(data).split("\n"))))
