"""``chemsearch scan``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, completion, messages, options, query_options
from chemsearch.cli.topics import ByTopic
from chemsearch.runtime.progress import counted


@click.command("scan", cls=ByTopic)
@options.sources
@query_options.queries
@click.option(
    "--alerts",
    metavar="NAME[,NAME]",
    multiple=True,
    shell_complete=completion.words(lambda: api.named.list_alerts()),
    help="Sets of alerts that come with RDKit, such as pains, brenk or nih.",
)
@query_options.listing("--list-alerts", lambda: api.named.list_alerts(), "List the sets, and exit.")
@options.ignore(*options.SUBSTRUCTURE_WORDS)
@options.destination
@click.option("--flagged", is_flag=True, help="Write only the molecules that match a pattern.")
@click.option("--clean", is_flag=True, help="Write only the molecules that match none.")
@click.option("--table", is_flag=True, help="Write a column of 0 and 1 for each pattern.")
@click.option("--count", is_flag=True, help="Write each pattern's name and number of hits.")
@click.option("--skip-bad", is_flag=True, help="Warn of patterns that cannot be read, and go on.")
@query_options.timeout
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    smarts: tuple[str, ...],
    query_files: tuple[str, ...],
    alerts: tuple[str, ...],
    ignore: tuple[str, ...],
    destination: api.export.Destination,
    chooser: api.export.Chooser,
    flagged: bool,
    clean: bool,
    table: bool,
    count: bool,
    skip_bad: bool,
    timeout: float | None,
    reading: api.reading.Reading,
) -> None:
    """Tell which of many patterns each molecule matches.

    Each molecule is written with the names of its patterns in the field "matched".

    \b
    Examples:
      chemsearch scan vendor.csx -q alerts.csv -o annotated.sdf
      chemsearch scan vendor.csx --alerts pains,brenk --clean -o clean.sdf
      chemsearch scan vendor.csx -q alerts.csv --table -o table.csv
    """
    if not (smiles or smarts or query_files or alerts):
        raise click.UsageError("Give a file of patterns with -q, or name a set with --alerts.")
    if clean + count + (flagged or table) > 1:
        raise click.UsageError(
            "Of --flagged, --table, --clean and --count, only the first two mix."
        )
    clashes.refuse_beside_count(
        count, {"--with": bool(destination.properties), "--sort": chooser.sorts}
    )
    clashes.refuse_second_reading(*sources, *query_files)
    given = api.sources.resolve(sources, reading)
    api.export.check_output(destination.target, [*given.inputs, *query_files], table=table or count)
    patterns = api.scanning.typed_patterns(
        smiles, smarts, query_files, alerts, ignore, skip_bad=skip_bad
    )
    found = api.scanning.StreamedScan(given, patterns, reading, destination, chooser, timeout)
    if count:
        found.write_counts()
    elif table:
        found.write_table(only_flagged=flagged)
    elif clean:
        found.write_clean()
    else:
        found.write(only_flagged=flagged)

    unreadable = found.stream.unreadable
    records = counted(found.stream.molecules + unreadable, "record")
    messages.say(
        f"{records} and {counted(len(patterns), 'pattern')}: "
        f"{found.flagged:,} flagged, {found.clean:,} clean, {unreadable:,} unreadable"
        f"{messages.left_out(chooser.rejected)}."
    )
    if not found.complete:
        messages.say(f"Incomplete: the time ran out after {timeout:g} s.")
        click.get_current_context().exit(messages.INCOMPLETE)
