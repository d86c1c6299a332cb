"""``chemsearch dedupe``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options
from chemsearch.cli.completion import FILE
from chemsearch.cli.topics import ByTopic
from chemsearch.errors import ChemsearchError
from chemsearch.formats.targets import target_of
from chemsearch.runtime.progress import counted


@click.command("dedupe", cls=ByTopic)
@options.sources
@options.destination
@options.identity
@click.option(
    "--keep",
    metavar="RULE",
    default="first",
    show_default=True,
    help="Which record of a group survives: first, last, min:FIELD or max:FIELD.",
)
@click.option(
    "--merge",
    type=click.Choice(["ids", "fields"]),
    multiple=True,
    help="Give the survivor the ids of its group, or their fields. May be given twice.",
)
@click.option(
    "--against",
    callback=options.paths,
    metavar="SOURCE",
    type=FILE,
    multiple=True,
    help="Also drop the compounds that this library has. May be repeated.",
)
@click.option(
    "--report",
    metavar="FILE",
    type=FILE,
    help="Write a row for each record of each group: a table or .html.",
)
@click.option("--dropped", metavar="FILE", type=FILE, help="Write the dropped records here.")
@options.unreadable
@options.reading
def command(
    sources: tuple[str, ...],
    destination: api.export.Destination,
    chooser: api.export.Chooser,
    ignore: tuple[str, ...],
    salts: str | None,
    keep: str,
    merge: tuple[str, ...],
    against: tuple[str, ...],
    report: str | None,
    dropped: str | None,
    unreadable: str | None,
    reading: api.reading.Reading,
) -> None:
    """Write one record of each compound, as it came and in its order.

    \b
    Examples:
      chemsearch dedupe vendor.sdf -o unique.sdf
      chemsearch dedupe a.sdf b.sdf --ignore salts --keep min:price --report groups.csv
      chemsearch dedupe offer.sdf --against stock.csx -o new.sdf
    """
    target = destination.target
    clashes.refuse_shared_outputs(
        {"--output": target.path or "-", "--report": report, "--dropped": dropped}
        | {"--unreadable": unreadable}
    )
    clashes.refuse_second_reading(*sources, *against, salts or "")
    if merge and target.is_picture:
        raise click.UsageError(
            "--merge adds fields, so --output must be a molecule file or a table."
        )
    try:
        rule = api.comparisons.keep_of(keep)
    except ChemsearchError as error:
        raise click.BadParameter(f"{error}.", param_hint="--keep") from None
    comparison = api.comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
    given, known = (
        api.sources.resolve(sources, reading),
        api.sources.resolve(against, reading, may_be_empty=True),
    )
    inputs = [*given.inputs, *known.inputs, *([salts] if salts else [])]
    for path in target, dropped:
        api.export.check_output(path, inputs)
    api.export.check_output(unreadable, inputs, may_draw=False)
    if report is not None:
        api.export.check_report(report, inputs)

    keys = comparison.uses_stored_keys
    library = api.library.load(given, reading._replace(needs_molecules=False), keys=keys)
    if unreadable is not None:
        api.export.write_problems(inputs, api.state.problems_of(library), unreadable)
    given.require_molecules(len(library), unread := api.state.unreadable_count(library))
    stock = api.library.load(known, reading, keys=keys) if against else None
    groups = api.groups.Groups(library, comparison, rule, stock)

    # The main output goes last: a closed pipe ends the command, and must not cost the other files.
    if report is not None:
        groups.write(report)
    if dropped is not None:
        groups.dropped.write(destination._replace(target=target_of(dropped)))
    api.groups.write_kept(groups, destination, chooser, merge)

    had = f" ({len(groups.known):,} already in {', '.join(against)})" if against else ""
    messages.say(
        f"{counted(len(library) + unread, 'record')}: {chooser.chosen:,} kept, "
        f"{len(groups.dropped):,} dropped{had}, {unread:,} unreadable"
        f"{messages.left_out(chooser.rejected)}."
    )
