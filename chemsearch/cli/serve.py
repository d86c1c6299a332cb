"""``chemsearch serve``."""

from __future__ import annotations

from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.cli.topics import ByTopic
from chemsearch.errors import ChemsearchError
from chemsearch.formats.printing import print_line
from chemsearch.runtime.lazy import LazyModule
from chemsearch.runtime.progress import counted

if TYPE_CHECKING:
    from chemsearch.web import server
else:  # its packages are an extra
    server = LazyModule("chemsearch.web.server")

_INSTALL = 'pip install "chemsearch[web]" (in a clone: pip install ".[web]")'


@click.command("serve", cls=ByTopic)
@options.sources
@click.option(
    "--port",
    metavar="N",
    type=click.IntRange(0, 65535),
    help="The port; 0 takes any free one.  [default: the first free one from 8765]",
)
@click.option(
    "--host",
    metavar="H",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Any other lets other machines in, with no login.",
)
@click.option(
    "--allow-host",
    "allowed_hosts",
    metavar="NAME",
    multiple=True,
    help="A further name by which people reach the server, such as that of a proxy.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@options.reading
def command(
    sources: tuple[str, ...],
    port: int | None,
    host: str,
    allowed_hosts: tuple[str, ...],
    no_browser: bool,
    reading: api.reading.Reading,
) -> None:
    """Search as you draw, in a web browser.

    It prints its address, opens that in your browser, and runs until Ctrl-C. It only reads.

    \b
    Examples:
      chemsearch serve vendor.sdf
      chemsearch serve stock.csx vendors.csx --port 8000 --no-browser
    """
    if missing := [name for name in ("fastapi", "uvicorn") if find_spec(name) is None]:
        raise ChemsearchError(f"serve needs {' and '.join(missing)}: {_INSTALL}")
    if server.sketcher_folder() is None:
        messages.warn(f"there is no sketcher, so queries can only be typed. To get it: {_INSTALL}")
    with (
        server.ending_tidily(),
        server.bound(host, port) as listener,
        api.watching.watched(sources, reading) as indexes,
    ):
        if not server.is_loopback(listener.getsockname()[0]):  # --quiet does not silence this one
            click.echo(
                f"Warning: there is no login. Whoever can reach {host} can search and download "
                "the whole library, and nothing is encrypted.",
                err=True,
            )
        with suppress(ChemsearchError):  # or else the first searches would compile, and time out
            api.preparing.compile_all(reading.jobs)
        molecules, address = len(indexes.library()), server.address_of(listener)

        def announce() -> None:
            messages.say(f"Serving {counted(molecules, 'molecule')}. Ctrl-C stops it.")
            print_line(address)
            if not no_browser:
                server.open_browser(address)

        server.run(indexes, _as_arguments(sources), listener, host, allowed_hosts, announce)
    messages.say("Stopped.")


def _as_arguments(sources: tuple[str, ...]) -> list[str]:
    """Return the sources with the options that another command needs to read them alike."""
    given = click.get_current_context().params
    flags = {"--structure-column": given["structure_column"], "--id-column": given["id_column"]}
    return [*sources, *(word for flag, names in flags.items() for n in names for word in (flag, n))]
