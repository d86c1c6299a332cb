"""What the commands on substructures share."""

import click

from chemsearch.cli import options

IGNORABLE = ("stereo", "charges", "isotopes", "tautomers", "aromaticity")


def queries(command: options.Command) -> options.Command:
    """Add the three ways to give a query."""
    smiles = click.option("-s", "--smiles", metavar="TEXT", multiple=True, help="A SMILES query.")
    smarts = click.option("--smarts", metavar="TEXT", multiple=True, help="A SMARTS query.")
    files = click.option(
        "-q",
        "--query-file",
        "query_files",
        metavar="FILE",
        callback=options.paths,
        multiple=True,
        help="Queries in a molfile, an SDF, a table, or a list of SMARTS or SMILES.",
    )
    return smiles(smarts(files(command)))


timeout = options.timeout(
    "Stop searching after this long, write what was found, and exit with status 3."
)
