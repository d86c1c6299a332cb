"""What the commands on whole compounds share."""

from collections.abc import Mapping
from itertools import combinations

import click

from chemsearch.cli import options
from chemsearch.formats.paths import are_one_file


def level(command: options.Command) -> options.Command:
    """Add --ignore with all five words, and --salts."""
    salts = click.option(
        "--salts",
        metavar="FILE",
        callback=options.path,
        help="Your own list of counter-ions and solvents. Implies --ignore salts.",
    )
    return options.ignore("stereo", "isotopes", "charges", "salts", "tautomers")(salts(command))


def refuse_shared_outputs(paths: Mapping[str, str | None]) -> None:
    """Stop if two flags name one file, or both name standard output."""
    given = [(flag, path) for flag, path in paths.items() if path is not None]
    for (flag, path), (other_flag, other) in combinations(given, 2):
        if path == other if "-" in (path, other) else are_one_file(path, other):
            shown = "standard output" if other == "-" else other
            raise click.UsageError(f"{flag} and {other_flag} would both write to {shown}.")


def refuse_second_reading(*names: str) -> None:
    """Stop if standard input is named twice: the second reader would find it empty."""
    if names.count("-") > 1:
        raise click.UsageError("Standard input can be read only once.")
