"""``chemsearch info``."""

import json
from itertools import islice

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.formats.printing import print_line
from chemsearch.formats.text import printable

MOST_LISTED = 50  # sources


@click.command("info")
@options.index
@click.option("--verify", is_flag=True, help="Check every byte, and name any damaged part.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
@options.quiet
def command(index: str, verify: bool, as_json: bool) -> None:
    """Describe an index, or check it for damage.

    \b
    Example:
      chemsearch info library.csx --verify
    """
    facts = api.inspection.facts_of(index, verify=verify)
    if as_json:
        print_line(json.dumps(facts, indent=2))
    if isinstance(damage := facts.get("damage"), list):
        raise messages.failure("\n".join(damage))
    if not as_json:
        for name, value in facts.items():
            print_line(f"{name + ':':<12}{_shown(value)}")
            if isinstance(value, dict):
                _print_sources(value)


def _print_sources(counts: dict[str, int]) -> None:
    for name, count in islice(counts.items(), MOST_LISTED):
        print_line(f"{count:>13,}  {printable(name)}")
    if len(counts) > MOST_LISTED:
        print_line(f"{'':15}and {len(counts) - MOST_LISTED:,} more, which --json lists")


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return _shown(len(value))
    if isinstance(value, int):
        return f"{value:,}"
    return printable(", ".join(value) if isinstance(value, list) else str(value))
