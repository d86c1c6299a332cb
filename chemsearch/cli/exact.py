"""``chemsearch exact``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options
from chemsearch.cli.completion import FILE
from chemsearch.cli.topics import ByTopic
from chemsearch.formats.printing import print_line
from chemsearch.runtime.progress import counted

MISSES_NAMED = 10


@click.command("exact", cls=ByTopic)
@options.sources
@options.compounds("look up")
@options.destination
@options.identity
@click.option("--count", is_flag=True, help="Print only the number of hits.")
@click.option(
    "--query-fields",
    is_flag=True,
    help="Write the hits of each query in turn, with the query's own fields beside them.",
)
@click.option(
    "--missing",
    metavar="FILE",
    type=FILE,
    help="Write the queries that found nothing, or are unreadable.",
)
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    query_files: tuple[str, ...],
    destination: api.export.Destination,
    chooser: api.export.Chooser,
    ignore: tuple[str, ...],
    salts: str | None,
    count: bool,
    query_fields: bool,
    missing: str | None,
    reading: api.reading.Reading,
) -> None:
    """Find the records that hold these whole compounds.

    With several queries or a query file, each hit gets a field "query" with the ids of the queries
    that it answers.

    \b
    Examples:
      chemsearch exact stock.csx -s "CC(=O)Oc1ccccc1C(=O)O" --ignore salts
      chemsearch exact stock.csx -q wanted.sdf -o found.sdf --missing to-order.sdf
      chemsearch exact vendors.csx -q wishes.csv --query-fields --with source -o offers.csv
    """
    target = destination.target
    clashes.refuse_beside_count(
        count, clashes.given_for(destination) | {"--query-fields": query_fields}
    )
    if query_fields and target.is_picture:
        raise click.UsageError("--query-fields needs a molecule file or a table, not a picture.")
    clashes.refuse_shared_outputs({"--output": target.path or "-", "--missing": missing})
    clashes.refuse_second_reading(*sources, *query_files, salts or "")
    comparison = api.comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
    given, files = (
        api.sources.resolve(sources, reading),
        api.sources.resolve(query_files, reading, may_be_empty=True),
    )
    inputs = [*given.inputs, *files.inputs, *([salts] if salts else [])]
    for path in target, missing:
        api.export.check_output(path, inputs)

    queries = api.compounds.load_queries(smiles, files, given, reading, keys=True)
    reading = reading._replace(columns=reading.columns._replace(may_be_others=bool(query_files)))
    library = api.library.load(given, reading, keys=comparison.uses_stored_keys)
    found = api.lookups.BatchLookup(library, queries, comparison)

    is_batch = bool(query_files) or len(smiles) > 1
    if missing is not None:
        found.write_missing(missing)
    misses, unread = len(found.missing), api.state.unreadable_count(queries)
    files.require_molecules(len(queries), unread)
    if query_fields:
        chosen = found.chosen(chooser, found.with_query_fields(is_plain=target.is_plain))
    else:
        chosen = found.chosen(chooser, found.with_queries() if is_batch else None)
    if count:
        print_line(len(chosen))
    else:
        chosen.write(destination)

    records, left_out = len(set(chosen.positions.tolist())), messages.left_out(chooser.rejected)
    hits = counted(records, "hit")
    if not is_batch:
        unused = "" if ignore or salts or len(found.hits) else " --ignore looks more loosely."
        messages.say(f"{hits} in {counted(len(library), 'molecule')}{left_out}.{unused}")
        return
    if len(chosen) != records:
        hits += f" in {counted(len(chosen), 'row')}"
    if misses and missing is None:
        rest = f" and {misses - MISSES_NAMED:,} more, which --missing FILE saves"
        named = ", ".join(found.missing[:MISSES_NAMED].ids)
        messages.say(f"Not found: {named}{rest if misses > MISSES_NAMED else ''}")
    messages.say(
        f"{counted(len(queries) + unread, 'query', 'queries')}: {len(queries) - misses:,} found, "
        f"{misses:,} not found, {unread:,} unreadable. {hits}{left_out}."
    )
