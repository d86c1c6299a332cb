"""Arguments that cannot go together. They are refused before any work is done."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

import click

from chemsearch import api
from chemsearch.formats.paths import are_one_file


def given_for(destination: api.export.Destination) -> dict[str, bool]:
    """Say which of a destination's options the user gave."""
    given = click.get_current_context().params
    return {
        "--output": given["output"] is not None,
        "--format": given["format"] is not None,
        "--with": bool(destination.properties),
        "--sort": bool(given["sort"]),
    }


def refuse_beside_count(count: bool, given: dict[str, bool]) -> None:
    for flag, is_given in given.items():
        if count and is_given:
            raise click.UsageError(f"--count prints a number, so it takes no {flag}.")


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
