"""``chemsearch remove``."""

import sys

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.formats import decoding
from chemsearch.runtime.progress import counted


@click.command("remove")
@options.index
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@options.quiet
def command(index: str, ids: tuple[str, ...]) -> None:
    """Remove records from an index, by id.

    Every record with one of the ids goes. If an id is not there, nothing is removed. A single -
    reads the ids from standard input, one to a line.

    \b
    Examples:
      chemsearch remove library.csx Z1234 Z5678
      chemsearch remove library.csx - < sold-out.txt
    """
    library = api.library.Library.open(index)
    if ids == ("-",):
        ids = _piped_ids()
    removed = library.remove(ids)
    messages.say(
        f"{counted(removed, 'record')} removed. {index} holds {counted(len(library), 'molecule')}."
    )


def _piped_ids() -> tuple[str, ...]:
    data = sys.stdin.buffer.read()
    if encoding := decoding.wide_encoding(data[:256]):
        data = b"".join(decoding.to_utf8([data], encoding, "standard input"))
    return tuple(filter(None, map(str.strip, decoding.decode(data).split("\n"))))
