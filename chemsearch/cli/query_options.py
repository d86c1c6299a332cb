"""What the commands on substructures share."""

from collections.abc import Callable
from typing import Any

import click

from chemsearch import api
from chemsearch.cli import completion, options
from chemsearch.cli.completion import FILE
from chemsearch.formats.printing import print_line


def queries(command: options.Command) -> options.Command:
    """Add the three ways to give a query."""
    smiles = click.option("-s", "--smiles", metavar="TEXT", multiple=True, help="A SMILES query.")
    smarts = click.option("--smarts", metavar="TEXT", multiple=True, help="A SMARTS query.")
    files = click.option(
        "-q",
        "--query-file",
        "query_files",
        metavar="FILE",
        type=FILE,
        callback=options.paths,
        multiple=True,
        help="A drawing (molfile, CDXML, MRV), or many queries in an SDF, a table or a list.",
    )
    return smiles(smarts(files(command)))


groups = click.option(
    "--group",
    "groups",
    metavar="NAME",
    multiple=True,
    shell_complete=completion.words(lambda: api.named.list_groups()),
    help="A functional group as the query, such as BoronicAcid.Aromatic.",
)
timeout = options.timeout(
    "Stop searching after this long, write what was found, and exit with status 3."
)


def listing(flag: str, names: Callable[[], dict[str, str]], help: str) -> Callable[..., Any]:
    """Add a flag that prints some names, each with what it stands for, and ends the command."""

    def show(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
        if wanted and not ctx.resilient_parsing:
            found = names()
            width = max(map(len, found))
            for name, meaning in found.items():
                print_line(f"{name:<{width}}  {meaning}")
            ctx.exit()

    return click.option(
        flag, is_flag=True, is_eager=True, expose_value=False, callback=show, help=help
    )
